//! The reported outcome of a write, a command or a read must be what happened.

mod clock;
mod reads;
mod write_property;
mod writes;

use std::sync::Arc;

use crate::device::DeviceQuery;
use crate::link::LineSettings;
use crate::modbus::{Framing, PduSummary, Table, UnitId};
use crate::profile::{Block, Profile};
use crate::sim::{Answer, Memory, Pace, SimBus, Simulated};
use crate::tests::Rig;

const RESET: u16 = 9;
const COMMAND: u16 = 20;

const GADGET: &str = r#"(version: 2, id: "gadget", name: "Gadget",
    groups: [(id: "all", name: "All", kind: Settings, table: Holding, params: [
        (id: "word", name: "Word", address: 0, type: U16, access: Write),
        (id: "byte", name: "Byte", address: 1, type: U8, access: Write),
        (id: "signed", name: "Signed", address: 2, type: I8, access: Write),
        (id: "low", name: "Low", address: 3, type: U16, bits: (0, 3), access: Write),
        (id: "high", name: "High", address: 3, type: U16, bits: (8, 11), access: Write),
        (id: "long", name: "Long", address: 4, type: U32, access: Write),
        (id: "key", name: "Key", address: 6, type: Bytes(3), access: Write),
        (id: "reset", name: "Reset", address: 9, type: U16, access: WriteOnly),
    ])],
    commands: [(id: "go", name: "Go", table: Holding, address: 20, code: 1, access: Write)],
)"#;

/// This plain device counts how often its reset and its command have run.
struct Gadget {
    memory: Memory,
    resets: u32,
    commands: u32,
}

impl Simulated for Gadget {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn hears(&mut self, unit: UnitId, _: Framing, _: &[u8]) -> Option<UnitId> {
        (unit == self.memory.unit).then_some(unit)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        match PduSummary::of_request(pdu) {
            PduSummary::Write { address: RESET, .. } => self.resets += 1,
            PduSummary::Write { address: COMMAND, .. } => self.commands += 1,
            _ => return self.memory.serve(pdu),
        }
        Ok(pdu[..5].to_vec())
    }
}

/// Makes a device of this profile, not yet identified. Modbus TCP goes over a network, and the others over a serial
/// line.
fn rig_of(profile: &str, framing: Framing) -> (Rig, DeviceQuery) {
    let model = Arc::new(Profile::parse(profile).unwrap());
    let clock = Rig::clock();
    let gadget = Gadget { memory: Memory::new(&model, clock.clone()), resets: 0, commands: 0 };
    let bus = SimBus::new(vec![Box::new(gadget)], clock);
    let pace = if framing == Framing::Tcp { Pace::Instant } else { Pace::Wire };
    let settings = LineSettings { framing: Some(framing), ..LineSettings::default() };
    let query = DeviceQuery { model: Some(model), ..DeviceQuery::default() };
    (Rig::on_bus(bus, pace, settings), query)
}

fn gadget(framing: Framing) -> Rig {
    let (mut rig, query) = rig_of(GADGET, framing);
    rig.identify(&query).unwrap();
    rig
}

fn registers(rig: &Rig) -> Vec<u16> {
    rig.bus.devices()[0].memory().read(Block { table: Table::Holding, address: 0, count: 8 }).unwrap()
}

/// Returns how often the reset and the command have run.
fn runs(rig: &Rig) -> (u32, u32) {
    rig.bus.with(0, |gadget: &mut Gadget| (gadget.resets, gadget.commands))
}
