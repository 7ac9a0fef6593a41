//! Defines the part of a profile's RON file that says which settings make sense together.

use serde::Deserialize;

use super::condition::Condition;
use super::names::{Id, Label};
use super::param::Param;
use super::value::Value;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SenseCheckSpec {
    pub(super) param: Id,
    pub(super) must: SenseRule<Id>,
    /// The check applies only while all of these hold.
    #[serde(default)]
    pub(super) when: Vec<Condition>,
    /// With this name, a failure is an active fault of the device and not a wrong setting.
    pub(super) fault: Option<Label>,
}

/// `P` is the other parameter of a comparison.
#[derive(Clone, Debug, Deserialize, PartialEq)]
pub enum SenseRule<P> {
    BePositive,
    NotBeNegative,
    NotBeZero,
    /// A text must not be blank.
    BeFilled,
    BeBelow(P),
    NotExceed(P),
}

impl<P> SenseRule<P> {
    pub fn other(&self) -> Option<&P> {
        match self {
            Self::BeBelow(other) | Self::NotExceed(other) => Some(other),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ParamValue {
    pub param: Param,
    pub value: Value,
}
