//! Not written yet.

pub const ACTIONS: &[super::Action] = &[];

#[derive(Default)]
pub struct Measure {}

impl super::Feature for Measure {}
