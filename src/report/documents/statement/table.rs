//! What the tables of a statement hold, whatever format they are written in.

use chrono::NaiveDateTime;

use crate::text::Localizer;

pub struct Table {
    pub name: String,
    pub headings: Vec<Heading>,
    pub rows: Vec<TableRow>,
    /// The total or the mean under each column.
    pub results: Vec<Option<f64>>,
    pub readings: Vec<ReadingsTable>,
}

#[derive(Clone)]
pub struct Heading {
    pub text: String,
    pub decimals: usize,
    /// The column holds consumption, so a chart of it makes sense.
    pub is_consumption: bool,
    /// It holds the steps of a total, each of which may span a gap.
    pub is_rise: bool,
    /// The sum of its records and the difference of its readings do not agree.
    pub is_mismatched: bool,
}

pub struct TableRow {
    pub time: NaiveDateTime,
    pub label: String,
    /// None at all for missing intervals.
    pub figures: Vec<Option<f64>>,
    /// The codes of its faults and marks, or the words for a gap.
    pub remark: String,
    /// False if the steps of totals in it include time before it.
    pub is_whole: bool,
}

/// A column for each total, and rows for the start, the end and the difference.
pub struct ReadingsTable {
    pub headings: Vec<Heading>,
    pub rows: Vec<ReadingsRow>,
}

pub struct ReadingsRow {
    pub label: String,
    pub figures: Vec<Option<f64>>,
}

/// What a row may be marked with, beside the device's own faults.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum RowMark {
    Break,
    Clock,
    Incomplete,
    OverGap,
}

impl RowMark {
    pub fn code(self, t: Localizer) -> String {
        t.get(match self {
            Self::Break => "mark-break",
            Self::Clock => "mark-clock",
            Self::Incomplete => "mark-incomplete",
            Self::OverGap => "mark-over-gap",
        })
    }

    pub fn meaning(self, t: Localizer) -> String {
        t.get(match self {
            Self::Break => "statement-reset",
            Self::Clock => "statement-repeats",
            Self::Incomplete => "statement-incomplete",
            Self::OverGap => "statement-bridged",
        })
    }
}
