//! Computes one field's result over a period, or over any part of it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::precision::rounding;
use super::steps::{Break, BreakCause, TotalReading, TotalSteps};
use super::timeline::Timeline;
use super::units::{Units, factor_between, unit_factor};
use crate::job::mutex::lock;
use crate::profile::{Absence, Aggregation, Id, Label, Param, Profile, Reading};
use crate::store::HistoryEntry;

/// Floating-point arithmetic may leave an error of this size in a sum.
const NOISE: f64 = 1e-9;

/// Holds the seconds that the device ran in each record of the period.
type RunTimes = Arc<[Option<f64>]>;
/// Many means share their run time, so it is added up once for each list of fields.
pub(super) type RunTimeCache = Mutex<BTreeMap<Vec<Id>, RunTimes>>;

pub struct Column {
    /// It has the unit that the figures are in.
    pub field: Param,
    /// This is the sum, mean, minimum or maximum, or a total's consumption.
    pub result: Option<f64>,
    /// This is a total's last good reading before the period, or else its first one in the period.
    pub opening: Option<TotalReading>,
    pub closing: Option<TotalReading>,
    pub breaks: Vec<Break>,
    pub wrapped: bool,
    pub weighting: Weighting,
    /// These records have a suspect or absent value.
    pub unusable: Vec<usize>,
    /// The device has no such quantity in any of the records, so nothing is lacking.
    pub not_measured: bool,
    /// This number of records is left out because the device did not run.
    pub idle: u64,
    /// These are the period's records in the timeline. The lists below have an entry for each.
    range: Range<usize>,
    /// Each is the record's own figure, or a total's consumption since its last good reading.
    values: Vec<Option<f64>>,
    readings: Vec<Option<f64>>,
    /// These two are empty if they do not apply.
    run_times: RunTimes,
    weights: Vec<Option<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weighting {
    None,
    RunTime,
    /// The weight is mass or volume.
    Flow,
}

/// The sum of increases does not agree with the difference of their total.
#[derive(Clone, Debug, PartialEq)]
pub struct Mismatch {
    pub amount: Param,
    pub total: Label,
    pub total_id: Id,
    pub sum: f64,
    pub difference: f64,
}

/// Holds all that a column is computed from.
#[derive(Clone, Copy)]
pub(super) struct ColumnSource<'a> {
    pub timeline: &'a Timeline,
    pub profile: &'a Profile,
    pub history: &'a [HistoryEntry],
    pub run_times: &'a RunTimeCache,
}

impl Column {
    pub(super) fn new(source: ColumnSource, field: &Param, range: Range<usize>) -> Self {
        let mut column = Self::unweighted(source, field, range);
        if !field.is_total() && !field.is_amount() {
            column.weigh(source);
        }
        column.result = column.over(column.range.clone());
        column
    }

    fn unweighted(source: ColumnSource, field: &Param, range: Range<usize>) -> Self {
        let mut column = Self {
            field: field.clone(),
            result: None,
            opening: None,
            closing: None,
            breaks: Vec::new(),
            wrapped: false,
            weighting: Weighting::None,
            unusable: Vec::new(),
            not_measured: false,
            idle: 0,
            range: range.clone(),
            values: Vec::new(),
            readings: Vec::new(),
            run_times: Arc::default(),
            weights: Vec::new(),
        };
        if field.is_total() {
            column.take_steps(source);
        } else {
            column.values = source.timeline.series(field, range.clone());
        }
        let own = if field.is_total() { &column.readings } else { &column.values };
        column.unusable = range.clone().zip(own).filter(|(_, value)| value.is_none()).map(|(index, _)| index).collect();
        let says_none = |index: &usize| {
            matches!(field.read_field(&source.timeline.records[*index].bytes), Reading::Absent(Absence::NoData))
        };
        column.not_measured = column.unusable.len() == range.len() && column.unusable.iter().all(says_none);
        if field.is_amount() {
            column.drop_broken_increases(source);
        }
        column
    }

