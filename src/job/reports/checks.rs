//! Defines what each check of commissioning can find, and the verdict that follows.

use std::time::Duration;

use chrono::NaiveDateTime;

use crate::job::JobError;
use crate::job::settings::Comparison;
use crate::profile::{ActiveFault, FailedCheck, Label, Param, Reading};

#[derive(Clone, Copy, Debug, serde::Serialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    Link,
    Clock,
    Faults,
    Limits,
    Totals,
    Archives,
    Access,
    Settings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckVerdict {
    Passed,
    NotChecked,
    Failed,
}

#[derive(Clone, Debug)]
pub struct CommissioningCheck {
    pub topic: Topic,
    pub finding: Finding,
}

#[derive(Clone, Debug)]
pub enum Finding {
    Link {
        sent: u32,
        lost: u32,
        slowest: Duration,
    },
    /// The drift is in seconds. It is `None` if the clock holds no time.
    Clock {
        drift: Option<i64>,
        allowed: u32,
    },
    Faults(Vec<ActiveFault>),
    Limits {
        read: usize,
        doubtful: Vec<(Param, Reading)>,
        senseless: Vec<FailedCheck>,
    },
    /// `moves` holds the change of each total.
    Totals {
        watched: Duration,
        moves: Vec<(Param, f64)>,
    },
    Archive {
        name: Label,
        newest: Option<NaiveDateTime>,
        fresh: bool,
    },
    Access {
        open: bool,
    },
    /// Compares with the named file. Values specific to one device count only if the file is that device's.
    Settings {
        file: String,
        comparison: Box<Comparison>,
        same_device: bool,
    },
    Unchecked(Unchecked),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Unchecked {
    /// The device does not have this feature, or does not report it.
    NotReported,
    NotAsked,
    NoFile,
    Failed(JobError),
}

impl Finding {
    pub fn verdict(&self) -> CheckVerdict {
        let passed = match self {
            Self::Link { lost, .. } => *lost == 0,
            Self::Clock { drift, allowed } => drift.is_some_and(|drift| drift.unsigned_abs() <= u64::from(*allowed)),
            Self::Faults(faults) => faults.is_empty(),
            Self::Limits { doubtful, senseless, .. } => doubtful.is_empty() && senseless.is_empty(),
            // With no flow a good total does not change either, so this proves nothing.
            Self::Totals { moves, .. } if moves.iter().all(|(_, by)| *by == 0.0) => return CheckVerdict::NotChecked,
            Self::Totals { moves, .. } => moves.iter().all(|(_, by)| *by >= 0.0),
            Self::Archive { fresh, .. } => *fresh,
            Self::Access { open } => !open,
            Self::Settings { comparison, .. } if comparison.pairs.is_empty() => return CheckVerdict::NotChecked,
            Self::Settings { comparison, .. } => comparison.differences().next().is_none(),
            Self::Unchecked(_) => return CheckVerdict::NotChecked,
        };
        if passed { CheckVerdict::Passed } else { CheckVerdict::Failed }
    }
}
