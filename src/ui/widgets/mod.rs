//! Screens are built from these widgets, which do not use the workspace.

mod controls;
mod figures;
pub mod icons;
mod keyboard;
mod param_control;
mod period;
mod sparkline;
pub mod theme;
pub mod time_axis;

pub use self::controls::*;
pub use self::figures::Figures;
pub use self::keyboard::{EnterKey, entered, focus_by_default};
pub use self::param_control::control;
pub use self::period::PeriodFields;
pub use self::sparkline::sparkline;
