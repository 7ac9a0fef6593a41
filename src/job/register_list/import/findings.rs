//! An import reports these faults, ambiguities and remarks to the user.

use std::path::PathBuf;

use super::mapping::{AddressForm, ColumnRole, LengthUnit, ScaleMeaning};
use crate::job::register_list::bad_register::BadRegister;
use crate::profile::Type;
use crate::store::StoreFault;

#[derive(Clone, Debug, PartialEq)]
pub struct ImportError {
    pub path: PathBuf,
    pub fault: ImportFault,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ImportFault {
    File(StoreFault),
    /// It holds the message of the workbook reader.
    DamagedWorkbook(String),
    WorkbookTooLarge,
    TooManyRows,
    /// No sheet was chosen among several lists, or the chosen one is not there. It holds the names to choose from.
    ChooseSheet(Vec<String>),
    NoColumn(ColumnRole),
    NoRows,
    /// Each bad row comes with its number.
    Unsettled {
        ambiguities: Vec<Ambiguity>,
        bad_rows: Vec<(usize, BadRow)>,
    },
}

/// Each variant with a string holds the text of the cell.
#[derive(Clone, Debug, PartialEq)]
pub enum BadRow {
    UnclosedQuote,
    /// A cell lies beyond the header, as when a decimal comma has split one in two.
    ExtraCell(String),
    UnknownWord(ColumnRole, String),
    /// A scale such as `1,000` may mean one or a thousand.
    AmbiguousScale(String),
    /// The stated length, or range of addresses, is not that of the type.
    Length(String),
    NoTextLength,
    Bits(String),
    Register(BadRegister),
}

pub(super) fn damaged(error: impl ToString) -> ImportFault {
    ImportFault::DamagedWorkbook(error.to_string())
}

impl From<BadRegister> for BadRow {
    fn from(why: BadRegister) -> Self {
        Self::Register(why)
    }
}

/// Messages name a column by its letters and its heading.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnName {
    pub index: usize,
    /// It is empty where the list has no header.
    pub heading: String,
}

/// This part of the list affects the values and can be read in two ways.
#[derive(Clone, Debug, PartialEq)]
pub struct Ambiguity {
    pub kind: AmbiguityKind,
    pub column: ColumnName,
    /// This field and the next give a cell that shows the ambiguity.
    pub row: usize,
    pub cell: String,
}

/// Each variant holds the interpretation that is used until the user answers.
#[derive(Clone, Debug, PartialEq)]
pub enum AmbiguityKind {
    /// The column is not used, and looks as if it had this role.
    UnusedColumn(ColumnRole),
    /// The column is used in this role, although its heading does not say so.
    GuessedColumn(ColumnRole),
    Addresses(AddressForm),
    ScaleIs(ScaleMeaning),
    TextLength(LengthUnit),
    /// The row names no table, while other rows do.
    EmptyTable,
    /// The type is taken as 16 bits, but the addresses go in steps of two. It holds the word for the type.
    WideSteps(String),
    /// The word for this type says "reversed". It is read with its low word first.
    Reversed(Type),
    /// Every block of addresses begins with 1, as 501 and 1501 do.
    BlocksFromOne,
    /// There is no column for the byte order or the access, but some text mentions it.
    Mentioned(ColumnRole),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RowSkipReason {
    /// The row is a subheading, a total or a repeated header.
    NoRegister,
    Reserved,
    /// An earlier row says the same.
    Repeated,
    ByUser,
}

/// A remark tells the user how the file was read. It needs no answer.
#[derive(Clone, Debug, PartialEq)]
pub enum ImportRemark {
    UnusedColumns(Vec<ColumnName>),
    /// The role was found from the cells, and not from a heading.
    ColumnByContent(ColumnName, ColumnRole),
    Addresses(AddressForm),
    TextLength(LengthUnit),
    ScaleInUnit,
    TableFromSubheading,
    Skipped(RowSkipReason, Vec<usize>),
    SkippedBadRow(usize, BadRow),
    /// The row has a fault, and is read by its basic columns alone, as the first release read it.
    ReadDespite(usize, BadRow),
}
