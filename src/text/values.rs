//! Formats the values of parameters.

use super::{Localize, Localizer, message_keys, tr};
use crate::device::{Identity, version};
use crate::modbus::spaced_hex;
use crate::profile::{
    Absence, BadValue, Param, Profile, Reading, Readings, Show, SuspectReason, TextTemplate, Type, Value,
};

/// This is shown for any password, whatever its length.
pub const MASK: &str = "••••••";

impl Localizer {
    /// Formats a value that has no parameter to describe it.
    pub fn plain(self, value: &Value) -> String {
        match value {
            Value::Int(int) => int.to_string(),
            Value::F32(float) => self.number(*float),
            Value::F64(float) => self.number(*float),
            Value::Text(text) => text.replace(char::is_control, "·"),
            Value::Time(time) => self.time(*time),
            Value::Bytes(bytes) => spaced_hex(bytes),
        }
    }

    /// Formats a value without its unit. A password is masked.
    pub fn value(self, param: &Param, value: &Value) -> String {
        if param.secret { MASK.to_owned() } else { self.revealed(param, value) }
    }

    /// Works as [`Self::value`], but shows a password. The user must have asked for that.
    pub fn revealed(self, param: &Param, value: &Value) -> String {
        let Some(code) = value.code() else { return self.plain(value) };
        if let Some(flags) = &param.flags {
            let unnamed = (0..63).filter(|bit| code >> bit & 1 == 1 && flags.iter().all(|flag| flag.code != *bit));
            let set: Vec<String> = param
                .items(code)
                .map(|item| self.label(&item.name).to_owned())
                .chain(unnamed.map(|bit| tr!(self, "value-bit", bit = bit)))
                .collect();
            return if set.is_empty() { self.get("value-no-flags") } else { set.join(", ") };
        }
        match (param.choice(code), param.show) {
            (Some(item), Show::Coded) => format!("{} ({code})", self.label(&item.name)),
            (Some(item), _) => self.label(&item.name).to_owned(),
            (None, Show::Hex) => format!("0x{code:0digits$X}", digits = 2 * param.kind.bytes()),
            (None, Show::Version) => version(code),
            (None, _) => self.plain(value),
        }
    }

    /// A suspect value is given with its reason. For a missing value, only the reason is given.
    pub fn reading(self, param: &Param, reading: &Reading) -> String {
        match reading {
            Reading::Good(value) => self.value(param, value),
            Reading::Suspect(value, reason) => format!("{} ({})", self.value(param, value), reason.tell(self)),
            Reading::Absent(absence) => absence.tell(self),
        }
    }

    /// Works as [`Self::reading`], but rounds a measured number so that its width stays the same.
    pub fn brief_reading(self, param: &Param, reading: &Reading) -> String {
        match reading.good() {
            _ if !param.is_quantity() || param.scale.is_some() => self.reading(param, reading),
            // A large f32 is not precise to three decimals, and trailing zeros would suggest that it is.
            Some(Value::F32(float)) if float.abs() >= 16_384.0 => {
                let step = float.abs().next_up() - float.abs();
                self.fixed((*float).into(), (-step.log10()).max(0.0) as usize)
            }
            Some(value @ (Value::F32(_) | Value::F64(_))) => self.brief(value.number().unwrap_or(f64::NAN)),
            _ => self.reading(param, reading),
        }
    }

    /// The text is empty if the parameter has no unit.
    pub fn unit_of(self, param: &Param) -> &str {
        param.unit.as_deref().map_or("", |unit| self.unit(unit))
    }

    pub fn with_unit(self, param: &Param, reading: &Reading) -> String {
        let unit = reading.good().map_or("", |_| self.unit_of(param));
        format!("{} {unit}", self.reading(param, reading)).trim_end().to_owned()
    }

    /// Gives a text such as `Pressure P1, MPa`.
    pub fn heading(self, param: &Param) -> String {
        match self.unit_of(param) {
            "" => self.label(&param.name).to_owned(),
            unit => format!("{}, {unit}", self.label(&param.name)),
        }
    }

