//! The shell holds the window's frame and the workspace that all screens share. It imports no screen.

mod action;
mod app;
mod connect;
pub mod demo;
mod device_view;
mod dialogs;
mod edits;
mod files;
mod graphics;
mod header;
mod identify_dialogs;
mod in_turn;
mod jobs;
mod menu;
mod monitor;
mod notices;
mod open_file;
mod options;
mod port_form;
mod preferences;
mod sound;
mod status;
mod system_events;
mod traffic_log;
mod traffic_panel;
mod work;
mod workspace;

pub use self::action::Menu;
pub use self::app::App;
pub use self::device_view::{DeviceView, IncomingCall, LineId, LineView, ListenPlan, Listening};
pub use self::edits::{Edits, typed_form};
pub use self::graphics::{Renderer, RendererCrashLog};
pub use self::identify_dialogs::{ChooseModel, NameDevice};
pub use self::monitor::DeviceMonitor;
pub use self::open_file::open_window;
pub use self::options::Options;
pub use self::port_form::{LinkKind, PortForm};
pub use self::preferences::PreferencesSaver;
pub use self::work::{JobId, JobOptions};
pub use self::workspace::{
    Action, Callback, Dialog, Flow, Screen, Selected, SelectedDevice, SidePart, SiteDetails, Tab, Workspace,
};
