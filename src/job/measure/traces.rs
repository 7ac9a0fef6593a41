//! Holds the series of a plot on one time axis, in bounded memory. The cost of drawing depends on the pixels, not on
//! the samples.

use std::ops::{Range, RangeInclusive};
use std::time::Duration;

use chrono::{DateTime, NaiveDateTime};

use super::Statistics;
use super::series::{BLOCK, SummarizedSeries};
use crate::store::measuring::{RecordedRow, Recording, SeriesColumn};
use crate::store::{self, Store};

/// Eight series of a million points fit, in about 100 MB.
const MAX_ROWS: usize = 1 << 20;
const MAX_VALUES: usize = 8 * MAX_ROWS;

/// The time axis counts wall-clock seconds from 1970.
pub fn seconds_of(time: NaiveDateTime) -> f64 {
    time.and_utc().timestamp_millis() as f64 / 1000.0
}

pub fn time_at(seconds: f64) -> NaiveDateTime {
    DateTime::from_timestamp_millis((seconds * 1000.0).round() as i64).unwrap_or_default().naive_utc()
}

#[derive(Default)]
pub struct Traces {
    columns: Vec<SeriesColumn>,
    series: Vec<SummarizedSeries>,
    /// The times never decrease.
    times: Vec<f64>,
    /// These rows follow a pause in sampling. The line is broken before each.
    resumptions: Vec<f64>,
    step: Duration,
}

/// Groups the rows in view by the column of pixels that they fall on.
pub struct PixelBuckets(Vec<Range<usize>>);

impl Traces {
    /// Returns the row numbers of each part that a recording is shown in. Only a very long one has several parts.
    pub fn parts(recording: &Recording) -> Vec<Range<u32>> {
        recording.runs(max_rows(recording.columns.len()) as u32).collect()
    }

    pub fn load(store: &Store, recording: &Recording, part: Range<u32>) -> store::Result<Self> {
        let mut traces = Self::default();
        traces.show(recording.columns.clone(), recording.step);
        for run in recording.runs(BLOCK as u32).filter(|run| part.contains(&run.start)) {
            store.recorded(recording, run)?.iter().for_each(|row| traces.push(row));
        }
        Ok(traces)
    }

    /// Sets the columns and the interval of the coming rows. A column keeps its values unless its correction has
    /// changed.
    pub fn show(&mut self, columns: Vec<SeriesColumn>, step: Duration) {
        self.make_room(columns.len());
        let mut old: Vec<_> =
            std::mem::take(&mut self.columns).into_iter().zip(std::mem::take(&mut self.series)).collect();
        for column in &columns {
            let same = old.iter().position(|(other, _)| {
                other.figure == column.figure && other.quantity.channel.corrects_like(&column.quantity.channel)
            });
            self.series.push(same.map(|at| old.swap_remove(at).1).unwrap_or_else(|| {
                let mut empty = SummarizedSeries::default();
                self.times.iter().for_each(|_| empty.push(None));
                empty
            }));
        }
        self.columns = columns;
        self.step = step;
    }

    /// If the computer's clock was set back, the rows with later times are dropped.
    pub fn push(&mut self, row: &RecordedRow) {
        let time = seconds_of(row.time);
        if self.times.last().is_some_and(|last| time < *last) {
            self.keep(0..self.times.partition_point(|earlier| *earlier <= time));
        }
        self.make_room(self.columns.len());
        // A slow line or a retry makes a sample late by a few seconds.
        if self.times.last().is_some_and(|last| time - last > 1.5 * self.step.as_secs_f64() + 5.0) {
            self.resumptions.push(time);
        }
        self.times.push(time);
        for (at, series) in self.series.iter_mut().enumerate() {
            series.push(row.values.get(at).copied().flatten());
        }
    }

    fn make_room(&mut self, columns: usize) {
        let rows = self.times.len();
        let max = max_rows(columns);
        if rows >= max {
            self.keep((rows - max + max / 32).next_multiple_of(BLOCK).min(rows / BLOCK * BLOCK)..rows);
        }
    }

    fn keep(&mut self, rows: Range<usize>) {
        self.series.iter_mut().for_each(|series| series.keep(rows.clone()));
        self.times.truncate(rows.end);
        self.times.drain(..rows.start);
        let span = self.span();
        self.resumptions.retain(|time| span.as_ref().is_some_and(|span| span.contains(time)));
    }

    pub fn step(&self) -> Duration {
        self.step
    }

    pub fn columns(&self) -> &[SeriesColumn] {
        &self.columns
    }

