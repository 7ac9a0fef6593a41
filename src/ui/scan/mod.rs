//! Not written yet.

pub const ACTIONS: &[super::Action] = &[];

#[derive(Default)]
pub struct Scan {}

impl super::Feature for Scan {}

/// The port panel's Find; its form is `app.ws.preferences.port`.
pub fn open(_: &mut super::App) {}
