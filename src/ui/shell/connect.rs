//! Opens and closes lines, and adds devices to the tree and removes them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::device_view::{DeviceView, IncomingCall, LineId, LineView};
use super::identify_dialogs::{self, ChooseModelDialog, NameDeviceDialog};
use super::work::JobOptions;
use super::workspace::{Selected, Workspace};
use crate::device::{Device, DeviceError, DeviceQuery, driver};
use crate::job::JobError;
use crate::job::calls::InboundServer;
use crate::job::collect::DeviceConnector;
use crate::job::scan::{FoundDevice, FoundKind};
use crate::link::{self, Counters, Endpoint, Line, LineSettings, LinkError, TimeSource, Transport};
use crate::text::tr;
use crate::worker::{DeviceId, LineContext, Selection, Wake, Worker};

const POLL_EVERY: Duration = Duration::from_secs(1);
/// A worker's events are shown after this delay, so that a fast download does not repaint the window for each record.
const REPAINT_AFTER: Duration = Duration::from_millis(60);
/// On exit, a worker has this time to restore a device's state and to hang up.
const EXIT_TIMEOUT: Duration = Duration::from_secs(8);

impl Workspace {
    pub fn wake(&self) -> Wake {
        let ctx = self.ctx.clone();
        Arc::new(move || ctx.request_repaint_after(REPAINT_AFTER))
    }

    /// Gives the transport a worker and a row in the tree. The first job opens it.
    pub fn add_line(
        &mut self,
        endpoint: Option<Endpoint>,
        transport: Box<dyn Transport>,
        settings: LineSettings,
    ) -> LineId {
        self.start_line(endpoint, None, Line::new(transport, settings, TimeSource::Real))
    }