    fn take_steps(&mut self, ColumnSource { timeline, profile, history, .. }: ColumnSource) {
        let mut steps = TotalSteps::of(timeline, profile, history, &self.field);
        let range = self.range.clone();
        let reading =
            |index: usize| Some(TotalReading { index, time: timeline.stamp(index), value: steps.readings[index]? });
        self.opening = (0..range.start).rev().chain(range.clone()).find_map(reading);
        self.closing = (0..range.end).rev().find_map(reading);
        steps.breaks.retain(|found| range.contains(&found.after.index));
        self.breaks = steps.breaks;
        self.wrapped = steps.wraps.iter().any(|index| range.contains(index));
        self.values = part(steps.amounts, &range);
        self.readings = part(steps.readings, &range);
    }

    /// A device that finds an increase by subtracting readings puts the total's jump into the increase too.
    fn drop_broken_increases(&mut self, ColumnSource { timeline, profile, history, .. }: ColumnSource) {
        let Some((archive, total)) = profile.total_of(&timeline.archive, &self.field.id) else { return };
        if archive.spec.id != timeline.archive.spec.id {
            return;
        }
        let total = Param { unit: self.field.unit.clone(), ..total.clone() };
        for found in TotalSteps::of(timeline, profile, history, &total).breaks {
            let at = found.after.index.checked_sub(self.range.start);
            let Some(value) = at.and_then(|at| self.values.get_mut(at)) else { continue };
            let step = found.after.value - found.before.value;
            let repeats_step = value.is_some_and(|increase| increase / step > 0.5 && increase / step < 2.0);
            // New record numbers put the reading in doubt, but not what the device counted in that interval.
            let is_valid = found.cause == BreakCause::NumbersRestarted && step > 0.0;
            if repeats_step && !is_valid {
                *value = None;
                self.breaks.push(found);
            }
        }
    }

    fn weigh(&mut self, source: ColumnSource) {
        let archive = &source.timeline.archive;
        let rules = source.profile.field_rules(archive, &self.field.id);
        if let Some(weight) = rules.weight.and_then(|id| archive.field_named(&id)) {
            self.weights = Self::unweighted(source, weight, self.range.clone()).values;
        }
        self.run_times = self.run_times(source, rules.run_time);
        // A device that has values but never shows a run time does not record its run time.
        let never_ran = self.run_times.iter().flatten().all(|time| *time <= 0.0);
        if never_ran && self.values.iter().flatten().any(|value| *value != 0.0) {
            self.run_times = Arc::default();
        }
        for (value, time) in self.values.iter_mut().zip(self.run_times.iter()) {
            if time.is_some_and(|time| time <= 0.0) && value.take().is_some() && !never_ran {
                self.idle += 1;
            }
        }
        if self.field.aggregation == Some(Aggregation::Mean) {
            self.weighting = self.mean(0..self.values.len()).map_or(Weighting::None, |(_, weighting)| weighting);
        }
    }

    fn run_times(&self, source: ColumnSource, fields: Vec<Id>) -> RunTimes {
        let add_up = |fields: &Vec<Id>| {
            let mut sums = Vec::new();
            for field in fields.iter().filter_map(|id| source.timeline.archive.field_named(id)) {
                let seconds = field.unit.as_deref().and_then(|unit| unit_factor(unit, "s")).unwrap_or(1.0);
                let times = Self::unweighted(source, field, self.range.clone()).values;
                sums.resize(times.len(), None);
                for (sum, time) in sums.iter_mut().zip(times) {
                    if let Some(time) = time {
                        *sum = Some(sum.unwrap_or(0.0) + time * seconds);
                    }
                }
            }
            sums.into()
        };
        lock(source.run_times).entry(fields).or_insert_with_key(add_up).clone()
    }

    /// Frees the figures of single records. The result, the opening, the closing and the breaks stay.
    pub(super) fn without_records(self) -> Self {
        Self { values: Vec::new(), readings: Vec::new(), ..self }
    }

    /// Returns the result of these records of the timeline. They must lie in the period.
    pub fn over(&self, records: Range<usize>) -> Option<f64> {
        let local = records.start - self.range.start..records.end - self.range.start;
        let values = self.values[local.clone()].iter().flatten().copied();
        let figure = match self.field.aggregation? {
            Aggregation::Mean => self.mean(local).map(|(mean, _)| mean),
            Aggregation::Min => values.reduce(f64::min),
            Aggregation::Max => values.reduce(f64::max),
            _ => {
                let all_left_out = self.breaks.iter().any(|found| records.contains(&found.after.index)).then_some(0.0);
                values.reduce(|sum, value| sum + value).or(all_left_out)
            }
        };
        figure.map(without_noise)
    }

