//! Computes the mean, extremes and deviation of samples, some of which are missing.

use crate::store::measuring::{MinValidPercent, SampleSummary};

/// Takes samples one by one, in constant memory.
///
/// It keeps Welford's running mean and sum of squared deviations, relative to the first valid sample. A plain sum of
/// squares would lose the scatter of a total that stands at millions and moves by thousandths.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Statistics {
    good: u64,
    missing: u64,
    origin: f64,
    /// This is the mean minus `origin`.
    shift: f64,
    squares: f64,
    min: f64,
    max: f64,
}

impl Statistics {
    /// A missing sample, or one that is not finite, is counted and never averaged.
    pub fn add(&mut self, sample: Option<f64>) {
        self.merge(&match sample.filter(|value| value.is_finite()) {
            Some(value) => Self { good: 1, origin: value, min: value, max: value, ..Self::default() },
            None => Self { missing: 1, ..Self::default() },
        });
    }

    pub fn merge(&mut self, other: &Self) {
        let missing = self.missing + other.missing;
        if self.good == 0 {
            *self = *other;
        } else if other.good > 0 {
            let step = (other.origin - self.origin) + (other.shift - self.shift);
            let weight = other.good as f64 / (self.good + other.good) as f64;
            self.shift += step * weight;
            self.squares += other.squares + step * step * weight * self.good as f64;
            self.good += other.good;
            self.min = self.min.min(other.min);
            self.max = self.max.max(other.max);
        }
        self.missing = missing;
    }

    pub fn add_missing(&mut self, count: u64) {
        self.missing += count;
    }

    pub fn good(&self) -> u64 {
        self.good
    }

    pub fn missing(&self) -> u64 {
        self.missing
    }

    /// Returns the percentage of samples that were good.
    pub fn share(&self) -> Option<f64> {
        let all = self.good + self.missing;
        (all > 0).then(|| 100.0 * self.good as f64 / all as f64)
    }

    /// Returns `None` if too few of the samples were valid.
    pub fn mean(&self, min_valid: MinValidPercent) -> Option<f64> {
        let enough = self.good > 0 && min_valid.is_met(self.good, self.missing);
        enough.then_some(self.origin + self.shift)
    }

    pub fn min(&self) -> Option<f64> {
        (self.good > 0).then_some(self.min)
    }

    pub fn max(&self) -> Option<f64> {
        (self.good > 0).then_some(self.max)
    }

    /// Returns the sample standard deviation (`n − 1`), which needs two valid samples.
    pub fn deviation(&self) -> Option<f64> {
        (self.good > 1).then(|| (self.squares / (self.good - 1) as f64).sqrt())
    }

    /// Returns the greatest distance of a sample from the mean.
    pub fn departure(&self, min_valid: MinValidPercent) -> Option<f64> {
        self.mean(min_valid).map(|_| (self.max - self.origin - self.shift).max(self.shift - (self.min - self.origin)))
    }

    pub fn summary(&self, min_valid: MinValidPercent) -> SampleSummary {
        SampleSummary {
            mean: self.mean(min_valid),
            min: self.min(),
            max: self.max(),
            departure: self.departure(min_valid),
            deviation: self.deviation(),
            share: self.share(),
            good: self.good,
            missing: self.missing,
        }
    }
}

impl FromIterator<Option<f64>> for Statistics {
    fn from_iter<I: IntoIterator<Item = Option<f64>>>(samples: I) -> Self {
        let mut statistics = Self::default();
        samples.into_iter().for_each(|sample| statistics.add(sample));
        statistics
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives multiples of 1/1024, so that integer arithmetic has the exact answer. Every seventh sample is missing, and
    /// so is a long run.
    fn counts() -> Vec<Option<i128>> {
        (0..10_000).map(|n: i128| (n % 7 != 0 && !(3000..3500).contains(&n)).then_some(n * n * 7919 % 41)).collect()
    }

    #[test]
    fn agrees_with_exact_arithmetic_across_gaps_and_a_large_offset() {
        let good: Vec<i128> = counts().into_iter().flatten().collect();
        let n = good.len() as i128;
        let sum = good.iter().sum::<i128>();
        let squares = good.iter().map(|x| x * x).sum::<i128>();
        let mean = sum as f64 / n as f64 / 1024.0;
        let deviation = ((n * squares - sum * sum) as f64 / (n * (n - 1)) as f64).sqrt() / 1024.0;
        let top = *good.iter().max().unwrap() as f64 / 1024.0;
        for offset in [0.0, 1e9, -1e12] {
            let samples: Vec<_> =
                counts().iter().map(|count| count.map(|count| offset + count as f64 / 1024.0)).collect();
            let mut merged = Statistics::default();
            samples.chunks(333).for_each(|part| merged.merge(&part.iter().copied().collect()));
            for found in [samples.into_iter().collect(), merged] {
                assert_eq!((found.good(), found.missing()), (n as u64, 10_000 - n as u64));
                assert_eq!((found.min(), found.max()), (Some(offset), Some(offset + top)));
                let error = found.mean(MinValidPercent::ANY).unwrap() - (offset + mean);
                assert!(error.abs() <= 1e-14 + offset.abs() * f64::EPSILON);
                assert!((found.deviation().unwrap() / deviation - 1.0).abs() < 1e-12);
                assert!((found.departure(MinValidPercent::ANY).unwrap() - mean.max(top - mean)).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn too_few_good_samples_give_no_mean() {
        let found: Statistics = [Some(2.0), None, Some(f64::NAN), Some(f64::INFINITY)].into_iter().collect();
        assert_eq!((found.good(), found.missing(), found.share()), (1, 3, Some(25.0)));
        assert_eq!([25, 26].map(|percent| found.mean(percent.try_into().unwrap())), [Some(2.0), None]);
        assert_eq!(found.deviation(), None);
        assert_eq!(Statistics::default().mean(MinValidPercent::ANY), None);
    }
}
