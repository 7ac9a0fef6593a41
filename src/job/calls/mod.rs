//! Takes calls from terminals, modems and meters. No caller is trusted by default.

mod call;
mod connection;
mod greeting;
mod handler;
mod server;
#[cfg(test)]
mod tests;

pub use call::{Call, CallerFilter, DropReason, InboundEvent};
pub use connection::MAX_CALLERS;
pub use greeting::{GREETING_TIMEOUT, MAX_GREETING_LEN};
pub use handler::identify_caller;
#[cfg(test)]
pub use server::MAX_UNIDENTIFIED;
pub use server::{InboundOptions, InboundServer};
