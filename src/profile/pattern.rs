//! Matches ids that have `{n}` and `{k}` outside a repeated group. Such an id stands for every parameter that fits it.

use super::condition::Condition;
use super::model::Profile;
use super::names::{Id, Label};
use super::param::Param;

const COUNTERS: [&str; 2] = ["{n}", "{k}"];

/// The digits that stood in place of each counter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct CounterValues<'a>([Option<&'a str>; 2]);

impl<'a> CounterValues<'a> {
    fn find(mut pattern: &str, mut id: &'a str) -> Option<Self> {
        let mut found = Self::default();
        while let Some(start) = pattern.find('{') {
            id = id.strip_prefix(&pattern[..start])?;
            let counter = COUNTERS.iter().position(|counter| pattern[start..].starts_with(counter))?;
            let (digits, rest) = id.split_at(id.bytes().take_while(u8::is_ascii_digit).count());
            if digits.is_empty() || *found.0[counter].get_or_insert(digits) != digits {
                return None;
            }
            id = rest;
            pattern = &pattern[start + COUNTERS[counter].len()..];
        }
        (pattern == id).then_some(found)
    }

    fn text(&self, pattern: &str) -> String {
        let mut text = pattern.to_owned();
        for (counter, digits) in COUNTERS.iter().zip(self.0) {
            text = text.replace(counter, digits.unwrap_or(counter));
        }
        text
    }

    pub fn id(&self, pattern: &Id) -> Id {
        self.text(pattern).as_str().into()
    }

    pub fn label(&self, pattern: &Label) -> Label {
        Label { ru: self.text(&pattern.ru).into(), en: self.text(&pattern.en).into() }
    }

    pub fn conditions(&self, patterns: &[Condition]) -> Vec<Condition> {
        let mut conditions = patterns.to_vec();
        for subject in conditions.iter_mut().map(Condition::subject_mut) {
            *subject = self.id(subject);
        }
        conditions
    }
}

impl Profile {
    /// Returns the parameters that fit the pattern, whether or not this device has them.
    pub(super) fn matching<'a>(&'a self, pattern: &'a str) -> impl Iterator<Item = (&'a Param, CounterValues<'a>)> {
        self.params.iter().filter_map(move |param| Some((param, CounterValues::find(pattern, &param.id)?)))
    }

    /// Returns the pattern itself if nothing fits it, or the first of `others` that names no parameter for some match.
    pub(super) fn unknown_among(&self, pattern: &Id, others: &[&Id]) -> Option<Id> {
        if self.matching(pattern).next().is_none() {
            return Some(pattern.clone());
        }
        let mut named =
            self.matching(pattern).flat_map(|(_, counters)| others.iter().map(move |other| counters.id(other)));
        named.find(|id| self.param(id).is_none())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_counter_stands_for_digits_only() {
        let filled = |id| CounterValues::find("s{n}_p{k}", id).map(|counters| counters.text("{k}/{n}"));
        assert_eq!(filled("s12_p3").as_deref(), Some("3/12"));
        assert_eq!(["s_p3", "s1_p3_max", "sx_p3"].map(filled), [None, None, None]);
    }
}
