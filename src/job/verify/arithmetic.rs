//! The error of one point, and its verdict.

use serde::{Deserialize, Serialize};

use crate::profile::{Param, Type};

/// How many of the operands' last binary digits are forgiven, so that an error equal to its limit passes.
const GUARD: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum ErrorKind {
    /// In the parameter's unit.
    Absolute,
    /// In per cent of the reference.
    Relative,
    /// In per cent of the span.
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
    pub limit: f64,
}

impl Verdict {
    pub fn of(passed: Option<bool>) -> Self {
        passed.map_or(Self::Undecided, |passed| if passed { Self::Passed } else { Self::Failed })
    }

    /// One failure fails them all, and only all passing passes.
    pub fn of_all(verdicts: impl IntoIterator<Item = Self>) -> Self {
        let verdicts: Vec<Self> = verdicts.into_iter().collect();
        [Self::Failed, Self::Undecided].into_iter().find(|worst| verdicts.contains(worst)).unwrap_or(Self::Passed)
    }
}

impl Tolerance {
    /// What turns a difference into this kind of error.
    fn factor(&self, reference: f64) -> Option<f64> {
        let factor = match self.kind {
            ErrorKind::Absolute => 1.0,
            ErrorKind::Relative => 100.0 / reference,
            ErrorKind::Reduced => 100.0 / self.span?,
        };
        factor.is_finite().then_some(factor)
    }

    /// `size` is the largest number that the reading or the reference was worked out from: a rise is no more exact
    /// than its totals.
    pub fn judge(&self, reading: Option<f64>, reference: Option<f64>, size: f64) -> (Option<f64>, Verdict) {
        let judged = || {
            let (reading, reference) = (reading?, reference?);
            let factor = self.factor(reference)?;
            let error = Some((reading - reference) * factor).filter(|error| error.is_finite())?;
            let guard = GUARD * (size.max(reading.abs()).max(reference.abs()) * factor.abs() + self.limit);
            // A reference that is next to nothing would otherwise stretch the guard over any error.
            Some((error, error.abs() <= self.limit + guard.min(self.limit * 1e-4)))
        };
        let (error, passed) = judged().unzip();
        (error, Verdict::of(passed))
    }

    /// Whether one step of a total is over a tenth of the allowed error.
    pub fn is_coarse(&self, step: f64, reference: f64) -> bool {
        self.allowed(reference).is_some_and(|allowed| step > allowed / 10.0 * (1.0 + GUARD))
    }

    /// The allowed error in the parameter's unit.
    pub fn allowed(&self, reference: f64) -> Option<f64> {
        Some(self.limit / self.factor(reference)?.abs())
    }
}

/// The least change that the parameter can show when it stands at `value`.
pub(super) fn resolution(param: &Param, value: f64) -> f64 {
    let scale = param.scale.unwrap_or(1.0).abs();
    let stored = value.abs() / scale;
    let single = |number: f32| f64::from(number.next_up() - number);
    scale
        * match param.kind {
            // The whole part holds every integer up to 2^24, and the fraction does the rest.
            Type::F32 if param.fraction.is_some() && stored < 16_777_216.0 => single(0.5),
            Type::F32 => single(stored as f32),
            Type::F64 => stored.next_up() - stored,
            _ => 1.0,
        }
}
