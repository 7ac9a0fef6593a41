//! Injects faults into a line or a device, at given rates and from a given seed.

mod injector;
mod list;
mod registers;
mod rng;

pub use injector::FaultInjector;
pub use list::{Fault, Faults};
#[cfg(test)]
pub use rng::Rng;
