//! Lists what can go wrong with a device.

use crate::link::LinkError;
use crate::modbus::{ExceptionKind, ExceptionRules, NoReplyCause, UnitId, exception};
use crate::profile::{Id, Label, Profile};

/// Tells why a position of an archive gave neither a record nor "no record".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Refused(u8),
    Unanswered,
    /// The replies had a wrong length, or never agreed with each other.
    Malformed,
}

pub type Result<T, E = DeviceError> = std::result::Result<T, E>;

/// Repeats a write whose outcome is unknown. It is only for writes that do no harm if they are carried out twice.
pub(super) fn twice_if_unconfirmed(mut send: impl FnMut() -> Result<()>) -> Result<()> {
    send().or_else(|error| if error.is_unconfirmed() { send() } else { Err(error) })
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum DeviceError {
    #[error(transparent)]
    Link(#[from] LinkError),
    /// The device sent an exception. `words` is the profile's description of it.
    #[error("refused with exception {code}")]
    Refused { code: u8, words: Option<Label> },
    /// The device answers other requests, and not the one for this parameter.
    #[error("no reply to a read of {id} at {address}")]
    Ignored { id: Id, address: u16 },
    /// The device has answered a write or a command with exception 5.
    #[error("accepted, and not finished")]
    InProgress,
    /// A write was acknowledged under this address, and the old one is silent since.
    #[error("acknowledged by unit {0}")]
    AcknowledgedBy(UnitId),
    #[error("the device acknowledged a new time, and its clock shows another")]
    ClockNotSet,
    #[error("the register that holds the scale has no usable value")]
    ScaleUnknown,
    #[error("a reply makes no sense")]
    Malformed,
    /// A device answers, but its model is not certain. It may be one of the candidates.
    #[error("unit {unit} is not recognised; candidates: {candidates:?}")]
    Unrecognised { unit: UnitId, candidates: Vec<Id> },
    #[error("unit {unit} is not a {expected:?}")]
    WrongModel { unit: UnitId, expected: Label },
    /// Another device now answers at this address. `serial` is its serial number, if it is of the same model.
    #[error("another device is at this address: {serial:?}")]
    Replaced { serial: Option<u64> },
    #[error("the device acknowledged a write and holds something else")]
    ReadBackMismatch,
    /// A value that is written in several requests did not read back, and the old value was restored.
    #[error("a write went wrong and was undone")]
    RolledBack,
    #[error("a write went wrong and could not be undone")]
    PartialWrite,
    #[error("access was not opened in time")]
    Locked,
    #[error("a password is needed, and none was given")]
    NoPassword,
    #[error("the password is wrong")]
    WrongPassword,
    /// The device shows the value, but its batch of settings was never put into effect.
    #[error("the batch of settings was broken off")]
    NotInEffect,
    #[error("the model cannot be addressed by its serial number")]
    NotBySerial,
    /// A download changed pointer registers that other programs rely on, and could not restore them.
    #[error("the journal's pointers were not put back: {0}")]
    PointersNotRestored(Box<DeviceError>),
    /// It has no serial number, and its records contradict those that are stored under its name.
    #[error("the records are another meter's")]
    OtherMeter,
    #[error("the device answers, but gives no records: {0:?}")]
    NoRecordsGiven(Failure),
    #[error("the archive kept changing while it was read")]
    ArchiveChanging,
    #[error("the clock is not readable")]
    NoClock,
    #[error("the device has no such thing")]
    Unsupported,
}

impl DeviceError {
    pub const CANCELLED: Self = Self::Link(LinkError::Cancelled);

    /// Returns the failure of the line that lies behind this error.
    pub fn link_cause(&self) -> Option<&LinkError> {
        match self {
            Self::Link(cause) => Some(cause),
            Self::PointersNotRestored(cause) => cause.link_cause(),
            _ => None,
        }
    }

    pub fn refused(profile: &Profile, code: u8) -> Self {
        Self::Refused { code, words: profile.spec.exceptions.get(&code).cloned() }
    }

    pub fn refusal(&self) -> Option<u8> {
        if let Self::Refused { code, .. } = self { Some(*code) } else { None }
    }

    /// Returns what the exception behind this error means, if there was one.
    pub fn exception_kind(&self) -> Option<ExceptionKind> {
        let has_words = matches!(self, Self::Refused { words: Some(_), .. });
        Some(ExceptionRules::new(|_| has_words).kind(self.exception_code()?))
    }

    /// Returns the code of the exception behind this error, whether the device or a gateway sent it.
    pub fn exception_code(&self) -> Option<u8> {
        match self.no_reply_cause() {
            Some(NoReplyCause::Gateway(code)) => Some(code),
            _ if *self == Self::InProgress => Some(exception::ACCEPTED),
            _ => self.refusal(),
        }
    }

    /// Returns what came in place of a reply, whether to a read or to a write.
    pub fn no_reply_cause(&self) -> Option<NoReplyCause> {
        match self.clone().without_unconfirmed() {
            Self::Link(LinkError::NoReply { heard, .. }) => Some(heard),
            _ => None,
        }
    }

    /// Returns whether nothing at all came from the device.
    pub(super) fn is_silence(&self) -> bool {
        self.no_reply_cause().is_some_and(NoReplyCause::is_silence)
    }

    pub fn is_busy(&self) -> bool {
        self.exception_kind() == Some(ExceptionKind::Busy)
    }

    /// Returns whether a write or command went out and may have been carried out.
    pub fn is_unconfirmed(&self) -> bool {
        matches!(self, Self::Link(LinkError::Unconfirmed(_)) | Self::InProgress)
    }

    /// Converts the error of a write or a command, for which "accepted" is not a refusal.
    pub fn after_write(self) -> Self {
        if self.exception_kind() == Some(ExceptionKind::Accepted) { Self::InProgress } else { self }
    }

    /// Drops the "unknown outcome" from the error of a preparatory write, since the main write was certainly not sent.
    pub fn without_unconfirmed(self) -> Self {
        match self {
            Self::Link(LinkError::Unconfirmed(cause)) => Self::Link(*cause),
            other => other,
        }
    }
}
