//! These types hold the tables of a statement for every output format.

use chrono::NaiveDateTime;

use crate::text::Localizer;

pub struct Table {
    pub name: String,
    pub headings: Vec<Heading>,
    pub rows: Vec<TableRow>,
    /// Each column has its total or its mean under it.
    pub results: Vec<Option<f64>>,
    pub readings: Vec<ReadingsTable>,
}

#[derive(Clone)]
pub struct Heading {
    pub text: String,
    pub decimals: usize,
    /// The column holds consumption, so a chart of it makes sense.
    pub is_consumption: bool,
    /// The column holds the increases of a total, each of which may span a gap.
    pub is_rise: bool,
    /// The sum of its records and the difference of its readings do not agree.
    pub is_mismatched: bool,
}

pub struct TableRow {
    pub time: NaiveDateTime,
    pub label: String,
    /// This is empty for missing intervals.
    pub figures: Vec<Option<f64>>,
    /// This holds the codes of the row's faults and marks, or the text for a gap.
    pub remark: String,
    /// This is false if the row's increases of totals include time before the row.
    pub is_whole: bool,
}

/// The table has a column for each total, and rows for the start, the end and the difference.
pub struct ReadingsTable {
    pub headings: Vec<Heading>,
    pub rows: Vec<ReadingsRow>,
}

pub struct ReadingsRow {
    pub label: String,
    pub figures: Vec<Option<f64>>,
}

/// A row may have these marks besides the device's own faults.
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
