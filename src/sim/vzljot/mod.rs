//! Simulates Vzljot devices.

mod byte_memory;
mod registers;

use chrono::NaiveDateTime;

pub use byte_memory::{RtSim, V1Sim};
pub use registers::VzljotSim;

use super::{Memory, Simulated};
use crate::profile::Family;

pub(super) fn simulate(memory: Memory, since: NaiveDateTime) -> Box<dyn Simulated> {
    match memory.profile.spec.family {
        Family::UrsvV1 => Box::new(V1Sim::new(memory, since)),
        Family::VzljotRt => Box::new(RtSim::new(memory, since)),
        _ => Box::new(VzljotSim::new(memory, since)),
    }
}
