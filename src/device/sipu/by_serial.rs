//! Functions 65 and 67: functions 3 and 16 with a serial number after the function code.

use crate::device::{Device, DeviceError, Match, Result, Session, identify};
use crate::link::{LinkError, Retries};
use crate::modbus::{ReplyShape, Request, UnitId};

pub const UNIT: UnitId = UnitId(253);
/// The serial number takes six of a frame's 128 bytes.
pub const MAX_CELLS: u16 = 58;
const READ: u8 = 65;
const WRITE: u8 = 67;

/// Where each of the six BCD bytes goes, the most significant being 0. The manual does not say.
#[derive(Clone, Copy, PartialEq)]
struct ByteOrder([usize; 6]);

/// Low word first, as in the serial number's own registers; then high byte first, low byte first, and padded after.
const ORDERS: [ByteOrder; 4] = [
    ByteOrder([4, 5, 2, 3, 0, 1]),
    ByteOrder([0, 1, 2, 3, 4, 5]),
    ByteOrder([5, 4, 3, 2, 1, 0]),
    ByteOrder([2, 3, 4, 5, 0, 1]),
];

impl Default for ByteOrder {
    fn default() -> Self {
        ORDERS[0]
    }
}

impl ByteOrder {
    fn bytes(self, serial: u64) -> [u8; 6] {
        self.0.map(|place| (serial / 100u64.pow(5 - place as u32) % 100) as u8).map(|pair| pair / 10 * 16 + pair % 10)
    }
}

/// Finds by reading which order the counter answers, so that no write goes out in a wrong one.
pub fn recognise(session: &mut Session) -> Result<Match> {
    let silent = |found: &Result<Match>| matches!(found, Err(DeviceError::Link(LinkError::NoReply { .. })));
    let likeliest: ByteOrder = session.device.learned();
    let first = identify::by_gates(session);
    if !silent(&first) {
        return first;
    }
    let retries = std::mem::replace(&mut session.retries, Retries::NONE);
    let other = ORDERS.into_iter().filter(|order| *order != likeliest).find_map(|order| {
        session.device.learn(order);
        Some(identify::by_gates(session)).filter(|found| !silent(found))
    });
    session.retries = retries;
    other.unwrap_or(first)
}

/// A request of function 3 or 16, in the form that the device's route needs.
pub fn addressed(device: &Device, request: Request) -> Request {
    let (Some(serial), ReplyShape::Sized { head, len }) = (device.route.serial, &request.reply) else { return request };
    let function = if request.function() == 3 { READ } else { WRITE };
    let serial = device.learned::<ByteOrder>().bytes(serial);
    let wrap = |pdu: &[u8]| [&[function], &serial[..], &pdu[1..]].concat();
    Request::new(wrap(&request.pdu), ReplyShape::Sized { head: wrap(head), len: len + serial.len() }, request.effect)
}
