//! Opens the line that the link options describe, and identifies the device on it.

use std::path::Path;
use std::time::Duration;

use super::observer::CliObserver;
use super::printer::print_note;
use super::{Console, Failure, LinkArgs, Result};
use crate::device::{Caller, DeviceQuery, Session, identify};
use crate::job::Context;
use crate::job::calls::{CallerFilter, InboundOptions, InboundServer, identify_caller};
use crate::job::replay::replayed_queries;
use crate::link::{self, Capture, CapturedLink, Endpoint, Line, LineSettings, Listener, TimeSource};
use crate::modbus::Framing;
use crate::sim::{Loopback, Pace, SimBus};
use crate::text::{Localize, tr};

/// `--listen` waits this long for a device to call.
const CALL_WAIT: Duration = Duration::from_secs(600);

/// The line is open, but no device on it has been identified yet.
pub struct OpenedLine<'a> {
    pub line: Line,
    pub observer: CliObserver<'a>,
    pub query: DeviceQuery,
    /// This is set if the line is an incoming call. Dropping the line ends the call.
    caller: Option<Caller>,
}

impl<'a> OpenedLine<'a> {
    fn new(console: &'a Console, line: Line, query: DeviceQuery, caller: Option<Caller>) -> Self {
        Self { line, observer: CliObserver::new(console, None), query, caller }
    }
}

impl LinkArgs {
    pub fn open<'a>(&self, console: &'a Console) -> Result<OpenedLine<'a>> {
        let mut opened = self.open_or_answer(console)?;
        if let Some(caller) = &opened.caller {
            opened.query = caller.narrow_query(opened.query);
        }
        Ok(opened)
    }

    /// Opens the line, identifies the device and does the work.
    pub fn with_device<T>(&self, console: &Console, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        let OpenedLine { mut line, mut observer, query, caller } = self.open_or_answer(console)?;
        let device = match caller {
            Some(caller) => caller.reach(&mut line, &mut observer, &console.cancel, console.catalog(), query),
            None => identify(&mut line, &mut observer, &console.cancel, console.catalog(), &query),
        }?;
        let store = self.store(console);
        let session = Session::fresh(&mut line, &mut observer, device, console.cancel.clone());
        work(&mut Context { session, store: &store })
    }

    fn open_or_answer<'a>(&self, console: &'a Console) -> Result<OpenedLine<'a>> {
        self.check(console)?;
        if !self.is_given() {
            return Err(Failure::usage(console.t.get("cli-needs-link")));
        }
        let model = self.model(console)?;
        let settings = self.settings(model.as_deref());
        let query =
            DeviceQuery { model, unit: self.unit, serial: self.serial, name: self.name.clone(), ..Default::default() };
        console.start_capture(self.capture.as_deref())?;
        match (self.endpoint(), &self.replay) {
            (Some(endpoint), _) => self.open_endpoint(console, &endpoint, settings, query),
            (None, Some(path)) => self.open_replay(console, path, query),
            (None, None) => Ok(self.open_demo(console, settings, query)),
        }
    }

    fn open_endpoint<'a>(
        &self,
        console: &'a Console,
        endpoint: &Endpoint,
        settings: LineSettings,
        query: DeviceQuery,
    ) -> Result<OpenedLine<'a>> {
        let Some(mut line) = link::open(endpoint, settings.clone()) else {
            return self.wait_for_call(console, endpoint.resource(), settings, query);
        };
        let query = DeviceQuery { likely_framing: endpoint.likely_framing(), place: endpoint.to_string(), ..query };
        line.set_recorder(console.recorder.for_line(query.place.clone(), query.likely_framing));
        if let Endpoint::Modem(dial_up) = endpoint {
            console.note(tr!(console.t, "modem-dialling", number = dial_up.number.to_string()));
        }
        line.open(&console.cancel)?;
        Ok(OpenedLine::new(console, line, query, None))
    }

    fn wait_for_call<'a>(
        &self,
        console: &'a Console,
        address: &str,
        settings: LineSettings,
        query: DeviceQuery,
    ) -> Result<OpenedLine<'a>> {
        let t = console.t;
        let listener = Listener::bind(address)?;
        console.note(tr!(t, "cli-listening", address = listener.address().to_string()));
        let options = InboundOptions {
            settings,
            catalog: console.catalog().clone(),
            filter: CallerFilter::for_device(self.caller.clone(), &query),
            recorder: console.recorder.clone(),
            wake: std::sync::Arc::new(|| ()),
        };
        let call =
            InboundServer::start(listener, options).first_call(CALL_WAIT, &console.cancel, |peer, refusal| {
                console.note(t.dropped_caller(peer, &refusal))
            })?;
        let caller = call.recognised().cloned();
        let name = match &caller {
            Some(caller) => t.device(&caller.device.profile, &caller.device.identity),
            None => call.place(),
        };
        console.note(tr!(t, "calls-answered", device = name, peer = call.peer.to_string()));
        let query = DeviceQuery { place: call.place(), ..query };
        Ok(OpenedLine::new(console, call.line, query, caller))
    }

    fn open_demo<'a>(&self, console: &'a Console, settings: LineSettings, query: DeviceQuery) -> OpenedLine<'a> {
        console.note(console.t.get("cli-demo"));
        let bus = match &query.model {
            Some(model) => SimBus::of([model], TimeSource::Real),
            None => SimBus::demo(TimeSource::Real),
        };
        bus.injector().set(self.faults.clone().unwrap_or_default());
        let mut line = Line::new(Box::new(Loopback::new(bus.clone(), Pace::Instant)), settings, TimeSource::Real);
        let query = DeviceQuery { likely_framing: Some(Framing::Rtu), place: "demo".to_owned(), ..query };
        line.set_recorder(console.recorder.for_line(query.place.clone(), query.likely_framing));
        // A line inside the program cannot fail to open.
        _ = line.open(&console.cancel);
        OpenedLine { line, observer: CliObserver::new(console, Some(bus)), query, caller: None }
    }

    fn open_replay<'a>(&self, console: &'a Console, path: &Path, query: DeviceQuery) -> Result<OpenedLine<'a>> {
        let t = console.t;
        let capture = Capture::load(path).map_err(|error| Failure::usage(t.capture_error(path, &error)))?;
        let Some(captured) = capture.line(self.replay_line.as_deref()) else {
            let places: Vec<_> = capture.lines().iter().map(|line| line.about.place.as_str()).collect();
            return Err(Failure::usage(tr!(t, "replay-no-such-line", known = places.join(", "))));
        };
        console.keep_data_apart();
        let about = &captured.about;
        console.note(tr!(t, "replay-begun", place = about.place.as_str()));
        let mut line = captured.replay(move |missing| print_note(missing.tell(t)));
        line.open(&console.cancel)?;
        let mut query = DeviceQuery { likely_framing: about.likely_framing, place: about.place.clone(), ..query };
        let mut caller = None;
        if about.link == CapturedLink::Call {
            let queries = CallerFilter::for_device(None, &query).queries;
            caller = identify_caller(&mut line, console.catalog(), &queries, &query.place, &console.cancel).ok();
        } else if query.model.is_none() && query.unit.is_none() && query.serial.is_none() {
            query = match replayed_queries(captured, console.catalog()).into_iter().next() {
                Some(recorded) => DeviceQuery { name: query.name, ..recorded },
                None => query,
            };
        }
        Ok(OpenedLine::new(console, line, query, caller))
    }
}
