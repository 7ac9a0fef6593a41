//! A measuring step says how the device is read, where the reference comes from, and what the points and limits are.

use serde::{Deserialize, Serialize};

use super::arithmetic::{ErrorKind, Tolerance};
use super::formula::{Formula, FormulaError, Variables};
use super::units;
use crate::profile::{Aggregation, Id, Param, Profile, Role};

/// Formulas may use these names besides the plan's constants.
pub const SIGNAL: &str = "x";
pub const REFERENCE: &str = "ref";
pub const FLOW: &str = "q";

/// A point with no band of its own may differ from its nominal value by this share. The check only detects that the
/// standard was not set to the point.
const DEFAULT_BAND_SHARE: f64 = 0.1;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct PointSpec {
    #[serde(rename = "taken")]
    pub method: ReadingMethod,
    /// With a typed reading it is optional, and names the parameter of the device that gives the reference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub param: Option<Id>,
    /// This is the unit of a typed reading, or of a parameter whose profile gives none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// This is a short way to write one setpoint.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) nominal: Option<Formula>,
    #[serde(default, rename = "points", skip_serializing_if = "Vec::is_empty")]
    pub setpoints: Vec<Setpoint>,
    /// If it is `None`, the reference is typed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<ReferenceSource>,
    /// If it is set, the typed or read value is the applied signal, and the reference is calculated from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signal: Option<SignalSpec>,
    /// If it is false, the flow of a rise is its reference divided by its duration.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub typed_flow: bool,
    pub error: ErrorKind,
    pub span: Option<f64>,
    /// It applies from the end of the last range on.
    pub limit: Option<Formula>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_limit: Option<Formula>,
    /// They are in rising order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranges: Vec<LimitRange>,
    #[serde(default)]
    pub ranges_by: RangeVariable,
    #[serde(default = "once")]
    pub repeats: u32,
    /// The mean error of a point's repeats is judged, in place of each repeat.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub judge_mean: bool,
    /// This is the limit for the standard deviation of the repeats' errors.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_deviation: Option<Formula>,
    /// The points are taken in their order and then in reverse.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub up_and_down: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_variation: Option<Formula>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum ReadingMethod {
    Mean {
        seconds: u32,
    },
    /// The reading is the rise of a total between Start and Stop.
    Rise,
    /// The reading is the number of seconds by which the device's clock is ahead of the computer's.
    Clock,
    /// The operator types the reading, for example from an ammeter on the device's output.
    Typed,
}

/// The standard is set to these values at one point. The formulas may use only constants.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Setpoint {
    /// This is the applied signal if the step has one, and otherwise the reference.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nominal: Option<Formula>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow: Option<Formula>,
    /// The band applies to the flow if the point has one, and otherwise to the applied value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Formula>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Formula>,
}

