//! Tests generic devices: register lists, users' profiles and raw requests.

mod lists;
mod raw;

use crate::modbus::{Frame, Framing, UnitId, parse_hex, spaced_hex};

/// Turns a transcript of PDUs into one of RTU frames for unit 1.
pub fn framed(transcript: &str) -> String {
    let frame = |line: &str| {
        let pdu = parse_hex(&line[2..]).unwrap();
        format!("{}{}\n", &line[..2], spaced_hex(&Framing::Rtu.encode(&Frame { transaction: 0, unit: UnitId(1), pdu })))
    };
    transcript.lines().map(str::trim).filter(|line| !line.is_empty()).map(frame).collect()
}
