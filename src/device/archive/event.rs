//! Decodes a record of an event archive.

use chrono::NaiveDateTime;

use super::record::moment;
use crate::profile::{Archive, Param, Reading, Role, Value, WithoutEnd, decode_bytes};

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// This field and its reading name the event.
    pub code: Option<(Param, Reading)>,
    pub change: Option<Change>,
    pub ending: Option<Ending>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// It is `None` if the event's name already says what changed.
    pub subject: Option<Subject>,
    pub old: Reading,
    pub new: Reading,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Param(Box<Param>),
    /// The profile has no parameter at this register.
    Register(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    At(NaiveDateTime),
    /// The event ended at this time, and its beginning was not recorded.
    OnlyEnd(NaiveDateTime),
    /// The event is a setting of the clock, to this time.
    ClockSetTo(NaiveDateTime),
    NotRecorded,
    Continues,
}

impl Ending {
    pub fn time(self) -> Option<NaiveDateTime> {
        if let Self::At(time) | Self::OnlyEnd(time) | Self::ClockSetTo(time) = self { Some(time) } else { None }
    }
}

impl Event {
    /// Decodes the event from the profile alone, without the driver's help.
    pub fn plain(archive: &Archive, record: &[u8]) -> Self {
        let code = archive.field(&Role::Code).map(|field| (field.clone(), field.read_field(record)));
        let number = code.as_ref().and_then(|(_, reading)| reading.code());
        let ending = archive.field(&Role::End).map(|_| ending(archive, number, record));
        Self { code, change: number.and_then(|number| change(archive, number, record)), ending }
    }
}

fn ending(archive: &Archive, code: Option<i64>, record: &[u8]) -> Ending {
    let sets_clock = code.is_some() && code == archive.spec.clock_event;
    match (moment(archive, &Role::Time, record), moment(archive, &Role::End, record)) {
        (_, Some(end)) if sets_clock => Ending::ClockSetTo(end),
        (Some(_), Some(end)) => Ending::At(end),
        (None, Some(end)) => Ending::OnlyEnd(end),
        (_, None) if archive.spec.without_end == WithoutEnd::Continues => Ending::Continues,
        (_, None) => Ending::NotRecorded,
    }
}

fn change(archive: &Archive, code: i64, record: &[u8]) -> Option<Change> {
    let value = |role| {
        let field = archive.field(&role)?;
        let bytes = record.get(field.span().start as usize..field.span().end as usize)?;
        let value = match archive.spec.value_patterns.get(&code) {
            Some(pattern) => Value::Text(fill_pattern(pattern, bytes)?),
            None => decode_bytes(*archive.spec.values.get(&code)?, field.order, bytes)?,
        };
        Some(Reading::Good(value))
    };
    Some(Change { subject: None, old: value(Role::Old)?, new: value(Role::New)? })
}

/// Puts the next byte in place of each `#`, as two decimal digits. Returns `None` if there are too few bytes.
fn fill_pattern(pattern: &str, bytes: &[u8]) -> Option<String> {
    let mut bytes = bytes.iter();
    let fill = |symbol: char| match symbol {
        '#' => bytes.next().map(|byte| format!("{byte:02}")),
        other => Some(other.to_string()),
    };
    pattern.chars().map(fill).collect()
}
