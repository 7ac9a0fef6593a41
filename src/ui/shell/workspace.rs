//! The workspace holds what every screen shares: the lines and devices, the selection, dialogs and notices.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::action::GenericAction;
use super::device_view::{CallListener, DeviceView, LineId, LineView};
use super::monitor::DeviceMonitor;
use super::notices::{JobOrigin, Notice};
use super::options::Options;
use super::preferences::Preferences;
use super::traffic_log::TrafficLog;
use super::work::WorkQueue;
use crate::device::{Device, DeviceKey, Identity, Snapshot};
use crate::link::{CaptureRecorder, PortInfo};
use crate::profile::{Catalog, Id, Profile};
use crate::sim::SimBus;
use crate::store::Store;
use crate::text::{Lang, Localizer};
use crate::ui::widgets::{self, EnterKey, Mark};
use crate::worker::{DeviceId, Worker};

pub type Action = GenericAction<Workspace>;
pub type Callback = Box<dyn FnOnce(&mut Workspace)>;
pub(super) type ScreenCall = Box<dyn FnOnce(&mut [Box<dyn Screen>], &mut Workspace)>;

/// Identifies a tab of the main pane by the message keys of its name and of its help text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tab {
    pub name: &'static str,
    pub help: &'static str,
}

/// The parts of the side panel are listed from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SidePart {
    Connection,
    Title,
    Connected,
    NotConnected,
    Stored,
}

/// A screen is a part of the window that has its own state. The table in `screens/mod.rs` lists them all.
pub trait Screen: Any {
    fn tab(&self) -> Option<Tab> {
        None
    }

    /// Returns its entries in the menus.
    fn actions(&self) -> &'static [Action] {
        &[]
    }

    /// Runs once, before the first frame.
    fn start(&mut self, _ws: &mut Workspace, _options: &Options) {}

    /// Runs before each frame. It also runs while the window is minimised, whenever a worker reports something.
    fn logic(&mut self, _ws: &mut Workspace) {}

    /// Receives everything that is read from a device, in order.
    fn device_read(&mut self, _view: &DeviceView, _snapshot: &Snapshot) {}

    /// Draws its tab.
    fn show(&mut self, _ws: &mut Workspace, _ui: &mut Ui) {}

    /// Draws its part of the start page, which replaces the overview while no device is selected.
    fn start_page(&mut self, _ws: &mut Workspace, _ui: &mut Ui) {}

    /// Returns whether its tab is about the whole site, and not about the selected device.
    fn is_about_site(&self) -> bool {
        false
    }

    /// Returns the mark beside its tab's name, which draws the user's attention.
    fn tab_mark(&self, _ws: &Workspace) -> Option<Mark> {
        None
    }

    /// Draws what it adds to this part of the side panel.
    fn side(&mut self, _ws: &mut Workspace, _part: SidePart, _ui: &mut Ui) {}

    /// Draws what must be seen above every tab.
    fn banner(&mut self, _ws: &mut Workspace, _ui: &mut Ui) {}

    /// Describes what would be lost if the window closed now.
    fn unfinished(&self, _ws: &Workspace) -> Option<String> {
        None
    }

    /// The window is closing, so this may wait for the disk.
    fn exit(&mut self, _ws: &mut Workspace) {}
}

/// A screen that only adds entries to the menus needs no type of its own.
impl Screen for &'static [Action] {
    fn actions(&self) -> &'static [Action] {
        self
    }
}

/// Open one with [`Workspace::open_dialog`].
pub trait Dialog: Any {
    fn title(&self, t: Localizer) -> String;

    fn width(&self) -> f32 {
        520.0
    }

    /// The body scrolls if the window is too low for it.
    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui);

    /// The buttons are laid out from the right, so the main button comes first. Escape closes the dialog too.
    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::close_if(widgets::primary(ui, true, ws.t.get("button-close")).clicked())
    }

    /// Runs when the dialog is closed in any way.
    fn closed(&mut self, _ws: &mut Workspace) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Stay,
    Close,
}

