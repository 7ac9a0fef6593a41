//! Simulates a modem or a converter that calls in, identifies itself, and sends heartbeats.

use std::io;
use std::time::Duration;

use crate::link::{Cancel, LinkError, LinkProperties, SerialSettings, Tcp, Transport};
use crate::modbus::Framing;
use crate::sim::SimBus;
use crate::sim::serve::serve_line;

/// One reply in this number has a heartbeat in its middle.
const HEARTBEAT_EVERY: usize = 7;

pub struct CallingModem {
    pub greeting: Vec<u8>,
    pub heartbeat: Vec<u8>,
}

impl CallingModem {
    pub fn irz(imei: &str) -> Self {
        let greeting = format!("AT$IMEI={imei},PSW=5492,TYP=ATM,DEV=ATM21,VER=02.01,CSQ=20\n");
        Self { greeting: greeting.into_bytes(), heartbeat: vec![0xB5, 0xBC, 0xBD, 0xBE, 0xBF] }
    }

    pub fn usr(registration: &str) -> Self {
        Self { greeting: registration.as_bytes().to_vec(), heartbeat: b"www.usr.cn".to_vec() }
    }
}

struct HeartbeatTcp<'a> {
    tcp: Tcp,
    heartbeat: &'a [u8],
    replies: usize,
}

/// Makes one call, and serves it until it is cut or the work is cancelled.
pub fn call_as_modem(
    address: &str,
    modem: &CallingModem,
    bus: &SimBus,
    framing: Option<Framing>,
    cancel: &Cancel,
) -> Result<(), LinkError> {
    let mut tcp = Tcp::client(address);
    tcp.open(&SerialSettings::default(), cancel)?;
    tcp.send(&modem.greeting).map_err(LinkError::lost)?;
    serve_line(&mut HeartbeatTcp { tcp, heartbeat: &modem.heartbeat, replies: 0 }, bus, framing, cancel)
}

impl Transport for HeartbeatTcp<'_> {
    fn properties(&self) -> LinkProperties {
        self.tcp.properties()
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.replies += 1;
        if !self.replies.is_multiple_of(HEARTBEAT_EVERY) {
            return self.tcp.send(bytes);
        }
        let (head, tail) = bytes.split_at(bytes.len() / 2);
        self.tcp.send(&[head, self.heartbeat, tail].concat())
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        self.tcp.receive(into, wait)
    }
}
