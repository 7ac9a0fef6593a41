//! Collects all warnings about the figures of a period into one list, which every output shows.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::column::{Column, Mismatch};
use super::selection::Consumption;
use super::steps::Break;
use crate::job::JobError;
use crate::profile::{ArchiveKind, Id, Label, Param};

const MAX_LISTED_BREAKS: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    /// The record's layout is not confirmed.
    Unconfirmed,
    /// New records could not be fetched, so only the stored ones are used.
    NotDownloaded(Box<JobError>),
    /// The report month has not ended.
    Unfinished,
    /// A monthly record was chosen by a stamp that may name either end of its month.
    StampUnknown,
    Missing {
        count: u64,
        first: NaiveDateTime,
    },
    /// The records' own numbers skip more than the times do.
    NumbersSkipped {
        count: u64,
    },
    /// A record's time does not follow that of the one before.
    ClockSetBack {
        time: NaiveDateTime,
    },
    /// Records are counted on the other side of the period's bound than their time says.
    CountedElsewhere {
        count: u64,
    },
    NoTime {
        count: u64,
    },
    NoOpening {
        names: Vec<Label>,
    },
    /// The opening reading is older than the start, so earlier consumption is included.
    EarlyOpening {
        names: Vec<Label>,
        time: NaiveDateTime,
    },
    /// Another archive holds the totals, and lacks the reading at the start or at the end.
    NoReadings {
        archive: Label,
    },
    /// Holds the first few breaks, and the number of all.
    Breaks {
        field: Box<Param>,
        first: Vec<Break>,
        count: usize,
    },
    Mismatch(Box<Mismatch>),
    Unusable {
        names: Vec<Label>,
        count: u64,
    },
    /// The device did not run at all in these records.
    Idle {
        count: u64,
    },
    /// The device counted nothing for this time, according to the named form of the profile.
    IdleTime {
        name: Option<Label>,
        hours: f64,
    },
    UnitChanged {
        name: Label,
        time: NaiveDateTime,
        before: Option<Arc<str>>,
        after: Option<Arc<str>>,
    },
    SettingsChanged {
        time: NaiveDateTime,
    },
    Fault(FaultCount),
}

/// Lists the records in which one of the device's fault flags is set.
#[derive(Clone, Debug, PartialEq)]
pub struct FaultCount {
    pub field: Id,
    pub field_name: Label,
    pub name: Label,
    pub first: NaiveDateTime,
    /// These are indexes in the timeline, in order.
    pub records: Vec<usize>,
}

impl Warning {
    pub fn breaks_of(column: &Column) -> Self {
        let first = column.breaks.iter().take(MAX_LISTED_BREAKS).copied().collect();
        Self::Breaks { field: column.field.clone().into(), first, count: column.breaks.len() }
    }

    /// Scripts rely on these words.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Unconfirmed => "unconfirmed",
            Self::NotDownloaded(_) => "download",
            Self::Unfinished => "unfinished",
            Self::StampUnknown => "stamp",
            Self::Missing { .. } | Self::NumbersSkipped { .. } => "missing",
            Self::ClockSetBack { .. } | Self::CountedElsewhere { .. } | Self::NoTime { .. } => "clock",
            Self::NoOpening { .. } | Self::EarlyOpening { .. } | Self::NoReadings { .. } => "opening",
            Self::Breaks { .. } => "break",
            Self::Mismatch(_) => "mismatch",
            Self::Unusable { .. } => "unusable",
            Self::Idle { .. } | Self::IdleTime { .. } => "idle",
            Self::UnitChanged { .. } => "unit",
            Self::SettingsChanged { .. } => "settings",
            Self::Fault(_) => "fault",
        }
    }
}

impl Consumption {
    /// Returns the warnings about the records themselves, whatever columns are asked for.
    pub fn record_warnings(&self) -> Vec<Warning> {
        let timeline = &self.timeline;
        let mut warnings = Vec::new();
        if timeline.archive.spec.unconfirmed {
            warnings.push(Warning::Unconfirmed);
        }
        if let Some(gap) = self.gaps().first() {
            warnings.push(Warning::Missing { count: self.missing(), first: gap.first });
        }
        let beyond_times = |index: usize| {
            let by_numbers = timeline.number_step(index).filter(|step| *step > 1.0)?;
            Some((by_numbers - timeline.intervals_between(index - 1, index)).max(0.0) as u64)
        };
        let skipped = self.range.clone().filter_map(beyond_times).fold(0, u64::saturating_add);
        if skipped > 0 {
            warnings.push(Warning::NumbersSkipped { count: skipped });
        }
        if let Some(index) = self.range.clone().find(|index| self.runs_back(*index)) {
            warnings.push(Warning::ClockSetBack { time: timeline.stamp(index) });
        }
        let elsewhere = timeline.whole().filter(|index| self.is_counted_elsewhere(*index)).count() as u64;
        if elsewhere > 0 {
            warnings.push(Warning::CountedElsewhere { count: elsewhere });
        }
        let untimed = timeline.records[self.range.clone()].iter().filter(|record| record.time.is_none()).count() as u64;
        if untimed > 0 {
            warnings.push(Warning::NoTime { count: untimed });
        }
        if let Some((index, _)) = self.checksums().get(1) {
            warnings.push(Warning::SettingsChanged { time: timeline.stamp(*index) });
        }
        warnings
    }

