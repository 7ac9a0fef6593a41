//! Simulates faulty registers: those that the device ignores, those that read as 0, and those that change late.

use std::time::Duration;

use super::Faults;
use crate::modbus::{Frame, Framing, PduSummary, Request, Table, words};

/// A slow register shows its old value for this long after a write.
const SLOW_DELAY: Duration = Duration::from_millis(500);
/// The function and the byte count come before a reply's registers.
const REPLY_HEAD: usize = 2;

/// Returns whether the device leaves this request unanswered, because of its length or of a register in it.
pub(super) fn is_ignored(faults: &Faults, request: &Frame) -> bool {
    let PduSummary::Read { address, count, .. } = PduSummary::of_request(&request.pdu) else { return false };
    let too_long = faults.max_read.is_some_and(|max| count > max);
    too_long || faults.ignored.iter().any(|ignored| ignored.checked_sub(address).is_some_and(|offset| offset < count))
}

/// These registers have been written and still show their old values.
#[derive(Default)]
pub(super) struct SlowRegisters(Vec<OldValue>);

struct OldValue {
    /// The write's frame tells which device holds the value.
    write: Frame,
    address: u16,
    value: u16,
    until: Duration,
}

impl SlowRegisters {
    /// Reads the registers that `write` is about to change. `answer` gives a request to the devices.
    pub fn remember(&mut self, framing: Framing, write: &Frame, now: Duration, answer: &dyn Fn(&Frame) -> Vec<u8>) {
        let PduSummary::Write { table: Table::Holding, address, count } = PduSummary::of_request(&write.pdu) else {
            return;
        };
        let read = Frame { pdu: Request::read(Table::Holding, address, count).pdu, ..*write };
        let Some(reply) = framing.decode(&answer(&read)) else { return };
        let values = words(reply.pdu.get(REPLY_HEAD..).unwrap_or_default());
        for (address, value) in (address..=u16::MAX).zip(values) {
            self.0.push(OldValue { write: write.clone(), address, value, until: now + SLOW_DELAY });
        }
    }

    /// Puts into a reply to function 3 or 4 what slow and write-only registers show in place of their values.
    pub fn alter_reply(
        &mut self,
        faults: &Faults,
        framing: Framing,
        request: &Frame,
        now: Duration,
        reply: &mut Vec<u8>,
    ) {
        self.0.retain(|old| old.until > now);
        if self.0.is_empty() && faults.write_only.is_empty() {
            return;
        }
        let PduSummary::Read { address: first, .. } = PduSummary::of_request(&request.pdu) else { return };
        let Some(mut frame) = framing.decode(reply).filter(|frame| matches!(frame.pdu[0], 3 | 4)) else { return };
        let registers = frame.pdu.get_mut(REPLY_HEAD..).unwrap_or_default().chunks_exact_mut(2);
        for (address, bytes) in (first..=u16::MAX).zip(registers) {
            if faults.write_only.contains(&address) {
                bytes.fill(0);
            } else if let Some(old) = self.0.iter().find(|old| old.write.unit == request.unit && old.address == address)
            {
                bytes.copy_from_slice(&old.value.to_be_bytes());
            }
        }
        *reply = framing.encode(&frame);
    }
}
