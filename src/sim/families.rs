//! Chooses the simulator for a model's family.

use chrono::NaiveDateTime;

use super::memory::Memory;
use super::simulated::Simulated;
use super::{adi, ast, piu, sipu, vzljot};
use crate::link::TimeSource;
use crate::profile::{Family, Profile};

/// Simulates a device of this model whose archives have been filling since `since`.
pub fn simulate(model: &Profile, clock: &TimeSource, since: NaiveDateTime) -> Box<dyn Simulated> {
    let memory = Memory::new(model, clock.clone());
    match model.spec.family {
        Family::Adi => Box::new(adi::AdiSim::new(memory, since)),
        Family::Vzljot => Box::new(vzljot::VzljotSim::new(memory, since)),
        Family::UrsvV1 => Box::new(vzljot::V1Sim::new(memory, since)),
        Family::VzljotRt => Box::new(vzljot::RtSim::new(memory, since)),
        Family::Sipu => sipu::simulate(memory, since),
        Family::Piu => Box::new(piu::PiuSim(memory)),
        Family::Ast => ast::simulate(memory),
        Family::Plain => Box::new(super::plain::PlainSim::new(memory, since)),
    }
}
