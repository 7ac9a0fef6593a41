//! Finds out whether one caller is wanted. It sends only reads, and nothing at all if the greeting is enough.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::mpsc::{SendError, Sender};
use std::time::Duration;

use super::call::{Call, CallerFilter, DropReason, InboundEvent};
use super::connection::{ConnectionState, CountedTcp};
use super::greeting::{GREETING_TIMEOUT, Greeting, GreetingOutcome, read_greeting};
use crate::device::{Caller, DeviceError, DeviceQuery, answer_call, driver, identify};
use crate::link::{
    Acceptance, CallerId, Cancel, CaptureRecorder, Heartbeats, Line, LineSettings, LinkError, LinkProperties, Tcp,
    TimeSource,
};
use crate::profile::{Catalog, Profile};

/// A terminal or a meter never sends first, so when such callers are wanted, the wait for a greeting is short.
const BRIEF_WAIT: Duration = Duration::from_millis(300);
/// A converter may send its name only in front of its data, so after this silence it is sent a request.
const REGISTRATION_WAIT: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(super) struct ConnectionHandler {
    pub settings: LineSettings,
    pub catalog: Catalog,
    pub filter: Arc<CallerFilter>,
    pub recorder: CaptureRecorder,
    pub callers: Arc<AtomicUsize>,
    pub events: Sender<InboundEvent>,
    pub wake: Arc<dyn Fn() + Send + Sync>,
}

impl From<LinkError> for DropReason {
    fn from(error: LinkError) -> Self {
        Self::Failed(error.into())
    }
}

impl ConnectionHandler {
    pub fn handle(&self, peer: SocketAddr, tcp: Tcp, cancel: &Cancel) {
        match self.admit(peer, tcp, cancel) {
            Ok(call) => self.report(InboundEvent::Call(Box::new(call))),
            // The code that cancelled the call has reported it.
            Err(_) if cancel.is_cancelled() => {}
            Err(refusal) => self.report(InboundEvent::Dropped(peer, refusal)),
        }
    }

    pub fn report(&self, event: InboundEvent) {
        match self.events.send(event) {
            Ok(()) => (self.wake)(),
            Err(SendError(event)) => event.leave_unserved(),
        }
    }

    fn admit(&self, peer: SocketAddr, mut tcp: Tcp, cancel: &Cancel) -> Result<Call, DropReason> {
        let first_wait = if self.must_identify(None) {
            BRIEF_WAIT
        } else if self.awaits_registration() {
            REGISTRATION_WAIT
        } else {
            GREETING_TIMEOUT
        };
        let greeting = match read_greeting(&mut tcp, first_wait, &self.filter.names, &self.heartbeats(None), cancel)? {
            GreetingOutcome::Complete(greeting) => Some(greeting),
            GreetingOutcome::Silent if self.must_identify(None) || self.awaits_registration() => None,
            GreetingOutcome::Silent => return Err(DropReason::NoGreeting),
            GreetingOutcome::Endless => return Err(DropReason::Endless),
        };
        let state = ConnectionState::new(self.callers.clone());
        let line = self.make_line(peer, tcp, greeting.as_ref(), state.clone());
        let mut call = Call { peer, line, greeting, caller: None };
        let named = match self.check(&mut call, &state, cancel) {
            Ok(named) if !state.take_slot(named) => Err(DropReason::Crowded),
            checked => checked,
        };
        // A closed line sends nothing more, not even the command that ends a terminal's call.
        let named = named.inspect_err(|_| call.line.close())?;
        let acceptance = Acceptance::pending(call.id().map_or_else(|| peer.to_string(), |id| format!("{id} ({peer})")));
        if named {
            acceptance.accept();
        }
        call.line.set_acceptance(acceptance);
        Ok(call)
    }

    /// Returns whether the user has named this caller.
    fn check(&self, call: &mut Call, state: &ConnectionState, cancel: &Cancel) -> Result<bool, DropReason> {
        if self.is_named(call) {
            return Ok(true);
        }
        if call.greeting.is_some() && !self.must_identify(call.greeting.as_ref()) {
            return Err(DropReason::Stranger(call.id()));
        }
        let place = call.place();
        let found = identify_caller(&mut call.line, &self.catalog, &self.filter.queries, &place, cancel);
        if call.greeting.is_none() && self.take_late_greeting(call, state) {
            call.caller = found.ok().map(Ok);
            return Ok(true);
        }
        if let Err(error @ DeviceError::Link(_)) = found {
            return Err(DropReason::Failed(error));
        }
        call.caller = Some(found);
        if self.is_named(call) || self.has_named_device(call, cancel) {
            return Ok(true);
        }
        if self.filter.admits_others { Ok(false) } else { Err(DropReason::Stranger(call.id())) }
    }

