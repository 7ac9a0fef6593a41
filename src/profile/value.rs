//! Defines values, and how far each can be trusted.

use std::collections::BTreeMap;

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::Id;

/// A value is in its parameter's unit. Equality is bit for bit.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub enum Value {
    Int(i128),
    F32(f32),
    F64(f64),
    Text(String),
    Time(NaiveDateTime),
    Bytes(Vec<u8>),
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::F32(a), Self::F32(b)) => a.to_bits() == b.to_bits(),
            (Self::F64(a), Self::F64(b)) => a.to_bits() == b.to_bits(),
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Time(a), Self::Time(b)) => a == b,
            (Self::Bytes(a), Self::Bytes(b)) => a == b,
            _ => false,
        }
    }
}

impl Value {
    /// An `f32` widens to the number that it is shown as: 0.1, and not 0.100000001.
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Int(int) => Some(*int as f64),
            Self::F32(float) => format!("{float:e}").parse().ok(),
            Self::F64(float) => Some(*float),
            _ => None,
        }
    }

    /// Returns the value as a code, if it is a whole number.
    pub fn code(&self) -> Option<i64> {
        match self {
            Self::Int(int) => i64::try_from(*int).ok(),
            _ => {
                self.number().filter(|number| number.fract() == 0.0 && number.abs() < 9e15).map(|number| number as i64)
            }
        }
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Self::F32(float) if float.is_nan()) || matches!(self, Self::F64(float) if float.is_nan())
    }

    pub fn time(&self) -> Option<NaiveDateTime> {
        if let Self::Time(time) = self { Some(*time) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    Good(Value),
    /// The value is shown with a mark, and is never plotted, averaged or summed.
    Suspect(Value, SuspectReason),
    Absent(Absence),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SuspectReason {
    OutOfRange,
    NotFinite,
    UnknownCode,
    /// A date, digit or exponent is impossible. The value is what the device holds in its place.
    Malformed,
    /// The last letter of a text may have been taken for padding.
    MayBeCut,
    /// It was stored in a unit of another kind than its column has.
    OtherUnit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Absence {
    /// The device reports that it has no value.
    NoData,
    /// This firmware or model does not have it.
    NotSupported,
    Refused(u8),
    /// The device answers other requests, and not the one for this register.
    Ignored,
    WriteOnly,
    NotRead,
    /// Its parts come in different replies, and it changed between them at every try.
    Unsteady,
    /// Only the driver's own procedures use this register.
    Service,
}

pub type Readings = BTreeMap<Id, Reading>;

impl Reading {
    pub fn good(&self) -> Option<&Value> {
        if let Self::Good(value) = self { Some(value) } else { None }
    }

    /// Returns the value that the device holds, even if it is suspect.
    pub fn held(&self) -> Option<&Value> {
        match self {
            Self::Good(value) | Self::Suspect(value, _) => Some(value),
            Self::Absent(_) => None,
        }
    }

    pub fn number(&self) -> Option<f64> {
        self.good()?.number()
    }

    /// A code is returned even when it is unknown.
    pub fn code(&self) -> Option<i64> {
        self.held()?.code()
    }

    pub fn time(&self) -> Option<NaiveDateTime> {
        self.good()?.time()
    }
}
