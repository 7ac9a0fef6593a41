//! A file that answers a run's questions in place of a person.

use std::path::Path;

use serde::Deserialize;

use super::{Check, Details, Instrument, Laboratory, Method, Plan, Run, StepRepeat};
use crate::store::{self, load_ron};

const VERSION: u32 = 1;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answers {
    #[serde(rename = "version")]
    _version: u32,
    /// In place of the one that is kept.
    laboratory: Option<Laboratory>,
    #[serde(default)]
    details: Details,
    /// In the order of the devices.
    #[serde(default)]
    instruments: Vec<Instrument>,
    #[serde(default)]
    steps: Vec<Reply>,
}

/// Several for one step answer its repeats in order, or for a manual check its devices. The last serves for the rest.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Reply {
    /// Counted from 1.
    step: usize,
    pub passed: Option<bool>,
    pub note: String,
    pub reference: Option<f64>,
    /// From Start to Stop.
    pub seconds: Option<u32>,
}

impl Answers {
    pub fn load(path: &Path) -> store::Result<Self> {
        load_ron(path, VERSION)
    }

    pub fn describe(&self, run: &mut Run) {
        run.details = self.details.clone();
        if let Some(laboratory) = &self.laboratory {
            run.laboratory = laboratory.clone();
        }
        for (subject, instrument) in run.subjects.iter_mut().zip(&self.instruments) {
            subject.instrument = instrument.clone();
        }
    }

    pub fn reply(&self, step: usize, nth: usize) -> Reply {
        let replies = self.steps.iter().filter(|reply| reply.step == step + 1);
        replies.take(nth + 1).last().cloned().unwrap_or_default()
    }

    /// The steps, counted from 0, that lack an answer, each with the member that it lacks.
    pub fn gaps(&self, plan: &Plan, devices: usize) -> Vec<(usize, &'static str)> {
        let lacks = |StepRepeat { step, repeat }| {
            let reply = self.reply(step, repeat as usize);
            let member = match &plan.steps[step].check {
                Check::Manual if (0..devices).any(|device| self.reply(step, device).passed.is_none()) => "passed",
                Check::Point(point) if point.reference.is_none() && !reply.reference.is_some_and(f64::is_finite) => {
                    "reference"
                }
                Check::Point(point) if point.taken == Method::Rise && reply.seconds.is_none() => "seconds",
                _ => return None,
            };
            Some((step, member))
        };
        let mut gaps: Vec<_> = plan.turns().filter_map(lacks).collect();
        gaps.dedup();
        gaps
    }
}
