//! Reads lists that are workbooks: `.xlsx`, `.xls` and `.ods`.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::panic::catch_unwind;

use calamine::{Data, Dimensions, Reader, SheetType, Sheets};

use super::findings::{ImportFault, damaged};
use super::sheet::{ListRow, ListSheet, MAX_COLUMNS, MAX_ROWS, tidy};
use super::workbook_limits::{MAX_UNPACKED_BYTES, check_xls, check_zip};

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const XLS_MARK: &[u8] = b"\xD0\xCF\x11\xE0";

/// The file's first bytes decide, since a CSV file is often named `.xls`.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MARK) || bytes.starts_with(XLS_MARK)
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<ListSheet>, ImportFault> {
    let checked_read = || {
        if bytes.starts_with(ZIP_MARK) { check_zip(bytes) } else { check_xls(bytes) }?;
        read_sheets(bytes)
    };
    // The reader may panic on a damaged file, and that must not end the program.
    catch_unwind(checked_read).unwrap_or(Err(ImportFault::DamagedWorkbook(String::new())))
}

fn read_sheets(bytes: &[u8]) -> Result<Vec<ListSheet>, ImportFault> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let worksheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let mut bytes_left = MAX_UNPACKED_BYTES;
    let mut sheets = Vec::new();
    for name in names {
        let mut cells = SheetCells { rows: BTreeMap::new(), bytes_left: &mut bytes_left };
        match &mut book {
            Sheets::Xlsx(book) => {
                // The sheet is read cell by cell, since a range would hold every empty cell up to the last filled one.
                let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
                while let Some(cell) = reader.next_cell().map_err(damaged)?.filter(|_| !cells.is_too_long()) {
                    cells.put(cell.get_position(), text_of(&cell.get_value().clone().into()))?;
                }
                drop(reader);
                cells.fill_merged(&book.merge_cells_by_sheet_name(&name).map_err(damaged)?)?;
            }
            Sheets::Xls(book) => {
                cells.put_range(&book.worksheet_range(&name).map_err(damaged)?)?;
                cells.fill_merged(&book.merge_cells_by_sheet_name(&name).map_err(damaged)?)?;
            }
            Sheets::Ods(book) => cells.put_range(&book.worksheet_range(&name).map_err(damaged)?)?,
            Sheets::Xlsb(_) => return Err(damaged("xlsb")),
        }
        let too_long = cells.is_too_long();
        sheets.push(ListSheet { name, rows: cells.rows.into_values().collect(), delimiter: None, too_long });
    }
    Ok(sheets)
}

fn text_of(data: &Data) -> String {
    match data {
        // A spreadsheet shows 15 digits, and a formula's result may have a rounding error after them.
        Data::Float(float) => format!("{float:.14e}").parse().unwrap_or(*float).to_string(),
        // A spreadsheet turns 1/10 into a date, whose number must not be taken for a scale or an address.
        Data::DateTime(_) => "#DATE".to_owned(),
        other => tidy(&other.to_string()),
    }
}

struct SheetCells<'a> {
    rows: BTreeMap<u32, ListRow>,
    /// Any number of cells may use one shared string, so the unpacked size does not limit the text.
    bytes_left: &'a mut u64,
}

impl SheetCells<'_> {
    fn is_too_long(&self) -> bool {
        self.rows.len() > MAX_ROWS
    }

    fn spend(&mut self, bytes: usize) -> Result<(), ImportFault> {
        *self.bytes_left = self.bytes_left.checked_sub(bytes as u64).ok_or(ImportFault::WorkbookTooLarge)?;
        Ok(())
    }

    fn put(&mut self, (row, column): (u32, u32), text: String) -> Result<(), ImportFault> {
        let column = column as usize;
        if text.is_empty() || column >= MAX_COLUMNS || self.is_too_long() {
            return Ok(());
        }
        let size = text.len();
        let row = self.rows.entry(row).or_insert_with(|| ListRow { number: row as usize + 1, ..ListRow::default() });
        let added = (column + 1).saturating_sub(row.cells.len());
        row.set(column, text);
        self.spend(size + added * size_of::<String>())
    }

    fn put_range(&mut self, range: &calamine::Range<Data>) -> Result<(), ImportFault> {
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            self.put((top + row as u32, left + column as u32), text_of(data))?;
        }
        Ok(())
    }

    /// A cell that is merged downwards, such as one table or one scale for many rows, holds for each of them.
    fn fill_merged(&mut self, regions: &[Dimensions]) -> Result<(), ImportFault> {
        for Dimensions { start: (top, column), end: (bottom, _) } in regions.iter().copied() {
            let first = self.rows.get(&top).map(|row| row.cell(column as usize).to_owned());
            let Some(text) = first.filter(|text| !text.is_empty() && top < bottom) else { continue };
            let below: Vec<u32> = self.rows.range(top + 1..=bottom).map(|(row, _)| *row).collect();
            self.spend(below.len())?;
            for row in below {
                self.put((row, column), text.clone())?;
            }
        }
        Ok(())
    }
}
