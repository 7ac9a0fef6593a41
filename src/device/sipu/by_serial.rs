//! Implements functions 65 and 67, which are functions 3 and 16 with a serial number after the function code.

use crate::device::driver::recognise_by_conditions;
use crate::device::driver_state::SerialByteOrder;
use crate::device::{Device, DeviceError, Match, Result, Session};
use crate::link::LinkError;
use crate::modbus::{ReplyShape, Request, UnitId};

pub const UNIT: UnitId = UnitId(253);
/// The serial number takes six of a frame's 128 bytes.
pub const MAX_CELLS: u16 = 58;
const READ: u8 = 65;
const WRITE: u8 = 67;

/// Finds the byte order of the serial number by reading, so that no write goes out in a wrong order.
pub fn recognise(session: &mut Session) -> Result<Match> {
    let silent = |found: &Result<Match>| matches!(found, Err(DeviceError::Link(LinkError::NoReply { .. })));
    let likeliest = session.device.state.serial_order;
    let first = recognise_by_conditions(session);
    if !silent(&first) {
        return first;
    }
    for order in SerialByteOrder::ALL.into_iter().filter(|order| *order != likeliest) {
        session.device.state.serial_order = order;
        let found = session.without_retries(recognise_by_conditions);
        if !silent(&found) {
            return found;
        }
    }
    first
}

/// Converts a request of function 3 or 16 to the form that the device's route needs.
pub fn addressed(device: &Device, request: Request) -> Request {
    let (Some(serial), ReplyShape::Sized { head, len }) = (device.route.serial, &request.reply) else { return request };
    let function = if request.function() == 3 { READ } else { WRITE };
    let serial = device.state.serial_order.bytes(serial);
    let wrap = |pdu: &[u8]| [&[function], &serial[..], &pdu[1..]].concat();
    Request::new(wrap(&request.pdu), ReplyShape::Sized { head: wrap(head), len: len + serial.len() }, request.effect)
}
