//! Counts the samples that were never taken, because the computer slept or the program was stopped.

use std::time::Duration;

use chrono::NaiveDateTime;

/// This interval is assumed if the computer sleeps before the second sample.
const USUAL_PACE: Duration = Duration::from_secs(1);
const MIN_PACE: Duration = Duration::from_millis(1);
/// Of a very long sleep, only this number of the last missed samples are given a time.
const MAX_LISTED: u64 = 1_000_000;

/// These samples would have come between the previous one and this one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MissedSamples {
    pub count: u64,
    pace: Duration,
}

impl MissedSamples {
    /// Returns their times, the oldest first, if the next sample was taken at `next`.
    pub fn times(self, next: NaiveDateTime) -> impl Iterator<Item = NaiveDateTime> {
        (1..=self.count.min(MAX_LISTED) as u32).rev().map(move |back| next - self.pace * back)
    }
}

/// Converts the time in which the program did not run into missed samples, at the mean interval of the others.
#[derive(Clone, Copy, Debug, Default)]
pub struct SleepCounter {
    /// Holds the steady time and the total unseen time at the previous sample.
    previous: Option<(Duration, Duration)>,
    /// These are the sum and the number of the intervals in which the computer did not sleep.
    awake: Duration,
    intervals: u32,
}

impl SleepCounter {
    /// Takes the line's steady time and its total unseen time at a sample.
    pub fn take(&mut self, now: Duration, unseen: Duration) -> MissedSamples {
        let Some((then, unseen_then)) = self.previous.replace((now, unseen)) else { return MissedSamples::default() };
        let slept = unseen.saturating_sub(unseen_then);
        if slept.is_zero() {
            self.awake += now.saturating_sub(then);
            self.intervals = self.intervals.saturating_add(1);
        }
        let pace = self.awake.checked_div(self.intervals).unwrap_or(USUAL_PACE).max(MIN_PACE);
        MissedSamples { count: slept.div_duration_f64(pace).round() as u64, pace }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seventeen_seconds_of_sleep_are_missed_samples_at_the_runs_pace_and_a_slow_line_misses_none() {
        let ms = Duration::from_millis;
        let mut counter = SleepCounter::default();
        let samples = [(0, 0), (100, 0), (200, 0), (17_300, 17_000), (17_400, 17_000), (29_000, 17_000)];
        assert_eq!(samples.map(|(now, unseen)| counter.take(ms(now), ms(unseen)).count), [0, 0, 0, 170, 0, 0]);
    }
}
