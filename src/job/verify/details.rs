//! What a protocol says besides the measurements.

use std::path::PathBuf;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::store::signatories::Signatories;
use crate::store::{self, DataDir, Fault, StoreError, load_ron, save_ron};

const VERSION: u32 = 1;

/// Entered once, and copied into every run.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Laboratory {
    pub name: String,
    pub address: String,
    pub accreditation: String,
    /// The cipher of its verification mark.
    pub cipher: String,
    pub metrologist: String,
    pub standards: Vec<Standard>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Standard {
    pub name: String,
    pub kind: StandardKind,
    /// Its number in the registry; for a plain instrument, that of its type.
    pub number: String,
    pub serial: String,
    pub valid_until: Option<NaiveDate>,
    /// Only these go into a protocol.
    pub used: bool,
}

/// In the order in which the registry lists them.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum StandardKind {
    Registered,
    InstrumentAsStandard,
    Instrument,
}

/// What the devices of one run have in common.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Details {
    pub occasion: VerificationKind,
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
    pub notes: String,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub enum VerificationKind {
    Initial,
    #[default]
    Periodic,
}

/// What is typed about one device.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Instrument {
    /// Counts only for a device that does not tell its own.
    pub serial: String,
    pub modification: String,
    pub year: String,
    pub owner: String,
    pub sticker: String,
    /// The protocol's number; with none it gets the next of the year.
    pub number: String,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: u32,
    laboratory: Laboratory,
}

impl Default for Standard {
    fn default() -> Self {
        let [name, number, serial] = Default::default();
        Self { name, kind: StandardKind::InstrumentAsStandard, number, serial, valid_until: None, used: true }
    }
}

impl StandardKind {
    pub const ALL: [Self; 3] = [Self::Registered, Self::InstrumentAsStandard, Self::Instrument];
}

impl Standard {
    pub fn is_expired(&self, on: NaiveDate) -> bool {
        self.valid_until.is_some_and(|until| until < on)
    }
}

impl Laboratory {
    /// Until it is first saved, it has the names that the other reports use.
    pub fn load(home: &DataDir) -> store::Result<Self> {
        match load_ron(&path(home), VERSION) {
            Ok(File { laboratory, .. }) => Ok(laboratory),
            Err(StoreError { fault: Fault::Missing, .. }) => {
                let Signatories { organisation, operator, .. } = Signatories::load(home).unwrap_or_default();
                Ok(Self { name: organisation, metrologist: operator, ..Self::default() })
            }
            Err(error) => Err(error),
        }
    }

    /// A file that cannot be read, such as a newer release's, is left as it is.
    pub fn save(&self, home: &DataDir) -> store::Result<()> {
        if Self::load(home)? == *self {
            return Ok(());
        }
        save_ron(&path(home), &File { version: VERSION, laboratory: self.clone() }, 3)
    }

    pub fn used(&self) -> impl Iterator<Item = &Standard> {
        self.standards.iter().filter(|standard| standard.used)
    }
}

/// The demo has its own, so that standards made up for a trial never reach a real protocol.
fn path(home: &DataDir) -> PathBuf {
    home.data().join("laboratory.ron")
}
