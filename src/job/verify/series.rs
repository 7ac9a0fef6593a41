//! Judges several attempts at one point together: their mean, their deviation and the variation.

use serde::{Deserialize, Serialize};

use super::arithmetic::{Tolerance, Verdict};
use super::formula::Formula;
use super::plan::{Plan, StepRepeat};
use super::point::{PointSpec, evaluate};
use super::point_result::PointResult;
use crate::job::measure::Statistics;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum SeriesKind {
    Mean,
    Deviation,
    /// This is the greatest difference between the errors going up and going down.
    Variation,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct SeriesResult {
    pub kind: SeriesKind,
    /// This is the last repeat of the series.
    pub after: StepRepeat,
    /// It is in the unit of the errors, and is `None` until every repeat has a valid result.
    pub value: Option<f64>,
    pub tolerance: Tolerance,
    /// This is the unit of the readings.
    pub unit: Option<String>,
    /// It is `None` if the method only states the figure and does not limit it.
    pub verdict: Option<Verdict>,
}

impl SeriesResult {
    pub fn error_unit(&self) -> Option<&str> {
        self.tolerance.kind.unit(self.unit.as_deref())
    }

    /// Returns whether it has passed, or has no limit to pass.
    pub fn is_acceptable(&self) -> bool {
        self.verdict.is_none_or(|verdict| verdict == Verdict::Passed)
    }
}

/// `latest` gives the result that counts for a repeat.
pub(super) fn judge_series<'a>(
    plan: &Plan,
    latest: impl Fn(StepRepeat) -> Option<&'a PointResult>,
) -> Vec<SeriesResult> {
    let mut all = Vec::new();
    for step in 0..plan.steps.len() {
        let Some(spec) = plan.point(step) else { continue };
        let order = plan.repeats_of(step);
        for after in order.iter().copied().filter(|at| at.repeat + 1 == spec.repeats) {
            let results_going = |down: bool| -> Option<Vec<&PointResult>> {
                let repeats = order.iter().filter(|at| at.point == after.point && at.down == down);
                repeats.map(|at| latest(*at).filter(|result| result.valid_error().is_some())).collect()
            };
            let series = PointSeries { plan, spec, after, results: results_going(after.down).unwrap_or_default() };
            if spec.judge_mean {
                all.push(series.mean());
            }
            if spec.judge_mean || spec.max_deviation.is_some() {
                all.push(series.deviation());
            }
            if after.down {
                all.push(series.variation(&results_going(false).unwrap_or_default()));
            }
        }
    }
    all
}

struct PointSeries<'a> {
    plan: &'a Plan,
    spec: &'a PointSpec,
    after: StepRepeat,
    /// It is empty unless every repeat has a valid result.
    results: Vec<&'a PointResult>,
}

impl PointSeries<'_> {
    fn mean(&self) -> SeriesResult {
        let limit = self.average(|result| result.tolerance.limit);
        let uncertainty = self.average(|result| Some(result.uncertainty)).unwrap_or(0.0);
        self.judged(SeriesKind::Mean, self.average(PointResult::valid_error), limit, uncertainty)
    }

    fn deviation(&self) -> SeriesResult {
        let errors: Statistics = self.results.iter().map(|result| result.error).collect();
        // Moving each error by its uncertainty changes the deviation by no more than this.
        let squares: f64 = self.results.iter().map(|result| result.uncertainty.powi(2)).sum();
        let uncertainty = (squares / (self.results.len().max(2) - 1) as f64).sqrt();
        let limit = self.limit(&self.spec.max_deviation);
        let result = self.judged(SeriesKind::Deviation, errors.deviation(), limit, uncertainty);
        SeriesResult { verdict: result.verdict.filter(|_| self.spec.max_deviation.is_some()), ..result }
    }

    fn variation(&self, going_up: &[&PointResult]) -> SeriesResult {
        let cycles = || self.results.iter().zip(going_up);
        let variation = cycles().filter_map(|(down, up)| Some((down.error? - up.error?).abs())).reduce(f64::max);
        let uncertainty = cycles().map(|(down, up)| down.uncertainty + up.uncertainty).fold(0.0, f64::max);
        self.judged(SeriesKind::Variation, variation, self.limit(&self.spec.max_variation), uncertainty)
    }

    fn average(&self, figure: impl Fn(&PointResult) -> Option<f64>) -> Option<f64> {
        let figures: Vec<f64> = self.results.iter().map(|result| figure(result)).collect::<Option<_>>()?;
        // Averaging the differences from the first figure keeps the mean of equal figures exact.
        let first = *figures.first()?;
        Some(first + figures.iter().map(|figure| figure - first).sum::<f64>() / figures.len() as f64)
    }

    /// Each repeat has its own flow and reference, so the limit is the mean of what the formula gives for them.
    fn limit(&self, formula: &Option<Formula>) -> Option<f64> {
        let constants = self.plan.constant_values();
        let limit = self
            .average(|result| evaluate(formula, &self.spec.limit_variables(&constants, result.values(), true)).ok());
        limit.filter(|limit| *limit >= 0.0)
    }

    fn judged(&self, kind: SeriesKind, value: Option<f64>, limit: Option<f64>, uncertainty: f64) -> SeriesResult {
        let operands = 2.0 * self.results.iter().map(|result| result.operands()).fold(0.0, f64::max);
        let verdict = match value.zip(limit) {
            Some((value, limit)) => Verdict::against_limit(value, limit, uncertainty, operands),
            None => Verdict::Undecided,
        };
        SeriesResult {
            kind,
            after: self.after,
            value,
            tolerance: Tolerance { kind: self.spec.error, span: self.spec.span, limit },
            unit: self.results.first().and_then(|result| result.unit.clone()),
            verdict: Some(verdict),
        }
    }
}
