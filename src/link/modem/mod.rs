//! A data call through a Hayes modem: dialling, noticing a lost call, and hanging up.

mod commands;
mod settings;
mod transport;

pub use settings::{BadDialText, DialUp, ModemInit, PhoneNumber};
pub use transport::Modem;
