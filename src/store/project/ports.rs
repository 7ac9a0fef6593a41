//! Finds a project's serial ports again after the system has renumbered them.

use std::path::Path;

use super::{Project, ProjectLine};
use crate::link::{PortInfo, UsbIdentity, is_same_port};

/// Says where a line's port is now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PortLocation {
    /// The port is where it was saved. A network address always is.
    Same,
    /// Its adapter is now this port.
    Moved(String),
    /// The port is absent, another adapter has its name, or several adapters match. The user must choose.
    Missing,
}

impl Project {
    /// Returns a location for each line, in order. `ports` is what [`crate::link::list_ports`] gives.
    pub fn find_ports(&self, ports: &[PortInfo]) -> Vec<PortLocation> {
        let (in_place, moved): (Vec<_>, Vec<_>) = self.lines.iter().partition(|line| line.is_in_place(ports));
        let free = |port: &&PortInfo| !in_place.iter().any(|line| line.is_on(port));
        let find = |line: &ProjectLine| {
            if line.is_in_place(ports) {
                return PortLocation::Same;
            }
            // Cheap adapters have no serial number, so two of a make cannot be told apart.
            let alone = moved
                .iter()
                .all(|other| !line.has_adapter(other.usb.as_ref()) || other.endpoint.port() == line.endpoint.port());
            match ports.iter().filter(free).filter(|port| line.has_adapter(port.usb.as_ref())).collect::<Vec<_>>()[..] {
                [port] if alone => PortLocation::Moved(port.name.clone()),
                _ => PortLocation::Missing,
            }
        };
        self.lines.iter().map(find).collect()
    }
}

impl ProjectLine {
    fn is_on(&self, port: &PortInfo) -> bool {
        self.endpoint.port().is_some_and(|name| is_same_port(name, &port.name))
    }

    fn has_adapter(&self, adapter: Option<&UsbIdentity>) -> bool {
        self.usb.as_ref().zip(adapter).is_some_and(|(own, other)| own.is_like(other))
    }

    fn is_in_place(&self, ports: &[PortInfo]) -> bool {
        let Some(name) = self.endpoint.port() else { return true };
        match ports.iter().find(|port| self.is_on(port)) {
            Some(port) => self.usb.is_none() || self.has_adapter(port.usb.as_ref()),
            // Pseudo-terminals and links such as /dev/serial/by-id/… are never listed.
            None => name.starts_with('/') && Path::new(name).exists(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::{Endpoint, LineSettings};

    fn adapter(serial: Option<&str>) -> Option<UsbIdentity> {
        Some(UsbIdentity { vendor: 0x1A86, product: 0x7523, serial: serial.map(String::from) })
    }

    fn line(port: &str, usb: Option<UsbIdentity>) -> ProjectLine {
        ProjectLine {
            endpoint: Endpoint::Port(port.into()),
            usb,
            settings: LineSettings::default(),
            devices: Vec::new(),
        }
    }

    fn find(lines: &[(&str, Option<UsbIdentity>)], ports: &[(&str, Option<UsbIdentity>)]) -> Vec<PortLocation> {
        let port = |(name, usb): &(&str, Option<UsbIdentity>)| PortInfo {
            name: (*name).into(),
            description: None,
            usb: usb.clone(),
        };
        let lines = lines.iter().map(|(name, usb)| line(name, usb.clone())).collect();
        Project { lines, ..Project::default() }.find_ports(&ports.iter().map(port).collect::<Vec<_>>())
    }

    #[test]
    fn a_renumbered_port_is_found_by_its_adapter() {
        use PortLocation::{Moved, Same};
        let a = adapter(Some("A50285BI"));
        let b = adapter(Some("B60396CJ"));
        let swapped = find(&[("COM4", a.clone()), ("COM5", b.clone())], &[("COM4", b), ("COM5", a)]);
        assert_eq!(swapped, [Moved("COM5".into()), Moved("COM4".into())]);
        let alike = [("COM4", adapter(None)), ("COM5", adapter(None))];
        assert_eq!(find(&alike, &[("COM4", adapter(None)), ("COM9", adapter(None))]), [Same, Moved("COM9".into())]);
        assert_eq!(find(&[("COM1", None)], &[("COM1", None)]), [Same]);
    }

    #[test]
    fn a_port_that_cannot_be_told_is_left_to_the_user() {
        use PortLocation::Missing;
        let plain = || adapter(None);
        assert_eq!(find(&[("COM4", adapter(Some("A50285BI")))], &[("COM4", adapter(Some("B60396CJ")))]), [Missing]);
        assert_eq!(find(&[("COM4", plain())], &[("COM7", plain()), ("COM8", plain())]), [Missing]);
        assert_eq!(find(&[("COM4", plain()), ("COM5", plain())], &[("COM7", plain())]), [Missing, Missing]);
        assert_eq!(find(&[("COM2", None)], &[("COM1", None)]), [Missing]);
    }
}
