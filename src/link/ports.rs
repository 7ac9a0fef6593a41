//! Lists the computer's serial ports.

use serde::{Deserialize, Serialize};
use serialport::SerialPortType;

/// Identifies a USB adapter even after its port has been renumbered.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub struct UsbIdentity {
    pub vendor: u16,
    pub product: u16,
    pub serial: Option<String>,
}

impl UsbIdentity {
    /// Returns whether both may be one adapter.
    pub fn is_like(&self, other: &Self) -> bool {
        self.vendor == other.vendor && self.product == other.product && self.own_serial() == other.own_serial()
    }

    /// For an adapter with no serial number, such as a CH340, Windows makes up an id from the place of its socket.
    /// The `serialport` crate gives the first digit of that id as a serial number, and projects have stored it.
    fn own_serial(&self) -> Option<&str> {
        self.serial.as_deref().filter(|serial| serial.len() > 2 && !serial.contains('&'))
    }
}

/// Returns whether two names mean one port. Windows ignores the case and the prefix of a device's path.
pub fn is_same_port(first: &str, second: &str) -> bool {
    let plain = |name: &str| name.trim_start_matches(r"\\.\").to_ascii_uppercase();
    first == second || plain(first).starts_with("COM") && plain(first) == plain(second)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortInfo {
    pub name: String,
    /// The adapter gives its own name, such as "USB-SERIAL CH340".
    pub description: Option<String>,
    pub usb: Option<UsbIdentity>,
}

/// Lists USB adapters first, and otherwise in natural order. It can take a second on Windows.
pub fn list_ports() -> Vec<PortInfo> {
    let found = serialport::available_ports().unwrap_or_else(|error| {
        tracing::warn!("cannot list ports: {error}");
        Vec::new()
    });
    let mut ports: Vec<_> = found.into_iter().map(describe).collect();
    ports.sort_by_key(|port| (port.usb.is_none(), natural_key(&port.name)));
    ports
}

fn describe(port: serialport::SerialPortInfo) -> PortInfo {
    let SerialPortType::UsbPort(usb) = port.port_type else {
        return PortInfo { name: port.port_name, description: None, usb: None };
    };
    // Windows ends the friendly name with the port's own.
    let suffix = format!(" ({})", port.port_name);
    PortInfo {
        description: usb.product.or(usb.manufacturer).map(|name| name.trim_end_matches(&suffix).to_owned()),
        usb: Some(UsbIdentity { vendor: usb.vid, product: usb.pid, serial: usb.serial_number }),
        name: port.port_name,
    }
}

fn natural_key(name: &str) -> (String, u64) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem.to_owned(), name[stem.len()..].parse().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_invented_serial_number_and_the_case_of_a_name_do_not_tell_ports_apart() {
        let adapter = |serial: &str| UsbIdentity { vendor: 0x1A86, product: 0x7523, serial: Some(serial.to_owned()) };
        assert!(adapter("5").is_like(&adapter("6")));
        assert!(!adapter("A702TB52A").is_like(&adapter("A702TB53A")));
        assert!(is_same_port("com4", "COM4") && is_same_port(r"\\.\COM12", "com12"));
        assert!(!is_same_port("/dev/ttyS0", "/dev/ttys0"));
    }

    #[test]
    fn com10_sorts_after_com9() {
        let mut names = ["COM10", "COM9", "COM1"];
        names.sort_by_key(|name| natural_key(name));
        assert_eq!(names, ["COM1", "COM9", "COM10"]);
    }
}
