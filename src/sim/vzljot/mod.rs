//! Simulates Vzljot devices.

mod byte_memory;
mod registers;

pub use byte_memory::{RtSim, V1Sim};
pub use registers::VzljotSim;
