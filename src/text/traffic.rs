//! Describes the traffic on a line.

use super::errors::exception;
use super::{Localize, Localizer, MASK, message_keys, tr};
use crate::link::{Direction, Traffic};
use crate::modbus::{Framing, NoReplyCause, PduSummary, Table, spaced_hex};

message_keys!(Table {
    Coil => "table-coil",
    Discrete => "table-discrete",
    Holding => "table-holding",
    Input => "table-input",
});

impl Localize for Framing {
    fn tell(&self, _: Localizer) -> String {
        match self {
            Self::Rtu => "RTU",
            Self::Ascii => "ASCII",
            Self::Tcp => "Modbus TCP",
        }
        .to_owned()
    }
}

impl Localize for PduSummary {
    fn tell(&self, t: Localizer) -> String {
        let cells = |address: u16, count: u16| {
            if count > 1 {
                format!("{address}–{}", u32::from(address) + u32::from(count) - 1)
            } else {
                address.to_string()
            }
        };
        match *self {
            Self::Read { table, address, count } => {
                tr!(t, "meaning-read", table = table.tell(t), cells = cells(address, count))
            }
            Self::Write { table, address, count } => {
                tr!(t, "meaning-write", table = table.tell(t), cells = cells(address, count))
            }
            Self::Written { address, count } => tr!(t, "meaning-written", cells = cells(address, count)),
            Self::ReadFile { file, record } => tr!(t, "meaning-file", file = file, record = record),
            Self::ReportId => t.get("meaning-report-id"),
            Self::LoopBack => t.get("meaning-loop-back"),
            Self::Data { bytes } => tr!(t, "meaning-data", count = bytes),
            Self::Exception { function, code } => {
                tr!(t, "meaning-exception", function = function, code = code, words = exception(t, code))
            }
            Self::Other { function } => tr!(t, "meaning-other", function = function),
        }
    }
}

/// Gives only the summary of the frame.
impl Localize for Traffic {
    fn tell(&self, t: Localizer) -> String {
        let text = match self.direction {
            Direction::Sent(meaning) | Direction::Received(meaning) => meaning.tell(t),
            Direction::SentText | Direction::ReceivedText => t.get("meaning-text"),
            Direction::Discarded => t.get("meaning-discarded"),
            Direction::Missed(NoReplyCause::Silence) => t.get("meaning-silence"),
            Direction::Missed(_) => t.get("meaning-missed"),
        };
        self.unit.map_or(text.clone(), |unit| format!("#{unit} {text}"))
    }
}

impl Localizer {
    pub fn traffic_arrow(self, entry: &Traffic) -> &'static str {
        match entry.direction {
            Direction::Sent(_) | Direction::SentText => "→",
            Direction::Received(_) | Direction::ReceivedText => "←",
            Direction::Discarded | Direction::Missed(_) => "×",
        }
    }

    /// An ASCII frame is shown as its own characters.
    pub fn traffic_bytes(self, entry: &Traffic) -> String {
        match entry.bytes.as_deref() {
            None => MASK.to_owned(),
            Some(bytes)
                if bytes.ends_with(b"\r\n") && bytes.trim_ascii().iter().all(|byte| (b' '..=b'~').contains(byte)) =>
            {
                String::from_utf8_lossy(bytes.trim_ascii()).into_owned()
            }
            Some(bytes) => spaced_hex(bytes),
        }
    }

    /// Formats one line of a saved log.
    pub fn traffic_line(self, entry: &Traffic) -> String {
        let time = entry.time.format("%Y-%m-%d %H:%M:%S%.3f");
        format!("{time} {} {}  {}", self.traffic_arrow(entry), entry.tell(self), self.traffic_bytes(entry))
    }
}
