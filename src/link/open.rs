//! Makes a line from an endpoint. No other place does that.

use super::{Endpoint, Line, LineSettings, Modem, Rfc2217, Serial, Tcp, TimeSource, Transport};

/// Makes the line to an endpoint. It does not wait: the first exchange or [`Line::open`] connects.
///
/// Returns `None` for an address that we listen on, because there each call is a line of its own.
pub fn open(endpoint: &Endpoint, settings: LineSettings) -> Option<Line> {
    let transport: Box<dyn Transport> = match endpoint {
        Endpoint::Port(name) => Box::new(Serial::new(name)),
        Endpoint::Tcp(address) => Box::new(Tcp::client(address)),
        Endpoint::Rfc2217(address) => Box::new(Rfc2217::new(address)),
        Endpoint::Modem(dial_up) => {
            Box::new(Modem::new(Box::new(Serial::new(&dial_up.port)), dial_up.clone(), TimeSource::Real))
        }
        Endpoint::Listen(_) => return None,
    };
    Some(Line::new(transport, settings, TimeSource::Real))
}
