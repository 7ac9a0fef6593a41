//! Holds a table that is to be written as a spreadsheet.

use chrono::NaiveDateTime;

use crate::profile::{Param, Reading, Value};
use crate::text::Localizer;

/// A spreadsheet keeps 15 digits of a number.
const MAX_EXACT: u128 = 999_999_999_999_999;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Number(f64),
    Time(NaiveDateTime),
    /// This time is shown with its milliseconds.
    PreciseTime(NaiveDateTime),
    /// This stays text, even if it looks like a number or a formula.
    Text(String),
}

/// Rows are made as they are written, so a long table takes little memory.
pub struct Sheet<'a> {
    pub title: String,
    pub headings: Vec<String>,
    pub rows: Box<dyn Iterator<Item = Vec<Cell>> + 'a>,
}

impl Cell {
    pub fn number(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::Number)
    }

    pub fn time(time: NaiveDateTime, milliseconds: bool) -> Self {
        if milliseconds { Self::PreciseTime(time) } else { Self::Time(time) }
    }

    /// A suspect value is written as text with its reason, so that no formula adds it up.
    pub fn of(t: Localizer, param: &Param, reading: &Reading) -> Self {
        match reading {
            Reading::Absent(_) => Self::Empty,
            Reading::Good(Value::Time(time)) => Self::Time(*time),
            Reading::Good(Value::Int(int)) if param.is_quantity() && int.unsigned_abs() > MAX_EXACT => {
                Self::Text(int.to_string())
            }
            Reading::Good(value) if param.is_quantity() => Self::number(value.number()),
            _ => Self::Text(t.reading(param, reading)),
        }
    }
}

/// Makes a name that every file system accepts from any text.
pub fn file_stem(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '-').filter(|word| !word.is_empty());
    let stem: String = words.collect::<Vec<_>>().join("_").chars().take(100).collect();
    // Windows reserves short names such as CON and COM1 for devices.
    if stem.len() <= 4 { format!("meterbench_{stem}") } else { stem }
}
