//! A search for devices in words.

use super::{Tell, Text, tr};
use crate::device::Route;
use crate::job::scan::{Advance, BadPlan, Find, Kind, Sign};
use crate::link::Medium;
use crate::modbus::Miss;

impl Text {
    /// `9600 8N1 RTU`. A network has no speed.
    pub fn way(self, route: Route, medium: Medium) -> String {
        let framing = route.framing.id().to_uppercase();
        if medium == Medium::Serial { format!("{} {framing}", route.wire) } else { framing }
    }

    pub fn advance(self, advance: &Advance, medium: Medium) -> String {
        let (t, way) = (self, self.way(advance.route, medium));
        tr!(t, "scan-looking", unit = advance.route.unit, way = way, left = t.duration(advance.left))
    }

    /// Its model, serial number and firmware, each empty if it is not known.
    pub fn find(self, find: &Find) -> [String; 3] {
        let t = self;
        let names = find.models().iter().map(|model| t.label(&model.spec.name)).collect::<Vec<_>>().join(", ");
        let model = match &find.kind {
            Kind::Sure(..) => names,
            Kind::Unsure(candidates) if candidates.is_empty() => t.get("scan-unknown"),
            Kind::Unsure(_) => tr!(t, "scan-maybe", candidates = names),
        };
        let identity = find.identity().cloned().unwrap_or_default();
        [
            model,
            identity.serial.map(|serial| serial.to_string()).unwrap_or_default(),
            identity.firmware.unwrap_or_default(),
        ]
    }
}

impl Tell for Sign {
    fn tell(&self, t: Text) -> String {
        match *self {
            Self::Clash(route) => tr!(t, "scan-clash", unit = route.unit),
            Self::Crowd(route) => tr!(t, "scan-crowd", unit = route.unit),
            Self::Outside(route) => tr!(t, "scan-outside", unit = route.unit),
            Self::Late(unit) => tr!(t, "scan-late", unit = unit),
            Self::Dropped => t.get("scan-dropped"),
            Self::Heard(Miss::Silence) => t.get("scan-silence"),
            Self::Heard(Miss::Echo) => t.get("scan-echo"),
            Self::Heard(Miss::Garbage) => t.get("scan-garbage"),
            Self::Heard(miss) => miss.tell(t),
        }
    }
}

impl Tell for BadPlan {
    fn tell(&self, t: Text) -> String {
        match self {
            Self::Unit(typed) => tr!(t, "scan-bad-unit", typed = typed.as_str()),
            Self::Baud(typed) => tr!(t, "scan-bad-baud", typed = typed.as_str()),
        }
    }
}
