//! The one place where an endpoint becomes a line.

use super::{Endpoint, Line, LineSettings, Serial, Tcp, TimeSource, Transport};

/// Makes the line to an endpoint. It does not wait: the first exchange or [`Line::open`] connects.
///
/// Returns `None` for an address that we listen on, because there each call is a line of its own.
pub fn open(endpoint: &Endpoint, settings: LineSettings) -> Option<Line> {
    let transport: Box<dyn Transport> = match endpoint {
        Endpoint::Port(name) => Box::new(Serial::new(name)),
        Endpoint::Tcp(address) => Box::new(Tcp::client(address)),
        Endpoint::Listen(_) => return None,
    };
    Some(Line::new(transport, settings, TimeSource::Real))
}