    /// Returns the times of the first and the last row.
    pub fn span(&self) -> Option<RangeInclusive<f64>> {
        Some(*self.times.first()?..=*self.times.last()?)
    }

    fn within(&self, span: &RangeInclusive<f64>) -> Range<usize> {
        let first = self.times.partition_point(|time| time < span.start());
        first..self.times.partition_point(|time| time <= span.end()).max(first)
    }

    fn row(&self, at: usize) -> RecordedRow {
        RecordedRow { time: time_at(self.times[at]), values: self.series.iter().map(|series| series.get(at)).collect() }
    }

    /// Returns the row closest to a time.
    pub fn nearest(&self, time: f64) -> Option<RecordedRow> {
        let after = self.times.partition_point(|earlier| *earlier < time);
        let distance = |at: &usize| (self.times[*at] - time).abs();
        let around = after.saturating_sub(1)..self.times.len().min(after + 1);
        around.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|at| self.row(at))
    }

    pub fn rows(&self, span: &RangeInclusive<f64>) -> impl Iterator<Item = RecordedRow> + use<'_> {
        self.within(span).map(|at| self.row(at))
    }

    /// Returns a copy that has at least the rows of `span`, for another thread to use.
    pub fn excerpt(&self, span: &RangeInclusive<f64>) -> Self {
        let columns = self.columns.clone();
        let series = self.series.clone();
        let times = self.times.clone();
        let mut copy = Self { columns, series, times, ..Self::default() };
        let rows = self.within(span);
        copy.keep(rows.start / BLOCK * BLOCK..rows.end);
        copy
    }

    pub fn statistics(&self, column: usize, span: &RangeInclusive<f64>) -> Statistics {
        self.series[column].statistics(self.within(span))
    }

    /// Includes one more row on each side, so that lines reach the edges.
    pub fn pixel_buckets(&self, span: &RangeInclusive<f64>, pixels: usize) -> PixelBuckets {
        let rows = self.within(span);
        let width = (span.end() - span.start()) / pixels.max(1) as f64;
        let mut buckets: Vec<_> = rows.start.checked_sub(1).map(|before| before..rows.start).into_iter().collect();
        let mut first = rows.start;
        while first < rows.end {
            // Buckets have their edges at fixed times, so that the line does not flicker as the view slides.
            let edge = ((self.times[first] / width).floor() + 1.0) * width;
            let end = first + self.times[first..rows.end].partition_point(|time| *time < edge).max(1);
            // A bucket that ends on a round row number, a fraction of a pixel late, is computed from the summaries
            // without reading rows.
            let round = end.next_multiple_of(1 << ((end - first) / 8).max(1).ilog2());
            let end = if round <= rows.end && self.times[round - 1] < edge + width / 4.0 { round } else { end };
            buckets.push(first..end);
            first = end;
        }
        if rows.end < self.times.len() {
            buckets.push(rows.end..rows.end + 1);
        }
        PixelBuckets(buckets)
    }

    /// Returns the unbroken parts of a column's line as `[time, value]`. Each bucket gives its minimum and its maximum,
    /// so that no spike is lost.
    pub fn lines(&self, column: usize, buckets: &PixelBuckets) -> Vec<Vec<[f64; 2]>> {
        let series = &self.series[column];
        let mut lines = Vec::new();
        let mut line = Vec::<[f64; 2]>::new();
        let mut end_line = |line: &mut Vec<_>| lines.extend((!line.is_empty()).then(|| std::mem::take(line)));
        for bucket in &buckets.0 {
            let from = self.times[bucket.start];
            let to = self.times[bucket.end - 1];
            let resumes = self.resumptions.binary_search_by(|time| time.total_cmp(&from)).is_ok();
            if resumes || series.get(bucket.start).is_none() {
                end_line(&mut line);
            }
            let Some((min, max)) = series.extremes(bucket.clone()) else { continue };
            let rises = line.last().is_none_or(|[_, last]| (last - min).abs() <= (last - max).abs());
            line.push([from, if rises { min } else { max }]);
            if bucket.len() > 1 {
                line.push([to, if rises { max } else { min }]);
            }
            if series.get(bucket.end - 1).is_none() {
                end_line(&mut line);
            }
        }
        end_line(&mut line);
        lines
    }
}

fn max_rows(columns: usize) -> usize {
    (MAX_VALUES / columns.max(1)).clamp(2 * BLOCK, MAX_ROWS) / BLOCK * BLOCK
}
