//! Makes the statement's HTML page. Users' own templates rely on the names of the body's members.

use serde::Serialize;

use super::charts::charts;
use super::fit::{ContentSize, Fit, TableSize};
use super::sheet::{CodedWarning, StatementSheet};
use super::summary::{number, summary_rows};
use super::table::{Heading, ReadingsTable, Table};
use crate::job::statement::Statement;
use crate::profile::{Aggregation, ArchiveKind};
use crate::report::chart::Drawing;
use crate::report::documents::{Document, Fact, Letterhead};
use crate::store::consumers::Consumer;
use crate::text::Localizer;

/// A longer list of codes wraps in its cell.
const MAX_REMARK_WIDTH: usize = 24;

#[derive(Serialize)]
struct StatementBody {
    parties: Vec<Fact>,
    facts: Vec<Fact>,
    time_heading: String,
    tables: Vec<PageTable>,
    notes: Vec<String>,
    coded_warnings: Vec<CodedWarning>,
    charts: Vec<Drawing>,
    fit: Fit,
    operator_role: String,
    customer_role: String,
    /// The shipped template does not use the rest.
    warnings: Vec<String>,
    summary: Vec<[String; 5]>,
    abnormal: Vec<Fact>,
    wide: bool,
}

#[derive(Default, Serialize)]
struct PageTable {
    name: String,
    headings: Vec<String>,
    rows: Vec<PageRow>,
    results: Vec<String>,
    readings: Vec<PageTable>,
}

#[derive(Serialize)]
struct PageRow {
    time: String,
    /// This is empty for missing intervals.
    cells: Vec<String>,
    remark: String,
}

pub fn statement_page(head: Letterhead, statement: &Statement, consumer: &Consumer) -> Document {
    let t = head.t;
    let sheet = StatementSheet::new(&head, statement, consumer);
    let tables: Vec<_> = sheet.tables.iter().map(|table| PageTable::of_intervals(t, table)).collect();
    let fit = content_size(t, &sheet, &tables).fit();
    let is_abnormal = |aggregation| matches!(aggregation, Some(Aggregation::Abnormal | Aggregation::AbnormalTotal));
    let abnormal = statement.columns.iter().filter(|column| is_abnormal(column.field.aggregation)).map(|column| {
        let time = column.result.map_or_else(|| "—".to_owned(), |time| t.figure_of(&column.field, time));
        (t.label(&column.field.name).to_owned(), time)
    });
    let body = StatementBody {
        time_heading: time_heading(t, statement),
        charts: charts(t, &sheet.tables),
        warnings: sheet.warnings.iter().map(|warning| warning.text.clone()).collect(),
        summary: summary_rows(t, statement),
        abnormal: abnormal.collect(),
        wide: fit.landscape,
        operator_role: t.get("statement-responsible"),
        customer_role: t.get("statement-accepted"),
        parties: sheet.parties,
        facts: sheet.facts,
        notes: sheet.notes,
        coded_warnings: sheet.warnings,
        tables,
        fit,
    };
    head.page("statement.html", sheet.title, body)
}

pub(super) fn time_heading(t: Localizer, statement: &Statement) -> String {
    let by_dates = matches!(statement.line_kind, ArchiveKind::Daily | ArchiveKind::Monthly);
    t.get(if by_dates { "statement-date" } else { "statement-stamp" })
}

/// In a row of results, a figure is marked if the sum of the records and the difference of the readings disagree.
fn cells(t: Localizer, headings: &[Heading], figures: &[Option<f64>], is_result: bool) -> Vec<String> {
    let cell = |(heading, figure): (&Heading, &Option<f64>)| {
        let mark = if is_result && heading.is_mismatched { "≠ " } else { "" };
        format!("{mark}{}", number(t, *figure, heading.decimals))
    };
    headings.iter().zip(figures).map(cell).collect()
}

impl PageTable {
    fn new(headings: &[Heading], rows: Vec<PageRow>) -> Self {
        Self { headings: headings.iter().map(|heading| heading.text.clone()).collect(), rows, ..Self::default() }
    }

    fn of_intervals(t: Localizer, table: &Table) -> Self {
        let rows = table.rows.iter().map(|row| PageRow {
            time: row.label.clone(),
            cells: cells(t, &table.headings, &row.figures, false),
            remark: row.remark.clone(),
        });
        Self {
            name: table.name.clone(),
            results: cells(t, &table.headings, &table.results, true),
            readings: table.readings.iter().map(|readings| Self::of_readings(t, readings)).collect(),
            ..Self::new(&table.headings, rows.collect())
        }
    }

    fn of_readings(t: Localizer, table: &ReadingsTable) -> Self {
        let rows = (1..).zip(&table.rows).map(|(number, row)| PageRow {
            time: row.label.clone(),
            cells: cells(t, &table.headings, &row.figures, number == table.rows.len()),
            remark: String::new(),
        });
        Self::new(&table.headings, rows.collect())
    }

    fn size(&self, remarks_heading: Option<String>) -> TableSize {
        let longest =
            |texts: &mut dyn Iterator<Item = &String>| texts.map(|text| text.chars().count()).max().unwrap_or(0);
        let mut columns = vec![(longest(&mut self.rows.iter().map(|row| &row.time)), String::new())];
        for (index, heading) in self.headings.iter().enumerate() {
            let mut cells = self.rows.iter().filter_map(|row| row.cells.get(index)).chain(self.results.get(index));
            columns.push((longest(&mut cells), heading.clone()));
        }
        let remarks = || self.rows.iter().filter(|row| !row.cells.is_empty()).map(|row| &row.remark);
        columns.extend(remarks_heading.map(|heading| (longest(&mut remarks()).min(MAX_REMARK_WIDTH), heading)));
        let wrapped: usize = remarks().map(|remark| remark.chars().count().saturating_sub(1) / MAX_REMARK_WIDTH).sum();
        TableSize { columns, rows: self.rows.len() + wrapped + usize::from(!self.results.is_empty()) }
    }
}

fn content_size(t: Localizer, sheet: &StatementSheet, tables: &[PageTable]) -> ContentSize {
    let length = |text: &String| text.chars().count();
    let mut sizes = Vec::new();
    for table in tables {
        sizes.push(table.size(Some(t.get("statement-remarks"))));
        sizes.extend(table.readings.iter().map(|readings| readings.size(None)));
    }
    // The header has two columns, so each of its lines counts as a full-width line of about twice its length.
    let head_line = |row: usize| {
        let of = |facts: &[Fact], times: f64| {
            facts.get(row).map_or(0.0, |(name, value)| (length(name) + length(value)) as f64 * times)
        };
        of(&sheet.parties, 2.6).max(of(&sheet.facts, 1.8)) as usize
    };
    let mut paragraphs: Vec<usize> = (0..sheet.parties.len().max(sheet.facts.len())).map(head_line).collect();
    paragraphs.extend(tables.iter().filter(|table| !table.name.is_empty()).map(|table| length(&table.name)));
    paragraphs.extend(sheet.notes.iter().map(length));
    paragraphs.extend(sheet.warnings.iter().map(|warning| length(&warning.text) + 4));
    ContentSize { tables: sizes, paragraphs }
}
