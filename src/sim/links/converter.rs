//! Simulates an RFC 2217 converter. Its devices answer only at their own speed, as on a real line.

use std::io;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::link::telnet::{self, CONFIRMED, DO, PortCommand, TelnetDecoder, TelnetItem, WILL};
use crate::link::{Cancel, LinkProperties, Listener, SerialSettings, Tcp, Transport};
use crate::modbus::Framing;
use crate::sim::SimBus;
use crate::sim::responder::Responder;
use crate::sim::serve::serve;

struct SimConverter<'a> {
    tcp: Tcp,
    decoder: TelnetDecoder,
    wire: &'a Mutex<SerialSettings>,
}

/// Serves one client at a time, since there is one serial port, until the work is cancelled.
pub fn serve_converter(listener: &Listener, bus: &SimBus, framing: Option<Framing>, cancel: &Cancel) {
    let wire = Mutex::new(SerialSettings::default());
    while let Ok(tcp) = listener.accept(Duration::MAX, cancel) {
        let mut converter = SimConverter { tcp, decoder: TelnetDecoder::default(), wire: &wire };
        let mut responder = Responder::new(bus.clone(), framing);
        let hear = |bytes: &[u8]| responder.hear(bytes, Some(&*wire.lock().unwrap_or_else(PoisonError::into_inner)));
        _ = serve(&mut converter, bus, cancel, hear, || false);
    }
}

impl Transport for SimConverter<'_> {
    fn properties(&self) -> LinkProperties {
        LinkProperties::NETWORK
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.tcp.send(&telnet::escape(bytes))
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        let received = self.tcp.receive(into, wait)?;
        let mut kept = 0;
        for at in 0..received {
            match self.decoder.push(into[at]) {
                Some(TelnetItem::Data(byte)) => {
                    into[kept] = byte;
                    kept += 1;
                }
                Some(TelnetItem::Negotiation { verb: WILL, option }) => {
                    self.tcp.send(&telnet::negotiation(DO, option))?
                }
                Some(TelnetItem::Negotiation { verb: DO, option }) => {
                    self.tcp.send(&telnet::negotiation(WILL, option))?
                }
                Some(TelnetItem::Port(command)) => {
                    command.apply_to(&mut self.wire.lock().unwrap_or_else(PoisonError::into_inner));
                    self.tcp.send(&PortCommand { code: command.code.wrapping_add(CONFIRMED), ..command }.encode())?;
                }
                _ => {}
            }
        }
        Ok(kept)
    }
}
