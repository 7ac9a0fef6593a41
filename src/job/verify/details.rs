//! The user types these details of a run and its instruments, besides the measurements.

use serde::{Deserialize, Serialize};

use super::conditions::Ambient;

/// These details apply to all devices of one run.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Details {
    #[serde(rename = "occasion")]
    pub kind: VerificationKind,
    /// A bare number is in °C.
    pub temperature: String,
    /// A bare number is in kPa.
    pub pressure: String,
    /// A bare number is in per cent.
    pub humidity: String,
    pub other_conditions: String,
    pub calibration_used: bool,
    pub mark_in_passport: bool,
    pub mark_on_instrument: bool,
    pub other_method: Option<OtherMethod>,
    pub notes: String,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub enum VerificationKind {
    Initial,
    #[default]
    Periodic,
}

/// The registry lists these verification methods beside the standards. The numbers are the registry's codes.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum OtherMethod {
    Simulation = 1,
    SelfVerification = 2,
    Calculation = 3,
    ReferenceProcedure = 4,
}

/// These details apply to one device.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Instrument {
    /// This is the number on the nameplate. It takes priority over the one that the device reports.
    pub serial: String,
    /// The registry uses it if there is no serial number.
    pub inventory: String,
    pub modification: String,
    pub year: String,
    pub owner: String,
    pub sticker: String,
    /// This lists the parts that the instrument was presented with.
    pub structure: String,
    /// If this protocol number is empty, the next number of the year is assigned.
    pub number: String,
}

impl OtherMethod {
    pub const ALL: [Self; 4] = [Self::Simulation, Self::SelfVerification, Self::Calculation, Self::ReferenceProcedure];
}

impl Details {
    pub fn ambient(&self, ambient: Ambient) -> &str {
        match ambient {
            Ambient::Temperature => &self.temperature,
            Ambient::Pressure => &self.pressure,
            Ambient::Humidity => &self.humidity,
        }
    }

    pub fn ambient_mut(&mut self, ambient: Ambient) -> &mut String {
        match ambient {
            Ambient::Temperature => &mut self.temperature,
            Ambient::Pressure => &mut self.pressure,
            Ambient::Humidity => &mut self.humidity,
        }
    }
}
