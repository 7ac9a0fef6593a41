//! Describes a search for devices.

use super::{Localize, Localizer, tr};
use crate::device::Route;
use crate::job::scan::{BadScanPlan, FoundDevice, FoundKind, ScanProgress, ScanWarning};
use crate::link::LinkProperties;
use crate::modbus::NoReplyCause;

impl Localizer {
    /// Gives a text such as `9600 8N1 RTU`. A network link has no speed.
    pub fn route_summary(self, route: Route, properties: LinkProperties) -> String {
        let framing = route.framing.id().to_uppercase();
        if properties.serial { format!("{} {framing}", route.wire) } else { framing }
    }

    pub fn scan_progress(self, progress: &ScanProgress, properties: LinkProperties) -> String {
        let way = self.route_summary(progress.route, properties);
        tr!(self, "scan-looking", unit = progress.route.unit, way = way, left = self.duration(progress.left))
    }

    /// Returns the model, the serial number and the firmware. Each is empty if it is not known.
    pub fn found_device(self, found: &FoundDevice) -> [String; 3] {
        let names = found.models().iter().map(|model| self.label(&model.spec.name)).collect::<Vec<_>>().join(", ");
        let model = match &found.kind {
            FoundKind::Sure(..) => names,
            FoundKind::Unsure(candidates) if candidates.is_empty() => self.get("scan-unknown"),
            FoundKind::Unsure(_) => tr!(self, "scan-maybe", candidates = names),
        };
        let identity = found.identity().cloned().unwrap_or_default();
        let serial = identity.serial.map(|serial| serial.to_string());
        [model, serial.unwrap_or_default(), identity.firmware.unwrap_or_default()]
    }
}

impl Localize for ScanWarning {
    fn tell(&self, t: Localizer) -> String {
        match *self {
            Self::Clash(route) => tr!(t, "scan-clash", unit = route.unit),
            Self::Crowd(route) => tr!(t, "scan-crowd", unit = route.unit),
            Self::Outside(route) => tr!(t, "scan-outside", unit = route.unit),
            Self::Late(unit) => tr!(t, "scan-late", unit = unit),
            Self::Dropped => t.get("scan-dropped"),
            Self::Heard(NoReplyCause::Silence) => t.get("scan-silence"),
            Self::Heard(NoReplyCause::Echo) => t.get("scan-echo"),
            Self::Heard(NoReplyCause::Garbage) => t.get("scan-garbage"),
            Self::Heard(cause) => cause.tell(t),
        }
    }
}

impl Localize for BadScanPlan {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Unit(typed) => tr!(t, "scan-bad-unit", typed = typed.as_str()),
            Self::Baud(typed) => tr!(t, "scan-bad-baud", typed = typed.as_str()),
        }
    }
}
