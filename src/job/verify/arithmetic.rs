//! Calculates the error of one point and compares it with the limit.

use serde::{Deserialize, Serialize};

/// This share of the operands is allowed for rounding, so that an error equal to its limit passes.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum ErrorKind {
    /// The error is in the parameter's unit.
    Absolute,
    /// The error is in per cent of the reference.
    Relative,
    /// The error is in per cent of the span.
    Reduced,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed,
    Undecided,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq)]
pub struct Tolerance {
    pub kind: ErrorKind,
    pub span: Option<f64>,
    /// It is `None` if the plan's formula gave no limit at this point.
    pub limit: Option<f64>,
}

impl ErrorKind {
    pub fn unit(self, reading_unit: Option<&str>) -> Option<&str> {
        if self == Self::Absolute { reading_unit } else { Some("%") }
    }
}

impl Verdict {
    pub fn of(passed: Option<bool>) -> Self {
        match passed {
            Some(true) => Self::Passed,
            Some(false) => Self::Failed,
            None => Self::Undecided,
        }
    }

    /// The result is a failure if any verdict is a failure, and a pass only if all are passes.
    pub fn of_all(verdicts: impl IntoIterator<Item = Self>) -> Self {
        let verdicts: Vec<Self> = verdicts.into_iter().collect();
        [Self::Failed, Self::Undecided].into_iter().find(|worst| verdicts.contains(worst)).unwrap_or(Self::Passed)
    }

    /// The true error is within `uncertainty` of `error`, and there is a verdict only if all of that range agrees.
    ///
    /// `operands` is the largest number that the error was calculated from, in the error's unit.
    pub fn against_limit(error: f64, limit: f64, uncertainty: f64, operands: f64) -> Self {
        // Without the cap, a reference close to zero would make the rounding allowance large enough to pass any error.
        let cap = if limit > 0.0 { limit * 1e-4 } else { 1e-6 };
        let limit = limit + (ROUNDING * (operands + limit)).min(cap);
        if error.abs() + uncertainty <= limit {
            Self::Passed
        } else if error.abs() - uncertainty > limit {
            Self::Failed
        } else {
            Self::Undecided
        }
    }
}

impl Tolerance {
    /// Returns the factor that turns a difference into this kind of error.
    pub fn factor(&self, reference: f64) -> Option<f64> {
        let factor = match self.kind {
            ErrorKind::Absolute => 1.0,
            ErrorKind::Relative => 100.0 / reference,
            ErrorKind::Reduced => 100.0 / self.span?,
        };
        factor.is_finite().then_some(factor)
    }

    /// Returns the allowed error in the parameter's unit.
    pub fn allowed(&self, reference: f64) -> Option<f64> {
        Some(self.limit? / self.factor(reference)?.abs())
    }
}

/// Metrology treats an influence as negligible up to a tenth of the allowed error.
pub(super) fn is_over_a_tenth(amount: f64, allowed: f64) -> bool {
    amount > allowed / 10.0 * (1.0 + ROUNDING)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_that_may_be_on_either_side_of_the_limit_has_no_verdict() {
        let verdicts = [1.8, 1.95, 2.05, -2.2].map(|error| Verdict::against_limit(error, 2.0, 0.1, 2.0));
        assert_eq!(verdicts, [Verdict::Passed, Verdict::Undecided, Verdict::Undecided, Verdict::Failed]);
    }

    #[test]
    fn rounding_is_forgiven_but_huge_operands_forgive_no_real_error() {
        assert_eq!(Verdict::against_limit((1.01 - 1.0) * 100.0, 1.0, 0.0, 101.0), Verdict::Passed);
        assert_eq!(Verdict::against_limit(0.1 + 0.2 - 0.3, 0.0, 0.0, 0.3), Verdict::Passed);
        assert_eq!(Verdict::against_limit(-100.0, 1.0, 0.0, 1e28), Verdict::Failed);
    }
}
