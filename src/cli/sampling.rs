//! The `watch` and `average` commands share these options and this way to report failures.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Console, Failure, Result};
use crate::device::{DeviceError, Snapshot};
use crate::job::{InputError, select, usually_watched};
use crate::profile::{Absence, Id, Param, Profile, Reading};
use crate::text::Localize;

#[derive(clap::Args)]
pub struct Sampling {
    /// Parameters or groups [default: those of the overview]
    #[arg(value_name = "ID")]
    names: Vec<String>,
    /// Time from one sample to the next; 0 is as fast as the line goes
    #[arg(long, value_name = "MS", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(0..=86_400_000))]
    every: u64,
    /// Stop after this number of samples [default: on Ctrl+C]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
}

impl Sampling {
    pub fn params<'a>(&self, profile: &'a Profile) -> Result<Vec<&'a Param>, InputError> {
        if self.names.is_empty() { Ok(usually_watched(profile)) } else { select(profile, &self.names) }
    }

    /// Tells whether the user asked for the parameter by its own id.
    pub fn names(&self, param: &Param) -> bool {
        self.names.iter().any(|name| param.id == name.as_str())
    }

    pub fn pace(&self) -> (Duration, Option<u64>) {
        (Duration::from_millis(self.every), self.count)
    }
}

/// Tracks the failures in a run of samples.
#[derive(Default)]
pub struct FailureTracker {
    answered: bool,
    last: Option<DeviceError>,
    /// These ignored parameters have already been reported.
    ignored: BTreeSet<Id>,
}

impl FailureTracker {
    /// Prints a failure once, however long it lasts. A parameter that the device ignores while it gives the others is
    /// named once in a run.
    pub fn note(&mut self, console: &Console, profile: &Profile, snapshot: &Snapshot, error: Option<DeviceError>) {
        self.answered |= error.is_none();
        if let Some(error) = error.as_ref().filter(|_| error != self.last) {
            console.note(error.tell(console.t));
        }
        self.last = error;
        let ignored = snapshot.readings.iter().filter(|(_, reading)| **reading == Reading::Absent(Absence::Ignored));
        for (id, _) in ignored {
            if self.last.is_none()
                && self.ignored.insert(id.clone())
                && let Some(error) = snapshot.failure_of(profile, id)
            {
                console.note(error.tell(console.t));
            }
        }
    }

    /// The run has failed only if no sample at all was read.
    pub fn outcome(self) -> Result {
        self.last.filter(|_| !self.answered).map_or(Ok(()), |error| Err(Failure::failed(error)))
    }
}
