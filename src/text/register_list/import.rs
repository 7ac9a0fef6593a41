//! Puts the faults, ambiguities and remarks of an import into words.

use super::quote::short;
use crate::job::register_list::{
    AddressForm, Ambiguity, AmbiguityKind, BadRegister, BadRow, ColumnName, ColumnRole, ImportError, ImportFault,
    ImportRemark, LengthUnit, ListHeader, MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, MAX_WORKBOOK_BYTES, MappingChoice,
    NUMBER_TYPES, RowSkipReason, ScaleMeaning, column_letters, option_word, type_word, word_option,
};
use crate::profile::MAX_PARAMS;
use crate::text::{Localize, Localizer, message_keys, tr};

/// An error lists this number of bad rows, and counts the rest.
const MAX_LISTED_ROWS: usize = 20;

message_keys!(ColumnRole {
    Address => "generic-address",
    Name => "generic-name",
    Table => "generic-table",
    Function => "import-role-function",
    Type => "generic-type",
    Order => "generic-order",
    Scale => "generic-scale",
    Offset => "generic-offset",
    Unit => "generic-unit",
    Access => "import-role-access",
    Length => "import-role-length",
    Bit => "import-role-bit",
    Range => "import-role-range",
    Id => "import-role-id",
    Note => "generic-note",
});

message_keys!(AddressForm {
    Wire => "import-addresses-wire",
    FromOne => "import-addresses-from-one",
    Reference => "import-addresses-reference",
    ReferenceFromZero => "import-addresses-reference-zero",
    Hex => "import-addresses-hex",
    Mixed => "import-addresses-mixed",
});

message_keys!(ScaleMeaning {
    Multiplier => "import-scale-multiplier",
    Divisor => "import-scale-divisor",
    Exponent => "import-scale-exponent",
    Decimals => "import-scale-decimals",
});

impl Localize for LengthUnit {
    fn tell(&self, t: Localizer) -> String {
        t.get(if *self == Self::Bytes { "import-length-bytes" } else { "import-length-registers" })
    }
}

impl Localize for ColumnName {
    fn tell(&self, t: Localizer) -> String {
        match self.heading.as_str() {
            "" => column_letters(self.index),
            heading => tr!(t, "import-column-name", letters = column_letters(self.index), heading = short(heading)),
        }
    }
}

impl Localize for MappingChoice {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Column(_, Some(role)) => tr!(t, "import-use-as", role = role.tell(t)),
            Self::Column(_, None) => t.get("import-do-not-use"),
            Self::Word { meaning, .. } => meaning.clone(),
            Self::Addresses(form) => form.tell(t),
            Self::ScaleIs(meaning) => meaning.tell(t),
            Self::TextLength(unit) => unit.tell(t),
        }
    }
}

impl Localize for Ambiguity {
    fn tell(&self, t: Localizer) -> String {
        let question = match &self.kind {
            AmbiguityKind::UnusedColumn(role) => tr!(t, "import-doubt-unused", role = role.tell(t)),
            AmbiguityKind::GuessedColumn(role) => tr!(t, "import-doubt-guessed", role = role.tell(t)),
            AmbiguityKind::Addresses(_) => t.get("import-doubt-addresses"),
            AmbiguityKind::ScaleIs(ScaleMeaning::Divisor) => t.get("import-doubt-scale-divides"),
            AmbiguityKind::ScaleIs(_) => t.get("import-doubt-scale"),
            AmbiguityKind::TextLength(_) => t.get("import-doubt-length"),
            AmbiguityKind::Reversed(_) => t.get("import-doubt-reversed"),
            AmbiguityKind::BlocksFromOne => t.get("import-doubt-from-one"),
            AmbiguityKind::EmptyTable => t.get("import-doubt-table"),
            AmbiguityKind::WideSteps(_) => t.get("import-doubt-steps"),
            AmbiguityKind::Mentioned(ColumnRole::Access) => t.get("import-doubt-access"),
            AmbiguityKind::Mentioned(_) => t.get("import-doubt-order"),
        };
        let row = self.row.to_string();
        tr!(t, "import-doubt", column = self.column.tell(t), row = row, cell = short(&self.cell), question = question)
    }
}