    /// Works like [`Self::add_line`], for a line that is already in use.
    pub fn start_line(&mut self, endpoint: Option<Endpoint>, call: Option<IncomingCall>, mut line: Line) -> LineId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = LineId(NEXT.fetch_add(1, Ordering::Relaxed));
        let settings = line.settings().clone();
        // An incoming call has been recorded from its first byte.
        if call.is_none() {
            let framing = endpoint.as_ref().and_then(Endpoint::likely_framing);
            line.set_recorder(self.recorder.for_line(place_of(endpoint.as_ref()), framing));
        }
        let worker = Worker::start(line, self.store.clone(), self.wake());
        self.lines.push(LineView { id, endpoint, call, settings, worker, counters: Counters::default() });
        id
    }

    /// Returns the line to this port or address, and opens it if needed. Returns `None` for incoming calls, which have
    /// a line each.
    pub fn open_line(&mut self, endpoint: &Endpoint, settings: LineSettings) -> Option<LineId> {
        if let Some(line) =
            self.lines.iter_mut().find(|line| line.endpoint.as_ref() == Some(endpoint) && line.call.is_none())
        {
            line.settings = settings;
            return Some(line.id);
        }
        let line = link::open(endpoint, settings)?;
        Some(self.start_line(Some(endpoint.clone()), None, line))
    }

    pub fn is_capturing(&self) -> bool {
        self.recorder.is_recording()
    }

    /// Identifies a device with the line's present settings.
    pub fn identify(
        &mut self,
        line: LineId,
        mut query: DeviceQuery,
        then: impl FnOnce(&mut Workspace, Result<Device, JobError>) + 'static,
    ) {
        let Some(view) = self.line(line) else { return };
        if let Some(call) = &view.call {
            query.place.clone_from(&call.place);
        } else {
            query.place = place_of(view.endpoint.as_ref());
            query.likely_framing = query.likely_framing.or(view.endpoint.as_ref().and_then(Endpoint::likely_framing));
        }
        let connector = DeviceConnector::for_query(query, view.settings.clone(), &self.catalog);
        self.find_device(line, connector, then);
    }

    /// Looks for a device on an open line. The user has asked for this, so a modem may dial again.
    pub fn find_device(
        &mut self,
        line: LineId,
        connector: DeviceConnector,
        then: impl FnOnce(&mut Workspace, Result<Device, JobError>) + 'static,
    ) {
        let Some(view) = self.line(line) else { return };
        let title = JobOptions::reading(tr!(self.t, "job-connecting", line = view.name(self.t)));
        let job = move |LineContext { line, observer, cancel }: LineContext| {
            line.renew_dials();
            line.set_probing(true);
            let found = connector.find(line, None, observer, &cancel);
            line.set_probing(false);
            found
        };
        self.run_on_line(line, title, job, then);
    }

    /// Identifies a device and shows it, asking the user for its model or its name where that is needed.
    pub fn connect(&mut self, line: LineId, query: DeviceQuery) {
        self.identify(line, query.clone(), move |ws, found| match found {
            Ok(device) if device.identity.serial.is_none() && query.name.is_none() => {
                ws.open_dialog(NameDeviceDialog { line, device })
            }
            Ok(device) => ws.adopt_and_show(line, device),
            Err(JobError::Device(DeviceError::Unrecognised { unit, candidates })) => {
                let chosen = candidates.first().filter(|_| candidates.len() == 1).cloned();
                let query = DeviceQuery { unit: Some(unit), ..query };
                ws.open_dialog(ChooseModelDialog { line, query, candidates, chosen });
            }
            Err(JobError::Device(error @ DeviceError::Link(LinkError::NoReply { .. })))
                if query.model.as_ref().is_some_and(|model| model.is_generic()) =>
            {
                identify_dialogs::offer_unchecked(ws, line, query, &error)
            }
            Err(error) => {
                ws.report_unless_cancelled::<()>(Err(error));
                ws.close_if_unused(line);
            }
        });
    }

    /// Connects a device that a search has found. A model that `query` names is preferred to the recognised one.
    pub fn connect_found(&mut self, line: LineId, found: &FoundDevice, query: DeviceQuery) {
        if let Some(view) = self.line_mut(line) {
            view.settings.wire = found.route.wire;
        }
        let recognised = if let FoundKind::Sure(model, _) = &found.kind { Some(model.clone()) } else { None };
        let model = query.model.clone().or(recognised);
        let unit = Some(found.route.unit);
        self.connect(line, DeviceQuery { model, unit, likely_framing: Some(found.route.framing), ..query });
    }

    /// Puts an identified device into the tree, reads all of it and polls it. One that is there already keeps its id and its edits.
    pub fn adopt(&mut self, line: LineId, device: Device) -> Option<DeviceId> {
        let same = |view: &DeviceView| view.device.key() == device.key() && (view.line == line || !view.is_online());
        let known = self.devices.iter().position(same);
        if let Some(view) = known.map(|index| &self.devices[index]).filter(|view| view.line != line)
            && let Some(old) = self.line(view.line)
        {
            old.worker.forget(view.id);
        }
        let worker = &self.line(line)?.worker;
        let id = match known {
            Some(index) => {
                worker.readopt(self.devices[index].id, device.clone());
                self.devices[index].id
            }
            None => worker.adopt(device.clone()),
        };
        let watch = worker.watch(id, Selection::Live, POLL_EVERY);
        match known.map(|index| &mut self.devices[index]) {
            Some(view) => {
                view.line = line;
                view.device = device;
                view.watch = watch;
                view.poll_error = None;
            }
            None => self.devices.push(DeviceView::new(id, line, device, watch)),
        }
        let terminal = self.terminal_on(line).filter(|terminal| *terminal != id);
        self.device_mut(id)?.parent = terminal;
        self.selected.get_or_insert(Selected::Connected(id));
        self.read_all(id);
        Some(id)
    }

    /// Returns the terminal that has made this call, if the line is a call.
    pub fn terminal_on(&self, line: LineId) -> Option<DeviceId> {
        self.line(line)?.call.as_ref()?;
        let is_terminal = |view: &&DeviceView| driver(&view.device.profile).terminal_driver().is_some();
        self.devices.iter().filter(is_terminal).find(|view| view.line == line).map(|view| view.id)
    }

    pub fn adopt_and_show(&mut self, line: LineId, device: Device) {
        if let Some(id) = self.adopt(line, device) {
            self.dismiss_errors();
            self.selected = Some(Selected::Connected(id));
            self.show_overview();
        }
    }

    pub fn read_all(&mut self, id: DeviceId) {
        self.read_device(id, |context| Ok(context.session.read_all().map(drop)?), |_, ()| {});
    }

    /// Asks first if edits or work would be lost.
    pub fn ask_to_disconnect(&mut self, mut ids: Vec<DeviceId>) {
        let t = self.t;
        let behind = self.device_ids(|view| view.parent.is_some_and(|parent| ids.contains(&parent)));
        ids.extend(behind);
        let busy =
            self.work.jobs.iter().any(|job| job.warns_on_close && job.device.is_some_and(|id| ids.contains(&id)));
        let edited = ids.iter().filter_map(|id| self.device(*id)).any(|view| view.edit_count() > 0);
        let measuring = ids.iter().filter_map(|id| self.device(*id)?.unfinished_measuring(t));
        let losses: Vec<String> =
            (busy || edited).then(|| t.get("disconnect-loses")).into_iter().chain(measuring).collect();
        let disconnect = move |ws: &mut Workspace| ids.into_iter().for_each(|id| ws.disconnect(id));
        if losses.is_empty() {
            self.later(disconnect)
        } else {
            self.confirm(t.get("action-disconnect"), losses.join("\n"), t.get("button-disconnect"), disconnect)
        }
    }

    /// Takes a device out of the tree, with those behind it. A line with nothing left on it is closed.
    pub fn disconnect(&mut self, id: DeviceId) {
        for meter in self.device_ids(|view| view.parent == Some(id)) {
            self.disconnect(meter);
        }
        let Some(line) = self.device(id).map(|view| view.line) else { return };
        self.work.jobs.iter().filter(|job| job.device == Some(id)).for_each(|job| job.state().cancel());
        // A search for the meters behind a terminal must not hold its call open.
        if self.terminal_on(line) == Some(id) {
            self.work.jobs.iter().filter(|job| job.line == line).for_each(|job| job.state().cancel());
        }
        if let Some(worker) = self.worker_of(id) {
            worker.forget(id);
        }
        self.devices.retain(|view| view.id != id);
        if self.selected == Some(Selected::Connected(id)) {
            self.selected = self.devices.first().map(|view| Selected::Connected(view.id));
        }
        self.close_if_unused(line);
        self.refresh_stored();
    }

    /// Frees the port for other programs.
    pub fn close_if_unused(&mut self, line: LineId) {
        let used = self.devices.iter().any(|view| view.line == line)
            || self.work.jobs.iter().any(|job| job.line == line && job.device.is_none());
        self.lines.retain(|view| view.id != line || used || view.endpoint.is_none());
    }

    /// Disconnects everything, and runs `then` once the ports and the addresses are free again.
    pub fn close_everything(&mut self, then: impl FnOnce(&mut Workspace) + 'static) {
        let servers: Vec<_> = self.listeners.drain(..).map(|listening| listening.server).collect();
        let threads = self.stop_workers();
        for id in self.device_ids(|_| true) {
            self.disconnect(id);
        }
        let wait = move |_: &_| {
            servers.into_iter().for_each(InboundServer::close);
            wait_for(&threads);
        };
        self.off_thread(wait, |ws, ()| then(ws));
    }

    /// Waits for the workers, so it is called only on exit.
    pub fn close_all_lines(&mut self) {
        wait_for(&self.stop_workers());
    }

    fn stop_workers(&mut self) -> Vec<JoinHandle<()>> {
        self.work.jobs.iter().for_each(|job| job.state().cancel());
        self.lines.drain(..).filter_map(|line| line.worker.close()).collect()
    }
}

fn place_of(endpoint: Option<&Endpoint>) -> String {
    endpoint.map_or_else(|| "demo".to_owned(), Endpoint::to_string)
}

fn wait_for(threads: &[JoinHandle<()>]) {
    let began = Instant::now();
    while threads.iter().any(|thread| !thread.is_finished()) && began.elapsed() < EXIT_TIMEOUT {
        std::thread::sleep(Duration::from_millis(10));
    }
}
