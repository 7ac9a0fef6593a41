//! Not written yet.

pub const ACTIONS: &[super::Action] = &[];

#[derive(Default)]
pub struct Generic {}

impl super::Feature for Generic {}

/// Adds to the editor's toolbar.
pub fn toolbar(_: &mut super::Workspace, _: &mut egui::Ui) {}
