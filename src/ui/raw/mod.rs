//! Not written yet.

pub const ACTIONS: &[super::Action] = &[];
