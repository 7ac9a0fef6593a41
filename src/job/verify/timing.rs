//! A reading carries the span of time in which the device took it.

use std::time::Duration;

use chrono::NaiveDateTime;

use crate::link::TimeSource;

/// This is one moment on both of the computer's clocks. Durations use the steady clock, which cannot be set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub wall: NaiveDateTime,
    pub steady: Duration,
}

/// Its times are seconds after Start, and negative before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct TimedValue {
    pub value: f64,
    pub asked: f64,
    pub answered: f64,
    /// This is the computer's time at `answered`.
    pub wall: NaiveDateTime,
    pub retried: bool,
}

impl Moment {
    pub fn now(clock: &TimeSource) -> Self {
        Self { wall: clock.wall(), steady: clock.now() }
    }

    pub fn plus(self, time: Duration) -> Self {
        Self { wall: self.wall + time, steady: self.steady + time }
    }

    pub fn seconds_since(self, start: Self) -> f64 {
        self.steady.as_secs_f64() - start.steady.as_secs_f64()
    }
}

impl TimedValue {
    pub fn took(&self) -> f64 {
        self.answered - self.asked
    }
}
