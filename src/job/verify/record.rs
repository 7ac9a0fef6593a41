//! What a run has found about one device. It holds every name and unit, so it needs no profile to be printed.

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::{Instrument, Plan, SoftwareIdentity, StepRepeat, Tolerance, Verdict};
use crate::device::{DeviceKey, Identity};
use crate::profile::{Id, Label};

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename = "Subject")]
pub struct DeviceUnderTest {
    pub key: DeviceKey,
    pub model: Label,
    pub about: Option<Label>,
    pub identity: Identity,
    pub instrument: Instrument,
    pub seals: Vec<ConfigChecksum>,
    /// In the order in which they were made. Of several at one turn, the last counts.
    pub attempts: Vec<Attempt>,
}

/// A checksum of the settings or the calibration.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename = "Seal")]
pub struct ConfigChecksum {
    id: Id,
    pub name: Label,
    pub start: String,
    /// As read after the last attempt. Once it differs it stays so.
    pub end: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Attempt {
    pub turn: StepRepeat,
    pub time: NaiveDateTime,
    pub finding: Finding,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub enum Finding {
    Manual { passed: bool, note: String },
    Software(Vec<Compared>),
    Point(Box<Measured>),
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Compared {
    /// `None` is the firmware's version.
    pub name: Option<Label>,
    pub expected: String,
    pub found: Option<String>,
    pub same: Option<bool>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Measured {
    pub quantity: Label,
    pub unit: Option<String>,
    pub reading: Option<f64>,
    pub basis: Basis,
    pub reference: Option<f64>,
    /// `None` if the reference was typed.
    pub origin: Option<Origin>,
    pub tolerance: Tolerance,
    pub error: Option<f64>,
    pub verdict: Verdict,
    /// One step of the total, if that is over a tenth of the allowed error.
    pub coarse: Option<f64>,
}

/// What a reading was worked out from.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq)]
pub enum Basis {
    Mean { good: u64, missing: u64, deviation: Option<f64> },
    Rise { start: Option<f64>, stop: Option<f64> },
    Clock,
}

/// A parameter of a particular device.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Origin {
    pub model: Label,
    pub identity: Identity,
    pub quantity: Label,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Conclusion {
    Fit,
    Unfit,
    /// Nothing failed, but a step is not done or has no verdict, or the checksums were not read at the end.
    Incomplete,
    /// The settings or the calibration changed during the run.
    Void,
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub turn: StepRepeat,
    pub attempt: Option<&'a Attempt>,
    /// False once the turn has been repeated.
    pub counts: bool,
}

impl Finding {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Manual { passed, .. } => Verdict::of(Some(*passed)),
            Self::Software(all) => Verdict::of_all(all.iter().map(|one| Verdict::of(one.same))),
            Self::Point(measured) => measured.verdict,
        }
    }
}

impl ConfigChecksum {
    pub fn is_broken(&self) -> bool {
        self.end.as_ref().is_some_and(|end| *end != self.start)
    }
}

impl DeviceUnderTest {
    pub(super) fn new(seen: &SoftwareIdentity) -> Self {
        let (device, spec) = (&seen.device, &seen.device.profile.spec);
        let seals = seen.seals();
        Self {
            key: device.key(),
            model: spec.name.clone(),
            about: spec.about.clone(),
            identity: device.identity.clone(),
            instrument: Instrument::default(),
            seals: seals
                .map(|(param, start)| ConfigChecksum {
                    id: param.id.clone(),
                    name: param.name.clone(),
                    start,
                    end: None,
                })
                .collect(),
            attempts: Vec::new(),
        }
    }

    /// The device's own, or else the typed one.
    pub fn serial(&self) -> String {
        self.identity.serial.map_or_else(|| self.instrument.serial.trim().to_owned(), |serial| serial.to_string())
    }

    pub fn latest(&self, turn: StepRepeat) -> Option<&Attempt> {
        self.attempts.iter().rfind(|attempt| attempt.turn == turn)
    }

    pub fn verdict(&self, turn: StepRepeat) -> Verdict {
        self.latest(turn).map_or(Verdict::Undecided, |attempt| attempt.finding.verdict())
    }

    /// Every attempt in the plan's order, and a line for each turn that had none.
    pub fn entries(&self, plan: &Plan) -> Vec<Entry<'_>> {
        let mut entries = Vec::new();
        for turn in plan.turns() {
            let mut attempts: Vec<&Attempt> = self.attempts.iter().filter(|attempt| attempt.turn == turn).collect();
            let last = attempts.pop();
            entries.extend(attempts.into_iter().map(|earlier| Entry { turn, attempt: Some(earlier), counts: false }));
            entries.push(Entry { turn, attempt: last, counts: true });
        }
        entries
    }

    pub fn is_void(&self) -> bool {
        self.seals.iter().any(ConfigChecksum::is_broken)
    }

    pub fn conclusion(&self, plan: &Plan) -> Conclusion {
        match Verdict::of_all(plan.turns().map(|turn| self.verdict(turn))) {
            _ if self.is_void() => Conclusion::Void,
            Verdict::Failed => Conclusion::Unfit,
            Verdict::Passed if self.seals.iter().all(|seal| seal.end.is_some()) => Conclusion::Fit,
            _ => Conclusion::Incomplete,
        }
    }

    pub(super) fn check_seals(&mut self, seen: &SoftwareIdentity) {
        for seal in self.seals.iter_mut().filter(|seal| !seal.is_broken()) {
            seal.end = seen.seals().find(|(param, _)| param.id == seal.id).map(|(_, now)| now);
        }
    }

    /// Checksums that were read before an attempt say nothing about it.
    pub(super) fn add(&mut self, attempt: Attempt) {
        self.seals.iter_mut().filter(|seal| !seal.is_broken()).for_each(|seal| seal.end = None);
        self.attempts.push(attempt);
    }
}
