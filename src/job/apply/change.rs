//! Defines a value to be written, and the outcome of writing it.

use crate::device::DeviceError;
use crate::job::JobError;
use crate::profile::{Id, Param, Reading, Value};
use crate::store::Outcome;

#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub id: Id,
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub param: Param,
    pub old: Reading,
    pub new: Value,
    /// The old value may be left from a batch that never took effect, so it is written even if it equals the new one.
    pub uncommitted: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum WriteOutcome {
    /// The device held this value already, so nothing was sent.
    Same,
    /// The value was read back as it was written. A write-only register has only acknowledged it.
    Written,
    /// The device holds this value instead of the written one.
    Differs(Reading),
    /// The write was refused, or was never sent.
    Failed(JobError),
    /// The write was sent, and it is not known whether it took effect.
    Unknown(DeviceError),
    /// Nothing was sent, because an earlier write failed.
    Skipped,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Applied {
    pub change: Change,
    pub outcome: WriteOutcome,
}

impl Change {
    pub fn edit(&self) -> Edit {
        Edit { id: self.param.id.clone(), value: self.new.clone() }
    }

    pub fn changes_anything(&self) -> bool {
        self.uncommitted || self.old.held() != Some(&self.new)
    }
}

impl WriteOutcome {
    pub fn is_good(&self) -> bool {
        matches!(self, Self::Same | Self::Written)
    }

    /// Returns whether the device has, or may have, another value than before.
    pub fn may_have_changed(&self) -> bool {
        matches!(self, Self::Written | Self::Differs(_) | Self::Unknown(_))
    }

    pub(super) fn for_history(&self) -> Outcome {
        match self {
            Self::Written => Outcome::Done,
            Self::Unknown(_) => Outcome::Unknown,
            Self::Failed(JobError::Device(DeviceError::Refused { code, .. })) => Outcome::Refused(*code),
            _ => Outcome::NotDone,
        }
    }
}

/// Adds the results of a retry to those of the tries before it. Each parameter keeps its very first old value.
pub fn merge_retry(results: &mut Vec<Applied>, retry: Vec<Applied>) {
    for again in retry {
        let Some(earlier) = results.iter_mut().find(|earlier| earlier.change.param.id == again.change.param.id) else {
            results.push(again);
            continue;
        };
        earlier.outcome = match again.outcome {
            // A value that turns out to be there was written by an earlier try.
            WriteOutcome::Same => WriteOutcome::Written,
            // This try has changed nothing, so the outcome of the earlier one is kept.
            WriteOutcome::Failed(_) | WriteOutcome::Skipped if earlier.outcome.may_have_changed() => continue,
            outcome => outcome,
        };
    }
}
