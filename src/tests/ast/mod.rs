//! Tests the АСТ terminal: its frames, its settings and commands, and its calls.

mod calls;
mod frames;
mod settings;

use super::Rig;
use crate::job::{self, parse_arguments};
use crate::link::{Direction, Traffic};
use crate::modbus::{Framing, UnitId, word_at};

fn command(rig: &mut Rig, id: &str, typed: &[&str]) -> job::Result<()> {
    let typed: Vec<String> = typed.iter().map(|text| text.to_string()).collect();
    let arguments = parse_arguments(rig.device().profile.command(id).unwrap(), &typed)?;
    rig.command(id, &arguments)
}

fn code(rig: &mut Rig, id: &str) -> i64 {
    rig.read_one(id).code().unwrap()
}

/// Returns the codes of the service commands that went out, in any framing and by either function.
fn commands(traffic: &[Traffic]) -> Vec<u16> {
    let sent =
        traffic.iter().filter(|entry| matches!(entry.direction, Direction::Sent(_)) && entry.unit == Some(UnitId(245)));
    let frames = sent.filter_map(|entry| Framing::ALL.iter().find_map(|framing| framing.decode(entry.bytes.as_ref()?)));
    let code = |pdu: &[u8]| match pdu[0] {
        16 if word_at(pdu, 1) == Some(512) => word_at(pdu, 6),
        72 if word_at(pdu, 5) == Some(512) => word_at(pdu, 13),
        _ => None,
    };
    frames.filter_map(|frame| code(&frame.pdu)).collect()
}
