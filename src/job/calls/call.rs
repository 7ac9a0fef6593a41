//! Defines which callers are admitted, and the result of a call.

use std::net::SocketAddr;

use super::greeting::Greeting;
use crate::device::{Caller, DeviceError, DeviceQuery, driver};
use crate::link::{CallerId, Line, Traffic};

#[derive(Clone, Debug, Default)]
pub struct CallerFilter {
    /// These callers are served and trusted.
    pub names: Vec<CallerId>,
    /// Other callers are served too, but get no write until the user accepts them.
    pub admits_others: bool,
    /// These devices are looked for, in this order, behind a caller that is not a terminal.
    pub queries: Vec<DeviceQuery>,
}

impl CallerFilter {
    /// Admits the caller of this name. With no name, a serial number in the query names the caller or its device.
    pub fn for_device(name: Option<CallerId>, query: &DeviceQuery) -> Self {
        let admits_others = name.is_none() && query.serial.is_none();
        let by_unit = DeviceQuery { serial: None, ..query.clone() };
        let by_serial = query.serial.map(|_| query.clone());
        let queries = [by_unit].into_iter().chain(by_serial).collect();
        Self { names: name.into_iter().collect(), admits_others, queries }
    }

    /// Returns the query whose serial number is used in place of a caller's name.
    pub(super) fn naming_query(&self) -> Option<&DeviceQuery> {
        let has_no_other_rule = self.names.is_empty() && !self.admits_others;
        self.queries.iter().find(|query| has_no_other_rule && query.serial.is_some())
    }
}

/// The filter has admitted this caller.
pub struct Call {
    pub peer: SocketAddr,
    /// Dropping it ends the call properly. Closing it cuts the call, and the caller tries again.
    pub line: Line,
    pub greeting: Option<Greeting>,
    /// This is `None` for a modem that was named by its greeting, because it was not asked anything. An error means
    /// that a device answers but is not recognised.
    pub caller: Option<Result<Caller, DeviceError>>,
}

impl Call {
    pub fn recognised(&self) -> Option<&Caller> {
        self.caller.as_ref()?.as_ref().ok()
    }

    /// Returns the caller if it is a recognised terminal.
    pub(in crate::job) fn terminal(&self) -> Option<&Caller> {
        self.recognised().filter(|caller| driver(&caller.device.profile).terminal_driver().is_some())
    }

    pub fn is_from(&self, id: &CallerId) -> bool {
        let serial = self.recognised().and_then(|caller| caller.device.identity.serial);
        self.greeting.as_ref().is_some_and(|greeting| greeting.is_from(id)) || serial.is_some() && serial == id.serial()
    }

    /// Returns the name by which this caller can be asked for next time.
    pub fn id(&self) -> Option<CallerId> {
        let serial = || self.recognised()?.device.identity.serial.map(CallerId::of_serial);
        self.greeting.as_ref().map(Greeting::id).or_else(serial)
    }

    /// A device with no serial number is named after this text. The port differs from call to call, so it is left out.
    pub fn place(&self) -> String {
        self.greeting.as_ref().map_or_else(|| self.peer.ip().to_string(), |greeting| greeting.id().to_string())
    }
}

/// Says why a caller was dropped.
#[derive(Clone, Debug, PartialEq)]
pub enum DropReason {
    /// The caller is not one that we wait for. This is its own name, if it gave one.
    Stranger(Option<CallerId>),
    NoGreeting,
    Endless,
    /// Too many callers are connected.
    Crowded,
    Failed(DeviceError),
}

pub enum InboundEvent {
    Call(Box<Call>),
    Dropped(SocketAddr, DropReason),
    /// This is an exchange with a caller that is being identified.
    Traffic(SocketAddr, Traffic),
}

impl InboundEvent {
    /// A call that was not served is cut off without its end command, so that its terminal calls again.
    pub(super) fn leave_unserved(self) {
        if let Self::Call(mut call) = self {
            call.line.close();
        }
    }
}
