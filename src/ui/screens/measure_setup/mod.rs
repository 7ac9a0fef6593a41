//! These dialogs set up measuring and recording. The Plot and Measuring tabs share them.

mod choose;
mod record;

pub use self::choose::{button as choose_button, nothing_chosen};
pub use self::record::{banner as record_banner, button as record_button};
