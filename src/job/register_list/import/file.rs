//! Opens a list from a file or from pasted text, and chooses its sheet.

use std::path::Path;

use super::findings::{ImportError, ImportFault};
use super::first_release::{self, FirstReleaseList};
use super::headings::{MAX_TITLE_ROWS, header_score, hint_rank, rank};
use super::mapping::ColumnRole;
use super::sheet::{ListRow, ListSheet};
use super::workbook_limits::MAX_WORKBOOK_BYTES;
use super::{delimited, workbook};
use crate::store::{MAX_FILE_BYTES, StoreFault, decode_text, read_at_most};

#[derive(Clone, Debug, PartialEq)]
pub struct ListFile {
    /// There is at least one.
    pub sheets: Vec<ListSheet>,
    pub(super) first_release: Option<FirstReleaseList>,
}

impl ListFile {
    pub fn open(path: &Path) -> Result<Self, ImportError> {
        let bytes = read_at_most(path, MAX_WORKBOOK_BYTES + 1).map_err(ImportFault::File);
        let file = bytes.and_then(|bytes| Self::of_bytes(&bytes));
        file.map_err(|fault| ImportError { path: path.to_owned(), fault })
    }

    /// Takes the contents of a file, or pasted text.
    pub fn of_bytes(bytes: &[u8]) -> Result<Self, ImportFault> {
        if workbook::is_workbook(bytes) {
            if bytes.len() as u64 > MAX_WORKBOOK_BYTES {
                return Err(ImportFault::WorkbookTooLarge);
            }
            let sheets = workbook::read(bytes)?;
            return if sheets.is_empty() { Err(ImportFault::NoRows) } else { Ok(Self { sheets, first_release: None }) };
        }
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(ImportFault::File(StoreFault::TooLarge));
        }
        let text = decode_text(bytes).ok_or(ImportFault::File(StoreFault::NotText))?;
        let sheet = delimited::read(delimited::in_other_code_page(bytes).as_deref().unwrap_or(&text));
        if sheet.too_long {
            return Err(ImportFault::TooManyRows);
        }
        Ok(Self { sheets: vec![sheet], first_release: first_release::read(&text) })
    }

    /// Returns the sheets that look like register lists, or else all sheets that have rows.
    pub fn likely_sheets(&self) -> Vec<usize> {
        let names_address =
            |cell: &str| rank(ColumnRole::Address, cell).or(hint_rank(ColumnRole::Address, cell)).is_some();
        let is_header = |row: &ListRow| header_score(row) >= 2 && row.filled().any(|(_, cell)| names_address(cell));
        let filled = (0..self.sheets.len()).filter(|index| !self.sheets[*index].rows.is_empty());
        let has_header = |index: &usize| self.sheets[*index].rows.iter().take(MAX_TITLE_ROWS).any(is_header);
        let lists: Vec<usize> = filled.clone().filter(has_header).collect();
        if lists.is_empty() { filled.collect() } else { lists }
    }

    /// `wanted` is a sheet's name, or its number from 1. Without it, there must be only one list to choose.
    pub fn choose_sheet(&self, wanted: Option<&str>) -> Result<usize, ImportFault> {
        let choose_among = |indexes: Vec<usize>| {
            ImportFault::ChooseSheet(indexes.into_iter().map(|index| self.sheets[index].name.clone()).collect())
        };
        let Some(wanted) = wanted.map(|wanted| wanted.trim().to_lowercase()) else {
            return match self.likely_sheets() {
                likely if likely.len() > 1 => Err(choose_among(likely)),
                likely => Ok(likely.first().copied().unwrap_or(0)),
            };
        };
        let by_name = self.sheets.iter().position(|sheet| sheet.name.trim().to_lowercase() == wanted);
        let by_number = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|index| *index < self.sheets.len());
        by_name.or_else(by_number).ok_or_else(|| choose_among((0..self.sheets.len()).collect()))
    }
}