    /// Returns whether the record's time does not follow that of the record before it.
    pub fn runs_back(&self, index: usize) -> bool {
        let anchor = |index: usize| Some(self.timeline.anchor(self.timeline.records[index].time?));
        let before = index.checked_sub(1).and_then(anchor);
        let may_repeat = self.timeline.archive.spec.kind == ArchiveKind::Variable;
        before.zip(anchor(index)).is_some_and(|(before, own)| own < before || own == before && !may_repeat)
    }

    fn is_counted_elsewhere(&self, index: usize) -> bool {
        let Some(stamp) = self.timeline.records[index].time else { return false };
        self.period.contains(self.timeline.anchor(stamp)) != self.range.contains(&index)
    }

    /// Returns each value that the settings checksum took in the period, with the first record that has it.
    pub fn checksums(&self) -> Vec<(usize, i64)> {
        let Some(billing) = self.profile.billing(self.layout()) else { return Vec::new() };
        let mut found = Vec::new();
        if let Some(field) = billing.checksum.as_ref().and_then(|id| self.layout().field_named(id)) {
            let values = self.range.clone().zip(self.timeline.series(field, self.range.clone()));
            found.extend(values.filter_map(|(index, value)| Some((index, value? as i64))));
        } else if let Some(id) = &billing.checksum_parameter {
            let kept = |index: usize| Some((index, *self.timeline.records[index].facts.get(id)?));
            found.extend(self.range.clone().filter_map(kept));
        }
        found.dedup_by_key(|(_, checksum)| *checksum);
        found
    }

    /// Returns each fault that the device flagged in the period, in the order of the profile.
    pub fn faults(&self) -> Vec<FaultCount> {
        let mut faults = Vec::new();
        for field in self.layout().fields.iter().filter(|field| field.flags.is_some() || field.choices.is_some()) {
            let mut flagged: BTreeMap<i64, (&Label, Vec<usize>)> = BTreeMap::new();
            for (index, code) in self.range.clone().zip(self.timeline.series(field, self.range.clone())) {
                let Some(code) = code.filter(|code| *code != 0.0 || field.choices.is_some()) else { continue };
                for item in field.items(code as i64).filter(|item| item.fault) {
                    flagged.entry(item.code).or_insert((&item.name, Vec::new())).1.push(index);
                }
            }
            faults.extend(flagged.into_values().map(|(name, records)| FaultCount {
                field: field.id.clone(),
                field_name: field.name.clone(),
                name: name.clone(),
                first: self.timeline.stamp(records[0]),
                records,
            }));
        }
        faults
    }

    /// Adds the warnings about one column. A warning that other columns share is merged with theirs.
    pub fn add_column_warnings(&self, column: &Column, warnings: &mut Vec<Warning>) {
        let name = &column.field.name;
        let names = vec![name.clone()];
        if let Some(opening) = column.opening.filter(|_| !self.range.is_empty()) {
            let next = self.timeline.archive.spec.kind.shifted(opening.time, 1);
            if !column.has_opening() {
                join(warnings, Warning::NoOpening { names: names.clone() });
            } else if opening.index + 1 < self.range.start
                || next.zip(self.period.from).is_some_and(|(next, from)| self.timeline.anchor(next) < from)
            {
                join(warnings, Warning::EarlyOpening { names: names.clone(), time: opening.time });
            }
        }
        if !column.breaks.is_empty() {
            warnings.push(Warning::breaks_of(column));
        }
        if !column.unusable.is_empty() && !column.not_measured {
            join(warnings, Warning::Unusable { names, count: column.unusable.len() as u64 });
        }
        let idle = Warning::Idle { count: column.idle };
        if column.idle > 0 && !warnings.contains(&idle) {
            warnings.push(idle);
        }
        for (index, before, after) in self.timeline.unit_changes(&column.field) {
            if self.range.contains(&index) {
                warnings.push(Warning::UnitChanged {
                    name: name.clone(),
                    time: self.timeline.stamp(index),
                    before: before.unit.clone(),
                    after: after.unit.clone(),
                });
            }
        }
    }
}

fn join(warnings: &mut Vec<Warning>, new: Warning) {
    for known in warnings.iter_mut() {
        let (names, more) = match (known, &new) {
            (Warning::NoOpening { names }, Warning::NoOpening { names: more }) => (names, more),
            (Warning::EarlyOpening { names, time }, Warning::EarlyOpening { names: more, time: same })
                if time == same =>
            {
                (names, more)
            }
            (Warning::Unusable { names, count }, Warning::Unusable { names: more, count: same }) if count == same => {
                (names, more)
            }
            _ => continue,
        };
        names.extend_from_slice(more);
        return;
    }
    warnings.push(new);
}
