//! Fills in and matches `{n}` and `{k}`, which stand for numbers in a profile's ids, labels and conditions.

use super::condition::Condition;
use super::names::{Id, Label};

const NAMES: [&str; 2] = ["{n}", "{k}"];

/// Removes placeholders and digits, so that an id and the pattern that it was made from become equal.
pub fn without_counters(id: &str) -> String {
    id.replace("{n}", "").replace("{k}", "").replace(|c: char| c.is_ascii_digit(), "")
}

/// Holds the digits that `{n}` and `{k}` stand for. A placeholder that has none stays in the text.
#[derive(Clone, Debug, Default)]
pub(super) struct Placeholders([Option<String>; 2]);

impl Placeholders {
    /// The first number is for `{n}`, and the second for `{k}`.
    pub fn of(numbers: impl IntoIterator<Item = u32>) -> Self {
        let mut numbers = numbers.into_iter();
        Self(NAMES.map(|_| numbers.next().map(|number| number.to_string())))
    }

    /// Returns `None` if the id does not match the pattern.
    pub fn matching(mut pattern: &str, mut id: &str) -> Option<Self> {
        let mut found = Self::default();
        while let Some(start) = pattern.find('{') {
            id = id.strip_prefix(&pattern[..start])?;
            let index = NAMES.iter().position(|name| pattern[start..].starts_with(name))?;
            let (digits, rest) = id.split_at(id.bytes().take_while(u8::is_ascii_digit).count());
            if digits.is_empty() || found.0[index].get_or_insert_with(|| digits.to_owned()) != digits {
                return None;
            }
            id = rest;
            pattern = &pattern[start + NAMES[index].len()..];
        }
        (pattern == id).then_some(found)
    }

    fn text(&self, pattern: &str) -> String {
        let mut text = pattern.to_owned();
        for (name, digits) in NAMES.iter().zip(&self.0) {
            if let Some(digits) = digits {
                text = text.replace(name, digits);
            }
        }
        text
    }

    pub fn id(&self, pattern: &Id) -> Id {
        self.text(pattern).as_str().into()
    }

    pub fn label(&self, pattern: &Label) -> Label {
        Label { ru: self.text(&pattern.ru).into(), en: self.text(&pattern.en).into() }
    }

    pub fn fill<'a>(&self, ids: impl IntoIterator<Item = &'a mut Id>) {
        for id in ids {
            *id = self.id(id);
        }
    }

    pub fn conditions(&self, patterns: &[Condition]) -> Vec<Condition> {
        let mut conditions = patterns.to_vec();
        self.fill(conditions.iter_mut().map(Condition::subject_mut));
        conditions
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_placeholder_stands_for_digits_only() {
        let filled = |id| Placeholders::matching("s{n}_p{k}", id).map(|numbers| numbers.text("{k}/{n}"));
        assert_eq!(filled("s12_p3").as_deref(), Some("3/12"));
        assert_eq!(["s_p3", "s1_p3_max", "sx_p3"].map(filled), [None, None, None]);
    }

    #[test]
    fn a_placeholder_matches_one_number_and_the_same_one_each_time() {
        let fill = |pattern, id| Placeholders::matching(pattern, id).map(|numbers| numbers.text("{n}/{k}"));
        assert_eq!(fill("hs{n}_w{k}", "hs12_w3").as_deref(), Some("12/3"));
        assert_eq!(fill("volume", "volume").as_deref(), Some("{n}/{k}"));
        assert_eq!(fill("v{n}_p{n}", "v1_p2"), None);
        assert_eq!(fill("v{n}", "v"), None);
        assert_eq!(fill("v{n}", "v1_delta"), None);
    }
}
