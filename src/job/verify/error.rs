//! These errors prevent a run from starting or continuing.

use super::plan_error::PlanFault;
use crate::device::DeviceError;
use crate::job::JobError;
use crate::profile::{Id, Label};
use crate::store::StoreError;

#[derive(Clone, Debug, PartialEq)]
pub enum VerifyError {
    Job(JobError),
    Plan(Vec<PlanFault>),
    OtherModel {
        found: Label,
        planned: Id,
    },
    /// One device is used twice, for example under test and as the reference.
    SameDevice,
    /// The connected devices are not those that the run began with.
    OtherDevices,
    NoReference(Id),
    /// The laboratory has no verifier, standard or instrument type of this name.
    NotInLaboratory(String),
    /// This step, counted from 1, cannot be left out: there is no such step, or it already has results.
    CannotSkip(usize),
    NumberTaken(String),
    /// Another copy of the program has continued this run, or finished it.
    ChangedElsewhere,
}

impl From<JobError> for VerifyError {
    fn from(error: JobError) -> Self {
        Self::Job(error)
    }
}

impl From<DeviceError> for VerifyError {
    fn from(error: DeviceError) -> Self {
        Self::Job(error.into())
    }
}

impl From<StoreError> for VerifyError {
    fn from(error: StoreError) -> Self {
        Self::Job(error.into())
    }
}