impl Localize for BadRow {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::UnclosedQuote => t.get("import-unclosed-quote"),
            Self::ExtraCell(cell) => tr!(t, "import-extra-cell", cell = short(cell)),
            Self::UnknownWord(ColumnRole::Table | ColumnRole::Function, cell) => {
                tr!(t, "import-bad-table", cell = short(cell))
            }
            Self::UnknownWord(ColumnRole::Type, cell) => {
                tr!(t, "import-bad-type", cell = short(cell), known = NUMBER_TYPES.map(type_word).join(", "))
            }
            Self::UnknownWord(ColumnRole::Order, cell) => tr!(t, "import-bad-order", cell = short(cell)),
            Self::UnknownWord(ColumnRole::Access, cell) => tr!(t, "import-bad-access", cell = short(cell)),
            Self::UnknownWord(role, cell) => tr!(t, "import-bad-number", cell = short(cell), role = role.tell(t)),
            Self::AmbiguousScale(cell) => tr!(t, "import-ambiguous-scale", cell = short(cell)),
            Self::Length(cell) => tr!(t, "import-bad-length", cell = short(cell)),
            Self::NoTextLength => t.get("import-no-text-length"),
            Self::Bits(cell) => tr!(t, "import-bad-bits", cell = short(cell)),
            Self::Register(why) => why.tell(t),
        }
    }
}

impl Localize for ImportRemark {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::UnusedColumns(columns) => {
                let names: Vec<String> = columns.iter().map(|column| column.tell(t)).collect();
                tr!(t, "import-unused-columns", list = names.join(", "))
            }
            Self::ColumnByContent(column, role) => {
                tr!(t, "import-by-content", column = column.tell(t), role = role.tell(t))
            }
            Self::Addresses(form) => tr!(t, "import-addresses-taken", form = form.tell(t)),
            Self::TextLength(unit) => tr!(t, "import-length-taken", unit = unit.tell(t)),
            Self::ScaleInUnit => t.get("import-scale-in-unit"),
            Self::TableFromSubheading => t.get("import-table-from-subheading"),
            Self::Skipped(reason, rows) => {
                let key = match reason {
                    RowSkipReason::NoRegister => "import-skipped-rows",
                    RowSkipReason::Reserved => "import-skipped-reserved",
                    RowSkipReason::Repeated => "import-skipped-repeated",
                    RowSkipReason::ByUser => "import-skipped-by-user",
                };
                let rows: Vec<String> = rows.iter().map(usize::to_string).collect();
                tr!(t, key, list = short(&rows.join(", ")))
            }
            Self::SkippedBadRow(row, why) => tr!(t, "import-skipped-bad", row = row.to_string(), why = why.tell(t)),
            Self::ReadDespite(row, why) => tr!(t, "import-read-despite", row = row.to_string(), why = why.tell(t)),
        }
    }
}

/// The messages name options of the command line. The window shows ambiguities and bad rows in its own way.
impl Localize for ImportFault {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::File(fault) => fault.tell(t),
            Self::DamagedWorkbook(detail) => tr!(t, "import-damaged-workbook", detail = short(detail)),
            Self::WorkbookTooLarge => tr!(
                t,
                "import-workbook-too-large",
                file = MAX_WORKBOOK_BYTES >> 20,
                unpacked = MAX_UNPACKED_BYTES >> 20,
                cells = MAX_CELLS / 1_000_000
            ),
            Self::TooManyRows => tr!(t, "import-too-many-rows", registers = MAX_PARAMS, rows = MAX_ROWS),
            Self::ChooseSheet(names) => tr!(t, "import-choose-sheet", list = names.join(", ")),
            Self::NoColumn(role) => tr!(t, "import-no-column", role = role.tell(t), word = option_word(*role)),
            Self::NoRows => t.get("import-no-rows"),
            Self::Unsettled { ambiguities, bad_rows } => {
                let mut lines: Vec<String> =
                    ambiguities.iter().map(|ambiguity| t.ambiguity_with_options(ambiguity)).collect();
                lines.extend(t.bad_rows_with_options(bad_rows));
                lines.join("\n")
            }
        }
    }
}

