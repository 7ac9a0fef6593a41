//! Keeps a long series of values, with summaries that give the extremes and the mean of any range in a few steps.

use std::ops::Range;

use super::Statistics;

/// Each entry of the summary pyramid covers this number of entries of the level below.
const FAN: usize = 8;
const LEVELS: usize = 4;
/// One entry of the top level covers this number of values. The oldest values are dropped in blocks of this size.
pub(super) const BLOCK: usize = FAN.pow(LEVELS as u32);
/// Each stored statistic covers this number of values.
const STATISTIC_LEN: usize = BLOCK / FAN;

/// With no valid value both are NaN, which `min` and `max` ignore.
#[derive(Clone, Copy)]
struct MinMax(f64, f64);

#[derive(Clone, Default)]
pub(super) struct SummarizedSeries {
    /// NaN is a missing value.
    values: Vec<f64>,
    pyramid: [Vec<MinMax>; LEVELS],
    statistics: Vec<Statistics>,
}

impl MinMax {
    const NONE: Self = Self(f64::NAN, f64::NAN);

    fn with(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }
}

impl SummarizedSeries {
    /// Only whole groups are summed up; a query takes the rest from the level below.
    pub fn push(&mut self, value: Option<f64>) {
        self.values.push(value.unwrap_or(f64::NAN));
        let mut below = self.values.len();
        if below.is_multiple_of(STATISTIC_LEN) {
            self.statistics.push(self.values[below - STATISTIC_LEN..].iter().copied().map(Some).collect());
        }
        for level in 0..LEVELS {
            if !below.is_multiple_of(FAN) {
                break;
            }
            let group = self.scan(level, below - FAN..below);
            self.pyramid[level].push(group);
            below /= FAN;
        }
    }

    pub fn get(&self, at: usize) -> Option<f64> {
        self.values.get(at).copied().filter(|value| !value.is_nan())
    }

    /// Keeps the values of `kept`, which starts at a multiple of [`BLOCK`].
    pub fn keep(&mut self, kept: Range<usize>) {
        fn cut<T>(entries: &mut Vec<T>, kept: &Range<usize>, each: usize) {
            entries.truncate(kept.end / each);
            entries.drain(..kept.start / each);
        }
        cut(&mut self.values, &kept, 1);
        cut(&mut self.statistics, &kept, STATISTIC_LEN);
        (1..).zip(&mut self.pyramid).for_each(|(power, level)| cut(level, &kept, FAN.pow(power)));
        self.values.shrink_to(2 * kept.len());
    }

    pub fn extremes(&self, Range { mut start, mut end }: Range<usize>) -> Option<(f64, f64)> {
        let mut found = MinMax::NONE;
        let mut depth = 0;
        while depth < LEVELS && start.div_ceil(FAN) < end / FAN {
            let whole = start.div_ceil(FAN)..end / FAN;
            found = found.with(self.scan(depth, start..whole.start * FAN)).with(self.scan(depth, whole.end * FAN..end));
            start = whole.start;
            end = whole.end;
            depth += 1;
        }
        let MinMax(min, max) = found.with(self.scan(depth, start..end));
        (!min.is_nan()).then_some((min, max))
    }

    pub fn statistics(&self, range: Range<usize>) -> Statistics {
        let plain = |range: Range<usize>| self.values[range].iter().copied().map(Some).collect::<Statistics>();
        let whole = range.start.div_ceil(STATISTIC_LEN)..range.end / STATISTIC_LEN;
        if whole.is_empty() {
            return plain(range);
        }
        let mut all = plain(range.start..whole.start * STATISTIC_LEN);
        all.merge(&plain(whole.end * STATISTIC_LEN..range.end));
        self.statistics[whole].iter().for_each(|part| all.merge(part));
        all
    }

    /// Depth 0 is the values themselves.
    fn scan(&self, depth: usize, range: Range<usize>) -> MinMax {
        match depth.checked_sub(1) {
            None => self.values[range].iter().fold(MinMax::NONE, |all, value| all.with(MinMax(*value, *value))),
            Some(level) => self.pyramid[level][range].iter().fold(MinMax::NONE, |all, part| all.with(*part)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_stretch_agrees_with_a_plain_pass_even_after_cutting() {
        let value = |n: usize| (n % 11 != 3 && !(9000..9700).contains(&n)).then_some((n * n % 10_007) as f64);
        let mut series = SummarizedSeries::default();
        let mut plain = Vec::new();
        (0..30_000).for_each(|n| series.push(value(n)));
        series.keep(BLOCK..25_003);
        plain.extend((BLOCK..25_003).map(value));
        for n in 40_000..45_000 {
            series.push(value(n));
            plain.push(value(n));
        }
        let ends = (0..200).map(|n| (n * 7919 % plain.len(), n * n * n * 31 % plain.len()));
        for (a, b) in ends.chain([(0, plain.len()), (5000, 5500), (7, 9)]) {
            let range = a.min(b)..a.max(b);
            let expected: Statistics = plain[range.clone()].iter().copied().collect();
            assert_eq!(series.extremes(range.clone()), expected.min().zip(expected.max()));
            let found = series.statistics(range);
            assert_eq!((found.good(), found.missing()), (expected.good(), expected.missing()));
            assert!((found.deviation().unwrap_or(0.0) - expected.deviation().unwrap_or(0.0)).abs() < 1e-8);
        }
    }
}
