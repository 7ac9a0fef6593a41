//! Writes XLSX, in which numbers are numbers, dates are dates and text is never a formula.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::{Cell, Sheet};
use crate::store::StoreFault;
use crate::text::{Lang, Localizer};

/// This is Excel's limit of rows, minus the heading. A longer table continues on further sheets.
const ROWS_PER_SHEET: u32 = 1_048_575;
const MAX_CHARACTERS: usize = 32_767;

/// Cuts a text to the length that Excel allows in a cell.
pub(super) fn cell_text(text: &str) -> String {
    text.chars().take(MAX_CHARACTERS).collect()
}

pub(super) fn date_format(t: Localizer) -> &'static str {
    if t.0 == Lang::Ru { "dd.mm.yyyy" } else { "yyyy-mm-dd" }
}

pub(super) fn write(t: Localizer, sheet: Sheet, out: &mut (dyn Write + Send)) -> Result<(), StoreFault> {
    // The writer keeps rows in a scratch file, and panics when that cannot be written.
    let built =
        catch_unwind(AssertUnwindSafe(|| build(t, sheet))).map_err(|panic| match panic.downcast_ref::<String>() {
            Some(words) if words.contains("Os {") => StoreFault::DiskFull,
            _ => resume_unwind(panic),
        })?;
    let bytes = built.map_err(|error| match error {
        XlsxError::IoError(error) => error.into(),
        other => StoreFault::Other(other.to_string()),
    })?;
    Ok(out.write_all(&bytes)?)
}

fn build(t: Localizer, sheet: Sheet) -> Result<Vec<u8>, XlsxError> {
    let pattern = format!("{} hh:mm:ss", date_format(t));
    let time = Format::new().set_num_format(&pattern);
    let precise_time = Format::new().set_num_format(format!("{pattern}.000"));
    let mut book = Workbook::new();
    let mut rows = sheet.rows.peekable();
    for page in 1.. {
        let out = book.add_worksheet_with_constant_memory()?;
        start(out, &sheet.title, page, &sheet.headings)?;
        for (row, cells) in (1..=ROWS_PER_SHEET).zip(&mut rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Empty => continue,
                    Cell::Number(number) => out.write_number(row, column, number)?,
                    Cell::Time(when) => out.write_datetime_with_format(row, column, when, &time)?,
                    Cell::PreciseTime(when) => out.write_datetime_with_format(row, column, when, &precise_time)?,
                    Cell::Text(text) => out.write_string(row, column, cell_text(&text))?,
                };
            }
        }
        if rows.peek().is_none() {
            break;
        }
    }
    book.save_to_buffer()
}

fn start(out: &mut Worksheet, title: &str, page: u32, headings: &[String]) -> Result<(), XlsxError> {
    let name: String = title.chars().filter(|c| c.is_alphanumeric() || " -".contains(*c)).take(26).collect();
    // Excel keeps the name "History" for itself.
    out.set_name(if page > 1 || name.is_empty() || name == "History" { format!("{name} {page}") } else { name })?;
    let bold = Format::new().set_bold().set_text_wrap().set_align(FormatAlign::Top);
    for (column, heading) in (0..).zip(headings) {
        out.set_column_width(column, 23)?.write_string_with_format(0, column, heading, &bold)?;
    }
    out.set_freeze_panes(1, 1).map(drop)
}