    /// Gives a text such as `АДИ № 170523`. A device with no serial number has the user's name for it instead.
    pub fn device(self, profile: &Profile, identity: &Identity) -> String {
        let model = self.label(&profile.spec.name);
        identity.serial.map_or_else(|| format!("{model} «{}»", identity.name), |serial| format!("{model} № {serial}"))
    }

    /// Returns `None` until the sentence's parameters have been read.
    pub fn sentence(self, profile: &Profile, sentence: &TextTemplate, readings: &Readings) -> Option<String> {
        let template = sentence.parts(readings)?.iter().map(|part| self.label(part)).collect::<Vec<_>>().join(" ");
        let mut pieces = template.split('{');
        let mut text = pieces.next()?.to_owned();
        for (id, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
            text += &self.reading(profile.param(id)?, readings.get(id)?);
            text += rest;
        }
        Some(text)
    }

    /// Describes the values that may be typed. It is empty if any value of the type is allowed.
    pub fn allowed(self, param: &Param) -> String {
        let range = match (&param.choices, param.kind, param.limits()) {
            (Some(choices), ..) => {
                let items = choices.iter().map(|item| format!("{} ({})", item.code, self.label(&item.name)));
                return items.collect::<Vec<_>>().join(", ");
            }
            (_, Type::Text(length), _) => tr!(self, "allowed-text", length = length),
            (_, Type::Bytes(length), _) => tr!(self, "allowed-bytes", length = length),
            (_, Type::Time(_), _) => self.get("allowed-time"),
            (_, _, (Some(min), Some(max))) => {
                tr!(self, "allowed-between", min = self.number(min), max = self.number(max))
            }
            (_, _, (Some(min), None)) => tr!(self, "allowed-from", min = self.number(min)),
            (_, _, (None, Some(max))) => tr!(self, "allowed-to", max = self.number(max)),
            (_, _, (None, None)) => self.get("allowed-number"),
        };
        let stepped = match param.scale.filter(|_| param.kind.int_range().is_some() && param.exponent.is_none()) {
            Some(step) => tr!(self, "allowed-step", range = range, step = self.number(step.abs())),
            None => range,
        };
        let except = param.except.iter().map(i64::to_string).collect::<Vec<_>>().join(", ");
        if except.is_empty() { stepped } else { tr!(self, "allowed-except", range = stepped, except = except) }
    }

    /// Explains why a typed value is refused, and what is allowed.
    pub fn bad_value(self, param: &Param, why: BadValue) -> String {
        let why = self.get(match why {
            BadValue::NotANumber => "bad-not-a-number",
            BadValue::NotWhole => "bad-not-whole",
            BadValue::OutOfRange => "bad-out-of-range",
            BadValue::NotAChoice => "bad-not-a-choice",
            BadValue::NotATime => "bad-not-a-time",
            BadValue::BadText => "bad-text",
            BadValue::BadBytes => "bad-bytes",
        });
        tr!(self, "bad-value", why = why, allowed = self.allowed(param))
    }
}

message_keys!(SuspectReason {
    OutOfRange => "doubt-out-of-range",
    NotFinite => "doubt-not-finite",
    UnknownCode => "doubt-unknown-code",
    Malformed => "doubt-malformed",
    OtherUnit => "doubt-other-unit",
    MayBeCut => "doubt-may-be-cut",
});

impl Localize for Absence {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NoData => t.get("absent-no-data"),
            Self::NotSupported => t.get("absent-not-fitted"),
            Self::Refused(code) => tr!(t, "absent-refused", code = *code),
            Self::NotRead => t.get("absent-not-read"),
            Self::Unsteady => t.get("absent-unsteady"),
            Self::Ignored => t.get("absent-ignored"),
            Self::WriteOnly => t.get("absent-write-only"),
            Self::Service => t.get("absent-service"),
        }
    }
}
