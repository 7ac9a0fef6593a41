//! Not written yet.

pub(super) struct Piu;

impl super::Driver for Piu {}
