//! Not written yet.

pub const ACTIONS: &[super::Action] = &[];

#[derive(Default)]
pub struct Calls {}

impl super::Feature for Calls {}

/// The port panel's Connect for incoming calls.
pub fn listen(app: &mut super::App, address: String, settings: crate::link::LineSettings, seek: crate::device::Seek) {
    let _ = (app, address, settings, seek);
}

/// The listeners' rows in the device tree.
pub fn tree(_: &mut super::Workspace, _: &mut egui::Ui) {}

/// The device's running task, on its overview.
pub fn overview(_: crate::text::Text, _: &super::device_view::DeviceView, _: &mut egui::Ui) {}

/// The device is about to leave the tree, and its line may close once the work queued here is done.
pub fn parting(_: &mut super::Workspace, _: crate::worker::DeviceId) {}
