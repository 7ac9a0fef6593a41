//! Describes the other end of a line.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::DialUp;
use crate::modbus::Framing;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Endpoint {
    Port(String),
    /// We connect to a device or a gateway at this `host:port`.
    Tcp(String),
    /// Devices call us at this `host:port`.
    Listen(String),
    Modem(DialUp),
    /// We connect to a converter at this `host:port`, and set its serial port.
    Rfc2217(String),
}

impl Endpoint {
    /// TCP ports 5000 to 5999 conventionally carry serial frames.
    pub fn likely_framing(&self) -> Option<Framing> {
        let (Self::Tcp(address) | Self::Listen(address)) = self else { return None };
        let port: u16 = address.rsplit_once(':')?.1.parse().ok()?;
        Some(if (5000..6000).contains(&port) { Framing::Rtu } else { Framing::Tcp })
    }

    /// Returns the serial port of this computer that the line takes.
    pub fn port(&self) -> Option<&str> {
        match self {
            Self::Port(port) | Self::Modem(DialUp { port, .. }) => Some(port),
            Self::Tcp(_) | Self::Listen(_) | Self::Rfc2217(_) => None,
        }
    }

    /// Returns the same endpoint under the new name of its adapter.
    pub fn with_port(&self, port: String) -> Self {
        match self {
            Self::Modem(dial_up) => Self::Modem(DialUp { port, ..dial_up.clone() }),
            _ => Self::Port(port),
        }
    }

    /// Returns whether we set the speed of the device's own serial line.
    pub fn sets_speed(&self) -> bool {
        matches!(self, Self::Port(_) | Self::Rfc2217(_))
    }

    /// Returns the port or address that only one line can use at a time. Several numbers may share one modem.
    pub fn resource(&self) -> &str {
        match self {
            Self::Port(name) | Self::Tcp(name) | Self::Listen(name) | Self::Rfc2217(name) => name,
            Self::Modem(dial_up) => &dial_up.port,
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Modem(dial_up) => dial_up.fmt(f),
            other => f.write_str(other.resource()),
        }
    }
}
