//! What the layers above need to know about a kind of link.

use std::time::Duration;

use crate::modbus::Framing;

const SERIAL_FRAMINGS: &[Framing] = &[Framing::Rtu, Framing::Ascii];
/// Modbus TCP goes first, because it cannot find the start of a frame after bytes of another framing.
const NETWORK_FRAMINGS: &[Framing] = &[Framing::Tcp, Framing::Rtu, Framing::Ascii];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkProperties {
    /// The device is on a serial line whose speed we set. Bytes take time there, and frames need silence between them.
    pub serial: bool,
    pub latency: Latency,
    /// The framings that are tried when the user gives none, the likeliest first.
    pub framings: &'static [Framing],
    pub reconnect: Reconnect,
    /// No real device is behind it, so its results are marked and never reported to the state registry.
    pub simulated: bool,
}

/// The time that the link adds to a device's own time-out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Latency {
    None,
    /// This number of time-outs, and at most `max`. A quick probe thus stays quick.
    Proportional {
        factor: u32,
        max: Duration,
    },
}

/// How a link comes back after it was closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reconnect {
    /// The port is opened again. That does not help against a silent device.
    Reopen,
    /// A new connection costs nothing, and may help when the old one has gone silent.
    NewConnection,
    /// Only the other end can make a new connection.
    Never,
}

impl LinkProperties {
    pub const SERIAL: Self = Self {
        serial: true,
        latency: Latency::None,
        framings: SERIAL_FRAMINGS,
        reconnect: Reconnect::Reopen,
        simulated: false,
    };

    pub const NETWORK: Self = Self {
        serial: false,
        latency: Latency::Proportional { factor: 1, max: Duration::from_secs(1) },
        framings: NETWORK_FRAMINGS,
        reconnect: Reconnect::NewConnection,
        simulated: false,
    };

    /// A connection that the device made, often over a mobile network.
    pub const INCOMING: Self = Self {
        latency: Latency::Proportional { factor: 5, max: Duration::from_secs(5) },
        reconnect: Reconnect::Never,
        ..Self::NETWORK
    };
}

impl Latency {
    pub fn added_to(self, timeout: Duration) -> Duration {
        match self {
            Self::None => timeout,
            Self::Proportional { factor, max } => timeout + (timeout * factor).min(max),
        }
    }
}
