//! Decides which steps of a total are consumption, and which are breaks.

use chrono::NaiveDateTime;

use super::precision::resolution;
use super::timeline::Timeline;
use super::writes::{pairs, written_steps};
use crate::profile::{FieldRules, Id, Param, Profile};
use crate::store::HistoryEntry;

/// A step is a jump if it is this number of times the largest one before it, for an equal time.
const JUMP_RATIO: f64 = 10.0;
/// A step that is more than this number of times the record's own increase is a break. A smaller excess is a mismatch.
const INCREASE_RATIO: f64 = 2.0;
/// If no earlier step is known, a fall is a wrap if the step through the wrap is at most this fraction of the range.
const MAX_FIRST_WRAP: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TotalReading {
    /// This is the record's index in the timeline.
    pub index: usize,
    pub time: NaiveDateTime,
    pub value: f64,
}

/// This step of a total is left out of consumption.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Break {
    pub before: TotalReading,
    pub after: TotalReading,
    pub cause: BreakCause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BreakCause {
    Fell,
    /// The total came back to where it was before a fall.
    Returned,
    /// The record's own increase is far smaller.
    Increase,
    MeterChanged,
    NumbersRestarted,
    /// This program wrote to the total.
    Written,
    /// The total fell or jumped while its source was flagged as faulty.
    SourceFault,
    UnitChanged,
}

impl BreakCause {
    /// Scripts rely on these words.
    pub fn id(self) -> &'static str {
        match self {
            Self::Fell => "fell",
            Self::Returned => "returned",
            Self::Increase => "increase",
            Self::MeterChanged => "meter",
            Self::NumbersRestarted => "restart",
            Self::Written => "written",
            Self::SourceFault => "fault",
            Self::UnitChanged => "unit",
        }
    }
}

/// Covers one total over the whole timeline, so that a step gets the same result in every period.
pub(super) struct TotalSteps {
    pub readings: Vec<Option<f64>>,
    /// Each is the consumption since the last good reading. A break has none.
    pub amounts: Vec<Option<f64>>,
    pub breaks: Vec<Break>,
    /// The total wrapped at its limit in these records.
    pub wraps: Vec<usize>,
}

/// Holds what the records and the history show about a total, record by record. A list with no data is empty.
struct StepContext {
    increases: Vec<Option<f64>>,
    faulty: Vec<bool>,
    /// These events break a step whatever its size. They are in the order of records.
    events: Vec<(usize, BreakCause)>,
}

struct StepClassifier<'a> {
    timeline: &'a Timeline,
    field: &'a Param,
    rules: &'a FieldRules,
    context: &'a StepContext,
    /// This is the largest consumption in one interval so far.
    largest: f64,
    /// The source last had no fault in this record.
    last_without_fault: usize,
    /// The last fall is kept until the total is back at its level.
    fall: Option<Fall>,
}

/// The total fell from `level` to `bottom`.
#[derive(Clone, Copy)]
struct Fall {
    level: f64,
    bottom: f64,
}

impl TotalSteps {
    pub fn of(timeline: &Timeline, profile: &Profile, history: &[HistoryEntry], field: &Param) -> Self {
        let rules = profile.field_rules(&timeline.archive, &field.id);
        let readings = timeline.whole_series(field);
        let context = StepContext::gather(timeline, profile, history, field, &rules, &readings);
        let mut classifier = StepClassifier {
            timeline,
            field,
            rules: &rules,
            context: &context,
            largest: 0.0,
            last_without_fault: 0,
            fall: None,
        };
        let mut amounts = vec![None; readings.len()];
        let mut breaks = Vec::new();
        let mut wraps = Vec::new();
        let mut events = context.events.iter().peekable();
        let mut previous: Option<TotalReading> = None;
        for (index, reading) in readings.iter().enumerate() {
            let Some(value) = *reading else { continue };
            let after = TotalReading { index, time: timeline.stamp(index), value };
            let mut event = None;
            while let Some((_, cause)) = events.next_if(|(at, _)| *at <= index) {
                event.get_or_insert(*cause);
            }
            let Some(before) = previous.replace(after) else { continue };
            match classifier.step(before, after, event) {
                Ok(amount) => {
                    amounts[index] = Some(amount);
                    if amount != after.value - before.value {
                        wraps.push(index);
                    }
                }
                Err(cause) => breaks.push(Break { before, after, cause }),
            }
        }
        Self { readings, amounts, breaks, wraps }
    }
}

