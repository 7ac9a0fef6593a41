//! Finds a frame among the other bytes that a line delivered.

use std::ops::Range;

use super::{Frame, Framing, MAX_PDU, PduLength, Table, UnitId, word_at};

const RECENT_TRANSACTIONS: u16 = 4096;
/// Data that looks like a whole earlier frame is rejected only if its number is among this many latest transactions.
const LATEST_TRANSACTIONS: u16 = 256;
const MAX_STRAY_BYTES: usize = 3;

pub struct FrameFilter<'a> {
    pub unit: Option<UnitId>,
    pub transaction: Option<u16>,
    pub fit: &'a dyn Fn(&[u8]) -> PduLength,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certainty {
    Sure,
    /// A longer frame could begin with these same bytes.
    IfSilent,
    /// It lies inside what may be an earlier frame, still arriving.
    IfNothingElse,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FoundFrame {
    pub frame: Frame,
    pub at: Range<usize>,
    pub certainty: Certainty,
}

/// Tells what came in place of the wanted frame. The variants go from the least to the most informative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NoReplyCause {
    Silence,
    /// This unit is silent, and other devices on the line answer.
    OthersAnswer,
    /// Only the echo of the request came back.
    Echo,
    Garbage,
    BadChecksum,
    Incomplete,
    OtherRequest,
    OtherUnit(UnitId),
    /// A valid reply to a read holds this number of data bytes, which is not what was asked for.
    OtherLength(u8),
    /// A gateway said with this exception code that the device does not answer it.
    Gateway(u8),
}

impl NoReplyCause {
    /// Returns whether nothing at all came from the device.
    pub fn is_silence(self) -> bool {
        matches!(self, Self::Silence | Self::OthersAnswer | Self::Echo | Self::Gateway(_))
    }
}

pub fn search(framing: Framing, bytes: &[u8], wanted: &FrameFilter) -> Result<FoundFrame, NoReplyCause> {
    let mut search = FrameSearch { framing, bytes, wanted, cause: NoReplyCause::Garbage, pending: false };
    for start in 0..bytes.len() {
        let found = match framing {
            Framing::Rtu => search.rtu(start),
            Framing::Ascii => search.ascii(start),
            Framing::Tcp => search.tcp(start),
        };
        if let Some(found) = found {
            return Ok(found);
        }
    }
    Err(if bytes.is_empty() { NoReplyCause::Silence } else { search.cause })
}

struct FrameSearch<'a> {
    framing: Framing,
    bytes: &'a [u8],
    wanted: &'a FrameFilter<'a>,
    cause: NoReplyCause,
    /// A frame that starts at an earlier byte may still be completed.
    pending: bool,
}

