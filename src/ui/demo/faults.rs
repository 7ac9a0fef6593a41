//! Not written yet.

pub const ACTIONS: &[crate::ui::Action] = &[];
