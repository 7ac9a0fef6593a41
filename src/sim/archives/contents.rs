//! Makes the bytes of a simulated record. A field follows the live parameter of its name.

use std::ops::Range;

use chrono::{DateTime, NaiveDateTime, TimeDelta};

use super::ring::{Entry, Ring};
use crate::profile::{Aggregation, Archive, ArchiveKind, Param, ReadBy, Role, Stamp, Type, Value};
use crate::sim::memory::{Memory, value_for};
use crate::sim::signal::Signal;

/// The made-up events of a journal of abnormal situations are this number of hours apart.
pub(super) const ABNORMAL_EVERY: i64 = 29;
/// A stamp inside its interval is that of the record's last update, this long before the interval's end.
const LAST_UPDATE: TimeDelta = TimeDelta::seconds(10);
const SAMPLES: i32 = 4;

/// Returns the time that an entry's record bears.
pub(super) fn stamp(archive: &Archive, entry: &Entry) -> Option<NaiveDateTime> {
    match archive.spec.stamp {
        _ if archive.spec.kind == ArchiveKind::Events => entry.start,
        Stamp::Start => entry.start,
        Stamp::Unknown | Stamp::End => entry.end,
        Stamp::EndLessOneSecond => Some(entry.end? - TimeDelta::seconds(1)),
        Stamp::StartOfLastHour => Some(entry.end? - TimeDelta::hours(1)),
        Stamp::Within => Some(entry.end? - LAST_UPDATE).max(entry.start),
    }
}

impl Ring {
    pub fn size(&self, archive: &Archive) -> usize {
        let in_file = archive.spec.size == 0 && matches!(archive.spec.read, Some(ReadBy::FileRecord { .. }));
        let check = archive.spec.check.filter(|_| in_file).map_or(0, |check| check.length());
        self.record_size.max(archive.record_size() + check)
    }

    /// A slot with no entry holds zeros.
    pub fn bytes(&self, memory: &Memory, archive: &Archive, entry: Option<&Entry>) -> Vec<u8> {
        let Some(entry) = entry.filter(|entry| !entry.hidden) else { return vec![0; self.size(archive)] };
        let mut bytes = entry.bytes.clone().unwrap_or_default();
        bytes.resize(self.size(archive), 0);
        for field in archive.fields.iter().filter(|_| entry.bytes.is_none()) {
            let given = entry.fields.iter().find(|(id, _)| *id == field.id).map(|(_, value)| value.clone());
            if let Some(value) = given.or_else(|| value(memory, archive, field, entry)) {
                field.write_field(&value, &mut bytes);
            }
        }
        if let Some(check) = archive.spec.check {
            let end = bytes.len().saturating_sub(check.length());
            let mut sum = check.of(bytes.get(archive.spec.added_bytes()..end).unwrap_or_default());
            sum[0] ^= u8::from(entry.damaged);
            bytes.splice(end.., sum);
        }
        bytes
    }
}

fn value(memory: &Memory, archive: &Archive, field: &Param, entry: &Entry) -> Option<Value> {
    match (&field.role, field.kind) {
        (Some(Role::Code), _) => Some(Value::Int(entry.code.into())),
        (Some(Role::Number), _) => Some(Value::Int(entry.number as i128)),
        (Some(Role::Time), _) => stamp(archive, entry).map(Value::Time),
        (_, Type::Time(_)) => entry.end.map(Value::Time),
        (_, Type::Text(_) | Type::Bytes(_)) => None,
        _ => match number(memory, field, &entry.measured)? {
            number if number.is_nan() => Some(Value::F32(f32::NAN)),
            number => value_for(field, number),
        },
    }
}

