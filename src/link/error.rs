//! What can go wrong on a line. The kind decides what follows; only `text` puts it into a user's words.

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
}

impl LinkError {
    pub fn port_missing(port: &impl ToString) -> Self {
        Self::open(&port.to_string(), OpenFault::PortMissing, "")
    }
    pub(super) fn open(place: &str, fault: OpenFault, detail: impl ToString) -> Self {
        Self::Open { place: place.to_owned(), fault, detail: detail.to_string() }
    }
}
