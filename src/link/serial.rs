//! Implements the transport over a serial port.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use serialport::{ErrorKind, SerialPort};

use super::{
    Cancel, DataBits, LinkError, LinkProperties, OpenFault, Parity, SerialSettings, StopBits, Transport, is_same_port,
    list_ports,
};

const WRITE_DEADLINE: Duration = Duration::from_secs(5);

/// A read's time-out on Windows follows the 15.6 ms tick, which is too coarse for a wait shorter than two ticks.
const MIN_COARSE_WAIT: Duration = Duration::from_millis(32);
/// A sleep uses a high-resolution timer, so a short wait looks for bytes this often.
const FINE_STEP: Duration = Duration::from_micros(500);

pub struct Serial {
    name: String,
    port: Option<Box<dyn SerialPort>>,
}

impl Serial {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), port: None }
    }

    /// Wraps a port that is already open, such as one end of a pseudo-terminal.
    #[cfg(test)]
    pub fn adopt(port: Box<dyn SerialPort>) -> Self {
        Self { name: port.name().unwrap_or_default(), port: Some(port) }
    }

    fn configure(&mut self, wire: &SerialSettings) -> serialport::Result<()> {
        let mut port = match self.port.take() {
            Some(port) => port,
            #[cfg(windows)]
            None => super::windows_port::open(&self.name, wire)?,
            #[cfg(not(windows))]
            None => serialport::new(&self.name, wire.baud).preserve_dtr_on_open().open()?,
        };
        port.set_baud_rate(wire.baud)?;
        port.set_data_bits(match wire.data_bits {
            DataBits::Seven => serialport::DataBits::Seven,
            DataBits::Eight => serialport::DataBits::Eight,
        })?;
        port.set_stop_bits(match wire.stop_bits {
            StopBits::One => serialport::StopBits::One,
            StopBits::Two => serialport::StopBits::Two,
        })?;
        port.set_parity(match wire.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        })?;
        // A driver may drop DTR and RTS when the settings change. A port without modem lines refuses them, and still
        // works.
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

/// Returns whether `has_bytes` came true within `wait`. It always looks once.
fn wait_finely(wait: Duration, mut has_bytes: impl FnMut() -> io::Result<bool>) -> io::Result<bool> {
    let started = Instant::now();
    while !has_bytes()? {
        let left = wait.saturating_sub(started.elapsed());
        if left.is_zero() {
            return Ok(false);
        }
        std::thread::sleep(left.min(FINE_STEP));
    }
    Ok(true)
}

/// Converts the port's way of reporting a time-out or its end to that of [`Transport::receive`].
fn received(result: io::Result<usize>) -> io::Result<usize> {
    use io::ErrorKind::{Interrupted, TimedOut, UnexpectedEof, WouldBlock};
    match result {
        Ok(0) => Err(UnexpectedEof.into()),
        Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => Ok(0),
        other => other,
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
            let listed = list_ports().iter().any(|port| is_same_port(&port.name, &self.name));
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
        if cfg!(windows) && wait < MIN_COARSE_WAIT {
            let port = self.port(MIN_COARSE_WAIT)?;
            let arrived = wait_finely(wait, || Ok(port.bytes_to_read()? > 0))?;
            return if arrived { received(port.read(into)) } else { Ok(0) };
        }
        received(self.port(wait)?.read(into))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fine_wait_looks_at_least_once_and_ends_as_soon_as_bytes_come() {
        assert!(wait_finely(Duration::ZERO, || Ok(true)).unwrap());
        assert!(!wait_finely(Duration::from_millis(2), || Ok(false)).unwrap());
        let mut looks = [false, false, true].into_iter();
        assert!(wait_finely(Duration::from_secs(60), || Ok(looks.next().unwrap())).unwrap());
    }

    #[test]
    fn busy_missing_and_forbidden_are_told_apart() {
        assert_eq!(fault(ErrorKind::NoDevice, true), OpenFault::PortBusy);
        assert_eq!(fault(ErrorKind::NoDevice, false), OpenFault::PortMissing);
        assert_eq!(fault(ErrorKind::Io(io::ErrorKind::PermissionDenied), true), OpenFault::PortForbidden);
    }
}
