//! Makes a data call through a Hayes modem: it dials, notices a lost call, and hangs up.

mod commands;
mod settings;
#[cfg(test)]
mod tests;
mod transport;

pub use settings::{BadDialText, DialUp, ModemInit, PhoneNumber};
pub use transport::Modem;
