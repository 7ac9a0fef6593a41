//! Evaluates formulas as a verification method writes them, such as `2 + 0,02 qp/q`.
//!
//! The text is first rewritten from a fixed set of tokens, so the evaluator can do nothing but arithmetic.

use std::fmt;

use serde::de::Visitor;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const MAX_CHARACTERS: usize = 200;
const FUNCTIONS: [&str; 7] = ["min", "max", "abs", "sqrt", "exp", "ln", "lg"];

/// It keeps the text as it was typed, so that a protocol can print it. In a file it is a number or a string.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula(String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormulaError {
    TooLong,
    Character(char),
    UnknownName {
        name: String,
        known: Vec<String>,
    },
    Brackets,
    Syntax,
    /// A function has the wrong number of arguments.
    Arguments(String),
    /// The result is not a finite number, as after a division by zero.
    NotFinite,
    /// A name is allowed, but its value is not known yet.
    ValueMissing,
}

/// A formula may use these names. A value is `None` until it is measured.
#[derive(Clone, Debug, Default)]
pub struct Variables(Vec<(String, Option<f64>)>);

#[derive(Clone, Debug, PartialEq)]
enum FormulaToken {
    Number(f64),
    /// It holds an index into the variables.
    Variable(usize),
    Function(usize),
    Operator(char),
    Open,
    Close,
    Separator,
}

impl Variables {
    pub fn with(mut self, name: &str, value: Option<f64>) -> Self {
        self.0.push((name.to_owned(), value));
        self
    }

    fn index_of(&self, name: &str) -> Result<usize, FormulaError> {
        self.0.iter().position(|(known, _)| known == name).ok_or_else(|| FormulaError::UnknownName {
            name: name.to_owned(),
            known: self.0.iter().map(|(known, _)| known.clone()).collect(),
        })
    }
}

impl Formula {
    pub fn new(text: &str) -> Self {
        Self(text.trim().to_owned())
    }

    pub fn text(&self) -> &str {
        &self.0
    }

    /// Returns the value, if the formula is a single number.
    pub fn as_number(&self) -> Option<f64> {
        self.0.replace(',', ".").replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// Returns whether a constant may have this name.
    pub fn is_name(name: &str) -> bool {
        name.starts_with(char::is_alphabetic) && name.chars().all(is_name_character) && !FUNCTIONS.contains(&name)
    }

    pub fn uses(&self, name: &str) -> bool {
        self.0.split(|c| !is_name_character(c)).any(|word| word.trim_start_matches(char::is_numeric) == name)
    }

    /// A mistake in the text is reported before a missing value, so a formula can be checked before a run.
    pub fn evaluate(&self, variables: &Variables) -> Result<f64, FormulaError> {
        let source = rewrite(&tokenize(&self.0, variables)?)?;
        let mut value_missing = false;
        let mut misused = None;
        let mut look_up = |name: &str, arguments: Vec<f64>| {
            let index: usize = name.get(1..)?.parse().ok()?;
            if name.starts_with('v') {
                let value = variables.0.get(index)?.1;
                value_missing |= value.is_none();
                return Some(value.unwrap_or(f64::NAN));
            }
            let function = FUNCTIONS.get(index)?;
            let result = call(function, &arguments);
            if result.is_none() {
                misused = Some(FormulaError::Arguments((*function).to_owned()));
            }
            result
        };
        match fasteval2::ez_eval(&source, &mut look_up) {
            Err(_) => Err(misused.unwrap_or(FormulaError::Syntax)),
            Ok(_) if value_missing => Err(FormulaError::ValueMissing),
            Ok(value) if value.is_finite() => Ok(value),
            Ok(_) => Err(FormulaError::NotFinite),
        }
    }
}

fn call(function: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (function, arguments) {
        // `f64::min` drops a NaN, which would hide a failed calculation.
        ("min" | "max", [_, _, ..]) if arguments.iter().any(|value| value.is_nan()) => f64::NAN,
        ("min", [_, _, ..]) => arguments.iter().copied().fold(f64::INFINITY, f64::min),
        ("max", [_, _, ..]) => arguments.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        ("abs", [value]) => value.abs(),
        ("sqrt", [value]) => value.sqrt(),
        ("exp", [value]) => value.exp(),
        ("ln", [value]) => value.ln(),
        ("lg", [value]) => value.log10(),
        _ => return None,
    })
}

