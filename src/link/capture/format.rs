//! Defines the capture file: a header and then one record on each line, each a RON value. A file that was cut short
//! still opens.

use std::fmt;

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use crate::link::{LineSettings, LinkProperties};
use crate::modbus::{Framing, UnitId};

pub(super) const VERSION: u32 = 1;
pub(super) const FORMAT_NAME: &str = "meterbench-capture";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CaptureError {
    #[error("the file cannot be read or written: {0}")]
    File(String),
    #[error("the file is no capture")]
    NotACapture,
    #[error("format version {found} is newer than {known}")]
    Newer { found: u32, known: u32 },
    #[error("line {line} of the file is damaged")]
    Damaged { line: usize },
    #[error("the file is larger than {max_megabytes} MB")]
    TooLarge { max_megabytes: u64 },
    #[error("the capture holds no exchange")]
    Empty,
}

#[derive(Deserialize, Serialize)]
pub(super) struct CaptureHeader {
    pub version: u32,
    #[serde(default)]
    pub format: String,
    #[serde(default)]
    pub program: String,
}

/// Each record is one line of the file. `line` is the number that a [`LineRecord`] has introduced.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct CaptureRecord {
    pub time: NaiveDateTime,
    pub line: u32,
    pub event: CaptureEvent,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) enum CaptureEvent {
    Line(LineRecord),
    Query(CapturedQuery),
    Exchange {
        framing: Framing,
        unit: UnitId,
        request: MaskedBytes,
        outcome: ExchangeOutcome,
        ms: u64,
    },
    /// These bytes are not a Modbus frame. `answer` is empty if the expected one did not come.
    Text {
        sent: MaskedBytes,
        answer: MaskedBytes,
    },
    /// The bytes are an echo, noise or a late reply. They are kept for people, and are not replayed.
    Discarded(MaskedBytes),
    /// A stored fact, such as the place where a download resumed, decided which requests were made.
    Note {
        key: String,
        value: Option<String>,
    },
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) enum ExchangeOutcome {
    Reply {
        unit: UnitId,
        pdu: MaskedBytes,
    },
    /// The text describes what came in place of a reply.
    NoReply(String),
    Lost(String),
}

/// Describes a device that was looked for. A replay that looks for it in the same way makes the same requests.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub struct CapturedQuery {
    pub model: Option<String>,
    pub unit: Option<UnitId>,
    pub serial: Option<u64>,
    pub likely_framing: Option<Framing>,
}

/// Holds what a replay must know of a line in order to make the same requests.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub struct LineRecord {
    pub place: String,
    pub link: CapturedLink,
    pub settings: LineSettings,
    pub likely_framing: Option<Framing>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum CapturedLink {
    Serial,
    Network,
    DialUp,
    /// A terminal or a meter called us.
    Call,
    /// A modem called us and sent its name.
    ModemCall,
}

impl CapturedLink {
    pub(super) fn of(properties: LinkProperties) -> Self {
        let properties = LinkProperties { simulated: false, ..properties };
        let others = [Self::DialUp, Self::Call, Self::ModemCall];
        let usual = if properties.serial { Self::Serial } else { Self::Network };
        others.into_iter().find(|link| link.properties() == properties).unwrap_or(usual)
    }

    pub(super) fn properties(self) -> LinkProperties {
        match self {
            Self::Serial => LinkProperties::SERIAL,
            Self::Network => LinkProperties::NETWORK,
            Self::DialUp => LinkProperties::DIAL_UP,
            Self::Call => LinkProperties::INCOMING,
            Self::ModemCall => LinkProperties::INCOMING_MODEM,
        }
    }
}

/// `None` stands for a byte of a password. The bytes are written as `10 00 05 ** **`.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq, Hash)]
#[serde(try_from = "String", into = "String")]
pub(super) struct MaskedBytes(pub Vec<Option<u8>>);

impl MaskedBytes {
    pub fn plain(bytes: &[u8]) -> Self {
        Self(bytes.iter().copied().map(Some).collect())
    }

    pub fn is_masked(&self) -> bool {
        self.0.contains(&None)
    }

    pub fn with_zeros(&self) -> Vec<u8> {
        self.0.iter().map(|byte| byte.unwrap_or(0)).collect()
    }

    /// A masked byte matches any byte.
    pub fn matches(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(|(own, other)| own.is_none() || own == other)
    }
}

impl fmt::Display for MaskedBytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |byte: &Option<u8>| byte.map_or_else(|| "**".to_owned(), |byte| format!("{byte:02X}"));
        f.write_str(&self.0.iter().map(word).collect::<Vec<_>>().join(" "))
    }
}

impl From<MaskedBytes> for String {
    fn from(bytes: MaskedBytes) -> Self {
        bytes.to_string()
    }
}

impl TryFrom<String> for MaskedBytes {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let byte = |word| if word == "**" { Ok(None) } else { u8::from_str_radix(word, 16).map(Some) };
        text.split_whitespace().map(byte).collect::<Result<_, _>>().map(Self)
    }
}
