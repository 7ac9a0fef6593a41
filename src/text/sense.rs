//! Describes failed plausibility checks and active faults.

use super::{Localize, Localizer, tr};
use crate::profile::{ActiveFault, FailedCheck, ParamValue, Reading, SenseRule};

impl Localize for ParamValue {
    fn tell(&self, t: Localizer) -> String {
        format!("{} = {}", t.label(&self.param.name), t.with_unit(&self.param, &Reading::Good(self.value.clone())))
    }
}

impl Localize for FailedCheck {
    fn tell(&self, t: Localizer) -> String {
        let value = self.subject.tell(t);
        match &self.rule {
            SenseRule::BePositive => tr!(t, "sense-positive", value = value),
            SenseRule::NotBeNegative => tr!(t, "sense-not-negative", value = value),
            SenseRule::NotBeZero => tr!(t, "sense-not-zero", value = value),
            SenseRule::BeFilled => tr!(t, "sense-filled", name = t.label(&self.subject.param.name)),
            SenseRule::BeBelow(other) => tr!(t, "sense-below", value = value, other = other.tell(t)),
            SenseRule::NotExceed(other) => tr!(t, "sense-not-above", value = value, other = other.tell(t)),
        }
    }
}

impl Localize for ActiveFault {
    fn tell(&self, t: Localizer) -> String {
        format!("{}: {}", t.label(&self.source), t.label(&self.name))
    }
}
