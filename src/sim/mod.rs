//! Simulates devices for the demo and the tests, inside the program and on real ports.
//!
//! A simulator takes its map from the profile, so it shares the profile's mistakes and proves nothing about addresses.

mod adi;
pub mod archives;
pub mod ast;
mod bus;
mod families;
pub mod faults;
pub mod links;
mod loopback;
mod mark;
mod memory;
mod outbox;
mod piu;
mod plain;
mod responder;
mod serve;
mod signal;
mod simulated;
pub mod sipu;
pub mod vzljot;

#[cfg(test)]
pub use adi::AdiSim;
pub use bus::SimBus;
pub use families::simulate;
pub use loopback::{Loopback, Pace};
pub use memory::{Answer, Memory};
#[cfg(test)]
pub use outbox::Piece;
pub use serve::{serve_callers, serve_line};
pub use signal::{EPOCH, Signal};
pub use simulated::Simulated;
