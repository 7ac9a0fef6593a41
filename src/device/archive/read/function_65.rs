//! Vzljot's function 65 reads the records of an array by index or by time.

use chrono::{Datelike, Timelike};

use super::Address;
use crate::device::{DeviceError, Result};
use crate::modbus::{Effect, ReplyShape, Request, wire_bytes};

const FUNCTION: u8 = 65;
pub const MAX_BYTES: usize = 251;

pub fn request(array: u16, count: usize, first: Address) -> Option<Request> {
    let start = match first {
        Address::Slot(slot) => [vec![0], wire_bytes(&[u16::try_from(slot).ok()?])].concat(),
        Address::Time(time) => {
            // The year goes as two digits, which stand for 1970 to 2069.
            let year = time.year().rem_euclid(100) as u32;
            [1, time.second(), time.minute(), time.hour(), time.day(), time.month(), year]
                .map(|part| part as u8)
                .to_vec()
        }
        Address::Depth(_) | Address::Descriptor => return None,
    };
    let pdu = [vec![FUNCTION], wire_bytes(&[array, count as u16]), start].concat();
    Some(Request::new(pdu, ReplyShape::Counted, Effect::Read))
}

/// Splits a reply into records of `size` bytes, or of `size + spare` bytes.
pub fn records(reply: &[u8], count: usize, size: usize, spare: usize) -> Result<Vec<Vec<u8>>> {
    let data = reply.get(2..).unwrap_or_default();
    let fits = |size: &usize| *size > 0 && data.len().is_multiple_of(*size) && data.len() / size <= count;
    let size = [size, size + spare].into_iter().find(fits).ok_or(DeviceError::Malformed)?;
    Ok(data.chunks(size).map(<[u8]>::to_vec).collect())
}

#[cfg(test)]
#[test]
fn the_manuals_two_requests() {
    let pdu = |first| crate::modbus::spaced_hex(&request(1, 6, first).unwrap().pdu);
    assert_eq!(pdu(Address::Time(crate::tests::at("1998-12-10 13:12"))), "41 00 01 00 06 01 00 0C 0D 0A 0C 62");
    assert_eq!(pdu(Address::Slot(100)), "41 00 01 00 06 00 00 64");
}
