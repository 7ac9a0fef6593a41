//! Averages samples from a start to a stop.

use std::time::Duration;

use chrono::NaiveDateTime;

use super::{MinValidPercent, MissedSamples, Quantities, Statistics, read_row};
use crate::device::Snapshot;
use crate::store::measuring::Average;

/// It keeps the quantities that it began with, even if the user changes them meanwhile.
pub struct Averaging {
    quantities: Quantities,
    min_valid: MinValidPercent,
    statistics: Vec<Statistics>,
    /// Holds the wall-clock time and the steady time of the first sample.
    start: Option<(NaiveDateTime, Duration)>,
    elapsed: Duration,
}

impl Averaging {
    pub fn new(quantities: Quantities, min_valid: MinValidPercent) -> Self {
        let statistics = vec![Statistics::default(); quantities.len()];
        Self { quantities, min_valid, statistics, start: None, elapsed: Duration::ZERO }
    }

    /// Counts the samples that were missed during a sleep. A sleep before the first sample is not counted.
    pub fn miss(&mut self, missed: MissedSamples) {
        if self.start.is_some() {
            self.statistics.iter_mut().for_each(|statistics| statistics.add_missing(missed.count));
        }
    }

    /// The duration comes from `steady` time, since the computer's clock may be set meanwhile.
    pub fn take(&mut self, time: NaiveDateTime, steady: Duration, snapshot: Option<&Snapshot>) {
        let (_, started) = *self.start.get_or_insert((time, steady));
        self.elapsed = steady.saturating_sub(started);
        for (statistics, value) in self.statistics.iter_mut().zip(read_row(&self.quantities, time, snapshot).values) {
            statistics.add(value);
        }
    }

    /// Returns the result so far, or `None` before the first sample.
    pub fn result(&self) -> Option<Average> {
        let summaries = self.statistics.iter().map(|statistics| statistics.summary(self.min_valid));
        self.start.map(|(from, _)| Average {
            from,
            to: from + self.elapsed,
            results: self.quantities.iter().cloned().zip(summaries).collect(),
        })
    }
}
