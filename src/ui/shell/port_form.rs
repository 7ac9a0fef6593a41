//! Holds and parses the fields of the connection form, which is saved with the preferences.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::device::DeviceQuery;
use crate::link::{BadCallerId, BadDialText, CallerId, DataBits, DialUp, Endpoint, LineSettings};
use crate::modbus::UnitId;
use crate::profile::{Catalog, Id};
use crate::text::{Localize, Localizer, tr};

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub enum LinkKind {
    #[default]
    Port,
    Tcp,
    Listen,
    Modem,
    Rfc2217,
}

impl LinkKind {
    /// Returns whether the link has a serial port whose settings we choose.
    pub fn has_serial_settings(self) -> bool {
        matches!(self, Self::Port | Self::Modem | Self::Rfc2217)
    }
}

/// A number that is left empty is taken from the profile.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct PortForm {
    pub way: LinkKind,
    pub port: String,
    pub tcp: String,
    pub listen: String,
    pub rfc2217: String,
    pub number: String,
    pub modem_init: String,
    pub redials: String,
    pub caller: String,
    pub heartbeat: String,
    pub settings: LineSettings,
    pub model: Option<Id>,
    pub unit: String,
    pub serial: String,
    pub timeout: String,
    pub pause: String,
}

/// Names a field of the form whose text cannot be used.
pub enum BadField {
    Number { key: &'static str, max: u64 },
    Dial(BadDialText),
    Caller(BadCallerId),
    SevenBits,
}

impl Localize for BadField {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Number { key, max } => tr!(t, "port-bad-field", field = t.get(key), most = max.to_string()),
            Self::Dial(error) => error.tell(t),
            Self::Caller(error) => error.tell(t),
            Self::SevenBits => t.get("link-seven-bits"),
        }
    }
}

/// Parses a field that may be left empty.
fn optional<T: FromStr>(typed: &str) -> Result<Option<T>, T::Err> {
    if typed.trim().is_empty() { Ok(None) } else { typed.trim().parse().map(Some) }
}

fn number(typed: &str, key: &'static str, max: u64) -> Result<Option<u64>, BadField> {
    match optional(typed) {
        Ok(number) if number <= Some(max) => Ok(number),
        _ => Err(BadField::Number { key, max }),
    }
}

impl PortForm {
    /// Returns `None` while a required field is empty.
    pub fn endpoint(&self) -> Result<Option<Endpoint>, BadField> {
        let filled = |typed: &str| Some(typed.trim().to_owned()).filter(|text| !text.is_empty());
        Ok(match self.way {
            LinkKind::Port => filled(&self.port).map(Endpoint::Port),
            LinkKind::Tcp => filled(&self.tcp).map(Endpoint::Tcp),
            LinkKind::Listen => filled(&self.listen).map(Endpoint::Listen),
            LinkKind::Rfc2217 => filled(&self.rfc2217).map(Endpoint::Rfc2217),
            LinkKind::Modem => {
                let init = optional(&self.modem_init).map_err(BadField::Dial)?;
                let redials = number(&self.redials, "port-redials", u8::MAX.into())?;
                let redials = redials.map_or(DialUp::default_redials(), |count| count as u8);
                let number = optional(&self.number).map_err(BadField::Dial)?;
                filled(&self.port)
                    .zip(number)
                    .map(|(port, number)| Endpoint::Modem(DialUp { port, number, init, redials }))
            }
        })
    }

    /// Returns the caller that the user has named, if the form is set to listen.
    pub fn caller(&self) -> Result<Option<CallerId>, BadField> {
        if self.way == LinkKind::Listen { optional(&self.caller).map_err(BadField::Caller) } else { Ok(None) }
    }

    /// A field that this kind of link does not show has no effect.
    pub fn line_settings(&self) -> Result<LineSettings, BadField> {
        let mut settings = LineSettings {
            timeout_ms: number(&self.timeout, "port-timeout", 600_000)?.filter(|ms| *ms > 0),
            pause_ms: number(&self.pause, "port-pause", 60_000)?.unwrap_or(0),
            ..self.settings.clone()
        };
        if !self.way.has_serial_settings() {
            settings.wire.data_bits = DataBits::Eight;
        }
        if self.way == LinkKind::Listen {
            settings.heartbeat = optional(&self.heartbeat).map_err(BadField::Caller)?;
        }
        if settings.can_carry_framing() { Ok(settings) } else { Err(BadField::SevenBits) }
    }

    pub fn query(&self, catalog: &Catalog) -> Result<DeviceQuery, BadField> {
        let serial = number(&self.serial, "port-serial", 99_999_999)?;
        let unit = number(&self.unit, "port-unit", 255)?
            .filter(|_| serial.is_none() || self.way == LinkKind::Listen)
            .map(|unit| UnitId(unit as u8));
        let model = self.model.as_ref().and_then(|id| catalog.get(id)).cloned();
        Ok(DeviceQuery { model, unit, serial, ..DeviceQuery::default() })
    }
}