impl StepContext {
    fn gather(
        timeline: &Timeline,
        profile: &Profile,
        history: &[HistoryEntry],
        field: &Param,
        rules: &FieldRules,
        readings: &[Option<f64>],
    ) -> Self {
        let archive = &timeline.archive;
        let series = |id: &Id| archive.field_named(id).map(|it| timeline.whole_series(it)).unwrap_or_default();
        let is_increase = |amount: &&Param| {
            amount.is_amount() && profile.field_rules(archive, &amount.id).total.as_ref() == Some(&field.id)
        };
        let in_own_unit = |amount: &Param| Param { unit: field.unit.clone(), ..amount.clone() };
        let increase = archive.fields.iter().find(is_increase).map(in_own_unit);

        let mut faulty = vec![false; if rules.faulty.is_empty() { 0 } else { readings.len() }];
        for condition in &rules.faulty {
            for (flag, code) in faulty.iter_mut().zip(series(condition.subject())) {
                *flag |= code.is_some_and(|code| condition.holds_for(code as i64));
            }
        }

        let mut events = Vec::new();
        let mut note = |cause, indexes: Vec<usize>| events.extend(indexes.into_iter().map(|index| (index, cause)));
        let current = profile.current_total(archive, &field.id).map(|param| &param.id);
        note(BreakCause::UnitChanged, timeline.unit_changes(field).into_iter().map(|(index, ..)| index).collect());
        note(BreakCause::MeterChanged, meter_changes(&rules.meter.as_ref().map(series).unwrap_or_default()));
        note(BreakCause::Written, written_steps(timeline, readings, history, current, &rules.changed_by));
        let restarted = |index: &usize| timeline.number_step(*index).is_some_and(|step| step <= 0.0);
        note(BreakCause::NumbersRestarted, timeline.whole().filter(restarted).collect());
        for part in &rules.made_of {
            let part = series(part);
            note(
                BreakCause::Fell,
                pairs(&part).filter(|pair| pair.after < pair.before).map(|pair| pair.later).collect(),
            );
        }
        events.sort_by_key(|(index, _)| *index);
        let increases = increase.map(|amount| timeline.whole_series(&amount)).unwrap_or_default();
        Self { increases, faulty, events }
    }

    fn is_faulty(&self, index: usize) -> bool {
        self.faulty.get(index) == Some(&true)
    }
}

/// A number of 0 means that the meter did not answer, so it is no change by itself.
fn meter_changes(numbers: &[Option<f64>]) -> Vec<usize> {
    let mut known = None;
    let mut changes = Vec::new();
    for (index, number) in numbers.iter().enumerate() {
        let Some(number) = *number else { continue };
        if *known.get_or_insert(number) != number && number != 0.0 {
            known = Some(number);
            changes.push(index);
        }
    }
    changes
}

impl StepClassifier<'_> {
    /// Returns the consumption between two good readings, or why it is not known.
    fn step(
        &mut self,
        before: TotalReading,
        after: TotalReading,
        event: Option<BreakCause>,
    ) -> Result<f64, BreakCause> {
        if !self.context.is_faulty(before.index) {
            self.last_without_fault = before.index;
        }
        let step = after.value - before.value;
        if step == 0.0 {
            return Ok(0.0);
        }
        if let Some(cause) = event {
            self.fall = None;
            return Err(cause);
        }
        let faulty = self.context.is_faulty(before.index) || self.context.is_faulty(after.index);
        let amount = if step < 0.0 { self.through_wrap(step, after).unwrap_or(step) } else { step };
        let break_cause = if amount < 0.0 { self.check_fall(before, after) } else { self.check_rise(before, after) };
        let break_cause = break_cause.or_else(|| self.check_increase(before, after, amount));
        if let Some(cause) = break_cause {
            if step < 0.0 {
                let level = self.fall.map_or(before.value, |fall| fall.level.max(before.value));
                self.fall = Some(Fall { level, bottom: after.value });
            }
            return Err(if faulty { BreakCause::SourceFault } else { cause });
        }
        if amount.abs() > self.largest && !faulty {
            self.largest = self.largest.max(amount.abs() / self.timeline.intervals_between(before.index, after.index));
        }
        Ok(amount)
    }

    /// Returns `None` while there is no earlier consumption to compare with.
    fn is_jump(&self, amount: f64, after: TotalReading) -> Option<bool> {
        let intervals = self.timeline.intervals_between(self.last_without_fault, after.index);
        (self.largest > 0.0).then(|| amount.abs() > JUMP_RATIO * self.largest * intervals)
    }

    fn through_wrap(&self, step: f64, after: TotalReading) -> Option<f64> {
        let limit = self.rules.wraps_at?;
        let amount = step + limit;
        let too_large = self.is_jump(amount, after).unwrap_or(amount > limit * MAX_FIRST_WRAP);
        (amount > 0.0 && amount < limit / 2.0 && !too_large).then_some(amount)
    }

    fn check_fall(&self, before: TotalReading, after: TotalReading) -> Option<BreakCause> {
        let faulty = self.context.is_faulty(after.index);
        let collapsed = after.value.abs() < before.value.abs() / 2.0;
        let is_reset = || (collapsed || faulty) && self.is_jump(after.value - before.value, after) == Some(true);
        (!self.rules.may_fall || is_reset()).then_some(BreakCause::Fell)
    }

    fn check_rise(&mut self, before: TotalReading, after: TotalReading) -> Option<BreakCause> {
        let step = after.value - before.value;
        if let Some(Fall { level, bottom }) = self.fall.take_if(|fall| after.value >= fall.level) {
            // Most of the step only makes up for the fall, and that part was counted before.
            let regained = level - before.value;
            if regained > (level - bottom) / 2.0 && regained > step / 2.0 {
                return Some(BreakCause::Returned);
            }
        }
        let was_faulty = self.context.is_faulty(before.index);
        let faulty = was_faulty || self.context.is_faulty(after.index);
        let jumped = faulty && self.is_jump(step, after).unwrap_or(was_faulty && before.value == 0.0);
        jumped.then_some(BreakCause::SourceFault)
    }

    fn check_increase(&self, before: TotalReading, after: TotalReading, amount: f64) -> Option<BreakCause> {
        let increase = (*self.context.increases.get(after.index)?)?;
        let excess = amount.abs() - INCREASE_RATIO * increase.abs();
        let exceeds = excess > 2.0 * resolution(self.field, after.value);
        (exceeds && self.timeline.are_adjacent(before.index, after.index)).then_some(BreakCause::Increase)
    }
}
