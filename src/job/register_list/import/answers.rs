//! An answer resolves an ambiguity. The window shows the answers as buttons, and the command line as options.

use super::findings::{Ambiguity, AmbiguityKind};
use super::mapping::{AddressForm, ColumnRole, LengthUnit, Mapping, ScaleMeaning, option_word};
use super::sheet::column_letters;
use crate::job::register_list::words::type_word;

#[derive(Clone, Debug, PartialEq)]
pub enum MappingChoice {
    /// With `None`, the column is not used.
    Column(usize, Option<ColumnRole>),
    Word {
        role: ColumnRole,
        word: String,
        meaning: String,
    },
    Addresses(AddressForm),
    ScaleIs(ScaleMeaning),
    TextLength(LengthUnit),
}

impl Ambiguity {
    pub fn answers(&self) -> Vec<MappingChoice> {
        let words = |role: ColumnRole, word: &str, meanings: &[&str]| {
            let choice = |meaning: &&str| MappingChoice::Word { role, word: word.into(), meaning: (*meaning).into() };
            meanings.iter().map(choice).collect()
        };
        match &self.kind {
            AmbiguityKind::UnusedColumn(role) | AmbiguityKind::GuessedColumn(role) => {
                [Some(*role), None].map(|role| MappingChoice::Column(self.column.index, role)).into()
            }
            AmbiguityKind::Addresses(_) => {
                use AddressForm::*;
                [Wire, Reference, FromOne, ReferenceFromZero, Mixed].map(MappingChoice::Addresses).into()
            }
            AmbiguityKind::ScaleIs(_) => {
                use ScaleMeaning::*;
                [Multiplier, Divisor, Exponent, Decimals].map(MappingChoice::ScaleIs).into()
            }
            AmbiguityKind::TextLength(_) => {
                [LengthUnit::Bytes, LengthUnit::Registers].map(MappingChoice::TextLength).into()
            }
            AmbiguityKind::BlocksFromOne => {
                [AddressForm::FromOne, AddressForm::Wire].map(MappingChoice::Addresses).into()
            }
            AmbiguityKind::Reversed(kind) => {
                let meanings = ["CDAB", "DCBA", "BADC", "ABCD"].map(|order| format!("{} {order}", type_word(*kind)));
                words(ColumnRole::Type, &self.cell, &meanings.each_ref().map(String::as_str))
            }
            AmbiguityKind::EmptyTable => words(ColumnRole::Table, "", &["holding", "input"]),
            AmbiguityKind::WideSteps(word) => words(ColumnRole::Type, word, &["f32", "i32", "u32", "i16", "u16"]),
            AmbiguityKind::Mentioned(ColumnRole::Access) => words(ColumnRole::Access, "", &["R", "RW"]),
            AmbiguityKind::Mentioned(role) => words(*role, "", &["ABCD", "CDAB", "BADC", "DCBA"]),
        }
    }
}

impl MappingChoice {
    pub fn apply(&self, mapping: &mut Mapping) {
        match self {
            Self::Column(column, role) => mapping.set_column(*column, *role),
            Self::Word { role, word, meaning } => mapping.set_meaning(*role, word, meaning),
            Self::Addresses(form) => mapping.addresses = Some(*form),
            Self::ScaleIs(meaning) => mapping.scale_is = Some(*meaning),
            Self::TextLength(unit) => mapping.text_length = Some(*unit),
        }
    }

    /// Gives the same choice as an option of `profile import`.
    pub fn option(&self) -> String {
        match self {
            Self::Column(column, role) => {
                format!("--column {}={}", role.map_or("ignore".to_owned(), option_word), column_letters(*column))
            }
            Self::Word { role, word, meaning } => word_option(*role, word, meaning),
            Self::Addresses(form) => format!("--addresses {}", option_word(*form)),
            Self::ScaleIs(meaning) => format!("--scale-is {}", option_word(*meaning)),
            Self::TextLength(unit) => format!("--text-length {}", option_word(*unit)),
        }
    }
}

pub fn word_option(role: ColumnRole, word: &str, meaning: &str) -> String {
    let needs_quotes = meaning.contains(' ') || word.contains(|c: char| !c.is_alphanumeric() && c != '_');
    let quote = if needs_quotes { "\"" } else { "" };
    format!("--word {quote}{}:{word}={meaning}{quote}", option_word(role))
}
