//! The computer's serial ports.

use serde::{Deserialize, Serialize};
use serialport::SerialPortType;

/// What stays the same when an adapter is renumbered.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub struct UsbIdentity {
    pub vendor: u16,
    pub product: u16,
    pub serial: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortInfo {
    pub name: String,
    /// The adapter's own name, such as "USB-SERIAL CH340".
    pub description: Option<String>,
    pub usb: Option<UsbIdentity>,
}

/// USB adapters first, then in natural order. It can take a second on Windows.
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
    #[test]
    fn com10_sorts_after_com9() {
        let mut names = ["COM10", "COM9", "COM1"];
        names.sort_by_key(|name| super::natural_key(name));
        assert_eq!(names, ["COM1", "COM9", "COM10"]);
    }
}
