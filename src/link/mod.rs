//! Puts serial ports, modems and TCP behind one trait, and runs exchanges over them with deadlines, retries and a
//! traffic log.

mod acceptance;
mod attempt;
mod caller_id;
mod capture;
mod checked_text;
mod connection;
mod doubt;
mod endpoint;
mod error;
mod exchange;
mod gateway;
mod heartbeats;
mod line;
mod modem;
mod open;
mod ports;
mod properties;
mod receiver;
mod rfc2217;
mod serial;
mod server_habits;
mod settings;
mod socket;
mod stale_replies;
mod tcp;
mod time;
mod traffic;
mod units;
#[cfg(windows)]
mod windows_port;

use std::io;
use std::time::Duration;

pub use acceptance::Acceptance;
pub use attempt::{Reply, Target};
pub use caller_id::{BadCallerId, CallerId, HeartbeatText};
pub use capture::{Capture, CaptureError, CaptureRecorder, CapturedLine, CapturedLink, CapturedQuery, MissingRequest};
pub use endpoint::Endpoint;
pub use error::{DialFault, LinkError, OpenFault};
pub use heartbeats::Heartbeats;
pub use line::{Gateway, Line};
pub use modem::{BadDialText, DialUp, Modem, ModemInit, PhoneNumber};
pub use open::open;
pub use ports::{PortInfo, UsbIdentity, is_same_port, list_ports};
pub use properties::{LinkProperties, Reconnect};
pub use rfc2217::{Rfc2217, telnet};
pub use serial::Serial;
pub use settings::{DataBits, LineSettings, Parity, Retries, SerialSettings, StopBits};
pub use tcp::{Listener, Tcp};
pub use time::{Cancel, TimeSource};
pub use traffic::{Counters, Direction, Traffic};

/// Moves bytes over one kind of link.
pub trait Transport: Send {
    fn properties(&self) -> LinkProperties;

    /// Opens the link if it is closed, and applies the settings. The default suits a link that is always open.
    fn open(&mut self, _wire: &SerialSettings, _cancel: &Cancel) -> Result<(), LinkError> {
        Ok(())
    }

    fn close(&mut self) {}

    /// Resets the count of redials. Only a link whose calls cost money keeps one.
    fn renew_dials(&mut self) {}

    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Returns as soon as there are bytes, or with 0 after `wait`.
    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize>;
}
