//! Values that have left their limits.

use std::sync::Arc;
use std::time::Duration;

use chrono::NaiveDateTime;

use super::Quantities;
use crate::store::measuring::{Channel, Quantity, RecordedRow, Sound};

/// A value that keeps crossing its limit for days must not fill the memory.
const MAX_ALARMS: usize = 1000;
const MIN_SILENCE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlarmSide {
    Below,
    Above,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alarm {
    pub quantity: Arc<Quantity>,
    pub side: AlarmSide,
    pub limit: f64,
    /// The value farthest beyond the limit.
    pub worst: f64,
    pub began: NaiveDateTime,
    pub ended: Option<NaiveDateTime>,
    pub acknowledged: Option<NaiveDateTime>,
}

#[derive(Default)]
pub struct Alarms {
    /// Oldest first.
    list: Vec<Alarm>,
    unheard: bool,
    sounded: Option<Duration>,
}

impl AlarmSide {
    /// The limit that a value is beyond. A value on a limit is within it.
    pub fn passed(channel: &Channel, value: f64) -> Option<(Self, f64)> {
        let below = channel.lower.filter(|lower| value < *lower).map(|lower| (Self::Below, lower));
        below.or(channel.upper.filter(|upper| value > *upper).map(|upper| (Self::Above, upper)))
    }
}

impl Alarms {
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
            }
            let quantity = quantity.clone();
            self.list.push(Alarm { quantity, side, limit, worst, began: row.time, ended: None, acknowledged: None });
            self.unheard = true;
        }
    }

    pub fn acknowledge(&mut self, time: NaiveDateTime) {
        self.list.iter_mut().for_each(|alarm| alarm.acknowledged = alarm.acknowledged.or(Some(time)));
        self.unheard = false;
    }

    pub fn unacknowledged(&self) -> bool {
        self.list.iter().any(|alarm| alarm.acknowledged.is_none())
    }

    /// Whether the signal is due at this monotonic time. A true result counts as the signal given.
    pub fn sounds(&mut self, sound: Sound, now: Duration) -> bool {
        let silent_for = |time: Duration| self.sounded.is_none_or(|at| now >= at + time.max(MIN_SILENCE));
        let due = match sound {
            Sound::Off => false,
            Sound::Every(seconds) if !self.unheard => {
                self.unacknowledged() && silent_for(Duration::from_secs(seconds.into()))
            }
            _ => self.unheard && silent_for(MIN_SILENCE),
        };
        if due {
            self.unheard = false;
            self.sounded = Some(now);
        }
        due
    }
}
