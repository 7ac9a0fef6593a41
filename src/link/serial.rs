//! A serial port.

use std::io::{self, Read, Write};
use std::time::Duration;

use serialport::{ErrorKind, SerialPort};

use super::{Cancel, LinkError, LinkProperties, OpenFault, Parity, SerialSettings, StopBits, Transport, list_ports};

const WRITE_DEADLINE: Duration = Duration::from_secs(5);

pub struct Serial {
    name: String,
    port: Option<Box<dyn SerialPort>>,
}

impl Serial {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), port: None }
    }

    /// A port that is open already, such as one end of a pseudo-terminal.
    #[cfg(test)]
    pub fn adopt(port: Box<dyn SerialPort>) -> Self {
        Self { name: port.name().unwrap_or_default(), port: Some(port) }
    }

    fn configure(&mut self, wire: &SerialSettings) -> serialport::Result<()> {
        let mut port = match self.port.take() {
            Some(port) => port,
            None => serialport::new(&self.name, wire.baud).preserve_dtr_on_open().open()?,
        };
        port.set_baud_rate(wire.baud)?;
        port.set_stop_bits(match wire.stop_bits {
            StopBits::One => serialport::StopBits::One,
            StopBits::Two => serialport::StopBits::Two,
        })?;
        port.set_parity(match wire.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        })?;
        // Windows opens these low and may drop them on any change. A port without modem lines refuses, and works.
        if let Err(error) = port.write_data_terminal_ready(wire.dtr).and(port.write_request_to_send(wire.rts)) {
            tracing::debug!("{} has no modem lines: {error}", self.name);
        }
        self.port = Some(port);
        Ok(())
    }

    fn port(&mut self, wait: Duration) -> io::Result<&mut Box<dyn SerialPort>> {
        let port = self.port.as_mut().ok_or(io::ErrorKind::NotConnected)?;
        if port.timeout() != wait {
            port.set_timeout(wait)?;
        }
        Ok(port)
    }
}

/// Windows reports a busy port and a missing one alike, so `exists` tells them apart.
fn fault(kind: ErrorKind, exists: bool) -> OpenFault {
    match kind {
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => OpenFault::PortForbidden,
        _ if !exists => OpenFault::PortMissing,
        ErrorKind::NoDevice => OpenFault::PortBusy,
        _ => OpenFault::PortFailed,
    }
}

impl Transport for Serial {
    fn properties(&self) -> LinkProperties {
        LinkProperties::SERIAL
    }

    fn open(&mut self, wire: &SerialSettings, _: &Cancel) -> Result<(), LinkError> {
        self.configure(wire).map_err(|error| {
            let listed = list_ports().iter().any(|port| port.name.eq_ignore_ascii_case(&self.name));
            let exists = listed || cfg!(unix) && std::path::Path::new(&self.name).exists();
            LinkError::open(&self.name, fault(error.kind, exists), error)
        })
    }

    fn close(&mut self) {
        self.port = None;
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port(WRITE_DEADLINE)?.write_all(bytes)
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        // Windows counts whole milliseconds, and takes 0 for no time-out at all.
        let wait = if cfg!(windows) { wait.max(Duration::from_millis(1)) } else { wait };
        super::received(self.port(wait)?.read(into))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn busy_missing_and_forbidden_are_told_apart() {
        assert_eq!(fault(ErrorKind::NoDevice, true), OpenFault::PortBusy);
        assert_eq!(fault(ErrorKind::NoDevice, false), OpenFault::PortMissing);
        assert_eq!(fault(ErrorKind::Io(io::ErrorKind::PermissionDenied), true), OpenFault::PortForbidden);
    }
}
