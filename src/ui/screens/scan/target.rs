//! Describes the line on which a search runs.

use crate::device::DeviceQuery;
use crate::job::scan::{FoundDevice, FoundKind};
use crate::link::Endpoint;
use crate::ui::shell::{LineId, LineView, Workspace};

#[derive(Clone, Debug, PartialEq)]
pub enum ScanTarget {
    /// The endpoint is opened with the connection panel's settings.
    Endpoint(Endpoint),
    /// We cannot open this line ourselves: it is a call or the demo's line.
    Line(LineId),
}

impl ScanTarget {
    pub fn of(line: &LineView) -> Self {
        match &line.endpoint {
            Some(endpoint) if line.call.is_none() => Self::Endpoint(endpoint.clone()),
            _ => Self::Line(line.id),
        }
    }

    pub fn name(&self, ws: &Workspace) -> String {
        match self {
            Self::Endpoint(endpoint) => endpoint.to_string(),
            Self::Line(id) => ws.line(*id).map(|line| line.name(ws.t)).unwrap_or_default(),
        }
    }

    pub fn is_serial(&self) -> bool {
        matches!(self, Self::Endpoint(endpoint) if endpoint.sets_speed())
    }

    /// Returns the target's line, if that is open.
    pub fn line(&self, ws: &Workspace) -> Option<LineId> {
        ws.lines.iter().find(|line| Self::of(line) == *self).map(|line| line.id)
    }

    pub fn open(&self, ws: &mut Workspace) -> Option<LineId> {
        match self {
            Self::Endpoint(endpoint) => {
                let settings = ws.report_err(ws.preferences.port.line_settings())?;
                ws.open_line(endpoint, settings)
            }
            Self::Line(_) => self.line(ws),
        }
    }

    /// Returns whether this device is in the tree already.
    pub fn has(&self, ws: &Workspace, found: &FoundDevice) -> bool {
        let line = self.line(ws);
        ws.devices.iter().filter(|view| Some(view.line) == line).map(|view| &view.device).any(|device| {
            let same_speed = !self.is_serial() || device.route.wire.baud == found.route.wire.baud;
            let same_place = device.route.unit == found.route.unit && same_speed;
            match &found.kind {
                FoundKind::Sure(model, identity) => {
                    let same_serial = device.identity.serial == identity.serial;
                    device.profile.id() == model.id() && same_serial && (identity.serial.is_some() || same_place)
                }
                FoundKind::Unsure(_) => same_place,
            }
        })
    }

    /// Connects as the connection panel would, so the user chooses the model if it is not certain.
    pub fn add(&self, ws: &mut Workspace, found: &FoundDevice) {
        if let Some(line) = self.open(ws) {
            ws.connect_found(line, found, DeviceQuery::default());
        }
    }
}
