//! Simulated devices, behind the link trait and on real ports. They serve the demo and the tests.
//!
//! A simulator takes its map from the profile, so it shares the profile's mistakes and proves nothing about addresses.

mod adi;
pub mod ast;
mod bus;
pub mod faults;
pub mod links;
mod loopback;
mod memory;
mod outbox;
mod periods;
pub mod piu;
mod responder;
mod serve;
mod signal;
pub mod sipu;
pub mod vzljot;

use std::any::Any;

use chrono::NaiveDateTime;

#[cfg(test)]
pub use adi::{AdiSim, FileQuirks};
pub use bus::SimBus;
pub use loopback::{Loopback, Pace};
pub use memory::Memory;
#[cfg(test)]
pub use outbox::Piece;
pub use serve::{serve_callers, serve_line};
pub use signal::{EPOCH, Signal};

use crate::link::TimeSource;
use crate::modbus::{Framing, UnitId};
use crate::profile::{Family, Profile};

/// A reply's PDU, or an exception code.
pub type Answer = Result<Vec<u8>, u8>;

pub trait Simulated: Any + Send {
    fn memory(&mut self) -> &mut Memory;

    /// The address under which it answers this request, if it answers.
    fn hears(&mut self, unit: UnitId, framing: Framing, _pdu: &[u8]) -> Option<UnitId> {
        self.memory().hears(unit, framing)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        self.memory().serve(pdu)
    }

    /// Does on the device what its profile's `unlock` asks of the user.
    fn press_button(&mut self) {}
}

/// A device that is nothing but its registers.
impl Simulated for Memory {
    fn memory(&mut self) -> &mut Memory {
        self
    }
}

/// A device of this model whose archives have been filling since `since`.
pub fn simulate(model: &Profile, clock: &TimeSource, since: NaiveDateTime) -> Box<dyn Simulated> {
    let memory = Memory::new(model, clock.clone());
    match model.spec.family {
        Family::Adi => Box::new(adi::AdiSim::new(memory, since)),
        Family::Vzljot | Family::UrsvV1 | Family::VzljotRt => vzljot::simulate(memory, since),
        Family::Sipu => sipu::simulate(memory, since),
        Family::Piu => piu::simulate(memory, since),
        Family::Ast => ast::simulate(memory, since),
        Family::Plain => Box::new(memory),
    }
}
