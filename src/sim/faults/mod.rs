//! A bad line or device on purpose: which faults, how often, and from which seed.

mod injector;
mod list;
mod registers;
mod rng;

pub use injector::FaultInjector;
pub use list::{Fault, Faults};
#[cfg(test)]
pub use rng::Rng;
