//! The parts that screens are made of. They know nothing of the workspace.

mod controls;
mod figures;
pub mod icons;
mod param_control;
mod period;
pub mod theme;
pub mod time_axis;

pub use self::controls::*;
pub use self::figures::Figures;
pub use self::param_control::control;
pub use self::period::PeriodFields;
