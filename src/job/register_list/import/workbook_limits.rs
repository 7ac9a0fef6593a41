//! Refuses a workbook that is small on disk and huge in memory, before the reader expands it.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};

use super::findings::{ImportFault, damaged};

pub const MAX_WORKBOOK_BYTES: u64 = 16 << 20;
pub const MAX_UNPACKED_BYTES: u64 = 64 << 20;
/// The readers of `.xls` and `.ods` keep every cell, even an empty one, up to the last filled row and column.
pub const MAX_CELLS: u64 = 4_000_000;

/// Checks an `.xlsx` or `.ods` file. The sizes that it states may be false, so its parts are really unpacked.
pub(super) fn check_zip(bytes: &[u8]) -> Result<(), ImportFault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        if part.size() > left {
            return Err(ImportFault::WorkbookTooLarge);
        }
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or(ImportFault::WorkbookTooLarge)?;
    }
    match archive.by_name("content.xml") {
        Ok(content) => check_ods(content),
        Err(_) => Ok(()),
    }
}

/// In an `.ods` file, one attribute repeats a cell or a row a million times.
fn check_ods(content: impl Read) -> Result<(), ImportFault> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = Vec::new();
    let mut extent = OdsExtent::default();
    loop {
        let start = reader.buffer_position();
        let event = reader.read_event_into(&mut buffer).map_err(damaged)?;
        match &event {
            Event::Start(element) | Event::Empty(element) => extent.enter(element),
            Event::Eof => return Ok(()),
            _ => {}
        }
        let copies = extent.filled_cell_copies.saturating_mul(extent.row_copies);
        if matches!(event, Event::Text(_) | Event::CData(_)) || copies > 1 {
            extent.add_text((reader.buffer_position() - start).saturating_mul(copies));
        }
        let cells = extent.earlier_cells.saturating_add(extent.height.saturating_mul(extent.width));
        if cells > MAX_CELLS || extent.text_bytes > MAX_UNPACKED_BYTES {
            return Err(ImportFault::WorkbookTooLarge);
        }
        buffer.clear();
    }
}

#[derive(Default)]
struct OdsExtent {
    /// This counts the cells of the earlier sheets.
    earlier_cells: u64,
    text_bytes: u64,
    /// This field and the next give the last filled row and column of this sheet.
    height: u64,
    width: u64,
    /// This field and the next give the position after the present row and cell.
    row: u64,
    column: u64,
    row_copies: u64,
    filled_cell_copies: u64,
}

impl OdsExtent {
    fn add_text(&mut self, bytes: u64) {
        self.text_bytes = self.text_bytes.saturating_add(bytes);
    }

    fn enter(&mut self, element: &BytesStart) {
        let attribute = |name: &str| element.try_get_attribute(name).ok().flatten();
        let count = |name: &str| attribute(name).and_then(|found| found.value.parse().ok()).unwrap_or(1u64);
        match element.name().0 {
            "table:table" => {
                let earlier_cells = self.earlier_cells + self.height * self.width;
                *self = Self { earlier_cells, text_bytes: self.text_bytes, ..Self::default() };
            }
            "table:table-row" => {
                self.row_copies = count("table:number-rows-repeated");
                self.row = self.row.saturating_add(self.row_copies);
                self.column = 0;
                self.filled_cell_copies = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let copies = count("table:number-columns-repeated");
                self.column = self.column.saturating_add(copies);
                let has_value = |found: quick_xml::events::attributes::Attribute| {
                    found.key.0.starts_with("office:") || found.key.0 == "table:formula"
                };
                let filled = element.attributes().flatten().any(has_value);
                self.filled_cell_copies = if filled { copies } else { 0 };
                if filled {
                    self.height = self.row;
                    self.width = self.width.max(self.column);
                }
            }
            "text:s" => {
                let copies = self.filled_cell_copies.saturating_mul(self.row_copies);
                self.add_text(count("text:c").saturating_mul(copies));
            }
            _ => {}
        }
    }
}

/// Checks an `.xls` file by the row and column that begin each record of a cell.
pub(super) fn check_xls(bytes: &[u8]) -> Result<(), ImportFault> {
    const SHEET_BEGINS: u16 = 0x0809;
    const CELL_RECORDS: [u16; 7] = [0x0006, 0x00BD, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E];

    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let name = if file.exists("Workbook") { "Workbook" } else { "Book" };
    let mut stream = Vec::new();
    file.open_stream(name).map_err(damaged)?.take(MAX_WORKBOOK_BYTES).read_to_end(&mut stream).map_err(damaged)?;
    let word = |at: usize| Some(u16::from_le_bytes(stream.get(at..at + 2)?.try_into().ok()?));
    let mut earlier_cells = 0;
    let mut height = 0;
    let mut width = 0;
    let mut at = 0;
    while let Some((record, length)) = word(at).zip(word(at + 2)) {
        if record == SHEET_BEGINS {
            earlier_cells += std::mem::take(&mut height) * std::mem::take(&mut width);
        } else if CELL_RECORDS.contains(&record) {
            height = height.max(u64::from(word(at + 4).unwrap_or(0)) + 1);
            width = width.max(u64::from(word(at + 6).unwrap_or(0)) + 1);
        }
        at += 4 + usize::from(length);
    }
    if earlier_cells + height * width > MAX_CELLS { Err(ImportFault::WorkbookTooLarge) } else { Ok(()) }
}
