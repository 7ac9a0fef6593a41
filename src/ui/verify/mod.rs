//! Not written yet.

pub const ACTIONS: &[super::Action] = &[];

#[derive(Default)]
pub struct Verify {}

impl super::Feature for Verify {}
