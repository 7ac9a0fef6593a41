//! These errors prevent a plan from running.

use super::conditions::Ambient;
use super::formula::FormulaError;
use super::software::Notation;
use crate::profile::Id;

#[derive(Clone, Debug, PartialEq)]
pub struct PlanFault {
    /// It is `None` for an error in the plan as a whole.
    pub step: Option<usize>,
    pub error: PlanError,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PlanError {
    NoSteps,
    UnknownModel(Id),
    Interval,
    ConstantName(String),
    BlankConstant(String),
    ConstantNotANumber(String),
    Conditions(Ambient),
    BlankScope,
    NoTitle,
    BlankExpected,
    Expected {
        typed: String,
        notation: Notation,
    },
    Blank(FormulaField),
    Formula(FormulaField, FormulaError),
    Negative(FormulaField),
    BlankSpan,
    SpanNotPositive,
    Repeats,
    Setpoints,
    Seconds,
    /// A mean or a deviation is judged, and there is only one repeat.
    OneRepeat,
    /// The step goes up and down over fewer than two points.
    OneSetpoint,
    RangesNotRising,
    /// The band of this point is empty, or the point lies outside it.
    Band(usize),
    /// A flow is given for a step that has no flow.
    NoFlow,
    NoParam,
    NoSuchParam(Id),
    /// The parameter does not suit the step's reading method.
    Unsuited(Id),
    ClockNotAbsolute,
    /// The reference is to be read both from the device under test and from another.
    TwoReferences,
    /// The second unit cannot be converted into the first.
    Units(Option<String>, Option<String>),
}

/// This names a formula field of a step. An index is that of the range or the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FormulaField {
    Reference,
    Limit,
    MaxLimit,
    MaxDeviation,
    MaxVariation,
    RangeEnd(usize),
    RangeLimit(usize),
    Nominal(usize),
    Flow(usize),
    BandFrom(usize),
    BandTo(usize),
}

impl PlanError {
    pub(super) fn units(needed: Option<&str>, found: Option<&str>) -> Self {
        Self::Units(needed.map(str::to_owned), found.map(str::to_owned))
    }

    /// A plan with blanks may be saved as a draft. A plan with any other error may not be saved.
    pub fn is_blank(&self) -> bool {
        matches!(
            self,
            Self::NoSteps
                | Self::BlankConstant(_)
                | Self::BlankScope
                | Self::NoTitle
                | Self::BlankExpected
                | Self::Blank(_)
                | Self::BlankSpan
        )
    }

    pub fn field(&self) -> Option<FormulaField> {
        match self {
            Self::Blank(field) | Self::Formula(field, _) | Self::Negative(field) => Some(*field),
            _ => None,
        }
    }
}
