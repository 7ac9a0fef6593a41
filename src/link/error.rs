//! Lists what can go wrong on a line. Callers decide by the kind of error; only `text` turns it into a message.

use crate::modbus::{NoReplyCause, UnitId};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    #[error("cannot open {place}: {fault:?}: {detail}")]
    Open { place: String, fault: OpenFault, detail: String },
    #[error("the line was lost: {0}")]
    Lost(String),
    #[error("no reply from unit {unit}: {heard:?}")]
    NoReply { unit: UnitId, heard: NoReplyCause },
    #[error("exception {0}")]
    Exception(u8),
    /// A write or a command went out, and whether the device took it is not known.
    #[error("outcome unknown: {0}")]
    Unconfirmed(Box<LinkError>),
    /// A write was not sent, because the user has neither named nor accepted this caller.
    #[error("the caller {0} is not accepted")]
    CallerNotAccepted(String),
    #[error("cancelled")]
    Cancelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenFault {
    PortMissing,
    PortBusy,
    PortForbidden,
    PortFailed,
    BadAddress,
    Unreachable,
    CannotListen,
    NobodyCalled,
    CallEnded,
    NotRfc2217,
    /// A converter did not confirm the speed or the character format.
    SettingsRefused,
    Dial(DialFault),
}

/// Tells why a modem could not make or keep a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DialFault {
    Busy,
    NoCarrier,
    NoAnswer,
    NoDialtone,
    NoNetwork,
    NoModem,
    InitRefused,
    DialRefused,
    /// The call was lost, and no redials are left.
    CallLost,
    PortLost,
}

impl LinkError {
    pub fn port_missing(port: &impl ToString) -> Self {
        Self::open(&port.to_string(), OpenFault::PortMissing, "")
    }

    pub fn nobody_called(address: &impl ToString) -> Self {
        Self::open(&address.to_string(), OpenFault::NobodyCalled, "")
    }

    pub fn lost(cause: impl ToString) -> Self {
        Self::Lost(cause.to_string())
    }

    pub(super) fn open(place: &str, fault: OpenFault, detail: impl ToString) -> Self {
        Self::Open { place: place.to_owned(), fault, detail: detail.to_string() }
    }
}
