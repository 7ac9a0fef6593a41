//! Summarises a statement in a few lines, for the command line and the window.

use crate::job::consumption::{Column, TotalReading, Weighting, resolution};
use crate::job::statement::Statement;
use crate::profile::{Aggregation, Type};
use crate::text::{Localize, Localizer, tr};

/// Each field that has figures gets a row: its name, opening and closing readings, result and method.
pub fn summary_rows(t: Localizer, statement: &Statement) -> Vec<[String; 5]> {
    let row = |column: &Column| {
        let decimals = decimals(statement, column);
        let total = column_with_readings(statement, column);
        let reading =
            |reading: TotalReading| format!("{} ({})", t.fixed(reading.value, decimals), t.minute(reading.time));
        let [opening, closing] = [total.opening, total.closing].map(|end| end.map(reading).unwrap_or_default());
        [t.heading(&column.field), opening, closing, number(t, column.result, decimals), method(t, statement, column)]
    };
    let is_shown = |column: &&Column| {
        !column.not_measured && (statement.is_listed(column) || column.result.is_some_and(|result| result != 0.0))
    };
    statement.columns.iter().filter(is_shown).map(row).collect()
}

/// Returns the column whose opening and closing readings are shown with this one. An amount shows those of its total
/// if that is in another archive, since no other column could show them.
pub fn column_with_readings<'a>(statement: &'a Statement, column: &'a Column) -> &'a Column {
    match statement.readings.of_amount(&column.field.id) {
        Some(linked) if linked.archive != statement.archive().spec.id => &linked.total,
        _ => column,
    }
}

/// Gives the period, the counts of records and the remarks.
pub fn summary_lines(t: Localizer, statement: &Statement) -> Vec<String> {
    let mut lines = vec![
        format!("{}: {}", t.get("statement-covered"), covered_period(t, statement)),
        format!("{}: {}", t.get("statement-records"), counts(t, statement)),
    ];
    lines.extend(remarks(t, statement));
    lines
}

pub fn covered_period(t: Localizer, statement: &Statement) -> String {
    format!("{} — {}", t.time(statement.consumption.from()), t.time(statement.consumption.to()))
}

/// Counts the intervals with and without a record, and the records that lack a usable value.
pub fn counts(t: Localizer, statement: &Statement) -> String {
    let counts = tr!(t, "statement-counts", present = statement.present(), missing = statement.missing());
    match statement.left_out() {
        0 => counts,
        count => tr!(t, "statement-left-out", counts = counts, count = count),
    }
}

/// Returns the notes on the figures that are not warnings.
pub fn remarks(t: Localizer, statement: &Statement) -> Vec<String> {
    let not_stored = statement.readings.not_stored.iter();
    let not_stored = not_stored.map(|archive| tr!(t, "statement-no-totals", archive = t.label(&archive.spec.name)));
    statement.balances.iter().map(|balance| balance.tell(t)).chain(not_stored).collect()
}

fn method(t: Localizer, statement: &Statement, column: &Column) -> String {
    let how = t.get(match (column.field.aggregation, column.weighting) {
        (Some(Aggregation::Mean), Weighting::Flow) => "statement-mean-flow",
        (Some(Aggregation::Mean), Weighting::RunTime) => "statement-mean-time",
        (Some(Aggregation::Mean), Weighting::None) => "statement-mean",
        (Some(Aggregation::Min), _) => "statement-min",
        (Some(Aggregation::Max), _) => "statement-max",
        _ if !column.field.is_total() => "statement-sum",
        _ if !column.breaks.is_empty() => "statement-rise-reset",
        _ if column.wrapped => "statement-rise-wrapped",
        _ => "statement-rise",
    });
    for mismatch in statement.readings.linked.iter().filter_map(|linked| linked.mismatch.as_ref()) {
        if mismatch.amount.id == column.field.id {
            return tr!(t, "statement-but-difference", how = how, figure = t.figure(mismatch.difference));
        }
        if mismatch.total_id == column.field.id {
            return tr!(t, "statement-but-sum", how = how, figure = t.figure(mismatch.sum));
        }
    }
    how
}

pub(super) fn number(t: Localizer, figure: Option<f64>, decimals: usize) -> String {
    figure.map_or_else(|| "—".to_owned(), |figure| t.fixed(figure, decimals))
}

/// The whole column has one number of decimals, so that its figures line up.
pub(super) fn decimals(statement: &Statement, column: &Column) -> usize {
    let field = &column.field;
    if field.unit.as_deref() == Some("°C") {
        return 2;
    }
    let values = statement.consumption.range.clone().filter_map(|index| column.value(index));
    let readings = [column.opening, column.closing].into_iter().flatten().map(|reading| reading.value);
    let figures = values.chain(readings);
    let max = figures.clone().fold(0.0, |max, figure| figure.abs().max(max));
    let is_whole =
        field.aggregation != Some(Aggregation::Mean) && figures.into_iter().all(|figure| figure.fract() == 0.0);
    let is_count = field.kind.int_range().is_some() && field.scale.is_none() && !field.has_fraction();
    if is_whole && is_count {
        0
    } else if max > 0.0 && max < 0.1 {
        6
    } else if field.is_total() && field.kind == Type::F32 && max > 0.0 {
        // A large f32 total is not precise to three decimals, and trailing zeros would suggest that it is.
        (-resolution(field, max).log10()).ceil().clamp(0.0, 3.0) as usize
    } else {
        3
    }
}
