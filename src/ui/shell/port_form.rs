//! What the connection form holds. It is saved with the preferences.

use serde::{Deserialize, Serialize};

use crate::device::DeviceQuery;
use crate::link::{Endpoint, LineSettings};
use crate::modbus::UnitId;
use crate::profile::{Catalog, Id};
use crate::text::{Localize, Localizer, tr};

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub enum LinkKind {
    #[default]
    Port,
    Tcp,
    Listen,
}

/// What the panel holds. An empty number is left to the profile.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct PortForm {
    pub way: LinkKind,
    pub port: String,
    pub tcp: String,
    pub listen: String,
    pub settings: LineSettings,
    pub model: Option<Id>,
    pub unit: String,
    pub serial: String,
    pub timeout: String,
    pub pause: String,
}

/// A field of the form that holds no number of its range.
pub struct BadField {
    key: &'static str,
    most: u64,
}

impl Localize for BadField {
    fn tell(&self, t: Localizer) -> String {
        tr!(t, "port-bad-field", field = t.get(self.key), most = self.most.to_string())
    }
}

fn number(typed: &str, key: &'static str, most: u64) -> Result<Option<u64>, BadField> {
    let parse = || typed.trim().parse().ok().filter(|number| *number <= most).ok_or(BadField { key, most });
    (!typed.trim().is_empty()).then(parse).transpose()
}

impl PortForm {
    /// `None` while its field is empty.
    pub fn endpoint(&self) -> Option<Endpoint> {
        let (make, typed): (fn(String) -> Endpoint, _) = match self.way {
            LinkKind::Port => (Endpoint::Port, &self.port),
            LinkKind::Tcp => (Endpoint::Tcp, &self.tcp),
            LinkKind::Listen => (Endpoint::Listen, &self.listen),
        };
        (!typed.trim().is_empty()).then(|| make(typed.trim().to_owned()))
    }

    pub fn line_settings(&self) -> Result<LineSettings, BadField> {
        let timeout_ms = number(&self.timeout, "port-timeout", 600_000)?.filter(|ms| *ms > 0);
        Ok(LineSettings {
            timeout_ms,
            pause_ms: number(&self.pause, "port-pause", 60_000)?.unwrap_or(0),
            ..self.settings.clone()
        })
    }

    pub fn seek(&self, catalog: &Catalog) -> Result<DeviceQuery, BadField> {
        let serial = number(&self.serial, "port-serial", 99_999_999)?;
        let unit = number(&self.unit, "port-unit", 255)?.filter(|_| serial.is_none()).map(|unit| UnitId(unit as u8));
        Ok(DeviceQuery {
            model: self.model.as_ref().and_then(|id| catalog.get(id)).cloned(),
            unit,
            serial,
            ..DeviceQuery::default()
        })
    }
}
