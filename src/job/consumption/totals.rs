//! Computes each field's result and its values over time, for the archive viewer.

use std::collections::HashMap;
use std::panic::resume_unwind;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::column::{Column, Mismatch};
use super::selection::Consumption;
use super::warnings::Warning;
use crate::device::DeviceKey;
use crate::profile::{Archive, Id, Param, Profile};
use crate::store::{self, Period, Store};

/// Each thread holds one column of the whole archive in memory.
const THREADS: usize = 4;

pub struct Totals {
    pub consumption: Consumption,
    pub results: HashMap<Id, f64>,
    /// A statement of all these fields would give the same warnings.
    pub warnings: Vec<Warning>,
}

struct ColumnResult {
    column: Column,
    mismatch: Option<Mismatch>,
}

impl Totals {
    /// Returns `None` if nothing is stored for the period.
    pub fn load(
        store: &Store,
        profile: &Arc<Profile>,
        device: &DeviceKey,
        archive: &Archive,
        period: Period,
        now: NaiveDateTime,
    ) -> store::Result<Option<Self>> {
        Ok(Consumption::load(store, profile, device, archive, period, now)?.map(Self::of))
    }

    pub fn of(consumption: Consumption) -> Self {
        let layout = consumption.layout();
        let mut results = HashMap::new();
        let mut warnings = consumption.record_warnings();
        let fields: Vec<&Param> = layout.fields.iter().filter(|field| field.aggregation.is_some()).collect();
        for ColumnResult { column, mismatch } in map_in_parallel(&fields, |field| ColumnResult::of(&consumption, field))
        {
            consumption.add_column_warnings(&column, &mut warnings);
            results.extend(column.result.map(|result| (column.field.id, result)));
            warnings.extend(mismatch.map(|mismatch| Warning::Mismatch(mismatch.into())));
        }
        warnings.extend(consumption.faults().into_iter().map(Warning::Fault));
        // A whole archive starts with its first record, so no opening reading is missing.
        warnings.retain(|warning| consumption.period.from.is_some() || !matches!(warning, Warning::NoOpening { .. }));
        Self { consumption, results, warnings }
    }

    /// Returns a field's figures at the times at which they are counted, which never decrease. `None` marks a break in
    /// the line. A total gives its readings, or with `as_rise` its consumption in each interval.
    pub fn chart_points(&self, field: &Param, as_rise: bool) -> Vec<Option<(NaiveDateTime, f64)>> {
        let Consumption { timeline, range, .. } = &self.consumption;
        let column = field.aggregation.map(|_| self.consumption.column(field));
        let stored = timeline.series(field, range.clone());
        let mut course = Vec::with_capacity(range.len());
        for (index, own) in range.clone().zip(stored) {
            let is_unusable =
                |index| column.as_ref().is_some_and(|column| column.unusable.binary_search(&index).is_ok());
            let follows_gap = index > 0 && (!timeline.are_adjacent(index - 1, index) || is_unusable(index - 1));
            let is_break = |column: &Column| column.breaks.binary_search_by_key(&index, |it| it.after.index).is_ok();
            if follows_gap || column.as_ref().is_some_and(is_break) {
                course.push(None);
            }
            let figure = match &column {
                // A rise over several intervals is left out, since it would look like a peak.
                Some(column) if field.is_total() && as_rise => column.value(index).filter(|_| !follows_gap),
                Some(column) if !field.is_total() => column.value(index),
                _ => own,
            };
            let stamp = timeline.stamp(index);
            let shift = timeline.placed[index] - timeline.anchor(stamp);
            course.push(figure.map(|figure| (stamp + shift, figure)));
        }
        course
    }
}

impl ColumnResult {
    /// The figures of single records are freed at once, so years of hours take little memory.
    fn of(consumption: &Consumption, field: &Param) -> Self {
        let layout = consumption.layout();
        let column = consumption.column(field);
        let mut mismatch = None;
        if let Some((archive, total)) = consumption.profile.total_of(layout, &field.id)
            && archive.spec.id == layout.spec.id
        {
            let total = consumption.column(total);
            mismatch = column.against(&total, true).filter(|_| !column.is_unkept_time(&total));
        }
        Self { column: column.without_records(), mismatch }
    }
}

/// Shares the items among a few threads, and keeps their order.
fn map_in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let share = items.len().div_ceil(THREADS).max(1);
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            items.chunks(share).map(|part| scope.spawn(|| part.iter().map(&work).collect::<Vec<R>>())).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))).collect()
    })
}
