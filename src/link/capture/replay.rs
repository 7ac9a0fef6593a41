//! Plays a captured line in place of a real one.

use std::collections::{HashMap, HashSet, VecDeque};
use std::io;
use std::ops::Range;
use std::time::Duration;

use super::format::{CaptureEvent, ExchangeOutcome, MaskedBytes};
use super::recording::CapturedLine;
use crate::link::{Line, LineSettings, LinkProperties, TimeSource, Transport};
use crate::modbus::{Frame, Framing, UnitId, spaced_hex};

/// A reply comes at once or never, so a longer wait would gain nothing.
const TIMEOUT_MS: u64 = 50;
/// A request of this function carries a running number, which differs from run to run. Its reply repeats the number.
const NUMBERED_FUNCTION: u8 = 72;
const NUMBER_IN_REQUEST: Range<usize> = 11..13;
const NUMBER_IN_REPLY: Range<usize> = 3..5;
/// Only this number of bytes of a standard write are shown, because its values could be a password.
const WRITE_HEAD: usize = 3;

/// The capture does not hold this request.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MissingRequest {
    pub framing: Framing,
    pub unit: UnitId,
    /// The PDU is in hex. That of a write is cut short before its values.
    pub pdu: String,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct RequestKey {
    framing: Framing,
    unit: UnitId,
    pdu: MaskedBytes,
}

struct Replay {
    properties: LinkProperties,
    clock: TimeSource,
    /// The outcomes of each request are played in their order. The last one stays, for any further time it is sent.
    outcomes: HashMap<RequestKey, VecDeque<ExchangeOutcome>>,
    texts: HashMap<Vec<u8>, Vec<u8>>,
    unread: VecDeque<u8>,
    reported: HashSet<MissingRequest>,
    on_missing: Box<dyn FnMut(MissingRequest) + Send>,
}

impl CapturedLine {
    /// Makes a line that answers from the capture. Its wall clock begins at the time of the capture.
    /// `on_missing` is told once of each request that gets silence because the capture lacks it.
    pub fn replay(&self, on_missing: impl FnMut(MissingRequest) + Send + 'static) -> Line {
        let clock = TimeSource::Shifted(self.began - TimeSource::Real.wall());
        let mut replay = Replay {
            properties: LinkProperties { simulated: true, ..self.about.link.properties() },
            clock: clock.clone(),
            outcomes: HashMap::new(),
            texts: HashMap::new(),
            unread: VecDeque::new(),
            reported: HashSet::new(),
            on_missing: Box::new(on_missing),
        };
        let mut notes: HashMap<String, VecDeque<Option<String>>> = HashMap::new();
        for event in self.events.iter().cloned() {
            match event {
                CaptureEvent::Exchange { framing, unit, request, outcome, .. } => {
                    replay.outcomes.entry(RequestKey::new(framing, unit, request)).or_default().push_back(outcome);
                }
                CaptureEvent::Text { sent, answer } => _ = replay.texts.insert(sent.with_zeros(), answer.with_zeros()),
                CaptureEvent::Note { key, value } => notes.entry(key).or_default().push_back(value),
                CaptureEvent::Line(_) | CaptureEvent::Query(_) | CaptureEvent::Discarded(_) => {}
            }
        }
        // The capture holds the replies without the echo.
        let settings =
            LineSettings { timeout_ms: Some(TIMEOUT_MS), echo: false, pause_ms: 0, ..self.about.settings.clone() };
        let mut line = Line::new(Box::new(replay), settings, clock);
        line.replay_notes(notes);
        line
    }
}

impl RequestKey {
    fn new(framing: Framing, unit: UnitId, mut pdu: MaskedBytes) -> Self {
        if pdu.0.first() == Some(&Some(NUMBERED_FUNCTION))
            && let Some(number) = pdu.0.get_mut(NUMBER_IN_REQUEST)
        {
            number.fill(Some(0));
        }
        Self { framing, unit, pdu }
    }
}

impl Replay {
    fn next_outcome(&mut self, framing: Framing, request: &Frame) -> Option<ExchangeOutcome> {
        let mut key = RequestKey::new(framing, request.unit, MaskedBytes::plain(&request.pdu));
        if !self.outcomes.contains_key(&key) {
            let fits = |known: &&RequestKey| {
                known.framing == framing
                    && known.unit == key.unit
                    && known.pdu.is_masked()
                    && known.pdu.matches(&key.pdu)
            };
            key = self.outcomes.keys().find(fits)?.clone();
        }
        let outcomes = self.outcomes.get_mut(&key)?;
        if outcomes.len() > 1 { outcomes.pop_front() } else { outcomes.front().cloned() }
    }

    fn play(&mut self, framing: Framing, request: &Frame, outcome: ExchangeOutcome) -> io::Result<()> {
        let (unit, recorded) = match outcome {
            ExchangeOutcome::Reply { unit, pdu } => (unit, pdu),
            ExchangeOutcome::NoReply(_) => return Ok(()),
            ExchangeOutcome::Lost(detail) => return Err(io::Error::other(detail)),
        };
        let repeats_request = recorded.is_masked() && recorded.matches(&MaskedBytes::plain(&request.pdu));
        let mut pdu = if repeats_request { request.pdu.clone() } else { recorded.with_zeros() };
        if request.pdu.first() == Some(&NUMBERED_FUNCTION)
            && let (Some(place), Some(number)) = (pdu.get_mut(NUMBER_IN_REPLY), request.pdu.get(NUMBER_IN_REQUEST))
        {
            place.copy_from_slice(number);
        }
        self.unread.extend(framing.encode(&Frame { transaction: request.transaction, unit, pdu }));
        Ok(())
    }

    fn report_missing(&mut self, framing: Framing, request: &Frame) {
        let shown = match request.pdu.first() {
            Some(6 | 16 | 23) => WRITE_HEAD,
            Some(&NUMBERED_FUNCTION) => NUMBER_IN_REQUEST.start,
            _ => request.pdu.len(),
        };
        let mut pdu = spaced_hex(request.pdu.get(..shown).unwrap_or(&request.pdu));
        if shown < request.pdu.len() {
            pdu.push_str(" …");
        }
        let missing = MissingRequest { framing, unit: request.unit, pdu };
        if self.reported.insert(missing.clone()) {
            (self.on_missing)(missing);
        }
    }
}

impl Transport for Replay {
    fn properties(&self) -> LinkProperties {
        self.properties
    }

    fn close(&mut self) {
        self.unread.clear();
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(answer) = self.texts.get(bytes) {
            self.unread.extend(answer);
            return Ok(());
        }
        // Some RTU frames are well-formed Modbus TCP frames too, so the framings with a checksum come first.
        let readings: Vec<_> =
            Framing::ALL.iter().filter_map(|&framing| Some((framing, framing.decode(bytes)?))).collect();
        for (framing, request) in &readings {
            if let Some(outcome) = self.next_outcome(*framing, request) {
                return self.play(*framing, request, outcome);
            }
        }
        if let Some((framing, request)) = readings.first() {
            self.report_missing(*framing, request);
        }
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.clock.sleep(wait);
        }
        io::Read::read(&mut self.unread, into)
    }
}
