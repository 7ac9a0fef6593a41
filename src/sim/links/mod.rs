//! Simulates modems and converters, with simulated devices behind them.

mod calling_modem;
mod converter;
mod dial_up_modem;

pub use calling_modem::{CallingModem, call_as_modem};
pub use converter::serve_converter;
pub use dial_up_modem::{DialPlan, DialResult, serve_modem};