impl Flow {
    /// Adds a button that only closes the dialog.
    pub fn close_button(self, ui: &mut Ui, text: String) -> Self {
        // Enter reaches this button only in a dialog that has no main button.
        let entered = EnterKey::take(ui) == EnterKey::Free;
        if ui.button(text).clicked() || entered { Self::Close } else { self }
    }

    pub fn close_if(close: bool) -> Self {
        if close { Self::Close } else { Self::Stay }
    }
}

impl Action {
    pub const fn when_connected(self) -> Self {
        self.when(|ws| ws.current().is_some())
    }
}

pub struct Workspace {
    pub t: Localizer,
    pub ctx: egui::Context,
    /// Its paths can be used and it can be cloned anywhere. Use its database only off the UI thread.
    pub store: Store,
    pub catalog: Catalog,
    pub preferences: Preferences,
    pub listeners: Vec<CallListener>,
    pub lines: Vec<LineView>,
    pub devices: Vec<DeviceView>,
    /// The database has data of these devices, connected or not.
    pub stored: Vec<SelectedDevice>,
    /// The project has at least one device, connected or not.
    pub site_has_devices: bool,
    pub selected: Option<Selected>,
    /// The parameter list of this device is limited to this group.
    pub group: Option<(DeviceId, Id)>,
    pub tab: Tab,
    /// The first one is the overview.
    pub tabs: Vec<Tab>,
    /// Each screen has one list. They are in the order of the menus.
    pub action_lists: Vec<&'static [Action]>,
    /// The system has these serial ports now.
    pub ports: Vec<PortInfo>,
    /// This is incremented whenever the database may have changed, so that screens know when to load again.
    pub store_changes: u64,
    pub(super) is_loading_stored: bool,
    pub traffic: TrafficLog,
    /// Every line writes its exchanges to it, while a capture is on.
    pub recorder: CaptureRecorder,
    /// This is the capture that is being made, or else the last one since the program started.
    pub capture_path: Option<PathBuf>,
    pub demo: Option<SimBus>,
    /// Every file dialog begins as a copy of this one, which has the parent window set.
    pub file_dialog: rfd::FileDialog,
    pub work: WorkQueue<Workspace>,
    pub(super) screen_calls: Vec<ScreenCall>,
    /// Only the last dialog is shown.
    pub dialogs: Vec<Box<dyn Dialog>>,
    pub notices: Vec<Notice>,
    /// The result of this job is being handled now.
    pub(super) reporting_job: Option<JobOrigin>,
    /// Reports print the open project's name and customer.
    pub site: SiteDetails,
    /// This is incremented whenever the project or the state of one of its entries changes.
    pub site_changes: u64,
    /// This is set once the user has unfolded or folded the connection form. Until then it folds when a device is
    /// connected.
    pub connection_form_open: Option<bool>,
    /// The user has agreed to close the window and lose what is unfinished.
    pub(super) may_close: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SiteDetails {
    pub name: String,
    pub customer: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Selected {
    Connected(DeviceId),
    Stored(DeviceKey),
}

/// Describes a device whose stored data can be shown.
#[derive(Clone)]
pub struct SelectedDevice {
    pub profile: Arc<Profile>,
    pub identity: Identity,
    pub connected: Option<DeviceId>,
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
            group: None,
            tab: Tab::default(),
            tabs: Vec::new(),
            action_lists: Vec::new(),
            ports: Vec::new(),
            store_changes: 0,
            is_loading_stored: false,
            screen_calls: Vec::new(),
            traffic: TrafficLog::default(),
            recorder: CaptureRecorder::default(),
            capture_path: None,
            demo: None,
            file_dialog: rfd::FileDialog::new(),
            work: WorkQueue::default(),
            dialogs: Vec::new(),
            notices: Vec::new(),
            reporting_job: None,
            site: SiteDetails::default(),
            site_changes: 0,
            connection_form_open: None,
            may_close: false,
        }
    }

