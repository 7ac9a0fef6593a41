//! Function 65: as many records of an array as a reply holds, or one at a time where the device will give no more.

use chrono::{Datelike, NaiveDateTime, Timelike};

use crate::device::{DeviceError, Result, Session};
use crate::link::LinkError;
use crate::modbus::{Effect, ReplyShape, Request, exception, wire_bytes};
use crate::profile::Archive;

const FUNCTION: u8 = 65;
const MAX_BYTES: usize = 251;
/// One refusal may only mean that the records asked for are not all there.
const REFUSALS_TO_GIVE_UP: u8 = 2;
const LINK_CHECK_DATA: u16 = 0xA537;

#[derive(Clone, Copy)]
pub enum Start {
    Index(usize),
    /// The year goes as two digits, which stand for 1970 to 2069.
    Time(NaiveDateTime),
}

pub fn request(array: u16, count: usize, start: Start) -> Request {
    let place = match start {
        Start::Index(index) => [vec![0], wire_bytes(&[index as u16])].concat(),
        Start::Time(time) => {
            let year = time.year().rem_euclid(100) as u32;
            [1, time.second(), time.minute(), time.hour(), time.day(), time.month(), year]
                .map(|part| part as u8)
                .to_vec()
        }
    };
    Request::new(
        [vec![FUNCTION], wire_bytes(&[array, count as u16]), place].concat(),
        ReplyShape::Counted,
        Effect::Read,
    )
}

pub struct Reader {
    array: u16,
    size: usize,
    spare: usize,
    /// So many more records are asked for singly, since a request for all of them was refused.
    singly: usize,
    refusals: u8,
    gave_several: bool,
}

impl Reader {
    pub fn new(archive: &Archive, spare: usize) -> Self {
        let (array, size) = (archive.spec.source, archive.spec.size.max(1).into());
        Self { array, size, spare, singly: 0, refusals: 0, gave_several: false }
    }

    pub fn takes_several(&self) -> bool {
        self.singly == 0 && self.refusals < REFUSALS_TO_GIVE_UP && self.per_reply() > 1
    }

    fn per_reply(&self) -> usize {
        MAX_BYTES / (self.size + self.spare)
    }

    /// At least one record and at most `wanted`. One that the device refuses comes as zeros, like any that is not there.
    pub fn read(&mut self, session: &mut Session, start: Start, wanted: usize) -> Result<Vec<Vec<u8>>> {
        let count = wanted.min(self.per_reply());
        if count > 1 && self.takes_several() {
            match self.ask(session, start, count) {
                Ok(records) if records.is_empty() => self.refusals += 1,
                Ok(records) => {
                    (self.refusals, self.gave_several) = (0, true);
                    return Ok(records);
                }
                Err(DeviceError::Link(LinkError::NoReply { .. })) if !self.gave_several && is_in_touch(session) => {
                    self.refusals = REFUSALS_TO_GIVE_UP
                }
                Err(error) => return Err(error),
            }
            self.singly = count;
        }
        self.singly = self.singly.saturating_sub(1);
        // One stray exception must not pass for a missing record.
        for _ in 0..2 {
            if let Some(record) = self.ask(session, start, 1)?.pop() {
                return Ok(vec![record]);
            }
        }
        Ok(vec![vec![0; self.size]])
    }

    /// None if the device refuses. A reply of a length that does not fit may be another request's, so it gets a second try.
    fn ask(&self, session: &mut Session, start: Start, count: usize) -> Result<Vec<Vec<u8>>> {
        for _ in 0..2 {
            let reply = match session.ask(&request(self.array, count, start)) {
                Err(DeviceError::Refused { code, .. }) if !matches!(code, exception::FUNCTION | exception::BUSY) => {
                    return Ok(Vec::new());
                }
                reply => reply?,
            };
            let data = reply.get(2..).unwrap_or_default();
            let fits = |size: &usize| data.len().is_multiple_of(*size) && data.len() / size <= count;
            if let Some(size) = [self.size, self.size + self.spare].into_iter().find(fits) {
                return Ok(data.chunks(size).map(<[u8]>::to_vec).collect());
            }
        }
        Err(DeviceError::Malformed)
    }
}

/// Function 8 tells a device that ignores one request from a line that has gone dead.
fn is_in_touch(session: &mut Session) -> bool {
    matches!(session.ask(&Request::loop_back(LINK_CHECK_DATA)), Ok(_) | Err(DeviceError::Refused { .. }))
}

#[cfg(test)]
#[test]
fn the_manuals_two_requests() {
    let pdu = |start| crate::modbus::spaced_hex(&request(1, 6, start).pdu);
    assert_eq!(pdu(Start::Time(crate::tests::at("1998-12-10 13:12"))), "41 00 01 00 06 01 00 0C 0D 0A 0C 62");
    assert_eq!(pdu(Start::Index(100)), "41 00 01 00 06 00 00 64");
}
