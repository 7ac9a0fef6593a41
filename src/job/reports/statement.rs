//! Consumption over a period, from the stored records. A record belongs to the period by the time that it bears.

use chrono::{NaiveDateTime, TimeDelta};

use super::intervals::{shifted, steps_within};
use crate::job::history::KnownDevice;
use crate::job::{ArchiveView, InputError, Result, Row, find_archive};
use crate::profile::{Aggregation, Archive, ArchiveKind, Id, Label, Param, Reading};
use crate::store::{Period, Store, StoredRecord};

pub struct Statement {
    pub device: KnownDevice,
    pub archive: Archive,
    pub from: NaiveDateTime,
    pub to: NaiveDateTime,
    pub columns: Vec<Column>,
    pub intervals: Vec<Interval>,
}

pub struct Column {
    pub field: Param,
    /// Time in abnormal states is summed up even where the user left it out of the table.
    pub listed: bool,
    /// A counter whose steps are the only measure of consumption, since the record has no amounts in its unit.
    pub stepped: bool,
    /// A counter's first and last reading. The first is from the record just before the period, if that is stored.
    pub opening: Option<(NaiveDateTime, f64)>,
    pub closing: Option<(NaiveDateTime, f64)>,
    /// The sum, mean, least or greatest, or how far a counter rose.
    pub result: Option<f64>,
    pub resets: Vec<NaiveDateTime>,
    /// Records whose value is doubtful or absent, and so counts for nothing.
    pub unusable: u64,
}

pub enum Interval {
    /// With a figure for each column. It is `repeated` if it does not follow the one before, as when the clock was set back.
    Record {
        time: NaiveDateTime,
        figures: Vec<Figure>,
        faults: Vec<Label>,
        repeated: bool,
    },
    Missing {
        first: NaiveDateTime,
        count: u64,
    },
}

pub struct Figure {
    pub reading: Reading,
    /// A counter's move since its last good reading.
    pub step: Option<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Rose(f64),
    /// Over more than one interval.
    RoseOverGap(f64),
    /// It fell, so what was consumed in between is not known.
    Reset,
}

/// The fields that a statement can list. Those marked for the overview are listed unless the user chooses.
pub fn statable(archive: &Archive) -> Vec<(&Param, bool)> {
    let fields =
        || archive.fields.iter().filter(|field| field.tally.is_some() && archive.spec.kind != ArchiveKind::Events);
    let marked = fields().any(|field| field.overview);
    fields().map(|field| (field, field.overview || !marked)).collect()
}

impl Statement {
    /// With no `chosen` fields, the usual ones. Intervals that have not ended by `now` are not missing.
    pub fn make(
        store: &Store,
        device: &KnownDevice,
        archive: &str,
        period: Period,
        chosen: &[Id],
        now: NaiveDateTime,
    ) -> Result<Self> {
        let archive = find_archive(&device.profile, archive)?.clone();
        let (kind, mut columns) = (archive.spec.kind, columns(&archive, chosen)?);
        let timed = |period| -> Result<Vec<StoredRecord>> {
            Ok(store
                .records(&device.key(), &archive.spec.id, period)?
                .into_iter()
                .filter(|record| record.time.is_some())
                .collect())
        };
        let view = ArchiveView::new(device.profile.clone(), archive.clone(), timed(period)?);
        let times = || view.records.iter().filter_map(|record| record.time);
        let (first, last) = (times().min().zip(times().max()).filter(|_| !columns.is_empty()))
            .ok_or_else(|| InputError::NothingToState(archive.spec.name.clone()))?;
        let from = period.from.unwrap_or(first);
        let asked = period.to.unwrap_or(last);
        let ended = asked.min(shifted(kind, now, -1).unwrap_or(now).max(last));
        let (before, after) = (steps_within(kind, first, from), steps_within(kind, last, ended));
        // It ends with a whole interval, and so reprints the same.
        let to = shifted(kind, last, after as i64 + 1).map_or(ended, |next| asked.min(next - TimeDelta::seconds(1)));

        // A reading from further back would bring in consumption from outside the period.
        let just_before = shifted(kind, first, -1).map(|time| time - (first - time) / 2).filter(|_| before == 0);
        let earlier = just_before.map(|from| timed(Period { from: Some(from), to: Some(first) })).transpose()?;
        if let Some(record) = earlier.iter().flatten().rfind(|record| record.time < Some(first)) {
            for column in columns.iter_mut().filter(|column| column.is_counter()) {
                column.opening = record.time.zip(column.field.read_field(&record.bytes).number());
                column.closing = column.opening;
            }
        }
        let missing = |first: Option<NaiveDateTime>, count| {
            Some(Interval::Missing { first: first?, count }).filter(|_| count > 0)
        };
        let mut intervals = Vec::from_iter(missing(shifted(kind, first, -(before as i64)), before));
        intervals.extend(walk(&view, &mut columns));
        intervals.extend(missing(shifted(kind, last, 1), after));
        for column in columns.iter_mut().filter(|column| !column.is_counter()) {
            column.result = view.total(&column.field);
        }
        Ok(Self { device: device.clone(), archive, from, to, columns, intervals })
    }

