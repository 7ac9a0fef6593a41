//! The shell holds the window's frame and the workspace that all screens share. It imports no screen.

mod action;
mod app;
mod batch_job;
mod connect;
pub mod demo;
mod device_view;
mod dialogs;
mod edits;
mod files;
mod graphics;
mod header;
mod identify_dialogs;
mod jobs;
mod menu;
mod monitor;
mod notices;
mod notify;
mod options;
mod port_form;
mod preferences;
mod programs;
mod sound;
mod status;
mod stored_devices;
mod system_events;
mod traffic_log;
mod traffic_panel;
mod work;
mod worker_events;
mod workspace;

pub use self::action::Menu;
pub use self::app::App;
pub use self::device_view::{CallListener, DeviceView, IncomingCall, LineId, LineView, ListenPlan};
pub use self::edits::{Edits, typed_form};
pub use self::graphics::{Renderer, RendererCrashLog};
pub use self::identify_dialogs::{ChooseModelDialog, NameDeviceDialog};
pub use self::monitor::DeviceMonitor;
pub use self::options::Options;
pub use self::port_form::{LinkKind, PortForm};
pub use self::preferences::PreferencesSaver;
pub use self::programs::open_window;
pub use self::work::{JobId, JobOptions};
pub use self::workspace::{
    Action, Callback, Dialog, Flow, Screen, Selected, SelectedDevice, SidePart, SiteDetails, Tab, Workspace,
};
