//! Parses the names by which the user knows callers, and the heartbeat that a caller's modem is set to send.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::checked_text::checked_text;
use crate::modbus::parse_hex;

/// A converter's registration packet has at most 40 bytes, which are three times as long in hex.
const MAX_LEN: usize = 128;
const IMEI_LEN: usize = 15;
const HEX_PREFIX: &str = "hex:";

/// A caller is known by an IMEI, a registration text, a MAC address or a serial number. With `hex:` in front, it is any
/// bytes.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, Hash)]
#[serde(try_from = "String", into = "String")]
pub struct CallerId(String);

/// A heartbeat is a text, or any bytes with `hex:` in front.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(transparent)]
pub struct HeartbeatText(CallerId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("give one line of 1 to {MAX_LEN} characters, or bytes as hex:B5BC")]
pub struct BadCallerId;

impl CallerId {
    /// Returns the name under which a caller that sent these bytes is shown and saved.
    pub fn of_bytes(bytes: &[u8]) -> Self {
        let text = str::from_utf8(bytes).ok().and_then(|text| text.parse::<Self>().ok());
        let shown = &bytes[..bytes.len().min((MAX_LEN - HEX_PREFIX.len()) / 2)];
        text.filter(|id| id.bytes() == bytes)
            .unwrap_or_else(|| Self(format!("{HEX_PREFIX}{}", hex::encode_upper(shown))))
    }

    pub fn of_serial(serial: u64) -> Self {
        Self(serial.to_string())
    }

    pub fn is_imei(&self) -> bool {
        self.0.len() == IMEI_LEN && self.0.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// Returns the name as a serial number, if it can be one. An IMEI cannot.
    pub fn serial(&self) -> Option<u64> {
        let is_number = self.0.len() < IMEI_LEN && self.0.bytes().all(|byte| byte.is_ascii_digit());
        self.0.parse().ok().filter(|_| is_number)
    }

    /// Returns the byte strings that a caller with this name may send. A MAC address comes as six bytes or as text.
    pub fn spellings(&self) -> Vec<Vec<u8>> {
        const MAC_LEN: usize = 6;
        let mac = parse_hex(&self.0.replace(':', " ")).filter(|bytes| bytes.len() == MAC_LEN);
        mac.into_iter().chain([self.bytes()]).collect()
    }

    fn bytes(&self) -> Vec<u8> {
        self.0.strip_prefix(HEX_PREFIX).and_then(parse_hex).unwrap_or_else(|| self.0.clone().into_bytes())
    }
}

impl HeartbeatText {
    pub fn bytes(&self) -> Vec<u8> {
        self.0.bytes()
    }
}

impl FromStr for CallerId {
    type Err = BadCallerId;

    fn from_str(typed: &str) -> Result<Self, BadCallerId> {
        let text = typed.trim();
        let bad_hex =
            text.strip_prefix(HEX_PREFIX).is_some_and(|hex| parse_hex(hex).is_none_or(|bytes| bytes.is_empty()));
        if text.is_empty() || text.len() > MAX_LEN || text.contains(char::is_control) || bad_hex {
            return Err(BadCallerId);
        }
        Ok(Self(text.to_owned()))
    }
}

impl FromStr for HeartbeatText {
    type Err = BadCallerId;

    fn from_str(typed: &str) -> Result<Self, BadCallerId> {
        typed.parse().map(Self)
    }
}

checked_text!(CallerId, BadCallerId);

impl fmt::Display for HeartbeatText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
