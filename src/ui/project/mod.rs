//! Not written yet.

pub const ACTIONS: &[super::Action] = &[];

#[derive(Default)]
pub struct Project {}

impl super::Feature for Project {}

/// Opens the project that was named, or else the last state.
pub fn start(_: &mut super::App, _: Option<std::path::PathBuf>) {}
