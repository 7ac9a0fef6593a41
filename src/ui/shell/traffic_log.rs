//! Keeps and filters the latest frames of all lines.

use std::collections::VecDeque;

use crate::link::{Direction, Traffic};
use crate::modbus::PduSummary;
use crate::text::Localizer;

pub const MAX_ENTRIES: usize = 10_000;

pub(super) struct LogEntry {
    pub(super) line: String,
    pub(super) traffic: Traffic,
    /// This caches whether the entry passes the present filter.
    pub(super) passes: Option<bool>,
}

#[derive(Default)]
pub struct TrafficLog {
    pub(super) entries: VecDeque<LogEntry>,
    pub(super) filter: String,
    pub(super) only_errors: bool,
    pub(super) paused: bool,
}

pub(super) fn is_error(traffic: &Traffic) -> bool {
    matches!(
        traffic.direction,
        Direction::Discarded | Direction::Missed(_) | Direction::Received(PduSummary::Exception { .. })
    )
}

impl LogEntry {
    pub(super) fn text(&self, t: Localizer) -> String {
        format!("{}  {}", self.line, t.traffic_line(&self.traffic))
    }
}

impl TrafficLog {
    /// The oldest entry is dropped when the log is full. While the log is paused, nothing is added.
    pub fn push(&mut self, line: String, traffic: Traffic) {
        if !self.paused {
            self.entries.drain(..(self.entries.len() + 1).saturating_sub(MAX_ENTRIES));
            self.entries.push_back(LogEntry { line, traffic, passes: None });
        }
    }

    /// Returns every entry, whatever the filter.
    pub fn text(&self, t: Localizer) -> String {
        self.entries.iter().map(|entry| entry.text(t) + "\n").collect()
    }

    /// Applies the filter to a limited number of further entries, newest first. Returns whether all have been tested.
    pub(super) fn apply_filter(&mut self, t: Localizer, max_entries: usize) -> bool {
        let filter = self.filter.trim().to_lowercase();
        let only_errors = self.only_errors;
        let passes = |entry: &LogEntry| {
            (!only_errors || is_error(&entry.traffic))
                && (filter.is_empty() || entry.text(t).to_lowercase().contains(&filter))
        };
        let mut untried = self.entries.iter_mut().rev().filter(|entry| entry.passes.is_none());
        for entry in untried.by_ref().take(if filter.is_empty() { usize::MAX } else { max_entries }) {
            entry.passes = Some(passes(entry));
        }
        untried.next().is_none()
    }

    pub(super) fn shown(&self) -> Vec<&LogEntry> {
        self.entries.iter().filter(|entry| entry.passes == Some(true)).collect()
    }
}
