//! A mean from a start to a stop.

use chrono::NaiveDateTime;

use super::{MinValidPercent, Quantities, Statistics, read_row};
use crate::device::Snapshot;
use crate::store::measuring::Average;

/// It keeps the quantities that it began with, even if the user changes them meanwhile.
pub struct Averaging {
    quantities: Quantities,
    least: MinValidPercent,
    statistics: Vec<Statistics>,
    span: Option<(NaiveDateTime, NaiveDateTime)>,
}

impl Averaging {
    pub fn new(quantities: Quantities, least: MinValidPercent) -> Self {
        Self { statistics: vec![Statistics::default(); quantities.len()], quantities, least, span: None }
    }

    pub fn take(&mut self, time: NaiveDateTime, snapshot: Option<&Snapshot>) {
        self.span = Some((self.span.map_or(time, |(from, _)| from), time));
        for (statistics, value) in self.statistics.iter_mut().zip(read_row(&self.quantities, time, snapshot).values) {
            statistics.add(value);
        }
    }

    /// The result so far; `None` before the first sample.
    pub fn result(&self) -> Option<Average> {
        let summaries = self.statistics.iter().map(|statistics| statistics.summary(self.least));
        self.span.map(|(from, to)| Average {
            from,
            to,
            results: self.quantities.iter().cloned().zip(summaries).collect(),
        })
    }
}
