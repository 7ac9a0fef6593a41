//! Matches ids that have `{n}` and `{k}` outside a repeated group. Such an id stands for every parameter that fits it.

use super::model::Profile;
use super::names::Id;
use super::param::Param;
use super::placeholders::Placeholders;

impl Profile {
    /// Returns the parameters that fit the pattern, whether or not this device has them.
    pub(super) fn matching<'a>(&'a self, pattern: &'a str) -> impl Iterator<Item = (&'a Param, Placeholders)> {
        self.params.iter().filter_map(move |param| Some((param, Placeholders::matching(pattern, &param.id)?)))
    }

    /// Returns the pattern itself if nothing fits it, or the first of `others` that names no parameter for some match.
    pub(super) fn unknown_among(&self, pattern: &Id, others: &[&Id]) -> Option<Id> {
        if self.matching(pattern).next().is_none() {
            return Some(pattern.clone());
        }
        let mut named =
            self.matching(pattern).flat_map(|(_, numbers)| others.iter().map(move |other| numbers.id(other)));
        named.find(|id| self.param(id).is_none())
    }
}
