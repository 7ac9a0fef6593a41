//! Builds the tables of a statement. Each has a row for each interval, and the readings under it.

use std::collections::BTreeSet;
use std::ops::Range;

use chrono::NaiveDateTime;

use super::summary::decimals;
use super::table::{Heading, ReadingsRow, ReadingsTable, RowMark, Table, TableRow};
use crate::job::consumption::{Column, FaultCount, Month, TotalReading, Warning, unit_factor};
use crate::job::statement::{Statement, StatementRow};
use crate::profile::{Aggregation, ArchiveKind, FormSpec, Id};
use crate::text::{Localize, Localizer, tr};

/// If the user chooses more columns, they continue in further tables, since their headings are long.
const MAX_NAMED_COLUMNS: usize = 10;
/// A table with at most this number of columns has room for each total's reading beside its rise.
const MAX_COLUMNS_WITH_READINGS: usize = 5;
const MAX_READINGS_ACROSS: usize = 10;

#[derive(Clone)]
struct PrintedColumn<'a> {
    name: String,
    column: &'a Column,
    less: Option<&'a Column>,
    /// It shows a total's reading, and not its rise.
    as_reading: bool,
    /// On a form, times are given in hours.
    to_hours: Option<f64>,
}

pub struct TableBuilder<'a> {
    t: Localizer,
    statement: &'a Statement,
    /// A fault's code is its position in this list, counted from 1.
    faults: Vec<&'a FaultCount>,
    pub marks_used: BTreeSet<RowMark>,
}

impl<'a> TableBuilder<'a> {
    pub fn new(t: Localizer, statement: &'a Statement) -> Self {
        let fault = |warning: &'a Warning| if let Warning::Fault(fault) = warning { Some(fault) } else { None };
        let faults = statement.warnings.iter().filter_map(fault).collect();
        Self { t, statement, faults, marks_used: BTreeSet::new() }
    }

    pub fn tables(&mut self) -> Vec<Table> {
        let t = self.t;
        let statement = self.statement;
        if !statement.forms.is_empty() {
            let forms = statement.forms.iter().filter(|form| !form.columns.is_empty());
            let name = |form: &FormSpec| form.name.as_ref().map(|name| t.label(name).to_owned()).unwrap_or_default();
            return forms.map(|form| self.table(name(form), &self.form_columns(form), &form.faults)).collect();
        }
        let columns = self.named_columns();
        columns.chunks(MAX_NAMED_COLUMNS).map(|columns| self.table(String::new(), columns, &[])).collect()
    }

