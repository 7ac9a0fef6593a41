//! Connects a line to a capture and to a replay.

use std::collections::{HashMap, VecDeque};

use super::format::CapturedQuery;
use super::recorder::{LineRecorder, RecordWriter};
use crate::link::Line;

impl Line {
    pub fn set_recorder(&mut self, recorder: LineRecorder) {
        self.capture.recorder = Some(recorder);
    }

    pub fn record_query(&self, query: CapturedQuery) {
        self.record(|writer| writer.query(query));
    }

    pub(super) fn replay_notes(&mut self, notes: HashMap<String, VecDeque<Option<String>>>) {
        self.capture.replayed_notes = Some(notes);
    }

    /// Passes on a stored fact that decides which requests follow. A capture records it, and a replay returns the
    /// recorded value in its place, so that the same requests are made on another computer.
    pub fn captured_fact(&mut self, key: &str, stored: Option<String>) -> Option<String> {
        self.record(|writer| writer.note(key, stored.as_deref()));
        let replayed = self.capture.replayed_notes.as_mut().and_then(|notes| notes.get_mut(key)?.pop_front());
        replayed.unwrap_or(stored)
    }

    pub(in crate::link) fn record(&self, write: impl FnOnce(RecordWriter)) {
        if let Some(recorder) = &self.capture.recorder {
            write(RecordWriter {
                recorder,
                clock: self.clock(),
                settings: self.settings(),
                properties: self.properties(),
            });
        }
    }
}
