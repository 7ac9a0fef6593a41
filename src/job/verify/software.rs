//! Compares a device's version and checksums with the values that the user copied from the type description.

use serde::{Deserialize, Serialize};

use crate::profile::{Id, Param, Profile, Role, Show, parse_number};

const ANY_DIGIT: char = 'x';

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct ExpectedValue {
    /// `None` means the firmware version.
    pub param: Option<Id>,
    pub value: String,
}

/// A device states a value in one of these notations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `wildcards` is true for a version, in which `x` may stand for any digit.
    Hex {
        digits: usize,
        wildcards: bool,
    },
    /// It is a number, a point and two digits.
    Version,
    Number,
    Text,
}

impl ExpectedValue {
    pub(super) fn param_in<'a>(&self, profile: &'a Profile) -> Option<&'a Param> {
        match &self.param {
            Some(id) => profile.param(id),
            None => profile.with_role(&Role::Firmware),
        }
    }

    pub fn notation(&self, profile: &Profile) -> Notation {
        let Some(param) = self.param_in(profile) else { return Notation::Text };
        match param.show {
            Show::Hex => {
                Notation::Hex { digits: 2 * param.kind.bytes(), wildcards: param.role == Some(Role::Firmware) }
            }
            Show::Version => Notation::Version,
            _ if param.kind.is_number() => Notation::Number,
            _ => Notation::Text,
        }
    }
}

impl Notation {
    /// Returns whether any device could match this text.
    pub fn understands(self, typed: &str) -> bool {
        self.normalize(typed).is_some()
    }

    /// Returns `None` if either text cannot be parsed, since that must not fail the device.
    pub(super) fn matches(self, typed: &str, found: &str) -> Option<bool> {
        let pattern = self.normalize(typed)?;
        let found = self.normalize(found)?;
        Some(match self {
            Self::Hex { .. } => pattern.chars().zip(found.chars()).all(|(a, b)| a == b || a == ANY_DIGIT),
            Self::Number => pattern == found,
            Self::Version | Self::Text => {
                let pattern: Vec<&str> = pattern.split(['.', ' ']).collect();
                let found: Vec<&str> = found.split(['.', ' ']).collect();
                pattern.len() == found.len() && pattern.iter().zip(found).all(|(a, b)| part_matches(a, b))
            }
        })
    }

    fn normalize(self, text: &str) -> Option<String> {
        let text = canonical_text(text);
        let is_digit = |c: char| c.is_ascii_digit() || c == ANY_DIGIT;
        match self {
            Self::Hex { digits, wildcards } => {
                let text = text.replace([' ', '-', ':'], "").replace('o', "0");
                let bare = ["0x", "$", "#"].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(&text);
                let bare = bare.strip_suffix('h').unwrap_or(bare);
                let is_hex = bare.chars().all(|c| c.is_ascii_hexdigit() || wildcards && c == ANY_DIGIT);
                let significant = bare.trim_start_matches('0');
                (is_hex && !bare.is_empty() && significant.len() <= digits).then(|| format!("{significant:0>digits$}"))
            }
            Self::Version => {
                let text = text.replace(' ', "");
                let (major, minor) = text.trim_start_matches("v.").trim_start_matches('v').split_once('.')?;
                // `2.3` could mean 2.03 or 2.30, so it is refused.
                let is_whole = minor.len() >= 2 || minor == "x";
                let is_version = !major.is_empty() && is_whole && major.chars().chain(minor.chars()).all(is_digit);
                is_version.then(|| format!("{major}.{minor}"))
            }
            Self::Number => parse_number(&text).map(|number| number.to_string()),
            Self::Text => Some(text),
        }
    }
}

/// Compares one part of a version. A part that is all `x` matches any number, and leading zeros do not count.
fn part_matches(pattern: &str, found: &str) -> bool {
    let is_number = !found.is_empty() && found.bytes().all(|byte| byte.is_ascii_digit());
    if !is_number || pattern.is_empty() {
        return pattern == found;
    }
    let width = pattern.len().max(found.len());
    let padded = |text: &str| format!("{text:0>width$}").into_bytes();
    let digit_matches = |(a, b): (u8, u8)| a == b || char::from(a) == ANY_DIGIT;
    pattern.chars().all(|c| c == ANY_DIGIT) || padded(pattern).into_iter().zip(padded(found)).all(digit_matches)
}

/// Removes the differences that a reader cannot see or does not mean: case, spacing and look-alike Cyrillic letters.
fn canonical_text(text: &str) -> String {
    let spaced = text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let canonical_char = |c| match c {
        'а' => 'a',
        'в' => 'b',
        'с' => 'c',
        'е' => 'e',
        'н' => 'h',
        'к' => 'k',
        'м' => 'm',
        'о' => 'o',
        'р' => 'p',
        'т' => 't',
        'х' | '*' | '×' => ANY_DIGIT,
        ',' => '.',
        '–' | '—' | '−' => '-',
        other => other,
    };
    spaced.chars().map(canonical_char).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHECKSUM: Notation = Notation::Hex { digits: 4, wildcards: false };

    #[test]
    fn a_checksum_in_cyrillic_letters_or_with_a_suffix_is_understood() {
        for typed in ["А1В2", "A1B2h", "0хa1b2", "A1 B2", "$A1B2", "0000A1B2"] {
            assert_eq!(CHECKSUM.matches(typed, "0xA1B2"), Some(true), "{typed}");
        }
        assert_eq!(CHECKSUM.matches("B6D", "0x0B6D"), Some(true));
        assert_eq!(CHECKSUM.matches("A1B3", "0xA1B2"), Some(false));
        assert!(["41394", "A1G2", "xxxx", "h"].iter().all(|typed| !CHECKSUM.understands(typed)));
    }

    #[test]
    fn a_version_may_have_any_digits_in_place_of_x() {
        for typed in ["2.xx", "2,ХХ", "2.x", "2.*", "v2.03", "02.0x"] {
            assert_eq!(Notation::Version.matches(typed, "2.03"), Some(true), "{typed}");
        }
        assert_eq!(Notation::Version.matches("2.xx", "12.03"), Some(false));
        assert_eq!(Notation::Version.matches("2.1x", "2.03"), Some(false));
        assert!(["2.3", "2", "не ниже 2.00", "2.03.1"].iter().all(|typed| !Notation::Version.understands(typed)));
        assert_eq!(Notation::Text.matches("урсв-020  36.xx.01", "УPCB-020 36.13.01"), Some(true));
    }
}
