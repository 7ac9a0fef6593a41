//! Averages samples over a time. Time without samples counts as missing samples.

use crate::job::measure::{MinValidPercent, Statistics};

/// On a fast line, samples are this number of seconds apart.
pub(super) const SAMPLE_PERIOD: f64 = 0.25;
/// The sample period of one device is assumed to be at most this, so that a long gap is not taken for the normal
/// period.
const MAX_PERIOD_PER_DEVICE: f64 = 3.0;
/// A gap is a stall if it is longer than both of these: a number of seconds and a number of periods.
const STALL_SECONDS: f64 = 1.0;
const STALL_PERIODS: f64 = 3.0;
const MIN_SAMPLES: u64 = 3;

#[derive(Debug, Default)]
pub(super) struct MeanReading {
    good: Statistics,
    /// This is the time of the last good sample.
    last: Option<f64>,
    /// This field and the next count from that sample.
    failures: u64,
    shared_wait: f64,
    shortest_gap: Option<f64>,
    /// These gaps may hold missing samples. They are counted last, when the sample period of the line is known.
    gaps: Vec<SampleGap>,
}

#[derive(Debug)]
struct SampleGap {
    seconds: f64,
    failures: u64,
    /// It follows a good sample, so one period of it is not missing.
    inner: bool,
}

impl MeanReading {
    pub fn add_failure(&mut self) {
        self.failures += 1;
    }

    /// A sample that needed a retry is not used to estimate the sample period.
    pub fn add(&mut self, time: f64, value: f64, retried: bool) {
        if let Some(last) = self.last.filter(|_| !retried) {
            self.shortest_gap = Some(self.shortest_gap.unwrap_or(f64::INFINITY).min(time - last));
        }
        self.close_gap(time);
        self.good.add(Some(value));
        self.last = Some(time);
    }

    /// The line spent this time waiting for another device, so it does not count as a gap in this channel.
    pub fn add_shared_wait(&mut self, seconds: f64) {
        self.shared_wait += seconds;
    }

    /// Ends the gap since the last good sample. It is also called once when the averaging time is over.
    pub fn close_gap(&mut self, time: f64) {
        let seconds = time - self.last.unwrap_or(0.0) - std::mem::take(&mut self.shared_wait);
        let failures = std::mem::take(&mut self.failures);
        if failures > 0 || seconds > STALL_SECONDS {
            self.gaps.push(SampleGap { seconds, failures, inner: self.last.is_some() });
        }
    }

    pub fn good(&self) -> u64 {
        self.good.good()
    }

    /// `devices` is the number of devices that share the sampling.
    pub fn missing(&self, devices: usize) -> u64 {
        let slowest = MAX_PERIOD_PER_DEVICE * devices.max(1) as f64;
        let period = self.shortest_gap.unwrap_or(0.0).clamp(SAMPLE_PERIOD, slowest);
        let missing_in = |gap: &SampleGap| {
            let periods = (gap.seconds / period).round() as u64;
            if gap.failures > 0 || gap.seconds > STALL_PERIODS * period {
                periods.saturating_sub(gap.inner.into()).max(gap.failures)
            } else {
                0
            }
        };
        self.gaps.iter().map(missing_in).sum()
    }

    /// Returns `None` if too few samples were good.
    pub fn mean(&self, min_valid: MinValidPercent, devices: usize) -> Option<f64> {
        let enough = self.good() >= MIN_SAMPLES && min_valid.is_met(self.good(), self.missing(devices));
        self.good.mean(min_valid).filter(|_| enough)
    }

    pub fn deviation(&self) -> Option<f64> {
        self.good.deviation()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(times: impl IntoIterator<Item = f64>, end: f64) -> MeanReading {
        let mut reading = MeanReading::default();
        times.into_iter().for_each(|time| reading.add(time, 1.0, false));
        reading.close_gap(end);
        reading
    }

    #[test]
    fn time_that_was_not_seen_counts_as_missing() {
        let slept = sampled([0.0, 0.25, 0.5, 0.75, 18.0, 18.25, 18.5, 18.75], 19.0);
        assert_eq!((slept.good(), slept.missing(1), slept.mean(MinValidPercent::default(), 1)), (8, 68, None));
        assert_eq!(sampled([0.0, 0.25, 0.5, 0.75], 10.0).missing(1), 36);
        assert_eq!(sampled([9.0, 9.25, 9.5, 9.75], 10.0).missing(1), 36);
    }

    #[test]
    fn a_slow_line_misses_nothing() {
        let slow = sampled([1.5, 3.0, 4.7, 6.2, 8.4], 10.0);
        assert_eq!((slow.missing(1), slow.mean(100.try_into().unwrap(), 1)), (0, Some(1.0)));
    }
}
