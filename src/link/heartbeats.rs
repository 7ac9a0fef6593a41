//! Removes a modem's own bytes from a reply.
//!
//! A heartbeat can land in the middle of a frame, and a good frame can hold the same bytes as data. So bytes are
//! removed only where that makes a whole frame, and a frame that is whole as it came is never changed.

use std::ops::Range;

const IRZ_HEARTBEAT: &[u8] = &[0xB5, 0xBC, 0xBD, 0xBE, 0xBF];
const USR_HEARTBEAT: &[u8] = b"www.usr.cn";
/// An iRZ service message begins with these bytes and ends with CR LF.
const IRZ_SERVICE: &[u8] = &[0xC8, 0xCA, 0xCB, 0xCC, 0xCD];
/// Each further guess is another chance for a damaged frame to pass its checksum.
const MAX_GUESSES: usize = 64;

/// Holds the byte strings that the modem at the far end sends by itself. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Heartbeats {
    patterns: Vec<Vec<u8>>,
}

/// Tells whether the received bytes can be searched for a frame now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FrameReadiness {
    Ready,
    /// The frame's last bytes could begin a heartbeat. A short silence shows that they belong to the frame.
    AfterPause,
    /// Only more bytes, or the end of the time-out, can show what is a heartbeat.
    NotYet,
}

/// Finds the place of the expected frame in some bytes.
pub(super) type FindFrame<'a> = &'a dyn Fn(&[u8]) -> Option<Range<usize>>;

impl Heartbeats {
    /// Returns the heartbeats that modems send with their factory settings.
    pub fn usual() -> Self {
        Self { patterns: vec![IRZ_HEARTBEAT.to_vec(), USR_HEARTBEAT.to_vec()] }
    }

    pub fn add(&mut self, pattern: &[u8]) {
        if !pattern.is_empty() {
            self.patterns.push(pattern.to_vec());
        }
    }

    /// Removes every heartbeat, for bytes that are text and not a frame.
    pub fn remove_all(&self, bytes: &[u8]) -> Vec<u8> {
        without(bytes, &self.find_all(bytes))
    }

    /// With `over`, no more bytes will come.
    pub(super) fn strip(&self, bytes: &mut Vec<u8>, has_checksum: bool, over: bool, find: FindFrame) -> FrameReadiness {
        if self.patterns.is_empty() {
            return FrameReadiness::Ready;
        }
        let places = self.find_all(bytes);
        let decided = match has_checksum {
            _ if places.is_empty() => Some(bytes.clone()),
            true => guesses(bytes, &places).into_iter().map(|guess| guess.bytes).find(|guess| find(guess).is_some()),
            false => self.guess_by_length(bytes, &places, over, find),
        };
        match decided {
            Some(cleaned) if !has_checksum && !over && self.ends_inside_heartbeat(&cleaned, find) => {
                FrameReadiness::AfterPause
            }
            Some(cleaned) => {
                *bytes = cleaned;
                FrameReadiness::Ready
            }
            None if over => {
                *bytes = without(bytes, &places);
                // With no checksum, what is left could pass for a frame with wrong data.
                if find(bytes).is_some() {
                    bytes.clear();
                }
                FrameReadiness::Ready
            }
            None => FrameReadiness::NotYet,
        }
    }

    /// Modbus TCP has no checksum, so only the length shows a heartbeat: with one inside, the frame's last bytes come
    /// after its stated end.
    fn guess_by_length(&self, bytes: &[u8], places: &[Range<usize>], over: bool, find: FindFrame) -> Option<Vec<u8>> {
        let overlaps = |frame: &Range<usize>, place: &Range<usize>| place.start < frame.end && frame.start < place.end;
        if find(bytes).is_some_and(|frame| !places.iter().any(|place| overlaps(&frame, place))) {
            return Some(bytes.to_vec());
        }
        let mut fitting = guesses(bytes, places).into_iter().filter_map(|guess| {
            let frame = find(&guess.bytes)?;
            let nothing_follows = self.remove_all(&guess.bytes[frame.end..]).is_empty();
            nothing_follows.then(|| (guess.removed, guess.bytes[frame].to_vec()))
        });
        let (removed, frame) = fitting.next()?;
        let is_ambiguous = fitting.any(|(count, other)| count == removed && other != frame);
        let may_grow = !over && !self.find_all(&frame).is_empty();
        (!is_ambiguous && !may_grow).then_some(frame)
    }

    fn ends_inside_heartbeat(&self, bytes: &[u8], find: FindFrame) -> bool {
        let begun = |pattern: &[u8]| (1..pattern.len()).any(|len| bytes.ends_with(&pattern[..len]));
        self.patterns.iter().map(Vec::as_slice).chain([IRZ_SERVICE]).any(begun) && find(bytes).is_some()
    }

