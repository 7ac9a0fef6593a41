//! Checks for values that a device accepts, but with which it cannot work properly.

use super::condition::Condition;
use super::model::Profile;
use super::names::{Id, Label};
use super::param::Param;
use super::sense_spec::{ParamValue, SenseCheckSpec, SenseRule};
use super::value::{Reading, Readings, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct FailedCheck {
    pub subject: ParamValue,
    pub rule: SenseRule<Box<ParamValue>>,
}

/// A device reports this fault now, in the parameter `param`.
#[derive(Clone, Debug, PartialEq)]
pub struct ActiveFault {
    pub param: Id,
    pub source: Label,
    pub name: Label,
}

/// Holds one check, with its placeholders filled in.
pub struct SenseCheck<'a> {
    param: &'a Param,
    other: Option<&'a Param>,
    when: Vec<Condition>,
    fault: Option<Label>,
    spec: &'a SenseCheckSpec,
}

impl SenseCheck<'_> {
    /// Lists every parameter whose value decides the result.
    pub fn inputs(&self) -> impl Iterator<Item = &Id> {
        let compared = [Some(self.param), self.other].into_iter().flatten().map(|param| &param.id);
        compared.chain(self.when.iter().map(Condition::subject))
    }

    /// Returns `None` if the check passes, does not apply, or needs a value that is not known.
    pub fn failure(&self, readings: &Readings) -> Option<FailedCheck> {
        for condition in &self.when {
            if !condition.holds_in(readings)? {
                return None;
            }
        }
        let held = |param: &Param| readings.get(&param.id).and_then(Reading::good);
        let value = held(self.param)?;
        let limit = || held(self.other?)?.number();
        let other = || Some(Box::new(ParamValue { param: self.other?.clone(), value: held(self.other?)?.clone() }));
        let rule = match self.spec.must {
            SenseRule::BePositive if value.number()? <= 0.0 => SenseRule::BePositive,
            SenseRule::NotBeNegative if value.number()? < 0.0 => SenseRule::NotBeNegative,
            SenseRule::NotBeZero if value.number()? == 0.0 => SenseRule::NotBeZero,
            SenseRule::BeFilled if matches!(value, Value::Text(text) if text.trim().is_empty()) => SenseRule::BeFilled,
            SenseRule::BeBelow(_) if value.number()? >= limit()? => SenseRule::BeBelow(other()?),
            SenseRule::NotExceed(_) if value.number()? > limit()? => SenseRule::NotExceed(other()?),
            _ => return None,
        };
        Some(FailedCheck { subject: ParamValue { param: self.param.clone(), value: value.clone() }, rule })
    }
}

impl Profile {
    fn all_sense_checks(&self) -> impl Iterator<Item = SenseCheck<'_>> {
        self.spec.checks.iter().flat_map(move |spec| {
            self.matching(&spec.param).filter(|(param, _)| param.readable()).map(move |(param, numbers)| SenseCheck {
                param,
                other: spec.must.other().and_then(|other| self.param(&numbers.id(other))),
                when: numbers.conditions(&spec.when),
                fault: spec.fault.as_ref().map(|name| numbers.label(name)),
                spec,
            })
        })
    }

    /// Returns the checks of settings that apply to this device.
    pub fn sense_checks(&self) -> impl Iterator<Item = SenseCheck<'_>> {
        self.all_sense_checks().filter(|check| check.fault.is_none())
    }

    pub fn failed_checks(&self, readings: &Readings) -> Vec<FailedCheck> {
        without_repeats(self.sense_checks().filter_map(|check| check.failure(readings)))
    }

    /// Returns the fault bits and codes that are set, and the failed checks that count as faults.
    pub fn active_faults(&self, readings: &Readings) -> Vec<ActiveFault> {
        let fault = |param: &Param, name: &Label| ActiveFault {
            param: param.id.clone(),
            source: param.name.clone(),
            name: name.clone(),
        };
        let mut faults: Vec<ActiveFault> =
            self.faults(readings).map(|(param, item)| fault(param, &item.name)).collect();
        for check in self.all_sense_checks() {
            if let Some(name) = &check.fault
                && check.failure(readings).is_some()
            {
                faults.push(fault(check.param, name));
            }
        }
        faults
    }

    /// Returns whether the device can report faults, and everything that reports them has been read.
    pub fn faults_are_known(&self, readings: &Readings) -> bool {
        let checked = self.all_sense_checks().filter(|check| check.fault.is_some()).map(|check| check.param);
        let mut sources = self.fault_params().chain(checked).peekable();
        sources.peek().is_some() && sources.all(|param| readings.get(&param.id).and_then(Reading::good).is_some())
    }

    pub(super) fn unknown_in_checks(&self) -> Option<Id> {
        self.spec.checks.iter().find_map(|check| {
            let others: Vec<&Id> =
                check.must.other().into_iter().chain(check.when.iter().map(Condition::subject)).collect();
            self.unknown_among(&check.param, &others)
        })
    }
}

/// A strict check under a condition often stands beside a weaker one without it. The first that fails is enough.
pub fn without_repeats(failures: impl Iterator<Item = FailedCheck>) -> Vec<FailedCheck> {
    let other_id = |failure: &FailedCheck| failure.rule.other().map(|other| other.param.id.clone());
    let mut kept: Vec<FailedCheck> = Vec::new();
    for failure in failures {
        let same = |earlier: &FailedCheck| {
            earlier.subject.param.id == failure.subject.param.id && other_id(earlier) == other_id(&failure)
        };
        if !kept.iter().any(same) {
            kept.push(failure);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::model;

    fn failed(id: &str, values: &[(&str, f64)]) -> Vec<String> {
        let readings = values.iter().map(|(id, value)| (Id::from(*id), Reading::Good(Value::F64(*value)))).collect();
        model(id).failed_checks(&readings).iter().map(|failure| failure.subject.param.id.to_string()).collect()
    }

    #[test]
    fn a_weight_is_above_zero_and_a_range_is_not_empty() {
        assert_eq!(failed("adi", &[("v1_weight", 0.01), ("v2_weight", -10.0)]), ["v2_weight"]);
        assert_eq!(failed("adi", &[("g_min", 50.0), ("g_max", 1.3)]), ["g_min"]);
        assert_eq!(failed("adi", &[("g_min", 1.3), ("g_max", 1.3)]), ["g_min"]);
        assert!(failed("adi", &[("g_min", 50.0)]).is_empty());
    }

    #[test]
    fn an_unused_input_may_be_left_at_zero() {
        assert!(failed("sipu", &[("ch1_input", 0.0), ("ch1_weight", 0.0)]).is_empty());
        assert_eq!(failed("sipu", &[("ch1_input", 1.0), ("ch1_weight", 0.0)]), ["ch1_weight"]);
        assert_eq!(failed("sipu", &[("ch1_input", 1.0), ("ch1_weight", -1.0)]), ["ch1_weight"]);
    }

    #[test]
    fn a_check_of_an_unknown_parameter_is_refused() {
        let text = |check: &str| {
            format!(
                r#"(version: 2, id: "p", name: "P", checks: [{check}], groups: [(id: "g", name: "G", kind: Settings,
                table: Holding, params: [(id: "low1", name: "L", address: 0, type: U16)])])"#
            )
        };
        assert!(Profile::parse(&text(r#"(param: "low{n}", must: BePositive)"#)).is_ok());
        assert!(Profile::parse(&text(r#"(param: "lo{n}", must: BePositive)"#)).is_err());
        assert!(Profile::parse(&text(r#"(param: "low{n}", must: BeBelow("high{n}"))"#)).is_err());
    }
}