    pub fn present(&self) -> usize {
        self.intervals.iter().filter(|interval| matches!(interval, Interval::Record { .. })).count()
    }

    pub fn missing(&self) -> u64 {
        self.intervals
            .iter()
            .map(|interval| if let Interval::Missing { count, .. } = interval { *count } else { 0 })
            .sum()
    }

    /// The time that a record so many intervals after this one bears.
    pub fn later(&self, time: NaiveDateTime, steps: u64) -> NaiveDateTime {
        shifted(self.archive.spec.kind, time, steps as i64).unwrap_or(time)
    }
}

fn columns(archive: &Archive, chosen: &[Id]) -> Result<Vec<Column>, InputError> {
    let all = statable(archive);
    if let Some(id) = chosen.iter().find(|id| all.iter().all(|(field, _)| field.id != **id)) {
        return Err(InputError::UnknownParam(id.to_string()));
    }
    let is_listed = |field: &Param, usual: bool| if chosen.is_empty() { usual } else { chosen.contains(&field.id) };
    let by_interval = all.iter().any(|(field, _)| field.tally == Some(Aggregation::Abnormal));
    let abnormal = Some(if by_interval { Aggregation::Abnormal } else { Aggregation::AbnormalTotal });
    let has_amounts = |counter: &Param| {
        all.iter().any(|(field, usual)| {
            field.tally == Some(Aggregation::Sum) && field.unit == counter.unit && is_listed(field, *usual)
        })
    };
    let column = |(field, usual): &(&Param, bool)| Column {
        field: (*field).clone(),
        listed: is_listed(field, *usual),
        stepped: field.tally == Some(Aggregation::Total) && !has_amounts(field),
        opening: None,
        closing: None,
        result: None,
        resets: Vec::new(),
        unusable: 0,
    };
    Ok(all.iter().map(column).filter(|column| column.listed || column.field.tally == abnormal).collect())
}

fn walk(view: &ArchiveView, columns: &mut [Column]) -> Vec<Interval> {
    let (kind, mut previous) = (view.archive.spec.kind, None);
    let interval = |row: &Row| match *row {
        Row::Gap { first, count } => Interval::Missing { first, count },
        Row::Record(index) => {
            let (bytes, time) = (&view.records[index].bytes, view.records[index].time.unwrap_or_default());
            let coded = view.archive.fields.iter().filter(|field| field.flags.is_some() || field.choices.is_some());
            let items = coded.filter_map(|field| Some(field.items(field.read_field(bytes).code()?))).flatten();
            Interval::Record {
                time,
                figures: columns.iter_mut().map(|column| column.take(kind, time, bytes)).collect(),
                faults: items.filter(|item| item.fault).map(|item| item.name.clone()).collect(),
                repeated: previous.replace(time) >= Some(time),
            }
        }
    };
    view.rows.iter().map(interval).collect()
}

impl Column {
    pub fn is_counter(&self) -> bool {
        matches!(self.field.tally, Some(Aggregation::Total | Aggregation::AbnormalTotal))
    }

    fn take(&mut self, kind: ArchiveKind, time: NaiveDateTime, record: &[u8]) -> Figure {
        let reading = self.field.read_field(record);
        self.unusable += u64::from(reading.number().is_none());
        let Some(number) = reading.number().filter(|_| self.is_counter()) else {
            return Figure { reading, step: None };
        };
        self.opening.get_or_insert((time, number));
        let step = self.closing.replace((time, number)).map(|(then, last)| {
            if number < last {
                self.resets.push(time);
                return Step::Reset;
            }
            *self.result.get_or_insert(0.0) += number - last;
            let in_turn = shifted(kind, then, 1).is_none_or(|next| time - next < (next - then) / 2);
            if in_turn { Step::Rose(number - last) } else { Step::RoseOverGap(number - last) }
        });
        Figure { reading, step }
    }
}
