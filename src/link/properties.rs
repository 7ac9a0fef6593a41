//! Describes what the layers above need to know about a kind of link.

use std::time::Duration;

use crate::modbus::Framing;

const SERIAL_FRAMINGS: &[Framing] = &[Framing::Rtu, Framing::Ascii];
/// Modbus TCP goes first, because it cannot find the start of a frame after bytes of another framing.
const NETWORK_FRAMINGS: &[Framing] = &[Framing::Tcp, Framing::Rtu, Framing::Ascii];
/// A modem that calls in most often passes serial frames on as they are.
const MODEM_FRAMINGS: &[Framing] = &[Framing::Rtu, Framing::Tcp, Framing::Ascii];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkProperties {
    /// The device is on a serial line whose speed we set. Bytes take time there, and frames need silence between them.
    pub serial: bool,
    pub latency: Latency,
    /// These framings are tried when the user gives none, the likeliest first.
    pub framings: &'static [Framing],
    pub reconnect: Reconnect,
    /// No real device is behind it, so its results are marked and never reported to the state registry.
    pub simulated: bool,
}

/// Tells how much time the link adds to a device's own time-out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Latency {
    None,
    Fixed(Duration),
    /// The link adds this number of time-outs, but at most `max`, so that a quick probe stays quick.
    Proportional {
        factor: u32,
        max: Duration,
    },
}

/// Tells how a link is restored after it was closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reconnect {
    /// The port is opened again. That does not help against a silent device.
    Reopen,
    /// A new connection costs nothing, and may help when the old one has gone silent.
    NewConnection,
    /// A new call costs money, so the transport limits the number of dials.
    Redial,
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

    /// The device made the connection, often over a mobile network.
    pub const INCOMING: Self = Self {
        latency: Latency::Proportional { factor: 5, max: Duration::from_secs(5) },
        reconnect: Reconnect::Never,
        ..Self::NETWORK
    };

    /// A modem called us and sent its name. A reply can take seconds.
    pub const INCOMING_MODEM: Self =
        Self { latency: Latency::Fixed(Duration::from_secs(7)), framings: MODEM_FRAMINGS, ..Self::INCOMING };

    /// We set a converter's serial port over the network.
    pub const CONVERTER: Self = Self { latency: Self::NETWORK.latency, ..Self::SERIAL };

    /// In a data call, the far modem's port has a speed of its own, and a reply can take seconds.
    pub const DIAL_UP: Self = Self {
        serial: false,
        latency: Latency::Fixed(Duration::from_secs(10)),
        framings: SERIAL_FRAMINGS,
        reconnect: Reconnect::Redial,
        simulated: false,
    };
}

impl Latency {
    pub fn added_to(self, timeout: Duration) -> Duration {
        match self {
            Self::None => timeout,
            Self::Fixed(delay) => timeout + delay,
            Self::Proportional { factor, max } => timeout + (timeout * factor).min(max),
        }
    }
}