    pub fn line(&self, id: LineId) -> Option<&LineView> {
        self.lines.iter().find(|line| line.id == id)
    }

    pub fn line_mut(&mut self, id: LineId) -> Option<&mut LineView> {
        self.lines.iter_mut().find(|line| line.id == id)
    }

    pub fn device(&self, id: DeviceId) -> Option<&DeviceView> {
        self.devices.iter().find(|view| view.id == id)
    }

    pub fn device_mut(&mut self, id: DeviceId) -> Option<&mut DeviceView> {
        self.devices.iter_mut().find(|view| view.id == id)
    }

    /// The title is empty if the device is no longer connected.
    pub fn device_title(&self, id: DeviceId) -> String {
        self.device(id).map(|view| view.title(self.t)).unwrap_or_default()
    }

    /// Returns the connected devices that pass the test, in the order of the tree.
    pub fn device_ids(&self, test: impl Fn(&DeviceView) -> bool) -> Vec<DeviceId> {
        self.devices.iter().filter(|view| test(view)).map(|view| view.id).collect()
    }

    pub fn worker_of(&self, device: DeviceId) -> Option<&Worker> {
        Some(&self.line(self.device(device)?.line)?.worker)
    }

    /// Returns the selected device, if it is connected.
    pub fn current(&self) -> Option<&DeviceView> {
        if let Some(Selected::Connected(id)) = self.selected { self.device(id) } else { None }
    }

    pub fn current_id(&self) -> Option<DeviceId> {
        self.current().map(|view| view.id)
    }

    /// Runs `action` on the selected device, if it is connected.
    pub fn with_current(&mut self, action: impl FnOnce(&mut Self, DeviceId)) {
        if let Some(id) = self.current_id() {
            action(self, id);
        }
    }

    /// Returns the selected device, connected or stored.
    pub fn selected_device(&self) -> Option<SelectedDevice> {
        match self.selected.as_ref()? {
            Selected::Stored(key) => self.stored.iter().find(|stored| stored.key() == *key).cloned(),
            Selected::Connected(id) => {
                let Device { profile, identity, .. } = &self.device(*id)?.device;
                Some(SelectedDevice { profile: profile.clone(), identity: identity.clone(), connected: Some(*id) })
            }
        }
    }

    /// Returns the device's monitor, and starts it on first use.
    pub fn monitor(&mut self, device: DeviceId) -> Option<&mut DeviceMonitor> {
        let view = self.devices.iter_mut().find(|view| view.id == device)?;
        let line = self.lines.iter().find(|line| line.id == view.line)?;
        let monitor = view.monitor.get_or_insert_with(|| DeviceMonitor::start(&self.store, &view.device, &self.ctx));
        monitor.update(&view.measuring, &view.device.profile, line.id.0, &line.worker, device);
        Some(monitor)
    }

    pub fn group_of(&self, device: DeviceId) -> Option<&Id> {
        self.group.as_ref().filter(|(owner, _)| *owner == device).map(|(_, group)| group)
    }

    pub fn actions(&self) -> impl Iterator<Item = &'static Action> + use<> {
        self.action_lists.clone().into_iter().flatten()
    }

    /// Runs an action of any screen by its key, so that screens need not import each other.
    pub fn run_action(&mut self, key: &str) {
        if let Some(action) = self.actions().find(|action| action.key == key && (action.enabled)(self)) {
            self.later(action.run);
        }
    }

    pub fn can_run_action(&self, key: &str) -> bool {
        self.actions().any(|action| action.key == key && (action.enabled)(self))
    }

    pub fn show_overview(&mut self) {
        self.tab = self.tabs.first().copied().unwrap_or_default();
    }

    pub fn is_on_overview(&self) -> bool {
        self.tabs.first() == Some(&self.tab)
    }

    pub fn open_dialog(&mut self, dialog: impl Dialog + 'static) {
        self.dialogs.push(Box::new(dialog));
        self.ctx.request_repaint();
    }
}
