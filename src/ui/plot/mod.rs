//! Not written yet.

pub const ACTIONS: &[super::Action] = &[];

#[derive(Default)]
pub struct Plot {}

impl super::Feature for Plot {}
