//! A register list from CSV, as people and spreadsheets save it.

use std::path::{Path, PathBuf};

use super::list::{Ids, check};
use super::words::{self, ImportColumn};
use super::{BadRegister, RegisterDraft};
use crate::profile::{MAX_PARAMS, RegisterList, ValidationError};
use crate::store::{Fault, read_text};

const DELIMITERS: [u8; 3] = [b';', b'\t', b','];
/// How many rows of titles may stand above the header.
const MAX_TITLES: usize = 100;
const MAX_COLUMNS: usize = 256;
const INVISIBLE: [char; 5] = ['\u{200b}', '\u{200e}', '\u{200f}', '\u{feff}', '\u{ad}'];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Imported {
    pub list: RegisterList,
    /// The headings that mean nothing to us. One of them may be a scale, so the user is told.
    pub unused_columns: Vec<String>,
    /// Subheadings and totals.
    pub skipped_rows: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ImportError {
    pub path: PathBuf,
    pub fault: ImportFault,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ImportFault {
    File(Fault),
    NoHeader,
    NoRows,
    /// With the line of the file, from 1.
    Row(usize, BadRow),
}

/// Each with the cell's text.
#[derive(Clone, Debug, PartialEq)]
pub enum BadRow {
    UnclosedQuote,
    /// A cell lies beyond the header, as when a decimal comma has split one in two.
    ExtraCell(String),
    Table(String),
    Kind(String),
    Order(String),
    Access(String),
    /// `1,000` is one or a thousand.
    AmbiguousScale(String),
    Register(BadRegister),
}

struct ImportRow {
    line: usize,
    cells: Vec<String>,
    /// A quote was opened and has swallowed the lines after it.
    unclosed: bool,
}

struct Header {
    row: ImportRow,
    columns: Vec<(ImportColumn, usize)>,
    delimiter: u8,
}

pub fn import(path: &Path) -> Result<Imported, ImportError> {
    let text = read_text(path).map_err(|error| ImportFault::File(error.fault));
    text.and_then(|text| parse(&text)).map_err(|fault| ImportError { path: path.to_owned(), fault })
}

fn parse(text: &str) -> Result<Imported, ImportFault> {
    let header = (DELIMITERS.into_iter().filter_map(|delimiter| Header::find(text, delimiter)))
        .max_by_key(|header| header.columns.len())
        .ok_or(ImportFault::NoHeader)?;
    let mut imported = Imported { unused_columns: header.unused(), ..Imported::default() };
    let (mut ids, mut lines) = (Ids::default(), Vec::new());
    // A list that was printed on several pages repeats its header.
    let body = rows(text, header.delimiter).filter(|row| row.line > header.row.line && row.cells != header.row.cells);
    for (count, row) in body.enumerate() {
        let bad = |why| ImportFault::Row(row.line, why);
        if count == MAX_PARAMS {
            return Err(bad(BadRow::Register(BadRegister::Flawed(ValidationError::TooMany))));
        }
        if header.is_subheading(&row) || header.is_total(&row) {
            imported.skipped_rows.push(row.line);
            continue;
        }
        let draft = header.draft(&row).map_err(bad)?;
        // A column headed "ID" often only numbers the rows.
        let given = Some(header.cell(&row, ImportColumn::Id)).filter(|id| id.contains(char::is_alphabetic));
        let register = draft.register(ids.fresh(given.unwrap_or(&draft.name)));
        imported.list.0.push(register.map_err(|why| bad(BadRow::Register(why)))?);
        lines.push(row.line);
    }
    match check(&imported.list) {
        _ if imported.list.is_empty() => Err(ImportFault::NoRows),
        Some((index, why)) => Err(ImportFault::Row(lines[index], BadRow::Register(why))),
        None => Ok(imported),
    }
}

/// The rows that are not empty.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = ImportRow> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let next = move || {
        let before = reader.position().clone();
        // Text that is valid UTF-8, in rows of any length, gives the reader nothing to fail on.
        reader.read_record(&mut record).ok().filter(|read| *read)?;
        let written = text.get(before.byte() as usize..reader.position().byte() as usize)?;
        let blank_lines = written.bytes().take_while(|byte| *byte == b'\n').count();
        Some(ImportRow {
            line: before.line() as usize + blank_lines,
            cells: record.iter().take(MAX_COLUMNS).map(tidy).collect(),
            unclosed: written.trim().contains('\n') && written.matches('"').count() % 2 == 1,
        })
    };
    std::iter::from_fn(next).filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

/// Without stray spaces, invisible marks, and the wrappers that keep a spreadsheet from changing a value.
fn tidy(cell: &str) -> String {
    let visible = cell.replace(|c: char| INVISIBLE.contains(&c) || c.is_control() && !c.is_whitespace(), "");
    let cell = visible.trim();
    let quoted = cell.trim_start_matches('=').strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let cell = quoted.filter(|inner| !inner.contains('"')).unwrap_or(cell.trim_start_matches('\''));
    if ["-", "–", "—"].contains(&cell) {
        String::new()
    } else {
        cell.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Header {
    /// The first row that names an address column and a name column.
    fn find(text: &str, delimiter: u8) -> Option<Self> {
        let candidates = rows(text, delimiter).take(MAX_TITLES + 1);
        candidates
            .map(|row| Self { columns: words::columns(&row.cells), row, delimiter })
            .find(|header| header.index(ImportColumn::Address).is_some() && header.index(ImportColumn::Name).is_some())
    }

    fn index(&self, column: ImportColumn) -> Option<usize> {
        self.columns.iter().find(|(known, _)| *known == column).map(|(_, index)| *index)
    }

    fn cell<'a>(&self, row: &'a ImportRow, column: ImportColumn) -> &'a str {
        self.index(column).and_then(|index| row.cells.get(index)).map_or("", String::as_str)
    }

    fn unused(&self) -> Vec<String> {
        let used = |index: usize| self.columns.iter().any(|(_, taken)| *taken == index);
        let cells = self.row.cells.iter().enumerate();
        cells.filter(|(index, cell)| !used(*index) && !cell.is_empty()).map(|(_, cell)| cell.clone()).collect()
    }

    /// A lone address is a register with no name, and a lone cell with delimiters in it is a row in another dialect.
    fn is_subheading(&self, row: &ImportRow) -> bool {
        let mut filled = row.cells.iter().filter(|cell| !cell.is_empty());
        let lone = filled.next().filter(|_| filled.next().is_none() && !row.unclosed);
        lone.is_some_and(|cell| cell.matches([';', ',']).count() < 2)
            && !self.cell(row, ImportColumn::Address).starts_with(|c: char| c.is_ascii_digit())
    }

    /// A spreadsheet's sum of the addresses would pass for one. A register that is named "Total" has a type.
    fn is_total(&self, row: &ImportRow) -> bool {
        let untyped = self.index(ImportColumn::Kind).is_some() && self.cell(row, ImportColumn::Kind).is_empty();
        untyped && words::says_total(self.cell(row, ImportColumn::Name))
    }

    fn draft(&self, row: &ImportRow) -> Result<RegisterDraft, BadRow> {
        self.check_shape(row)?;
        let cell = |column| self.cell(row, column);
        fn word<T>(cell: &str, read: fn(&str) -> Option<T>, bad: fn(String) -> BadRow) -> Result<Option<T>, BadRow> {
            if cell.is_empty() { Ok(None) } else { read(cell).map(Some).ok_or_else(|| bad(cell.to_owned())) }
        }
        // Some lists put the table under "Type".
        let typed_table = words::table(cell(ImportColumn::Kind));
        let table = word(cell(ImportColumn::Table), words::table, BadRow::Table)?;
        let by_function = word(cell(ImportColumn::Function), words::table_of_function, BadRow::Table)?;
        let kind =
            if typed_table.is_some() { None } else { word(cell(ImportColumn::Kind), words::kind, BadRow::Kind)? };
        let read_only = word(cell(ImportColumn::Access), words::read_only, BadRow::Access)?;
        Ok(RegisterDraft {
            name: cell(ImportColumn::Name).to_owned(),
            address: self.address(row),
            table: table.or(by_function).or(typed_table),
            kind,
            order: word(cell(ImportColumn::Order), words::order, BadRow::Order)?.unwrap_or_default(),
            scale: cell(ImportColumn::Scale).to_owned(),
            unit: cell(ImportColumn::Unit).to_owned(),
            read_only: read_only.unwrap_or(self.index(ImportColumn::Access).is_some()),
            note: cell(ImportColumn::Note).to_owned(),
        })
    }

    fn address(&self, row: &ImportRow) -> String {
        let cell = self.cell(row, ImportColumn::Address);
        let unmarked = !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_hexdigit());
        let hex = unmarked && words::says_hex(self.cell(&self.row, ImportColumn::Address));
        if hex { format!("0x{cell}") } else { cell.to_owned() }
    }

    /// Refuses a row whose cells may have slipped, or whose scale can be read in two ways.
    fn check_shape(&self, row: &ImportRow) -> Result<(), BadRow> {
        if row.unclosed {
            return Err(BadRow::UnclosedQuote);
        }
        if let Some(extra) = row.cells.iter().skip(self.row.cells.len()).find(|cell| !cell.is_empty()) {
            return Err(BadRow::ExtraCell(extra.clone()));
        }
        // Only where commas part the cells can a comma be anything but a decimal one.
        let Some(index) = self.index(ImportColumn::Scale).filter(|_| self.delimiter == b',') else { return Ok(()) };
        let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let scale = self.cell(row, ImportColumn::Scale);
        match (scale.trim_start_matches('-').split_once(','), row.cells.get(index + 1)) {
            (Some((whole, rest)), _) if whole != "0" && rest.len() == 3 && digits(rest) => {
                Err(BadRow::AmbiguousScale(scale.to_owned()))
            }
            (None, Some(next)) if digits(next) && row.cells.len() > self.row.cells.len() => {
                Err(BadRow::ExtraCell(next.clone()))
            }
            _ => Ok(()),
        }
    }
}