impl FrameSearch<'_> {
    fn rtu(&mut self, start: usize) -> Option<FoundFrame> {
        let ours = self.wanted.unit.is_none_or(|unit| unit == UnitId(self.bytes[start]));
        let rest = &self.bytes[start + 1..];
        let fit = (self.wanted.fit)(rest);
        let lengths = match fit {
            PduLength::No if ours => {
                self.note_other_length(start);
                return None;
            }
            PduLength::No | PduLength::More => return None,
            PduLength::Is(len) => [Some(len), None],
            PduLength::Either(long, short) => [Some(long), Some(short)],
            PduLength::Open => [rest.len().checked_sub(2).filter(|len| *len <= MAX_PDU), None],
        };
        let mut longer_pending = false;
        for len in lengths.into_iter().flatten() {
            let at = start..start + len + 3;
            let Some(bytes) = self.bytes.get(at.clone()) else {
                longer_pending = true;
                continue;
            };
            if let Some(frame) = self.framing.decode(bytes) {
                let certainty = match (longer_pending, at.end == self.bytes.len()) {
                    (true, true) => Certainty::IfSilent,
                    (true, false) => Certainty::IfNothingElse,
                    (false, _) if fit == PduLength::Open => Certainty::IfSilent,
                    (false, _) => Certainty::Sure,
                };
                return self.accept(frame, at, certainty);
            }
        }
        if ours {
            let unfinished = longer_pending || fit == PduLength::Open;
            // Bytes inside a damaged frame may look like the start of another; the damage is then what is reported.
            if self.cause < NoReplyCause::BadChecksum {
                self.note(if unfinished { NoReplyCause::Incomplete } else { NoReplyCause::BadChecksum });
            }
            self.pending |= longer_pending;
        }
        None
    }

    /// Looks for a valid RTU frame that begins here and differs from the wanted one only in its byte count.
    fn note_other_length(&mut self, start: usize) {
        let Some(&count) = self.bytes.get(start + 2) else { return };
        let bytes = self.bytes.get(start..start + self.framing.frame_len(2 + usize::from(count)));
        if self.is_wanted_read(self.bytes[start + 1]) && bytes.and_then(|bytes| self.framing.decode(bytes)).is_some() {
            self.note(NoReplyCause::OtherLength(count));
        }
    }

    fn is_wanted_read(&self, function: u8) -> bool {
        Table::read_by(function).is_some() && (self.wanted.fit)(&[function]) != PduLength::No
    }

    fn ascii(&mut self, start: usize) -> Option<FoundFrame> {
        if self.bytes[start] != b':' {
            return None;
        }
        let digits = self.bytes[start + 1..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        let at = start..start + digits + 3;
        match self.bytes.get(at.clone()).map(|bytes| self.framing.decode(bytes)) {
            Some(Some(frame)) => return self.accept(frame, at, Certainty::Sure),
            _ if digits < 2 => {}
            Some(None) => self.note(NoReplyCause::BadChecksum),
            None => self.note(NoReplyCause::Incomplete),
        }
        None
    }

    fn tcp(&mut self, start: usize) -> Option<FoundFrame> {
        let rest = &self.bytes[start..];
        let length = usize::from(word_at(rest, 4)?);
        if word_at(rest, 2) != Some(0) || !(2..=MAX_PDU + 1).contains(&length) {
            return None;
        }
        let ours = self.wanted.transaction.is_none_or(|id| word_at(rest, 0) == Some(id));
        let Some(bytes) = rest.get(..6 + length) else {
            if ours {
                self.note(NoReplyCause::Incomplete);
                self.pending |= self.wanted.transaction.is_none();
            }
            return None;
        };
        // Modbus TCP has no checksum, so half a frame followed by another could be taken for one frame with wrong data.
        let restarted = (7..bytes.len()).any(|inner| rest[inner..].starts_with(&bytes[..8]));
        // Data may look like an earlier frame's header, so such a header counts only if bytes follow this frame's end.
        let earlier = |inner: usize, max_age| earlier_len(&rest[inner..], bytes, max_age);
        let overrun = (7..bytes.len()).any(|inner| earlier(inner, RECENT_TRANSACTIONS) > Some(bytes.len() - inner));
        // An earlier frame may also end where this one does, or a few stray bytes before, and leave no further bytes.
        let filled = (7..bytes.len()).any(|inner| {
            let spare = earlier(inner, LATEST_TRANSACTIONS).and_then(|len| (bytes.len() - inner).checked_sub(len));
            spare.is_some_and(|spare| spare <= MAX_STRAY_BYTES)
        });
        let mut frame =
            self.framing.decode(bytes).filter(|_| !(restarted || filled || overrun && rest.len() > bytes.len()))?;
        if !ours {
            self.note(NoReplyCause::OtherRequest);
            return None;
        }
        // Some servers add a byte to the reply and count it in the header. The PDU's own fields still hold.
        if self.wanted.transaction.is_some() && (self.wanted.fit)(&frame.pdu) == PduLength::Is(frame.pdu.len() - 1) {
            frame.pdu.pop();
        }
        self.accept(frame, start..start + bytes.len(), if overrun { Certainty::IfSilent } else { Certainty::Sure })
    }

    fn accept(&mut self, frame: Frame, at: Range<usize>, certainty: Certainty) -> Option<FoundFrame> {
        if self.wanted.unit.is_some_and(|unit| unit != frame.unit) {
            self.note(NoReplyCause::OtherUnit(frame.unit));
            return None;
        }
        if !(self.wanted.fit)(&frame.pdu).allows(frame.pdu.len()) {
            self.note(match frame.pdu[..] {
                [function, count, ref data @ ..]
                    if self.is_wanted_read(function) && data.len() == usize::from(count) =>
                {
                    NoReplyCause::OtherLength(count)
                }
                _ => NoReplyCause::OtherRequest,
            });
            return None;
        }
        Some(FoundFrame { frame, at, certainty: if self.pending { Certainty::IfNothingElse } else { certainty } })
    }

    fn note(&mut self, cause: NoReplyCause) {
        self.cause = self.cause.max(cause);
    }
}

/// Returns the length of the Modbus TCP frame that `bytes` begin, if it may be a reply from the same unit to an earlier
/// request.
fn earlier_len(bytes: &[u8], frame: &[u8], max_age: u16) -> Option<usize> {
    let transaction = word_at(bytes, 0)?;
    let length = usize::from(word_at(bytes, 4)?);
    let age = word_at(frame, 0)?.wrapping_sub(transaction);
    // No request has the number 0, or the function 0.
    let earlier = transaction != 0 && (1..=max_age).contains(&age);
    let header = word_at(bytes, 2)? == 0 && bytes.get(6) == frame.get(6) && *bytes.get(7)? != 0;
    (earlier && header && (3..=MAX_PDU + 1).contains(&length)).then_some(6 + length)
}

#[cfg(test)]
#[test]
fn half_a_tcp_frame_that_a_late_reply_fills_exactly_is_no_frame() {
    let wanted = FrameFilter { unit: Some(UnitId(0xF5)), transaction: Some(0xAC), fit: &|_| PduLength::Is(26) };
    let heard = |rest: &str| {
        let bytes = super::parse_hex(&format!("00AC 0000 001B F5 04 18 0001 0000 030F 0900 {rest}")).unwrap();
        search(Framing::Tcp, &bytes, &wanted).is_ok()
    };
    assert!(!heard("00A3 0000 000A F5 48 0004 00A2 0000 0000"));
    assert!(!heard("00A3 0000 0009 F5 48 0004 00A2 0000 00 FF"));
    assert!(heard("00A3 0001 000A F5 48 0004 00A2 0000 0000"));
}
