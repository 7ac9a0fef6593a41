//! Computes each field's result and its values over time, for the archive viewer.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::column::Column;
use super::selection::Consumption;
use super::warnings::Warning;
use crate::device::DeviceKey;
use crate::profile::{Archive, Id, Param, Profile};
use crate::store::{self, Period, Store};

pub struct Totals {
    pub consumption: Consumption,
    pub results: HashMap<Id, f64>,
    /// A statement of all these fields would give the same warnings.
    pub warnings: Vec<Warning>,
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

    /// Columns are computed one at a time and dropped, so years of hours take little memory.
    pub fn of(consumption: Consumption) -> Self {
        let layout = consumption.layout();
        let mut results = HashMap::new();
        let mut warnings = consumption.record_warnings();
        // A total is needed for itself and for its increases, so its result is kept.
        let totals = layout.fields.iter().filter(|field| field.is_total());
        let totals: HashMap<&Id, Column> =
            totals.map(|field| (&field.id, consumption.column(field).without_records())).collect();
        for field in layout.fields.iter().filter(|field| field.tally.is_some()) {
            let column = match totals.get(&field.id) {
                Some(total) => total,
                None => &consumption.column(field),
            };
            consumption.add_column_warnings(column, &mut warnings);
            results.extend(column.result.map(|result| (field.id.clone(), result)));
            let linked = consumption.profile.total_of(layout, &field.id);
            let linked = linked.filter(|(archive, _)| archive.spec.id == layout.spec.id);
            if let Some(total) = linked.and_then(|(_, total)| totals.get(&total.id)) {
                let mismatch = column.against(total, true).filter(|_| !column.is_unkept_time(total));
                warnings.extend(mismatch.map(|mismatch| Warning::Mismatch(mismatch.into())));
            }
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
        let column = field.tally.map(|_| self.consumption.column(field));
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