    fn find_all(&self, bytes: &[u8]) -> Vec<Range<usize>> {
        let mut places = Vec::new();
        let mut at = 0;
        while at < bytes.len() && !self.patterns.is_empty() {
            match self.len_at(&bytes[at..]) {
                Some(len) => {
                    places.push(at..at + len);
                    at += len;
                }
                None => at += 1,
            }
        }
        places
    }

    /// Returns the length of the heartbeat with which these bytes begin.
    fn len_at(&self, bytes: &[u8]) -> Option<usize> {
        if bytes.starts_with(IRZ_SERVICE) {
            // A message with no end may still be arriving.
            return Some(bytes.windows(2).position(|pair| pair == b"\r\n").map_or(bytes.len(), |at| at + 2));
        }
        self.patterns.iter().filter(|pattern| bytes.starts_with(pattern)).map(Vec::len).max()
    }
}

/// Holds the received bytes, on one assumption about which places are heartbeats.
struct Guess {
    removed: usize,
    bytes: Vec<u8>,
}

/// The fewest removals come first, and removing all comes last.
fn guesses(bytes: &[u8], places: &[Range<usize>]) -> Vec<Guess> {
    let mut choices: Vec<Vec<Range<usize>>> = vec![Vec::new()];
    let mut extended = 0;
    while extended < choices.len() && choices.len() < MAX_GUESSES {
        let choice = choices[extended].clone();
        let after = choice.last().map_or(0, |place| place.end);
        for place in places.iter().filter(|place| place.start >= after) {
            choices.push([choice.as_slice(), std::slice::from_ref(place)].concat());
        }
        extended += 1;
    }
    choices.truncate(MAX_GUESSES);
    choices.push(places.to_vec());
    choices.iter().map(|choice| Guess { removed: choice.len(), bytes: without(bytes, choice) }).collect()
}

fn without(bytes: &[u8], places: &[Range<usize>]) -> Vec<u8> {
    let kept = |at: &usize| !places.iter().any(|place| place.contains(at));
    (0..bytes.len()).filter(kept).map(|at| bytes[at]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modbus::{Frame, FrameFilter, Framing, PduLength, UnitId, search};

    /// Feeds the bytes one by one, as the line does, and returns the PDU that is accepted.
    fn receive(framing: Framing, pdu_len: usize, stream: &[u8]) -> Option<Vec<u8>> {
        let fit = |pdu: &[u8]| if pdu.first() == Some(&3) { PduLength::Is(pdu_len) } else { PduLength::No };
        let filter = FrameFilter { unit: Some(UnitId(1)), transaction: Some(7), fit: &fit };
        let find = |bytes: &[u8]| search(framing, bytes, &filter).ok().map(|found| found.at);
        let mut bytes = Vec::new();
        for next in stream.iter().map(Some).chain([None]) {
            bytes.extend(next);
            let stripped = Heartbeats::usual().strip(&mut bytes, framing != Framing::Tcp, next.is_none(), &find);
            if let (FrameReadiness::Ready, Ok(found)) = (stripped, search(framing, &bytes, &filter)) {
                return Some(found.frame.pdu);
            }
        }
        None
    }

    fn frame(framing: Framing, pdu: &[u8]) -> Vec<u8> {
        framing.encode(&Frame { transaction: 7, unit: UnitId(1), pdu: pdu.to_vec() })
    }

    #[test]
    fn a_heartbeat_at_any_place_is_removed() {
        let pdu = [3, 8, 1, 2, 3, 4, 5, 6, 7, 0xB5];
        let service = [IRZ_SERVICE, b"CSQ=20\r\n"].concat();
        for framing in Framing::ALL {
            let frame = frame(framing, &pdu);
            for at in 0..=frame.len() {
                for beat in [IRZ_HEARTBEAT, USR_HEARTBEAT, &service] {
                    let stream = [&frame[..at], beat, &frame[at..]].concat();
                    assert_eq!(receive(framing, pdu.len(), &stream).as_deref(), Some(&pdu[..]), "{framing:?} {at}");
                }
            }
        }
    }

    #[test]
    fn a_frame_that_holds_the_same_bytes_is_kept_and_never_misread() {
        let pdu = [&[3, 8, 1], IRZ_HEARTBEAT, &[2, 3]].concat();
        for framing in Framing::ALL {
            let frame = frame(framing, &pdu);
            assert_eq!(receive(framing, pdu.len(), &frame), Some(pdu.clone()));
            for at in 0..=frame.len() {
                let got = receive(framing, pdu.len(), &[&frame[..at], IRZ_HEARTBEAT, &frame[at..]].concat());
                // With no checksum, two places can be equally likely. The request is then sent again.
                assert!(got.as_ref() == Some(&pdu) || got.is_none() && framing == Framing::Tcp, "{framing:?} {at}");
            }
        }
    }
}
