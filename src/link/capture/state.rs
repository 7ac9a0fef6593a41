//! Holds what a line keeps for a capture or a replay.

use std::collections::{HashMap, VecDeque};

use super::recorder::LineRecorder;

#[derive(Default)]
pub(in crate::link) struct CaptureState {
    pub(super) recorder: Option<LineRecorder>,
    /// Holds the values of each note, in their order. It is `None` unless the line is a replay.
    pub(super) replayed_notes: Option<HashMap<String, VecDeque<Option<String>>>>,
}
