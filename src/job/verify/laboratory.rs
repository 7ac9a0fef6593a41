//! The laboratory, its verifiers, standards and instrument types are entered once, and each run chooses from them.

use std::path::PathBuf;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::plan::{Plan, PlanMetadata};
use crate::store::signatories::Signatories;
use crate::store::{self, DataDir, load_ron_if_present, save_ron};

const VERSION: u32 = 2;

/// Each run has a copy, in which the verifier and the standards of that run are chosen.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Laboratory {
    pub name: String,
    pub address: String,
    pub accreditation: String,
    /// This is the cipher of its verification mark.
    pub cipher: String,
    /// This verifier signs the protocol.
    pub metrologist: String,
    pub verifiers: Vec<String>,
    pub standards: Vec<Standard>,
    pub types: Vec<InstrumentType>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Standard {
    pub name: String,
    pub kind: StandardKind,
    /// This is its number in the registry. For a plain instrument it is the number of its type.
    pub number: String,
    pub serial: String,
    /// It is used if there is no serial number.
    pub inventory: String,
    pub valid_until: Option<NaiveDate>,
    /// Only the standards that are used go into a protocol.
    pub used: bool,
}

/// The variants are in the registry's order.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum StandardKind {
    Registered,
    InstrumentAsStandard,
    Instrument,
}

/// The laboratory verifies instruments of this approved type.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct InstrumentType {
    pub name: String,
    pub type_number: String,
    pub modification: String,
    pub method: String,
    pub interval_months: Option<u32>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct LaboratoryFile {
    version: u32,
    laboratory: Laboratory,
}

impl Default for Standard {
    fn default() -> Self {
        Self {
            name: String::new(),
            kind: StandardKind::InstrumentAsStandard,
            number: String::new(),
            serial: String::new(),
            inventory: String::new(),
            valid_until: None,
            used: true,
        }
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

impl InstrumentType {
    pub fn is_stated_in(&self, plan: &Plan) -> bool {
        self.type_number == plan.type_number && self.method == plan.method
    }

    /// All three are replaced, so that nothing is left of a type that was chosen before.
    pub fn fill(&self, metadata: PlanMetadata) {
        *metadata.type_number = self.type_number.clone();
        *metadata.method = self.method.clone();
        *metadata.interval_months = self.interval_months;
    }
}

impl Laboratory {
    /// Until it is first saved, it has the names that the other reports use.
    pub fn load(data_dir: &DataDir) -> store::Result<Self> {
        let mut laboratory = match load_ron_if_present(&path(data_dir), VERSION)? {
            Some(LaboratoryFile { laboratory, .. }) => laboratory,
            None => {
                let Signatories { organisation, operator, .. } = Signatories::load(data_dir).unwrap_or_default();
                Self { name: organisation, metrologist: operator, ..Self::default() }
            }
        };
        laboratory.choose_verifier(&laboratory.metrologist.clone());
        Ok(laboratory)
    }

    /// A file that cannot be read, such as a newer release's, is left as it is.
    pub fn save(&self, data_dir: &DataDir) -> store::Result<()> {
        if Self::load(data_dir)? == *self {
            return Ok(());
        }
        save_ron(&path(data_dir), &LaboratoryFile { version: VERSION, laboratory: self.clone() }, 3)
    }

    /// A new name is added to the list.
    pub fn choose_verifier(&mut self, name: &str) {
        self.metrologist = name.to_owned();
        if !name.trim().is_empty() && !self.verifiers.contains(&self.metrologist) {
            self.verifiers.push(name.to_owned());
        }
    }

    /// Drops the rows that were added and left empty, and a chosen verifier who is no longer in the list.
    pub fn remove_blanks(&mut self) {
        self.verifiers.retain(|name| !name.trim().is_empty());
        self.standards.retain(|standard| *standard != Standard::default());
        self.types.retain(|kind| *kind != InstrumentType::default());
        if !self.verifiers.contains(&self.metrologist) {
            self.metrologist = self.verifiers.first().cloned().unwrap_or_default();
        }
    }

    pub fn used_standards(&self) -> impl Iterator<Item = &Standard> {
        self.standards.iter().filter(|standard| standard.used)
    }

    /// Returns a copy with only the data that a protocol states.
    pub(super) fn for_protocol(&self) -> Self {
        let standards = self.used_standards().cloned().collect();
        Self { standards, verifiers: Vec::new(), types: Vec::new(), ..self.clone() }
    }
}

/// The demo has its own file, so that made-up standards never reach a real protocol.
fn path(data_dir: &DataDir) -> PathBuf {
    data_dir.data().join("laboratory.ron")
}
