//! Defines the settings of a line.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::caller_id::HeartbeatText;
use crate::modbus::Framing;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum DataBits {
    Seven,
    Eight,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum StopBits {
    One,
    Two,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(default)]
#[serde(rename = "Wire")]
pub struct SerialSettings {
    pub baud: u32,
    pub data_bits: DataBits,
    pub parity: Parity,
    pub stop_bits: StopBits,
    /// DTR and RTS are high by default, since some adapters draw their power from them.
    pub dtr: bool,
    pub rts: bool,
}

impl Default for SerialSettings {
    fn default() -> Self {
        Self {
            baud: 9600,
            data_bits: DataBits::Eight,
            parity: Parity::None,
            stop_bits: StopBits::One,
            dtr: true,
            rts: true,
        }
    }
}

impl DataBits {
    pub fn count(self) -> u8 {
        if self == Self::Seven { 7 } else { 8 }
    }
}

impl StopBits {
    pub(super) fn count(self) -> u8 {
        if self == Self::One { 1 } else { 2 }
    }
}

impl SerialSettings {
    pub const COMMON_BAUDS: [u32; 8] = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115_200];

    pub fn time_of(&self, bytes: usize) -> Duration {
        let bits =
            u64::from(1 + self.data_bits.count() + u8::from(self.parity != Parity::None) + self.stop_bits.count());
        Duration::from_nanos(bytes as u64 * bits * 1_000_000_000 / u64::from(self.baud.max(1)))
    }

    /// Returns the minimum silence between frames: 3.5 characters, or 1.75 ms above 19200 baud.
    pub fn silence(&self) -> Duration {
        if self.baud > 19200 { Duration::from_micros(1750) } else { self.time_of(7) / 2 }
    }
}

/// Shows the settings as `9600 8N1`.
impl fmt::Display for SerialSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Even => 'E',
            Parity::Odd => 'O',
        };
        write!(f, "{} {}{parity}{}", self.baud, self.data_bits.count(), self.stop_bits.count())
    }
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(default)]
pub struct LineSettings {
    pub wire: SerialSettings,
    /// `None` is "Auto": each device's framing is found when it is identified.
    pub framing: Option<Framing>,
    /// Overrides each profile's time-outs.
    pub timeout_ms: Option<u64>,
    pub retries: u8,
    /// The adapter returns what we send.
    pub echo: bool,
    /// The line is silent for this long before each request, if that is longer than the standard requires.
    pub pause_ms: u64,
    /// A modem that calls in is set to send this, besides the usual heartbeats.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heartbeat: Option<HeartbeatText>,
}

impl LineSettings {
    /// Seven data bits cannot carry the binary framings.
    pub fn can_carry_framing(&self) -> bool {
        self.wire.data_bits == DataBits::Eight || self.framing.is_none_or(|framing| framing == Framing::Ascii)
    }
}

impl Default for LineSettings {
    fn default() -> Self {
        Self {
            wire: SerialSettings::default(),
            framing: None,
            timeout_ms: None,
            retries: 2,
            echo: false,
            pause_ms: 0,
            heartbeat: None,
        }
    }
}

/// Limits how often a read that gets no reply is repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retries {
    /// The line's settings decide.
    Default,
    /// The read is repeated this number of times, unless the line's settings allow fewer.
    AtMost(u8),
}

impl Retries {
    pub const NONE: Self = Self::AtMost(0);

    pub fn count(self, line: &LineSettings) -> u8 {
        match self {
            Self::Default => line.retries,
            Self::AtMost(limit) => limit.min(line.retries),
        }
    }
}
