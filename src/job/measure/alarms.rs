//! Tracks values that have left their limits.

use std::time::Duration;

use chrono::{NaiveDateTime, TimeDelta};

use super::Quantities;
use crate::device::Device;
use crate::store::measuring::{Alarm, AlarmSide, Channel, MAX_ALARMS, RecordedRow, Sound};
use crate::store::{self, Store};

/// An alarm that only continues is stored again after this time. Its beginning and its end are stored at once.
const SAVE_EVERY: TimeDelta = TimeDelta::seconds(5);
const MIN_SILENCE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Alarms {
    /// The oldest comes first.
    list: Vec<Alarm>,
    /// Holds what the database has of each alarm of the list.
    stored: Vec<Option<Alarm>>,
    needs_signal: bool,
    sounded: Option<Duration>,
}

impl AlarmSide {
    /// Returns the limit that a value is beyond. A value on a limit is within it.
    pub fn passed(channel: &Channel, value: f64) -> Option<(Self, f64)> {
        let below = channel.lower.filter(|lower| value < *lower).map(|lower| (Self::Below, lower));
        below.or(channel.upper.filter(|upper| value > *upper).map(|upper| (Self::Above, upper)))
    }
}

impl Alarms {
    /// Begins with the alarms of the device's earlier measurements.
    pub fn load(store: &Store, device: &Device) -> store::Result<Self> {
        let list = store.alarms(&device.key())?;
        Ok(Self { stored: list.iter().cloned().map(Some).collect(), list, ..Self::default() })
    }

    /// Stores what has changed. Unless this is the `last` time, an alarm that only continues may be stored later.
    pub fn save(&mut self, store: &Store, device: &Device, last: bool) -> store::Result<()> {
        let is_due = |alarm: &Alarm, stored: &Alarm| {
            alarm.ended != stored.ended
                || alarm.acknowledged != stored.acknowledged
                || alarm.last_seen != stored.last_seen
                    && (last || (alarm.last_seen - stored.last_seen).abs() >= SAVE_EVERY)
        };
        let due: Vec<usize> = (0..self.list.len())
            .filter(|at| self.stored[*at].as_ref().is_none_or(|stored| is_due(&self.list[*at], stored)))
            .collect();
        if due.is_empty() {
            return Ok(());
        }
        let ids = store.keep_alarms(device, &due.iter().map(|at| &self.list[*at]).collect::<Vec<_>>())?;
        for (at, id) in due.into_iter().zip(ids) {
            self.list[at].id = Some(id);
            self.stored[at] = Some(self.list[at].clone());
        }
        Ok(())
    }

    pub fn list(&self) -> &[Alarm] {
        &self.list
    }

    /// A missing value neither raises an alarm nor ends one.
    pub fn take(&mut self, quantities: &Quantities, row: &RecordedRow) {
        let mut outside = Vec::new();
        let mut unknown = Vec::new();
        for (quantity, value) in quantities.iter().zip(&row.values).filter(|(quantity, _)| !quantity.raw) {
            match value {
                Some(value) => {
                    outside.extend(AlarmSide::passed(&quantity.channel, *value).map(|how| (quantity, how, *value)))
                }
                None => unknown.push(&quantity.channel.id),
            }
        }
        for alarm in self.list.iter_mut().filter(|alarm| alarm.ended.is_none()) {
            let channel = &alarm.quantity.channel;
            let goes_on = outside.iter().position(|(quantity, how, _)| {
                quantity.channel.corrects_like(channel) && *how == (alarm.side, alarm.limit)
            });
            if goes_on.is_some() {
                alarm.last_seen = row.time;
            }
            match (goes_on.map(|at| outside.remove(at).2), alarm.side) {
                (Some(value), AlarmSide::Below) => alarm.worst = alarm.worst.min(value),
                (Some(value), AlarmSide::Above) => alarm.worst = alarm.worst.max(value),
                (None, _) if unknown.contains(&&channel.id) => {}
                (None, _) => alarm.ended = Some(row.time),
            }
        }
        for (quantity, (side, limit), worst) in outside {
            if self.list.len() >= MAX_ALARMS
                && let Some(oldest) = self.list.iter().position(|alarm| alarm.ended.is_some())
            {
                self.list.remove(oldest);
                self.stored.remove(oldest);
            }
            self.list.push(Alarm {
                id: None,
                quantity: quantity.clone(),
                side,
                limit,
                worst,
                began: row.time,
                last_seen: row.time,
                ended: None,
                cut_short: false,
                acknowledged: None,
            });
            self.stored.push(None);
            self.needs_signal = true;
        }
    }

    pub fn acknowledge(&mut self, time: NaiveDateTime) {
        for alarm in self.list.iter_mut() {
            alarm.acknowledged = alarm.acknowledged.or(Some(time));
        }
        self.needs_signal = false;
    }

    pub fn unacknowledged(&self) -> bool {
        self.list.iter().any(|alarm| alarm.acknowledged.is_none())
    }

    /// Returns whether the signal is due at this steady time. A true result counts as the signal given.
    pub fn sounds(&mut self, sound: Sound, now: Duration) -> bool {
        let silent_for = |time: Duration| self.sounded.is_none_or(|at| now >= at + time.max(MIN_SILENCE));
        let due = match sound {
            Sound::Off => false,
            Sound::Every(seconds) if !self.needs_signal => {
                self.unacknowledged() && silent_for(Duration::from_secs(seconds.into()))
            }
            _ => self.needs_signal && silent_for(MIN_SILENCE),
        };
        if due {
            self.needs_signal = false;
            self.sounded = Some(now);
        }
        due
    }
}