    fn is_named(&self, call: &Call) -> bool {
        self.filter.names.iter().any(|name| call.is_from(name))
    }

    /// Returns whether a caller must be identified by requests, if its greeting is not a wanted name.
    fn must_identify(&self, greeting: Option<&Greeting>) -> bool {
        // A number as long as the wanted one is another modem of the same kind.
        let given = greeting.map(Greeting::id).filter(|id| id.serial().is_some()).map(|id| id.to_string().len());
        let may_be_serial = |name: &CallerId| name.serial().is_some() && given != Some(name.to_string().len());
        self.filter.admits_others || self.filter.naming_query().is_some() || self.filter.names.iter().any(may_be_serial)
    }

    fn awaits_registration(&self) -> bool {
        self.filter.names.iter().any(|name| !name.is_imei())
    }

    fn take_late_greeting(&self, call: &mut Call, state: &ConnectionState) -> bool {
        let late = Greeting::of(&state.first_bytes(), &self.heartbeats(None));
        call.greeting = late.and_then(|late| self.filter.names.iter().find_map(|name| late.in_front_of_reply(name)));
        call.line.set_heartbeats(self.heartbeats(call.greeting.as_ref()));
        call.greeting.is_some()
    }

    /// Returns whether the caller has the serial number that the user gave, or leads to a meter that is addressed by
    /// it.
    fn has_named_device(&self, call: &mut Call, cancel: &Cancel) -> bool {
        let (Some(query), Some(Ok(caller))) = (self.filter.naming_query(), &call.caller) else { return false };
        if caller.device.identity.serial == query.serial {
            return true;
        }
        let takes_serial = |model: &Profile| driver(model).serial_unit().is_some();
        let may_lead_to_it = match &query.model {
            Some(model) => takes_serial(model),
            None => takes_serial(&caller.device.profile) || caller.meters.iter().any(|meter| meter.model.is_none()),
        };
        may_lead_to_it
            && query.unit.is_none()
            && caller.reach(&mut call.line, &mut (), cancel, &self.catalog, query.clone()).is_ok()
    }

    fn heartbeats(&self, greeting: Option<&Greeting>) -> Heartbeats {
        let mut heartbeats = Heartbeats::usual();
        if let Some(own) = &self.settings.heartbeat {
            heartbeats.add(&own.bytes());
        }
        if let Some(registration) = greeting.and_then(Greeting::registration) {
            heartbeats.add(registration);
        }
        heartbeats
    }

    fn make_line(&self, peer: SocketAddr, tcp: Tcp, greeting: Option<&Greeting>, state: Arc<ConnectionState>) -> Line {
        let properties = if greeting.is_some() { LinkProperties::INCOMING_MODEM } else { LinkProperties::INCOMING };
        let transport = CountedTcp { tcp, properties, state };
        let mut line = Line::new(Box::new(transport), self.settings.clone(), TimeSource::Real);
        line.set_heartbeats(self.heartbeats(greeting));
        line.set_acceptance(Acceptance::pending(peer.to_string()));
        let place = greeting.map_or_else(|| peer.to_string(), |greeting| greeting.id().to_string());
        line.set_recorder(self.recorder.for_line(place, None));
        let handler = self.clone();
        line.set_traffic_listener(move |entry, _| handler.report(InboundEvent::Traffic(peer, entry)));
        line
    }
}

/// Looks for a terminal, and then for the device of each query until one answers.
pub fn identify_caller(
    line: &mut Line,
    catalog: &Catalog,
    queries: &[DeviceQuery],
    place: &str,
    cancel: &Cancel,
) -> Result<Caller, DeviceError> {
    let at_place = |query: &DeviceQuery| DeviceQuery { place: place.to_owned(), likely_framing: None, ..query.clone() };
    let ask = |line: &mut Line, query: &DeviceQuery| {
        let device = identify(line, &mut (), cancel, catalog, query)?;
        Ok(Caller { device, meters: Vec::new() })
    };
    let first = at_place(&queries.first().cloned().unwrap_or_default());
    // A modem that has sent a greeting only passes bytes on to its meters.
    let is_modem = line.properties().framings == LinkProperties::INCOMING_MODEM.framings;
    let mut found = if is_modem { ask(line, &first) } else { answer_call(line, cancel, catalog, &first) };
    for query in queries.iter().skip(1) {
        if !matches!(found, Err(DeviceError::Link(LinkError::NoReply { .. }))) {
            break;
        }
        match ask(line, &at_place(query)) {
            Err(DeviceError::NotBySerial) => {}
            next => found = next,
        }
    }
    found
}
