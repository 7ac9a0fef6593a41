//! Finds the offset of a clock that reports only whole seconds, by timing the moment when its second changes.
//!
//! Each reading confines the offset to an interval a little over one second wide. Readings on both sides of a tick
//! narrow the interval to the time between them.

use super::timing::TimedValue;

/// The timing ends when the interval is no wider than this number of seconds.
const FINE_WIDTH: f64 = 0.06;
/// After `USUAL_SECONDS` the timing ends as soon as a tick has been seen. After `MAX_SECONDS` it ends in any case.
const USUAL_SECONDS: f64 = 4.0;
const MAX_SECONDS: f64 = 15.0;
const COARSE_WIDTH: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
struct OffsetRange {
    min: f64,
    max: f64,
}

#[derive(Debug, Default)]
pub(super) struct ClockReading {
    /// These offsets agree with every reading. The interval is empty if the clock has stopped or jumped.
    common: Option<OffsetRange>,
    /// These offsets agree with at least one reading.
    widest: Option<OffsetRange>,
    first_value: Option<f64>,
    ticked: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ClockOffset {
    pub seconds: f64,
    pub uncertainty: f64,
    /// The clock was seen to run evenly.
    pub steady: bool,
}

impl ClockReading {
    /// The value is the device's time in seconds from 1970.
    pub fn add(&mut self, reading: TimedValue) {
        let wall = reading.wall.and_utc();
        let ahead = reading.value - wall.timestamp() as f64 - f64::from(wall.timestamp_subsec_nanos()) / 1e9;
        let own = OffsetRange { min: ahead, max: ahead + 1.0 + reading.took() };
        let common = self.common.unwrap_or(own);
        let widest = self.widest.unwrap_or(own);
        self.common = Some(OffsetRange { min: common.min.max(own.min), max: common.max.min(own.max) });
        self.widest = Some(OffsetRange { min: widest.min.min(own.min), max: widest.max.max(own.max) });
        self.ticked |= *self.first_value.get_or_insert(reading.value) != reading.value;
    }

    pub fn is_finished(&self, elapsed: f64) -> bool {
        let width = self.common.map_or(f64::INFINITY, |common| common.max - common.min);
        let timed = self.ticked && (0.0..=FINE_WIDTH).contains(&width);
        timed || elapsed >= USUAL_SECONDS && width <= COARSE_WIDTH || elapsed >= MAX_SECONDS
    }

    pub fn offset(&self) -> Option<ClockOffset> {
        let common = self.common?;
        let agrees = common.min <= common.max;
        let OffsetRange { min, max } = if agrees { common } else { self.widest? };
        // The middle is rounded to a millisecond, and the uncertainty grows to cover that.
        let seconds = (500.0 * (min + max)).round() / 1000.0;
        Some(ClockOffset { seconds, uncertainty: (max - seconds).max(seconds - min), steady: agrees && self.ticked })
    }
}
