//! A mapping holds the user's choices on how a list is read. Everything else is guessed.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct Mapping {
    /// The rows up to this number are titles and the header. With 0 there is no header.
    #[serde(skip)]
    pub header_rows: Option<usize>,
    /// This gives the role of a column, by its index from 0. `None` means that the column is not used.
    pub columns: BTreeMap<usize, Option<ColumnRole>>,
    /// No column has these roles.
    pub absent_roles: BTreeSet<ColumnRole>,
    /// Each word is read as its meaning here. The empty word stands for an empty cell, and for a missing column.
    pub words: BTreeMap<ColumnRole, BTreeMap<String, String>>,
    pub text_length: Option<LengthUnit>,
    pub addresses: Option<AddressForm>,
    pub scale_is: Option<ScaleMeaning>,
    pub separate_reads: bool,
    /// This and the next two members hold for one file only, so they are not remembered.
    #[serde(skip)]
    pub skip_bad_rows: bool,
    #[serde(skip)]
    pub skipped_rows: BTreeSet<usize>,
    #[serde(skip)]
    pub edited_cells: BTreeMap<CellPosition, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CellPosition {
    /// This is the number that a spreadsheet shows.
    pub row: usize,
    /// It is counted from 0.
    pub column: usize,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum ColumnRole {
    Address,
    Name,
    Table,
    Function,
    Type,
    Order,
    Scale,
    Offset,
    Unit,
    Access,
    Length,
    Bit,
    /// It is not imported, but may show whether the scale multiplies or divides.
    Range,
    Id,
    Note,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, clap::ValueEnum)]
pub enum LengthUnit {
    #[value(aliases = ["characters", "chars", "letters"])]
    Bytes,
    #[value(alias = "words")]
    Registers,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, clap::ValueEnum)]
pub enum AddressForm {
    // 107 is 107, and 40108 is 40108.
    #[value(aliases = ["from-0", "0-based", "zero-based", "0"])]
    Wire,
    // 108 is 107, and 40108 is 40107.
    #[value(name = "from-1", aliases = ["1-based", "one-based", "1"])]
    FromOne,
    // 108 is 107, and 40108 is holding register 107.
    #[value(aliases = ["references", "modicon"])]
    Reference,
    // 107 is 107, and 40107 is holding register 107.
    #[value(name = "reference-0")]
    ReferenceFromZero,
    // 6B is 107.
    Hex,
    // 107 is 107, and 40108 is holding register 107, as in the form for one register.
    Mixed,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, clap::ValueEnum)]
pub enum ScaleMeaning {
    #[value(aliases = ["multiply", "multiplies", "factor"])]
    Multiplier,
    #[value(aliases = ["divide", "divides", "divider"])]
    Divisor,
    #[value(alias = "power")]
    Exponent,
    // 2 is 0.01.
    Decimals,
}

/// Returns the command line's name for a role or a choice.
pub fn option_word(choice: impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl LengthUnit {
    pub(super) fn bytes(self, length: u16) -> u16 {
        if self == Self::Registers { length.saturating_mul(2) } else { length }
    }
}

impl Mapping {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// Returns the meaning that the user has given to a word. Case is ignored, except in codes such as `>h` and `>H`.
    pub fn meaning(&self, role: ColumnRole, word: &str) -> Option<&str> {
        let words = self.words.get(&role)?;
        let in_any_case = || {
            let lower = Some(word.to_lowercase()).filter(|_| !word.starts_with(['<', '>']))?;
            words.iter().find(|(known, _)| known.to_lowercase() == lower).map(|(_, meaning)| meaning)
        };
        words.get(word).or_else(in_any_case).map(String::as_str)
    }

    pub fn set_meaning(&mut self, role: ColumnRole, word: &str, meaning: &str) {
        self.words.entry(role).or_default().insert(word.trim().to_owned(), meaning.trim().to_owned());
    }

    /// Takes a meaning as it is being typed. With an empty one, the word is guessed again.
    pub fn type_meaning(&mut self, role: ColumnRole, word: &str, typed: String) {
        let words = self.words.entry(role).or_default();
        _ = if typed.is_empty() { words.remove(word) } else { words.insert(word.to_owned(), typed) };
        self.words.retain(|_, words| !words.is_empty());
    }

    /// A role belongs to one column, so the column that had it before is no longer used.
    pub fn set_column(&mut self, column: usize, role: Option<ColumnRole>) {
        for other in self.columns.values_mut().filter(|other| **other == role) {
            *other = None;
        }
        self.absent_roles.retain(|absent| Some(*absent) != role);
        self.columns.insert(column, role);
    }

    /// Returns whether the user has said which column has this role, or that none has.
    pub(super) fn settles(&self, role: ColumnRole) -> bool {
        self.absent_roles.contains(&role) || self.columns.values().any(|given| *given == Some(role))
    }
}
