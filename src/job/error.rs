//! Says why a job did not finish.

use crate::device::{DeviceError, Downloaded};
use crate::link::LinkError;
use crate::modbus::UnitId;
use crate::profile::{BadValue, Id, Label, Param};
use crate::store::StoreError;

pub type Result<T, E = JobError> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum JobError {
    #[error(transparent)]
    Device(#[from] DeviceError),
    #[error(transparent)]
    Store(#[from] StoreError),
    /// Nothing was written.
    #[error("bad input: {0:?}")]
    Input(InputError),
    /// The device's clock cannot be read as a time, so there is nothing to correct.
    #[error("the clock is not readable")]
    NoClock,
    /// Some positions of an archive were refused or left unanswered. All the others are stored.
    #[error("the archive is incomplete")]
    Incomplete(Box<Downloaded>),
    /// The command was not sent, since this archive may hold records that are not stored.
    #[error("nothing was erased")]
    NotErased { archive: Label, downloaded: Box<Downloaded> },
    /// The job panicked. The log has the details.
    #[error("the work crashed")]
    Crashed,
}

#[derive(Clone, Debug, PartialEq)]
pub enum InputError {
    UnknownParam(String),
    UnknownCommand(String),
    UnknownArchive {
        name: String,
        known: Vec<Id>,
    },
    Value {
        param: Box<Param>,
        typed: String,
        why: BadValue,
    },
    /// The reason is the model's if nothing in it can be written, and otherwise the parameter's note.
    NotWritable {
        name: Label,
        reason: Option<Label>,
    },
    NotSupported(Label),
    Repeated(Label),
    Arguments {
        command: Label,
        expected: Vec<Label>,
    },
    BeyondAllowance {
        allowed: i64,
    },
    /// The device's own address is not known, and a write would reach every device on the bus.
    AnswerAllAddress(UnitId),
    /// Another device answers at the address that this one was to be given.
    AddressTaken(UnitId),
    /// Settings of one model were to be loaded into another.
    OtherModel {
        given: Label,
        needed: Label,
    },
    /// This archive has no stored records with amounts for the period.
    NothingToState(Label),
    /// A device of the site is not on any open line.
    NotConnected,
}

impl From<InputError> for JobError {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<LinkError> for JobError {
    fn from(error: LinkError) -> Self {
        Self::Device(error.into())
    }
}

impl InputError {
    pub(super) fn value(param: &Param, typed: &str, why: BadValue) -> Self {
        Self::Value { param: Box::new(param.clone()), typed: typed.to_owned(), why }
    }
}

impl JobError {
    pub fn is_cancel(&self) -> bool {
        *self == Self::Device(DeviceError::CANCELLED)
    }
}
