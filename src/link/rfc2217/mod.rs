//! Reaches a converter's serial port over Telnet, as RFC 2217 describes it.

mod client;
pub mod telnet;

pub use client::Rfc2217;