    /// Weights by flow if there was any, or else by run time, or else all records equally.
    fn mean(&self, local: Range<usize>) -> Option<(f64, Weighting)> {
        let values = &self.values[local.clone()];
        for (weights, weighting) in [(&self.weights[..], Weighting::Flow), (&self.run_times, Weighting::RunTime)] {
            let mut sum = 0.0;
            let mut whole = 0.0;
            for (value, weight) in values.iter().zip(weights.get(local.clone()).unwrap_or_default()) {
                if let (Some(value), Some(weight)) = (value, weight) {
                    sum += value * weight.max(0.0);
                    whole += weight.max(0.0);
                }
            }
            if whole > 0.0 {
                return Some((sum / whole, weighting));
            }
        }
        let count = values.iter().flatten().count();
        (count > 0).then(|| (values.iter().flatten().sum::<f64>() / count as f64, Weighting::None))
    }

    /// Returns the record's own figure as it is counted, or a total's consumption in that record.
    pub fn value(&self, index: usize) -> Option<f64> {
        *self.values.get(index.checked_sub(self.range.start)?)?
    }

    /// Returns a total's last good reading among these records.
    pub fn last_reading(&self, records: Range<usize>) -> Option<f64> {
        records.rev().find_map(|index| *self.readings.get(index.checked_sub(self.range.start)?)?)
    }

    /// Returns whether a total opens with a reading from before the period.
    pub fn has_opening(&self) -> bool {
        self.opening.is_some_and(|opening| opening.index < self.range.start)
    }

    pub fn is_time(&self) -> bool {
        self.field.unit.as_deref().is_some_and(|unit| unit_factor(unit, "s").is_some())
    }

    /// A device may keep a time only as increases or only as a total, and leave the other at 0.
    pub fn is_unkept_time(&self, total: &Self) -> bool {
        self.is_time() && [self, total].iter().any(|column| column.result.is_none_or(|result| result == 0.0))
    }

    /// Compares these amounts with their total. `same_records` says that both columns are of one archive.
    pub fn against(&self, total: &Self, same_records: bool) -> Option<Mismatch> {
        let factor = factor_between(&total.field, &self.field)?;
        let difference = without_noise(total.result? * factor);
        // With no opening reading, the increase in the first record cannot be compared.
        let after_opening = total.opening?.index + 1;
        let start = if same_records { after_opening.max(self.range.start) } else { self.range.start };
        let sum = self.over(start..self.range.end)?;
        let of_readings = 2.0 * rounding(&total.field, total.closing?.value) * factor;
        let amounts = (start..self.range.end).filter_map(|index| self.value(index));
        let allowed = of_readings + amounts.map(|amount| rounding(&self.field, amount)).sum::<f64>() + NOISE;
        ((sum - difference).abs() > allowed).then(|| Mismatch {
            amount: self.field.clone(),
            total: total.field.name.clone(),
            total_id: total.field.id.clone(),
            sum,
            difference,
        })
    }

    /// Puts every figure into the unit that the user chose, if it is of that kind.
    pub fn convert(&mut self, units: Units) {
        if let Some((unit, factor)) = self.field.unit.as_deref().and_then(|unit| units.chosen_for(unit)) {
            self.rescale(unit, factor);
        }
    }

    pub fn rescale(&mut self, unit: &str, factor: f64) {
        self.field.unit = Some(unit.into());
        for figure in self.values.iter_mut().chain(&mut self.readings).flatten() {
            *figure *= factor;
        }
        let of_breaks = self.breaks.iter_mut().flat_map(|found| [&mut found.before, &mut found.after]);
        for reading in self.opening.iter_mut().chain(&mut self.closing).chain(of_breaks) {
            reading.value *= factor;
        }
        self.result = self.over(self.range.clone());
    }
}

fn part(mut whole: Vec<Option<f64>>, range: &Range<usize>) -> Vec<Option<f64>> {
    whole.truncate(range.end);
    whole.drain(..range.start);
    whole.shrink_to_fit();
    whole
}

/// Removes the floating-point error in the tenth decimal, so that 0.1 + 0.2 is 0.3.
fn without_noise(figure: f64) -> f64 {
    if (1e-3..1e6).contains(&figure.abs()) { (figure * 1e9).round() / 1e9 } else { figure }
}