fn is_name_character(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

fn tokenize(text: &str, variables: &Variables) -> Result<Vec<FormulaToken>, FormulaError> {
    if text.chars().count() > MAX_CHARACTERS {
        return Err(FormulaError::TooLong);
    }
    let mut tokens = Vec::new();
    let mut rest = text.trim_start_matches('±').trim_start();
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        tokens.push(match first {
            '0'..='9' => {
                length = number_length(rest);
                FormulaToken::Number(rest[..length].replace(',', ".").parse().map_err(|_| FormulaError::Syntax)?)
            }
            _ if first.is_alphabetic() => {
                length = rest.find(|c| !is_name_character(c)).unwrap_or(rest.len());
                let name = &rest[..length];
                match FUNCTIONS.iter().position(|function| *function == name) {
                    Some(index) => FormulaToken::Function(index),
                    None => FormulaToken::Variable(variables.index_of(name)?),
                }
            }
            '+' | '/' | '^' => FormulaToken::Operator(first),
            '-' | '−' | '–' => FormulaToken::Operator('-'),
            '*' | '×' | '·' => FormulaToken::Operator('*'),
            '(' => FormulaToken::Open,
            ')' => FormulaToken::Close,
            ';' | ',' => FormulaToken::Separator,
            other => return Err(FormulaError::Character(other)),
        });
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// A comma between two digits is a decimal mark. Anywhere else it separates arguments.
fn number_length(text: &str) -> usize {
    let digits_from = |start: usize| text[start..].bytes().take_while(u8::is_ascii_digit).count();
    let mut length = digits_from(0);
    for prefixes in [&[".", ","][..], &["e-", "e+", "e", "E-", "E+", "E"]] {
        if let Some(prefix) = prefixes.iter().find(|prefix| text[length..].starts_with(**prefix))
            && let digits @ 1.. = digits_from(length + prefix.len())
        {
            length += prefix.len() + digits;
        }
    }
    length
}

/// Rewrites the formula in the evaluator's syntax.
fn rewrite(tokens: &[FormulaToken]) -> Result<String, FormulaError> {
    let mut source = String::new();
    let mut depth = 0usize;
    for (index, token) in tokens.iter().enumerate() {
        let earlier = |steps: usize| index.checked_sub(steps).and_then(|at| tokens.get(at));
        let after_value =
            matches!(earlier(1), Some(FormulaToken::Number(_) | FormulaToken::Variable(_) | FormulaToken::Close));
        let at_start = matches!(earlier(1), None | Some(FormulaToken::Open | FormulaToken::Separator));
        match token {
            FormulaToken::Number(_) if after_value => return Err(FormulaError::Syntax),
            // `0.02 qp` is a product, but `1/2 q` can be read in two ways.
            FormulaToken::Variable(_) | FormulaToken::Function(_) | FormulaToken::Open if after_value => {
                if matches!(earlier(2), Some(FormulaToken::Operator('/' | '^'))) {
                    return Err(FormulaError::Syntax);
                }
                source.push('*');
            }
            // The evaluator would take `-x^2` for `(-x)^2`.
            FormulaToken::Operator('-' | '+') if at_start => source.push('0'),
            FormulaToken::Operator(_) if !after_value => return Err(FormulaError::Syntax),
            _ => {}
        }
        match token {
            FormulaToken::Number(number) => source += &number.to_string(),
            FormulaToken::Variable(index) => source += &format!("v{index}"),
            FormulaToken::Function(index) => source += &format!("f{index}"),
            FormulaToken::Operator(operator) => source.push(*operator),
            FormulaToken::Separator => source.push(','),
            FormulaToken::Open => {
                depth += 1;
                source.push('(');
            }
            FormulaToken::Close => {
                depth = depth.checked_sub(1).ok_or(FormulaError::Brackets)?;
                source.push(')');
            }
        }
    }
    if depth == 0 { Ok(source) } else { Err(FormulaError::Brackets) }
}

impl From<f64> for Formula {
    fn from(number: f64) -> Self {
        Self(number.to_string())
    }
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_number().filter(|number| number.to_string() == self.0) {
            Some(number) => serializer.serialize_f64(number),
            None => serializer.serialize_str(&self.0),
        }
    }
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberOrText)
    }
}

struct NumberOrText;

impl Visitor<'_> for NumberOrText {
    type Value = Formula;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number or a formula in quotes")
    }

    /// RON gives an `f32` when that holds the number exactly, and its shortest form could be another number.
    fn visit_f32<E>(self, number: f32) -> Result<Formula, E> {
        Ok(f64::from(number).into())
    }

    fn visit_f64<E>(self, number: f64) -> Result<Formula, E> {
        Ok(number.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Formula, E> {
        Ok(Formula(number.to_string()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Formula, E> {
        Ok(Formula(number.to_string()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Formula, E> {
        Ok(Formula::new(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evaluate(text: &str) -> Result<f64, FormulaError> {
        let variables = Variables::default().with("qp", Some(25.0)).with("Qн", Some(4.0)).with("q", None);
        Formula::new(text).evaluate(&variables)
    }

    #[test]
    fn formulas_are_read_as_methods_write_them() {
        for (text, expected) in [
            ("±(2 + 0,02 qp/0.25)", 4.0),
            ("(12 − 4) / 16 × 1,6", 0.8),
            ("1/2", 0.5),
            ("8/4/2 - 3 - 1", -3.0),
            ("8/4*2", 4.0),
            ("-2^2", -4.0),
            ("min(5; max(2,5; 1) + 1, 9)", 3.5),
            ("2 sqrt(Qн) + lg(1e2)", 6.0),
            ("0.1qp", 2.5),
        ] {
            assert_eq!(evaluate(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn a_mistake_is_named_even_when_a_value_is_not_known_yet() {
        assert_eq!(evaluate("qp/q"), Err(FormulaError::ValueMissing));
        assert_eq!(evaluate("(qp/q"), Err(FormulaError::Brackets));
        assert_eq!(evaluate("q + min(2,5)"), Err(FormulaError::Arguments("min".into())));
        assert_eq!(evaluate("5 %"), Err(FormulaError::Character('%')));
        assert_eq!(evaluate("min(1; 0/0)"), Err(FormulaError::NotFinite));
        assert!(matches!(evaluate("print(1)"), Err(FormulaError::UnknownName { name, .. }) if name == "print"));
        for text in
            ["", "q +", "1 2", "1/2 q", "2 * -q", "()", "1; 2", &format!("{}1{}", "(".repeat(90), ")".repeat(90))]
        {
            assert_eq!(evaluate(text), Err(FormulaError::Syntax), "{text}");
        }
    }

    #[test]
    fn a_file_holds_a_number_or_a_text() {
        let formulas: Vec<Formula> = ron::from_str("[0.1, 5, -0.25, \"0,5\", \"2 q\"]").unwrap();
        assert_eq!(formulas.iter().map(Formula::text).collect::<Vec<_>>(), ["0.1", "5", "-0.25", "0,5", "2 q"]);
        assert_eq!(ron::to_string(&formulas).unwrap(), "[0.1,5.0,-0.25,\"0,5\",\"2 q\"]");
    }
}