impl Localize for ImportError {
    fn tell(&self, t: Localizer) -> String {
        format!("{}: {}", self.path.display(), self.fault.tell(t))
    }
}

impl Localizer {
    pub fn list_columns(self, header: &ListHeader, width: usize) -> String {
        let name = |index: usize| ColumnName { index, heading: header.heading(index) }.tell(self);
        (0..width).map(name).collect::<Vec<_>>().join(", ")
    }

    fn ambiguity_with_options(self, ambiguity: &Ambiguity) -> String {
        let options: Vec<String> = ambiguity.answers().iter().map(MappingChoice::option).collect();
        tr!(self, "import-settle-with", what = ambiguity.tell(self), options = options.join(" | "))
    }

    /// Describes an ambiguity that does not stop the import, with the interpretation that was used.
    pub fn import_warning(self, ambiguity: &Ambiguity) -> String {
        let what = self.ambiguity_with_options(ambiguity);
        let used = match ambiguity.kind {
            AmbiguityKind::Addresses(form) => form.tell(self),
            AmbiguityKind::ScaleIs(meaning) => meaning.tell(self),
            AmbiguityKind::TextLength(unit) => unit.tell(self),
            AmbiguityKind::BlocksFromOne => AddressForm::Wire.tell(self),
            AmbiguityKind::Reversed(_) => "CDAB".to_owned(),
            _ => return tr!(self, "import-warning", what = what),
        };
        tr!(self, "import-warning-used", what = what, used = used)
    }

    /// Gives a remark for the command line. A remark about a fault names the options that correct it.
    pub fn import_remark(self, remark: &ImportRemark) -> String {
        match remark {
            ImportRemark::ReadDespite(_, why) => self.with_options_for(why, remark.tell(self)),
            _ => remark.tell(self),
        }
    }

    fn with_options_for(self, why: &BadRow, what: String) -> String {
        let options = match why {
            BadRow::UnknownWord(role, word) => {
                format!("{} | --column {}=…", word_option(*role, &short(word), "…"), option_word(*role))
            }
            BadRow::Register(BadRegister::Scale(word)) | BadRow::AmbiguousScale(word) => {
                format!("{} | --scale-is …", word_option(ColumnRole::Scale, &short(word), "…"))
            }
            BadRow::Register(BadRegister::ReferenceZero(_)) => "--addresses reference-0 | --addresses wire".to_owned(),
            BadRow::Register(BadRegister::Address(cell)) if u16::from_str_radix(cell, 16).is_ok() => {
                "--addresses …".to_owned()
            }
            BadRow::Length(_) => "--column length=none | --word type:…=…".to_owned(),
            _ => return what,
        };
        tr!(self, "import-settle-with", what = what, options = options)
    }

    /// A word that is unknown in many rows is reported once.
    fn bad_rows_with_options(self, bad_rows: &[(usize, BadRow)]) -> Vec<String> {
        let mut listed: Vec<&(usize, BadRow)> = Vec::new();
        for bad in bad_rows {
            if listed.len() < MAX_LISTED_ROWS && listed.iter().all(|(_, why)| *why != bad.1) {
                listed.push(bad);
            }
        }
        let line = |(row, why): &&(usize, BadRow)| {
            let what = tr!(self, "import-row", row = row.to_string(), why = why.tell(self));
            self.with_options_for(why, what)
        };
        let total = (!bad_rows.is_empty()).then(|| tr!(self, "import-bad-rows", count = bad_rows.len()));
        listed.iter().map(line).chain(total).collect()
    }
}
