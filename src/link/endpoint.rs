//! Where a line leads.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::modbus::Framing;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Endpoint {
    Port(String),
    /// `host:port` to call.
    Tcp(String),
    /// `host:port` at which devices call us.
    Listen(String),
}

impl Endpoint {
    /// By custom, ports 5000 to 5999 carry serial frames.
    pub fn likely_framing(&self) -> Option<Framing> {
        let (Self::Tcp(address) | Self::Listen(address)) = self else { return None };
        let port: u16 = address.rsplit_once(':')?.1.parse().ok()?;
        Some(if (5000..6000).contains(&port) { Framing::Rtu } else { Framing::Tcp })
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Port(place) | Self::Tcp(place) | Self::Listen(place)) = self;
        f.write_str(place)
    }
}
