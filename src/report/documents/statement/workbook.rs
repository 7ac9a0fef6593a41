//! Writes the statement as XLSX. Figures are numbers with all their digits, dates are dates, and text is never a
//! formula.

use chrono::NaiveDateTime;
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

use super::page::time_heading;
use super::sheet::StatementSheet;
use super::table::{Heading, Table};
use crate::job::statement::Statement;
use crate::profile::ArchiveKind;
use crate::report::documents::Letterhead;
use crate::report::xlsx::{cell_text, date_format};
use crate::store::consumers::Consumer;
use crate::text::Localizer;

/// This is Excel's code for A4 paper.
const A4: u8 = 9;
const LABEL_WIDTH: f64 = 30.0;
const FIGURE_WIDTH: f64 = 14.0;
/// About this number of characters fits a column for figures.
const CHARACTERS_PER_COLUMN: usize = 14;
const LINE_HEIGHT: f64 = 15.0;
/// A sheet with at most this number of rows is printed on one page.
const MAX_ROWS_PER_PAGE: u32 = 130;

struct SheetWriter<'a> {
    t: Localizer,
    out: &'a mut Worksheet,
    row: u32,
    last_column: u16,
}

pub fn workbook(
    head: &Letterhead,
    statement: &Statement,
    consumer: &Consumer,
    simulated: bool,
) -> Result<Vec<u8>, XlsxError> {
    let t = head.t;
    let sheet = StatementSheet::new(head, statement, consumer);
    let mut book = Workbook::new();
    let out = book.add_worksheet().set_name(t.get("statement-sheet-name"))?;
    let widest = sheet.tables.iter().map(|table| table.headings.len()).max().unwrap_or(0);
    let mut writer = SheetWriter { t, out, row: 0, last_column: (widest as u16 + 1).max(5) };
    let bold = Format::new().set_bold();
    writer.paragraph(&sheet.title, &bold)?;
    if simulated {
        writer.paragraph(&t.get("page-simulated"), &bold)?;
    }
    for (name, value) in sheet.parties.iter().chain(&sheet.facts) {
        writer.fact(name, value)?;
    }
    for table in &sheet.tables {
        writer.table(statement, table)?;
    }
    writer.row += 1;
    for note in &sheet.notes {
        writer.paragraph(note, &Format::new())?;
    }
    for warning in &sheet.warnings {
        let code = warning.code.map(|code| format!("{code} — ")).unwrap_or_default();
        writer.paragraph(&format!("{code}{}", warning.text), &bold)?;
    }
    writer.row += 1;
    writer.fact(&t.get("statement-responsible"), &head.signatories.operator)?;
    writer.fact(&t.get("statement-accepted"), &head.signatories.customer)?;
    writer.fact(&t.get("page-made"), &t.time(head.made))?;
    writer.set_up_page()?;
    book.save_to_buffer()
}

fn boxed() -> Format {
    Format::new().set_border(FormatBorder::Thin)
}

impl SheetWriter<'_> {
    fn text(&mut self, column: u16, text: &str, format: &Format) -> Result<(), XlsxError> {
        self.out.write_string_with_format(self.row, column, cell_text(text), format).map(drop)
    }

    /// Excel does not grow a row of merged cells, so its height is set here.
    fn paragraph(&mut self, text: &str, format: &Format) -> Result<(), XlsxError> {
        let format = format.clone().set_text_wrap().set_align(FormatAlign::Top);
        self.out.merge_range(self.row, 0, self.row, self.last_column, "", &format)?;
        self.text(0, text, &format)?;
        let lines = text.chars().count().div_ceil((usize::from(self.last_column) + 1) * CHARACTERS_PER_COLUMN);
        self.out.set_row_height(self.row, LINE_HEIGHT * lines.clamp(1, 20) as f64)?;
        self.row += 1;
        Ok(())
    }

    fn fact(&mut self, name: &str, value: &str) -> Result<(), XlsxError> {
        self.text(0, name, &Format::new())?;
        self.text(1, value, &Format::new())?;
        self.row += 1;
        Ok(())
    }

    fn headings(&mut self, first: &str, headings: &[Heading], last: Option<&str>) -> Result<(), XlsxError> {
        let format = boxed().set_bold().set_text_wrap().set_align(FormatAlign::Top);
        let texts = std::iter::once(first).chain(headings.iter().map(|heading| heading.text.as_str())).chain(last);
        for (column, text) in (0..).zip(texts) {
            self.text(column, text, &format)?;
        }
        self.row += 1;
        Ok(())
    }

    /// `is_result` makes the row bold, and marks each figure whose sum of records and difference of readings disagree.
    fn figures(&mut self, headings: &[Heading], figures: &[Option<f64>], is_result: bool) -> Result<(), XlsxError> {
        for (column, (index, heading)) in (1..).zip(headings.iter().enumerate()) {
            let digits = format!("0.{}", "0".repeat(heading.decimals));
            let mark = if is_result && heading.is_mismatched { "\"≠ \"" } else { "" };
            let format = boxed().set_num_format(format!("{mark}{}", digits.trim_end_matches('.')));
            let format = if is_result { format.set_bold() } else { format };
            match figures.get(index).copied().flatten() {
                Some(figure) => self.out.write_number_with_format(self.row, column, figure, &format)?,
                None => self.out.write_blank(self.row, column, &format)?,
            };
        }
        Ok(())
    }

    fn time(&mut self, time: NaiveDateTime, kind: ArchiveKind) -> Result<(), XlsxError> {
        let date = date_format(self.t);
        let format = boxed().set_align(FormatAlign::Left);
        if matches!(kind, ArchiveKind::Daily | ArchiveKind::Monthly) {
            self.out.write_datetime_with_format(self.row, 0, time.date(), &format.set_num_format(date))?;
        } else {
            self.out.write_datetime_with_format(self.row, 0, time, &format.set_num_format(format!("{date} hh:mm")))?;
        }
        Ok(())
    }

    fn table(&mut self, statement: &Statement, table: &Table) -> Result<(), XlsxError> {
        let t = self.t;
        self.row += 1;
        if !table.name.is_empty() {
            self.paragraph(&table.name, &Format::new().set_bold())?;
        }
        self.headings(&time_heading(t, statement), &table.headings, Some(&t.get("statement-remarks")))?;
        for row in &table.rows {
            self.time(row.time, statement.line_kind)?;
            self.figures(&table.headings, &row.figures, false)?;
            self.text(table.headings.len() as u16 + 1, &row.remark, &boxed())?;
            self.row += 1;
        }
        self.text(0, &t.get("statement-result"), &boxed().set_bold())?;
        self.figures(&table.headings, &table.results, true)?;
        self.row += 1;
        for readings in &table.readings {
            self.row += 1;
            self.headings(&t.get("statement-readings"), &readings.headings, None)?;
            for (number, row) in (1..).zip(&readings.rows) {
                self.text(0, &row.label, &boxed())?;
                self.figures(&readings.headings, &row.figures, number == readings.rows.len())?;
                self.row += 1;
            }
        }
        Ok(())
    }

    fn set_up_page(&mut self) -> Result<(), XlsxError> {
        self.out.set_column_width(0, LABEL_WIDTH)?;
        self.out.set_column_range_width(1, self.last_column, FIGURE_WIDTH)?;
        // A height of 0 pages means as many as it takes.
        self.out.set_paper_size(A4).set_print_fit_to_pages(1, u16::from(self.row <= MAX_ROWS_PER_PAGE));
        if u32::from(self.last_column) * 5 > self.row.min(MAX_ROWS_PER_PAGE) {
            self.out.set_landscape();
        }
        Ok(())
    }
}
