//! Not written yet.

pub(super) const SCHEMA: &str = "";
