//! The rise of a total between Start and Stop, and how well its two readings match those moments.
//!
//! A total is never read exactly at Start or Stop. On a running flow that matters, and on a standing total it does not.

use super::sample::TimedValue;
use crate::profile::{Param, Type};

/// A reading with no retry that comes within this number of seconds is as good as the line can give.
const PROMPT_SECONDS: f64 = 1.0;

#[derive(Debug, Default)]
pub(super) struct RiseReading {
    /// The first readings that were asked for after Start and after Stop.
    pub start: Option<TimedValue>,
    pub stop: Option<TimedValue>,
    /// The last values that were read before those moments.
    before_start: Option<f64>,
    before_stop: Option<f64>,
    /// The time until which the total was seen to stand at its first value.
    stood_until: f64,
    /// The time of the quickest exchange. That much of each exchange is the same at Start and at Stop.
    quickest: Option<f64>,
}

/// The least and the greatest number of seconds by which the readings' interval exceeds that from Start to Stop.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct IntervalExcess {
    min: f64,
    max: f64,
}

impl IntervalExcess {
    /// The most that two intervals can differ by. A typed reference has the default, since it is taken as exact.
    pub fn skew_against(self, other: Self) -> f64 {
        (self.max - other.min).abs().max((self.min - other.max).abs())
    }
}

impl RiseReading {
    /// `stop_time` is `None` until Stop. A reading before Start has negative times.
    pub fn add(&mut self, reading: TimedValue, stop_time: Option<f64>) {
        if !reading.retried {
            self.quickest = Some(self.quickest.unwrap_or(f64::INFINITY).min(reading.took()));
        }
        if reading.answered < 0.0 {
            self.before_start = Some(reading.value);
        }
        if reading.asked < 0.0 {
            return;
        }
        let first = *self.start.get_or_insert(reading);
        if reading.value == first.value {
            self.stood_until = reading.asked;
        }
        match stop_time {
            Some(stop) if reading.asked >= stop => self.stop = self.stop.or(Some(reading)),
            Some(stop) if reading.answered > stop => {}
            _ => self.before_stop = Some(reading.value),
        }
    }

    pub fn rise(&self) -> Option<f64> {
        Some(self.stop?.value - self.start?.value)
    }

    pub fn interval_excess(&self, stop_time: f64) -> Option<IntervalExcess> {
        let start = self.start?;
        let stop = self.stop?;
        let fixed = self.quickest.unwrap_or(0.0);
        let latest = |reading: TimedValue| (reading.answered - fixed).max(reading.asked);
        Some(IntervalExcess {
            min: stop.asked - latest(start) - stop_time,
            max: latest(stop) - start.asked - stop_time,
        })
    }

    /// The most that the total can have moved between each moment and its reading, as the readings around them show.
    pub fn movement_at_ends(&self) -> Option<f64> {
        let start = self.start?;
        let at_stop = (self.stop?.value - self.before_stop?).abs();
        if let Some(before) = self.before_start {
            return Some((start.value - before).abs() + at_stop);
        }
        // A total that stands at Stop was given a dose, and a dose is given after the first reading.
        let prompt = !start.retried && start.answered < PROMPT_SECONDS;
        let stood = self.stood_until >= 2.0 * start.answered;
        (at_stop == 0.0 && (prompt || stood)).then_some(0.0)
    }

    /// The largest total, which limits how exact the rise is.
    pub fn magnitude(&self) -> f64 {
        [self.start, self.stop].into_iter().flatten().map(|reading| reading.value.abs()).fold(0.0, f64::max)
    }
}

/// The least change that the parameter can show when it stands at `value`. A count of pulses is exact.
pub(super) fn resolution(param: &Param, value: f64) -> f64 {
    let scale = param.scale.unwrap_or(1.0).abs();
    let stored = value.abs() / scale;
    let single = |number: f32| f64::from(number.next_up() - number);
    let is_count = param.kind.int_range().is_some() && param.unit.is_none() && param.scale.is_none();
    let step = match param.kind {
        // An `f32` whole part holds every integer only up to 2^24.
        Type::F32 if !param.has_fraction() || stored >= 16_777_216.0 => single(stored as f32),
        Type::F64 => stored.next_up() - stored,
        _ if param.has_fraction() => single(0.5),
        _ if is_count => 0.0,
        _ => 1.0,
    };
    scale * step
}
