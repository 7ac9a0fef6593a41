//! Describes whom a modem calls, and how. Each text is validated when it is parsed, because it goes into an AT command.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::link::checked_text::checked_text;

const MAX_NUMBER_LEN: usize = 40;
const MAX_INIT_LEN: usize = 200;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(deny_unknown_fields)]
pub struct DialUp {
    /// Our own modem is on this serial port.
    pub port: String,
    pub number: PhoneNumber,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub init: Option<ModemInit>,
    /// Limits the dials after the first, for failed and for lost calls together.
    #[serde(default = "DialUp::default_redials")]
    pub redials: u8,
}

impl DialUp {
    pub const fn default_redials() -> u8 {
        2
    }
}

impl fmt::Display for DialUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.port, self.number)
    }
}

/// A number has digits, with an optional leading `+` and with commas for pauses.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(try_from = "String", into = "String")]
pub struct PhoneNumber(String);

/// This one line of AT commands is sent before each dial.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(try_from = "String", into = "String")]
pub struct ModemInit(String);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadDialText {
    #[error("a telephone number holds only digits, a leading +, and commas for pauses")]
    Number,
    #[error("a modem's set-up is one line of at most {MAX_INIT_LEN} Latin characters")]
    Init,
}

impl FromStr for PhoneNumber {
    type Err = BadDialText;

    /// Spaces, dashes and brackets are dropped. Letters and `;*#` are refused, since a modem reads them as commands.
    fn from_str(typed: &str) -> Result<Self, BadDialText> {
        let number = typed.replace([' ', '-', '(', ')'], "");
        let digits = number.strip_prefix('+').unwrap_or(&number);
        let only_digits = digits.chars().all(|c| c.is_ascii_digit() || c == ',');
        let has_digit = digits.contains(|c: char| c.is_ascii_digit());
        if only_digits && has_digit && number.len() <= MAX_NUMBER_LEN {
            Ok(Self(number))
        } else {
            Err(BadDialText::Number)
        }
    }
}

impl FromStr for ModemInit {
    type Err = BadDialText;

    /// The leading `AT` may be left out.
    fn from_str(typed: &str) -> Result<Self, BadDialText> {
        let text = typed.trim();
        if text.len() > MAX_INIT_LEN || !text.chars().all(|c| c == ' ' || c.is_ascii_graphic()) {
            return Err(BadDialText::Init);
        }
        let has_prefix = text.to_ascii_uppercase().starts_with("AT");
        Ok(Self(if has_prefix { text.to_owned() } else { format!("AT{text}") }))
    }
}

checked_text!(PhoneNumber, BadDialText);
checked_text!(ModemInit, BadDialText);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_can_carry_no_command() {
        assert_eq!("+7 (900) 123-45-67".parse::<PhoneNumber>().unwrap().to_string(), "+79001234567");
        assert_eq!("9,123".parse::<PhoneNumber>().unwrap().to_string(), "9,123");
        for typed in ["", "+", ",", "123;", "123;H", "123\rATZ", "123\n", "+++", "1+2", "ATZ", "**21*7#", "１２３"] {
            assert_eq!(typed.parse::<PhoneNumber>(), Err(BadDialText::Number), "{typed:?}");
        }
        assert!(ron::from_str::<DialUp>(r#"(port: "COM1", number: "1;+CFUN=0")"#).is_err());
    }

    #[test]
    fn the_set_up_is_one_line() {
        assert_eq!("+CBST=71,0,1".parse::<ModemInit>().unwrap().to_string(), "AT+CBST=71,0,1");
        assert_eq!("ATZ\rATD1".parse::<ModemInit>(), Err(BadDialText::Init));
    }
}