/// The reference is read from this parameter of another connected device.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct ReferenceSource {
    pub model: Id,
    pub param: Id,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct SignalSpec {
    pub unit: Option<String>,
    /// It gives the reference in the reading's unit.
    pub formula: Option<Formula>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct LimitRange {
    /// The value itself belongs to the next range.
    pub below: Option<Formula>,
    pub limit: Option<Formula>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub enum RangeVariable {
    #[default]
    Reference,
    Flow,
    Signal,
}

/// These values are known at one point.
#[derive(Clone, Copy, Debug, Default)]
pub struct PointValues {
    /// This is the applied signal, or the reference if the step has no signal.
    pub applied: Option<f64>,
    pub reference: Option<f64>,
    pub flow: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Band {
    pub from: Option<f64>,
    pub to: Option<f64>,
}

fn once() -> u32 {
    1
}

impl RangeVariable {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reference => REFERENCE,
            Self::Flow => FLOW,
            Self::Signal => SIGNAL,
        }
    }
}

impl Band {
    /// The ends belong to the band, also when a formula has rounded them.
    pub fn contains(self, value: f64) -> bool {
        let slack = value.abs() * 1e-12;
        self.from.is_none_or(|from| value + slack >= from) && self.to.is_none_or(|to| value - slack <= to)
    }

    fn around(nominal: f64, half_width: f64) -> Option<Self> {
        (half_width > 0.0).then_some(Self { from: Some(nominal - half_width), to: Some(nominal + half_width) })
    }
}

impl ReadingMethod {
    /// The parameters that are usually verified sort first: the totals for a rise, and then the values of the overview.
    pub fn rank(self, param: &Param) -> impl Ord + use<> {
        (self == Self::Rise && param.aggregation.is_none(), !param.overview)
    }

    /// The rise of a clock gives its rate.
    pub fn suits(self, param: &Param) -> bool {
        let clock = param.role == Some(Role::Clock);
        param.readable()
            && match self {
                Self::Mean { .. } | Self::Typed => param.is_quantity() && param.aggregation != Some(Aggregation::Total),
                Self::Rise => clock || param.is_quantity(),
                Self::Clock => clock,
            }
    }
}

/// A clock's readings are seconds.
pub fn unit_of(param: &Param) -> Option<&str> {
    if param.role == Some(Role::Clock) { Some("s") } else { param.unit.as_deref() }
}

impl PointSpec {
    /// Returns a step on the model's first suitable parameter, with its limit left blank.
    pub fn blank(profile: &Profile, method: ReadingMethod) -> Option<Self> {
        let suited = profile.readable().filter(|param| method.suits(param));
        let param = match method {
            ReadingMethod::Typed => None,
            _ => Some(suited.min_by_key(|param| method.rank(param))?.id.clone()),
        };
        let clock = method == ReadingMethod::Clock;
        Some(Self {
            method,
            param,
            unit: None,
            nominal: None,
            setpoints: vec![Setpoint { nominal: clock.then(|| 0.0.into()), ..Setpoint::default() }],
            reference: None,
            signal: None,
            typed_flow: false,
            error: if clock { ErrorKind::Absolute } else { ErrorKind::Relative },
            span: None,
            limit: None,
            max_limit: None,
            ranges: Vec::new(),
            ranges_by: RangeVariable::default(),
            repeats: 1,
            judge_mean: false,
            max_deviation: None,
            up_and_down: false,
            max_variation: None,
        })
    }

    /// Moves the short form into the list, so that an editor has one place to change.
    pub(super) fn expand_nominal(&mut self) {
        if self.setpoints.is_empty() {
            self.setpoints.push(Setpoint { nominal: self.nominal.take(), ..Setpoint::default() });
        }
    }

    pub fn setpoint_count(&self) -> usize {
        self.setpoints.len().max(1)
    }

    pub fn setpoint(&self, index: usize) -> Setpoint {
        let short_form = || Setpoint { nominal: self.nominal.clone(), ..Setpoint::default() };
        self.setpoints.get(index).cloned().unwrap_or_else(short_form)
    }

    /// Returns the parameter of the device under test that gives the reference of a typed reading.
    pub fn own_reference(&self) -> Option<&Id> {
        self.param.as_ref().filter(|_| self.method == ReadingMethod::Typed)
    }

    pub fn is_reference_typed(&self) -> bool {
        self.reference.is_none() && self.own_reference().is_none()
    }

    pub fn reading_unit<'a>(&'a self, profile: &'a Profile) -> Option<&'a str> {
        let read = self.param.as_ref().filter(|_| self.method != ReadingMethod::Typed);
        read.and_then(|id| profile.param(id)).and_then(unit_of).or(self.unit.as_deref())
    }

    /// Returns the unit of the value that is typed or read from the standard.
    pub fn applied_unit<'a>(&'a self, reading_unit: Option<&'a str>) -> Option<&'a str> {
        match &self.signal {
            Some(signal) => signal.unit.as_deref(),
            None => reading_unit,
        }
    }

    /// Returns `None` if this step has no flow.
    pub fn flow_unit(&self, reading_unit: Option<&str>) -> Option<String> {
        if self.method == ReadingMethod::Rise {
            Some(units::flow_unit_of_total(reading_unit).name)
        } else if units::is_flow(reading_unit) {
            reading_unit.map(str::to_owned)
        } else {
            self.typed_flow.then(|| "m³/h".to_owned())
        }
    }

    /// Returns the names that the formula of the reference may use.
    pub fn reference_variables(&self, constants: &Variables, values: PointValues) -> Variables {
        let variables = constants.clone().with(SIGNAL, values.applied);
        if self.typed_flow { variables.with(FLOW, values.flow) } else { variables }
    }

    /// Returns the names that the formula of a limit may use.
    pub fn limit_variables(&self, constants: &Variables, values: PointValues, has_flow: bool) -> Variables {
        let mut variables = constants.clone().with(REFERENCE, values.reference);
        if self.signal.is_some() {
            variables = variables.with(SIGNAL, values.applied);
        }
        if has_flow { variables.with(FLOW, values.flow) } else { variables }
    }

    pub fn reference_at(&self, constants: &Variables, values: PointValues) -> Result<f64, FormulaError> {
        match &self.signal {
            Some(signal) => evaluate(&signal.formula, &self.reference_variables(constants, values)),
            None => values.applied.ok_or(FormulaError::ValueMissing),
        }
    }

    /// Returns the values that the plan gives for a point before anything is measured.
    pub fn nominal_values(&self, index: usize, constants: &Variables, reading_unit: Option<&str>) -> PointValues {
        let setpoint = self.setpoint(index);
        let mut values = PointValues {
            applied: evaluate(&setpoint.nominal, constants).ok(),
            reference: None,
            flow: evaluate(&setpoint.flow, constants).ok(),
        };
        values.reference = self.reference_at(constants, values).ok();
        if units::is_flow(reading_unit) {
            values.flow = values.flow.or(values.reference);
        }
        values
    }

    pub fn limit_at(&self, variables: &Variables) -> Result<f64, FormulaError> {
        let variable = Formula::new(self.ranges_by.name());
        let mut formula = &self.limit;
        for range in &self.ranges {
            if variable.evaluate(variables)? < evaluate(&range.below, variables)? {
                formula = &range.limit;
                break;
            }
        }
        let limit = evaluate(formula, variables)?;
        match &self.max_limit {
            Some(cap) => Ok(limit.min(cap.evaluate(variables)?)),
            None => Ok(limit),
        }
    }

    pub fn tolerance(&self, variables: &Variables) -> Tolerance {
        Tolerance {
            kind: self.error,
            span: self.span.filter(|_| self.error == ErrorKind::Reduced),
            limit: self.limit_at(variables).ok().filter(|limit| *limit >= 0.0),
        }
    }

    /// Returns whether any setting or formula of this step uses the flow.
    pub fn uses_flow(&self) -> bool {
        let ranges = self.ranges.iter().flat_map(|range| [&range.below, &range.limit]);
        let mut formulas =
            [&self.limit, &self.max_limit, &self.max_deviation, &self.max_variation].into_iter().chain(ranges);
        self.typed_flow
            || self.setpoints.iter().any(|setpoint| setpoint.flow.is_some())
            || !self.ranges.is_empty() && self.ranges_by == RangeVariable::Flow
            || formulas.any(|formula| formula.as_ref().is_some_and(|formula| formula.uses(FLOW)))
    }

    /// Returns the band of a point's flow if it has one, and otherwise of its applied value.
    ///
    /// `allowed` is the allowed error in the reading's unit.
    pub fn band(&self, index: usize, constants: &Variables, allowed: Option<f64>) -> Option<Band> {
        let setpoint = self.setpoint(index);
        let value_of = |formula: &Option<Formula>| evaluate(formula, constants).ok();
        if setpoint.from.is_some() || setpoint.to.is_some() {
            return Some(Band { from: value_of(&setpoint.from), to: value_of(&setpoint.to) });
        }
        if let Some(flow) = value_of(&setpoint.flow) {
            return Band::around(flow, flow.abs() * DEFAULT_BAND_SHARE);
        }
        // The reference of a clock is the error of the computer's clock, which the operator does not set.
        let nominal = value_of(&setpoint.nominal).filter(|_| self.method != ReadingMethod::Clock)?;
        let nominals = (0..self.setpoint_count()).filter_map(|index| value_of(&self.setpoint(index).nominal));
        let largest = nominals.map(f64::abs).fold(0.0, f64::max);
        let scale = match (self.error, self.span) {
            (ErrorKind::Relative, _) => nominal.abs(),
            (ErrorKind::Reduced, Some(span)) if self.signal.is_none() => span,
            _ => largest,
        };
        if scale > 0.0 {
            Band::around(nominal, scale * DEFAULT_BAND_SHARE)
        } else {
            // If the only point is at zero, the band can only be derived from the limit.
            Band::around(nominal, allowed.filter(|_| self.signal.is_none())? / DEFAULT_BAND_SHARE)
        }
    }
}

/// A blank formula has no value yet.
pub(super) fn evaluate(formula: &Option<Formula>, variables: &Variables) -> Result<f64, FormulaError> {
    formula.as_ref().ok_or(FormulaError::ValueMissing)?.evaluate(variables)
}
