//! Tests modem lines, and ports that do not open.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serialport::{ClearBuffer, DataBits, FlowControl, Parity, Result, SerialPort, StopBits};

use super::english;
use crate::link::{Cancel, Line, LineSettings, LinkError, OpenFault, Serial, SerialSettings};
use crate::tests::Rig;

/// This port drops DTR and RTS whenever it is set up, as Windows may.
#[derive(Clone, Default)]
struct LineDroppingPort(Arc<Mutex<[bool; 2]>>);

macro_rules! drops_lines {
    ($($name:ident($setting:ty)),+) => {$(
        fn $name(&mut self, _: $setting) -> Result<()> {
            *self.0.lock().unwrap() = [false; 2];
            Ok(())
        }
    )+};
}

macro_rules! refuses {
    ($($name:ident($($params:tt)+) -> $out:ty),+) => {$(
        fn $name($($params)+) -> Result<$out> {
            Err(io::Error::from(io::ErrorKind::Unsupported).into())
        }
    )+};
}

impl SerialPort for LineDroppingPort {
    drops_lines! {
        set_baud_rate(u32), set_data_bits(DataBits), set_flow_control(FlowControl), set_parity(Parity),
        set_stop_bits(StopBits)
    }
    refuses! {
        baud_rate(&self) -> u32, data_bits(&self) -> DataBits, flow_control(&self) -> FlowControl,
        parity(&self) -> Parity, stop_bits(&self) -> StopBits, set_timeout(&mut self, _: Duration) -> (),
        read_clear_to_send(&mut self) -> bool, read_data_set_ready(&mut self) -> bool,
        read_ring_indicator(&mut self) -> bool, read_carrier_detect(&mut self) -> bool,
        bytes_to_read(&self) -> u32, bytes_to_write(&self) -> u32, clear(&self, _: ClearBuffer) -> (),
        try_clone(&self) -> Box<dyn SerialPort>, set_break(&self) -> (), clear_break(&self) -> ()
    }

    fn name(&self) -> Option<String> {
        None
    }

    fn timeout(&self) -> Duration {
        Duration::ZERO
    }

    fn write_data_terminal_ready(&mut self, level: bool) -> Result<()> {
        self.0.lock().unwrap()[0] = level;
        Ok(())
    }

    fn write_request_to_send(&mut self, level: bool) -> Result<()> {
        self.0.lock().unwrap()[1] = level;
        Ok(())
    }
}

impl io::Read for LineDroppingPort {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::TimedOut.into())
    }
}

impl io::Write for LineDroppingPort {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn line(port: Serial) -> Line {
    Line::new(Box::new(port), LineSettings::default(), Rig::clock())
}

#[test]
fn dtr_and_rts_are_high_by_default_settable_and_set_again_after_each_change() {
    let port = LineDroppingPort::default();
    let cancel = Cancel::default();
    let mut line = line(Serial::adopt(Box::new(port.clone())));
    line.open(&cancel).unwrap();
    assert_eq!(*port.0.lock().unwrap(), [true, true]);
    for (baud, dtr, rts) in [(19200, true, true), (1200, false, true), (2400, true, false)] {
        line.set_wire(SerialSettings { baud, dtr, rts, ..SerialSettings::default() }, &cancel).unwrap();
        assert_eq!(*port.0.lock().unwrap(), [dtr, rts]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_port_without_modem_lines_opens_and_is_then_busy() {
    let (_master, mut slave) = serialport::TTYPort::pair().unwrap();
    assert!(slave.write_data_terminal_ready(true).is_err());
    let name = slave.name().unwrap();
    drop(slave);
    let mut first = line(Serial::new(&name));
    assert_eq!(first.open(&Cancel::default()), Ok(()));
    let second = line(Serial::new(&name)).open(&Cancel::default());
    assert!(matches!(second, Err(LinkError::Open { fault: OpenFault::PortBusy, .. })), "{second:?}");
}

#[test]
fn a_busy_a_missing_and_a_forbidden_port_each_have_their_remedy() {
    let missing = line(Serial::new("no-such-port")).open(&Cancel::default());
    assert!(matches!(missing, Err(LinkError::Open { fault: OpenFault::PortMissing, .. })));
    for (fault, remedy) in [
        (OpenFault::PortBusy, "Close the program"),
        (OpenFault::PortMissing, "Plug the adapter in"),
        (OpenFault::PortForbidden, "dialout"),
    ] {
        let told = english(&LinkError::Open { place: "COM4".into(), fault, detail: String::new() });
        assert!(told.contains("COM4") && told.contains(remedy), "{told}");
    }
}
