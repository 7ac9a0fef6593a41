//! Defines conditions on a device's own values, such as its firmware, model bits and channel counts.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Id, Readings};

/// Holds the values that a profile's conditions test, as last read from one device.
pub type Facts = BTreeMap<Id, i64>;

#[derive(Clone, Debug, Deserialize, PartialEq, Eq)]
pub enum Condition {
    OneOf(Id, Vec<i64>),
    NoneOf(Id, Vec<i64>),
    AtLeast(Id, i64),
    Below(Id, i64),
    Bit(Id, u8),
}

impl Condition {
    pub fn subject(&self) -> &Id {
        let (Self::OneOf(id, _) | Self::NoneOf(id, _) | Self::AtLeast(id, _) | Self::Below(id, _) | Self::Bit(id, _)) =
            self;
        id
    }

    pub(super) fn subject_mut(&mut self) -> &mut Id {
        let (Self::OneOf(id, _) | Self::NoneOf(id, _) | Self::AtLeast(id, _) | Self::Below(id, _) | Self::Bit(id, _)) =
            self;
        id
    }

    pub fn holds_for(&self, value: i64) -> bool {
        match self {
            Self::OneOf(_, values) => values.contains(&value),
            Self::NoneOf(_, values) => !values.contains(&value),
            Self::AtLeast(_, min) => value >= *min,
            Self::Below(_, bound) => value < *bound,
            Self::Bit(_, bit) => value.checked_shr(u32::from(*bit)).is_some_and(|rest| rest & 1 == 1),
        }
    }

    /// Finds a value of this subject that meets all the conditions, if any of them tests it.
    pub fn passing(conditions: &[Self], subject: &Id) -> Option<i64> {
        let own = || conditions.iter().filter(|condition| condition.subject() == subject);
        let mut likely = own().flat_map(|condition| match condition {
            Self::OneOf(_, values) => values.clone(),
            Self::NoneOf(_, values) => (0..=values.len() as i64).collect(),
            Self::AtLeast(_, min) => vec![*min],
            Self::Below(_, bound) => vec![bound.saturating_sub(1)],
            Self::Bit(_, bit) => 1i64.checked_shl(u32::from(*bit)).into_iter().collect(),
        });
        likely.find(|value| own().all(|condition| condition.holds_for(*value)))
    }

    /// Returns `None` while the subject is not known.
    pub fn holds(&self, facts: &Facts) -> Option<bool> {
        facts.get(self.subject()).map(|value| self.holds_for(*value))
    }

    /// Returns `None` if the subject has not been read.
    pub(super) fn holds_in(&self, readings: &Readings) -> Option<bool> {
        Some(self.holds_for(readings.get(self.subject())?.code()?))
    }

    /// Returns whether none of the conditions is known to fail.
    pub(super) fn none_fails(conditions: &[Self], facts: &Facts) -> bool {
        conditions.iter().all(|condition| condition.holds(facts) != Some(false))
    }
}
