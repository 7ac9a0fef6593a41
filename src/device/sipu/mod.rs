//! Not written yet.

pub(super) struct Sipu;

impl super::Driver for Sipu {}