    fn form_columns(&self, form: &FormSpec) -> Vec<PrintedColumn<'a>> {
        let t = self.t;
        let mut columns = Vec::new();
        for place in &form.columns {
            let Some(column) = self.statement.column(&place.field) else { continue };
            let printed = PrintedColumn {
                name: t.label(&place.symbol).to_owned(),
                column,
                less: place.less.as_ref().and_then(|id| self.statement.column(id)),
                as_reading: false,
                to_hours: column.field.unit.as_deref().and_then(|unit| unit_factor(unit, "h")),
            };
            if column.field.is_total() && printed.less.is_none() && form.columns.len() <= MAX_COLUMNS_WITH_READINGS {
                columns.push(PrintedColumn { as_reading: true, ..printed.clone() });
            }
            columns.push(printed);
        }
        columns
    }

    fn named_columns(&self) -> Vec<PrintedColumn<'a>> {
        let statement = self.statement;
        let listed: Vec<_> = statement.columns.iter().filter(|column| statement.is_listed(column)).collect();
        let has_listed_increase = |total: &Column| {
            let mut own = statement.readings.linked.iter().filter(|linked| linked.total.field.id == total.field.id);
            own.any(|linked| listed.iter().any(|column| column.field.id == linked.amount))
        };
        let mut columns = Vec::new();
        for &column in &listed {
            let name = self.t.label(&column.field.name).to_owned();
            let printed = PrintedColumn { name, column, less: None, as_reading: false, to_hours: None };
            let needs_rise = !column.field.is_total() || !has_listed_increase(column);
            if column.field.is_total() && (!needs_rise || listed.len() <= MAX_COLUMNS_WITH_READINGS) {
                columns.push(PrintedColumn { as_reading: true, ..printed.clone() });
            }
            if needs_rise {
                columns.push(printed);
            }
        }
        columns
    }

    fn table(&mut self, name: String, columns: &[PrintedColumn<'a>], fault_fields: &[Id]) -> Table {
        let statement = self.statement;
        let has_readings = columns.iter().any(|printed| printed.as_reading);
        let heading = |printed: &PrintedColumn| {
            let t = self.t;
            let name = match (printed.as_reading, printed.column.field.is_total()) {
                (true, _) if !statement.forms.is_empty() => tr!(t, "statement-reading", name = printed.name.as_str()),
                (false, true) if has_readings || statement.forms.is_empty() => {
                    tr!(t, "statement-steps", name = printed.name.as_str())
                }
                _ => printed.name.clone(),
            };
            self.heading(printed, &name)
        };
        let result = |printed: &PrintedColumn| {
            printed.figure(statement.consumption.range.clone()).filter(|_| !printed.as_reading)
        };
        Table {
            name,
            headings: columns.iter().map(heading).collect(),
            results: columns.iter().map(result).collect(),
            readings: self.readings(columns),
            rows: statement.lines.iter().map(|line| self.row(line, columns, fault_fields)).collect(),
        }
    }

    fn heading(&self, printed: &PrintedColumn, name: &str) -> Heading {
        let t = self.t;
        let field = &printed.column.field;
        let unit = if printed.to_hours.is_some() { t.unit("h") } else { t.unit_of(field) };
        let is_whole = |line: &StatementRow| {
            printed.figure(line.records.clone()).is_none_or(|hours| (hours - hours.round()).abs() < 1e-9)
        };
        let mut mismatches = self.statement.readings.linked.iter().filter_map(|linked| linked.mismatch.as_ref());
        Heading {
            text: if unit.is_empty() { name.to_owned() } else { format!("{name}, {unit}") },
            decimals: match printed.to_hours {
                Some(_) if self.statement.lines.iter().all(is_whole) => 0,
                Some(_) => 2,
                None => decimals(self.statement, printed.column)
                    .max(printed.less.map_or(0, |less| decimals(self.statement, less))),
            },
            is_consumption: matches!(field.aggregation, Some(Aggregation::Sum | Aggregation::Total))
                && !(printed.as_reading || printed.column.is_time() || printed.less.is_some()),
            is_rise: field.is_total() && !printed.as_reading,
            is_mismatched: printed.less.is_none()
                && !printed.as_reading
                && mismatches.any(|mismatch| mismatch.amount.id == field.id || mismatch.total_id == field.id),
        }
    }

    fn label(&self, time: NaiveDateTime) -> String {
        let t = self.t;
        match self.statement.line_kind {
            ArchiveKind::Monthly if self.statement.archive().covered(time).is_some() => Month::of(time.date()).tell(t),
            ArchiveKind::Daily | ArchiveKind::Monthly => t.date(time.date()),
            _ => t.minute(time),
        }
    }

    fn row(&mut self, line: &StatementRow, columns: &[PrintedColumn], fault_fields: &[Id]) -> TableRow {
        let t = self.t;
        let label = self.label(line.time);
        if line.records.is_empty() {
            let remark = match line.until {
                Some(last) => tr!(t, "statement-gap", count = line.missing, last = self.label(last)),
                None => t.get("absent-no-data"),
            };
            return TableRow { time: line.time, label, figures: Vec::new(), remark, is_whole: false };
        }
        let is_flagged = |fault: &FaultCount| {
            let next = fault.records.get(fault.records.partition_point(|index| *index < line.records.start));
            next.is_some_and(|index| line.records.contains(index))
                && (fault_fields.is_empty() || fault_fields.contains(&fault.field))
        };
        let numbered = (1..).zip(&self.faults).filter(|(_, fault)| is_flagged(fault));
        let mut codes: Vec<String> = numbered.map(|(code, _): (usize, _)| code.to_string()).collect();
        let marks = self.marks(line, columns);
        codes.extend(marks.iter().map(|mark| mark.code(t)));
        self.marks_used.extend(&marks);
        TableRow {
            time: line.time,
            label,
            figures: columns.iter().map(|printed| printed.figure(line.records.clone())).collect(),
            remark: codes.join(" "),
            is_whole: !marks.contains(&RowMark::OverGap),
        }
    }

    fn marks(&self, line: &StatementRow, columns: &[PrintedColumn]) -> BTreeSet<RowMark> {
        let consumption = &self.statement.consumption;
        let records = &line.records;
        let mut marks = BTreeSet::new();
        if records.clone().any(|index| consumption.runs_back(index)) {
            marks.insert(RowMark::Clock);
        }
        if line.missing > 0 {
            marks.insert(RowMark::Incomplete);
        }
        for column in columns.iter().map(|printed| printed.column).filter(|column| !column.not_measured) {
            let is_unusable = |index: usize| column.unusable.binary_search(&index).is_ok();
            if column.breaks.iter().any(|found| records.contains(&found.after.index)) {
                marks.insert(RowMark::Break);
            }
            if records.clone().any(is_unusable) {
                marks.insert(RowMark::Incomplete);
            }
            let follows_gap = |before| !consumption.timeline.are_adjacent(before, records.start) || is_unusable(before);
            let has_rise = column.field.is_total() && column.over(records.clone()).is_some();
            if has_rise && records.start.checked_sub(1).is_some_and(follows_gap) {
                marks.insert(RowMark::OverGap);
            }
        }
        marks
    }

    fn readings(&self, columns: &[PrintedColumn<'a>]) -> Vec<ReadingsTable> {
        let mut totals: Vec<(&PrintedColumn, &Column)> = Vec::new();
        for printed in columns.iter().filter(|printed| printed.less.is_none()) {
            let linked = self.statement.readings.of_amount(&printed.column.field.id).map(|linked| &linked.total);
            let total = if printed.column.field.is_total() { Some(printed.column) } else { linked };
            let is_new = |total: &&Column| totals.iter().all(|(_, known)| known.field.id != total.field.id);
            if let Some(total) = total.filter(is_new) {
                totals.push((printed, total));
            }
        }
        let across = totals.len().div_ceil(totals.len().div_ceil(MAX_READINGS_ACROSS).max(1)).max(1);
        totals.chunks(across).map(|totals| self.readings_table(totals)).collect()
    }

    fn readings_table(&self, totals: &[(&PrintedColumn, &Column)]) -> ReadingsTable {
        let t = self.t;
        let row = |label: String, figure: &dyn Fn(&Column) -> Option<f64>| {
            let figures = totals.iter().map(|(printed, total)| Some(figure(total)? * printed.to_hours.unwrap_or(1.0)));
            ReadingsRow { label, figures: figures.collect() }
        };
        // Readings taken at different times have no common time to show. The warnings tell which they are.
        let end = |key: &str, reading: fn(&Column) -> Option<TotalReading>| {
            let times: BTreeSet<_> = totals.iter().filter_map(|(_, total)| Some(reading(total)?.time)).collect();
            let label = match times.first().filter(|_| times.len() == 1) {
                Some(time) => format!("{} ({})", t.get(key), t.minute(*time)),
                None => t.get(key),
            };
            row(label, &|total| Some(reading(total)?.value))
        };
        let mut rows = vec![
            end("statement-opening", |total| total.opening),
            end("statement-closing", |total| total.closing),
            row(t.get("statement-difference"), &|total| Some(total.closing?.value - total.opening?.value)),
        ];
        if totals.iter().any(|(_, total)| !total.breaks.is_empty() || total.wrapped) {
            rows.push(row(t.get("statement-counted"), &|total| total.result));
        }
        let heading = |(printed, _): &(&PrintedColumn, &Column)| {
            self.heading(&PrintedColumn { as_reading: false, ..(*printed).clone() }, &printed.name)
        };
        ReadingsTable { headings: totals.iter().map(heading).collect(), rows }
    }
}

impl PrintedColumn<'_> {
    fn figure(&self, records: Range<usize>) -> Option<f64> {
        if records.is_empty() {
            return None;
        }
        let own =
            if self.as_reading { self.column.last_reading(records.clone()) } else { self.column.over(records.clone()) };
        let less = self.less.map_or(Some(0.0), |less| less.over(records));
        Some((own? - less?) * self.to_hours.unwrap_or(1.0))
    }
}