/// `X_delta` is the rise of `X`, and `X_mean`, `X_min` and `X_max` are taken over samples of it.
fn number(memory: &Memory, field: &Param, measured: &Range<NaiveDateTime>) -> Option<f64> {
    let Range { start, end } = *measured;
    let stem = ["_delta", "_mean", "_min", "_max"].iter().find_map(|suffix| field.id.strip_suffix(suffix));
    let stem = stem.filter(|_| field.aggregation.is_some()).unwrap_or(&field.id);
    if field.aggregation == Some(Aggregation::Abnormal) && stem.ends_with("abnormal") {
        let seconds =
            episodes(ABNORMAL_EVERY, start..end).map(|(_, lasted)| (lasted.end - lasted.start).as_seconds_f64());
        return Some(seconds.sum::<f64>() / seconds_in(field).unwrap_or(1.0));
    }
    let own = Some(field.id.to_string()).filter(|id| memory.profile.param(id).is_none());
    let names = own.into_iter().chain([stem.to_owned(), format!("{stem}_total"), format!("{stem}_time")]);
    let Some(live) = names.into_iter().find(|id| memory.signal(id).is_some()) else {
        return memory.profile.param(stem).is_none().then(|| made_up(memory, field, measured)).flatten();
    };
    if memory.signal(&live) == Some(&Signal::Absent) {
        return Some(f64::NAN);
    }
    let in_seconds = memory.profile.param(&live).and_then(seconds_in).zip(seconds_in(field));
    let factor = in_seconds.map_or(1.0, |(live, own)| live / own);
    let at = |time| Some(memory.number_at(&live, time)? * factor);
    let samples = (0..SAMPLES).filter_map(|step| at(start + (end - start) * (2 * step + 1) / (2 * SAMPLES)));
    match field.aggregation {
        // A whole counter's rise is the difference of its whole readings, so that the amounts add up to it.
        Some(Aggregation::Sum | Aggregation::Abnormal) if field.kind.int_range().is_some() && field.scale.is_none() => {
            Some(at(end)?.floor() - at(start)?.floor())
        }
        Some(Aggregation::Sum | Aggregation::Abnormal) => Some(memory.rise(&live, measured)? * factor),
        Some(Aggregation::Mean) => Some(samples.sum::<f64>() / f64::from(SAMPLES)),
        Some(Aggregation::Min) => samples.reduce(f64::min),
        Some(Aggregation::Max) => samples.reduce(f64::max),
        _ => at(end),
    }
}

/// A user's profile has no demo values, so its totals rise by one each hour and its means stay at one.
fn made_up(memory: &Memory, field: &Param, measured: &Range<NaiveDateTime>) -> Option<f64> {
    let total = |time| Signal::Rise(0.0, 1.0).at(time);
    match field.aggregation.filter(|_| !memory.has_demo_values)? {
        Aggregation::Total => total(measured.end),
        Aggregation::Sum => Some(total(measured.end)? - total(measured.start)?),
        Aggregation::Mean | Aggregation::Min | Aggregation::Max => Some(1.0),
        Aggregation::Abnormal | Aggregation::AbnormalTotal => None,
    }
}

/// Returns the seconds in a parameter's unit, if that is a unit of time.
fn seconds_in(param: &Param) -> Option<f64> {
    match param.unit.as_deref()? {
        "s" => Some(1.0),
        "min" => Some(60.0),
        "h" => Some(3600.0),
        _ => None,
    }
}

/// Returns the made-up events that end within a span, one in this number of hours, each with its number.
pub(super) fn episodes(every: i64, span: Range<NaiveDateTime>) -> impl Iterator<Item = (i64, Range<NaiveDateTime>)> {
    let number = move |time: NaiveDateTime| time.and_utc().timestamp() / (every * 3600);
    let episode = move |number: i64| {
        let start = DateTime::from_timestamp(number * every * 3600 + 60 * (number % 41) + 17, 0)?.naive_utc();
        Some((number, start..start + TimeDelta::seconds(45 + 50 * (number % 11))))
    };
    let numbers = number(span.start)..=number(span.end);
    numbers.filter_map(episode).filter(move |(_, lasted)| span.start < lasted.end && lasted.end <= span.end)
}
