//! What every screen shares: the lines and devices, the selection, and the way to the user.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::calls::Listening;
use super::device_view::{DeviceView, LineId, LineView};
use super::preferences::Preferences;
use super::traffic::TrafficLog;
use super::widgets::Tone;
use super::work::Work;
use super::{Dialog, Tab};
use crate::device::{DeviceKey, Identity};
use crate::job::JobError;
use crate::job::history::KnownDevice;
use crate::profile::{Catalog, Profile};
use crate::sim::SimBus;
use crate::store::Store;
use crate::text::{Lang, Localize, Localizer};
use crate::worker::{DeviceId, Worker, WorkerEvent};

const NOTICE_LIFETIME: Duration = Duration::from_secs(8);
const MAX_NOTICES: usize = 3;

pub struct Workspace {
    pub t: Localizer,
    pub ctx: egui::Context,
    /// For its paths and for cloning. Use its database only off the UI thread.
    pub store: Store,
    pub catalog: Catalog,
    pub preferences: Preferences,
    pub listeners: Vec<Listening>,
    pub lines: Vec<LineView>,
    pub devices: Vec<DeviceView>,
    /// The devices that the database has data of, connected or not.
    pub stored: Vec<SelectedDevice>,
    /// The project has some, connected or not.
    pub site_has_devices: bool,
    pub selected: Option<Selected>,
    pub tab: Tab,
    pub traffic: TrafficLog,
    pub demo: Option<SimBus>,
    pub work: Work,
    /// Only the last is shown.
    pub dialogs: Vec<Box<dyn Dialog>>,
    pub notices: Vec<Notice>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Selected {
    Connected(DeviceId),
    Stored(DeviceKey),
}

/// A device whose stored data can be looked at.
#[derive(Clone)]
pub struct SelectedDevice {
    pub profile: Arc<Profile>,
    pub identity: Identity,
    pub connected: Option<DeviceId>,
}

pub struct Notice {
    pub tone: Tone,
    pub text: String,
    /// Good news goes away by itself.
    pub until: Option<Instant>,
}

impl SelectedDevice {
    pub fn key(&self) -> DeviceKey {
        self.identity.key(self.profile.id())
    }

    pub fn title(&self, t: Localizer) -> String {
        t.device(&self.profile, &self.identity)
    }
}

impl Workspace {
    pub fn new(ctx: &egui::Context, store: Store, catalog: Catalog, preferences: Preferences) -> Self {
        Self {
            t: Localizer(preferences.lang.unwrap_or_else(Lang::of_system)),
            ctx: ctx.clone(),
            store,
            catalog,
            preferences,
            listeners: Vec::new(),
            lines: Vec::new(),
            devices: Vec::new(),
            stored: Vec::new(),
            site_has_devices: false,
            selected: None,
            tab: Tab::Overview,
            traffic: TrafficLog::default(),
            demo: None,
            work: Work::default(),
            dialogs: Vec::new(),
            notices: Vec::new(),
        }
    }

    pub fn line(&self, id: LineId) -> Option<&LineView> {
        self.lines.iter().find(|line| line.id == id)
    }

    pub fn device(&self, id: DeviceId) -> Option<&DeviceView> {
        self.devices.iter().find(|view| view.id == id)
    }

    pub fn device_mut(&mut self, id: DeviceId) -> Option<&mut DeviceView> {
        self.devices.iter_mut().find(|view| view.id == id)
    }

    pub fn worker_of(&self, device: DeviceId) -> Option<&Worker> {
        Some(&self.line(self.device(device)?.line)?.worker)
    }

    /// The selected device, if it is connected.
    pub fn current(&self) -> Option<&DeviceView> {
        if let Some(Selected::Connected(id)) = self.selected { self.device(id) } else { None }
    }

    pub fn current_id(&self) -> Option<DeviceId> {
        self.current().map(|view| view.id)
    }

    /// The selected device, connected or stored.
    pub fn selected_device(&self) -> Option<SelectedDevice> {
        match self.selected.as_ref()? {
            Selected::Stored(key) => self.stored.iter().find(|stored| stored.key() == *key).cloned(),
            Selected::Connected(id) => {
                let device = &self.device(*id)?.device;
                Some(SelectedDevice {
                    profile: device.profile.clone(),
                    identity: device.identity.clone(),
                    connected: Some(*id),
                })
            }
        }
    }

    pub fn open_dialog(&mut self, dialog: impl Dialog + 'static) {
        self.dialogs.push(Box::new(dialog));
        self.ctx.request_repaint();
    }

    /// A line at the foot of the window.
    pub fn notify(&mut self, tone: Tone, text: String) {
        self.notices.retain(|notice| notice.text != text && notice.until.is_none());
        let until = matches!(tone, Tone::Good | Tone::Plain).then(|| Instant::now() + NOTICE_LIFETIME);
        self.notices.push(Notice { tone, text, until });
        self.notices.drain(..self.notices.len().saturating_sub(MAX_NOTICES));
        self.ctx.request_repaint();
    }

    /// Shows an error, and passes anything else on.
    pub fn report_err<T>(&mut self, result: Result<T, impl Localize>) -> Option<T> {
        result.map_err(|error| self.notify(Tone::Bad, error.tell(self.t))).ok()
    }

    /// As [`Self::report_err`], where the user's own cancel is no error.
    pub fn report_unless_cancelled<T>(&mut self, result: Result<T, JobError>) -> Option<T> {
        if result.as_ref().is_err_and(JobError::is_cancel) { None } else { self.report_err(result) }
    }

    /// Lists the database's devices anew.
    pub fn refresh_stored(&mut self) {
        let catalog = self.catalog.clone();
        let subject = |KnownDevice { profile, identity }| SelectedDevice { profile, identity, connected: None };
        let list =
            move |store: &Store| KnownDevice::all(store, &catalog).map(|all| all.into_iter().map(subject).collect());
        self.off_thread(list, |app, listed| app.ws.stored = app.ws.report_err(listed).unwrap_or_default());
    }

    /// Takes in what the workers have reported.
    pub fn follow_lines(&mut self) {
        let events: Vec<(LineId, WorkerEvent)> =
            self.lines.iter().flat_map(|line| line.worker.events().map(|event| (line.id, event))).collect();
        for (line, event) in events {
            match event {
                WorkerEvent::Traffic(entry, counters) => {
                    if let Some(line) = self.lines.iter_mut().find(|view| view.id == line) {
                        line.counters = counters;
                        self.traffic.push(line.name(self.t), entry);
                    }
                }
                WorkerEvent::Changed(id, device) => {
                    self.device_mut(id).into_iter().for_each(|view| view.device = (*device).clone())
                }
                WorkerEvent::Read(id, snapshot) => {
                    self.device_mut(id).into_iter().for_each(|view| view.take(&snapshot))
                }
                WorkerEvent::Missed(id, error) => {
                    self.device_mut(id).into_iter().for_each(|view| view.trouble = Some(error.clone()))
                }
                WorkerEvent::Crashed(id) => {
                    let device = self.device(id).map(|view| view.title(self.t)).unwrap_or_default();
                    self.notify(Tone::Bad, format!("{device}: {}", JobError::Crashed.tell(self.t)));
                }
            }
        }
        self.devices.iter_mut().for_each(DeviceView::follow_polls);
    }
}
