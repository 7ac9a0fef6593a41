//! Measures the rise of a total between Start and Stop, and how closely its two readings match those moments.
//!
//! A total is never read exactly at Start or Stop. The delay matters only while the total is changing.

use super::timing::TimedValue;
use crate::profile::{Param, Type};

/// A reading counts as prompt if it needs no retry and comes within this number of seconds.
const PROMPT_SECONDS: f64 = 1.0;

#[derive(Debug, Default)]
pub(super) struct RiseReading {
    /// These are the first readings that were asked for after Start and after Stop.
    pub start: Option<TimedValue>,
    pub stop: Option<TimedValue>,
    /// These are the last values that were read before those moments.
    before_start: Option<f64>,
    before_stop: Option<f64>,
    /// The total still had its first value at this time.
    constant_until: f64,
    /// This is the time of the quickest exchange. That part of an exchange is the same at Start and at Stop.
    quickest: Option<f64>,
}

/// The interval between the readings exceeds that from Start to Stop by `min` to `max` seconds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct IntervalExcess {
    min: f64,
    max: f64,
}

impl IntervalExcess {
    /// Returns the maximum difference of two intervals. A typed reference is taken as exact, so it has the default.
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
            self.constant_until = reading.asked;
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

    /// Returns the maximum change of the total between each moment and its reading, as the readings around them show.
    pub fn change_at_ends(&self) -> Option<f64> {
        let start = self.start?;
        let at_stop = (self.stop?.value - self.before_stop?).abs();
        if let Some(before) = self.before_start {
            return Some((start.value - before).abs() + at_stop);
        }
        // If the total is constant at Stop, this was a dose, and a dose begins only after the first reading.
        let prompt = !start.retried && start.answered < PROMPT_SECONDS;
        let was_constant = self.constant_until >= 2.0 * start.answered;
        (at_stop == 0.0 && (prompt || was_constant)).then_some(0.0)
    }

    /// Returns the largest total, which limits the precision of the rise.
    pub fn magnitude(&self) -> f64 {
        [self.start, self.stop].into_iter().flatten().map(|reading| reading.value.abs()).fold(0.0, f64::max)
    }
}

/// Returns the smallest change that the parameter can show at `value`. A count of pulses is exact.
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
