//! Draws the bar charts of a statement's consumption.

use super::table::{Table, TableRow};
use crate::report::chart::{Chart, ChartSeries, Drawing, Marks};
use crate::text::Localizer;

const MAX_CHARTS: usize = 2;
const LABELS: usize = 4;

/// Charts the first columns in which something was consumed, or else the very first column.
pub fn charts(t: Localizer, tables: &[Table]) -> Vec<Drawing> {
    let columns = || tables.iter().flat_map(|table| (0..table.headings.len()).map(move |index| (table, index)));
    let is_consumed = |(table, index): &(&Table, usize)| {
        table.headings[*index].is_consumption && table.results[*index].is_some_and(|result| result != 0.0)
    };
    let mut charted: Vec<_> = columns().filter(is_consumed).take(MAX_CHARTS).collect();
    if charted.is_empty() {
        charted.extend(columns().next());
    }
    charted.into_iter().map(|(table, index)| chart(t, table, index)).collect()
}

fn chart(t: Localizer, table: &Table, index: usize) -> Drawing {
    let heading = &table.headings[index];
    // A rise over several intervals is left out, since it would look like a peak.
    let figure = |row: &TableRow| (*row.figures.get(index)?).filter(|_| row.is_whole || !heading.is_rise);
    let points = table.rows.iter().enumerate().map(|(slot, row)| (slot as f64, figure(row))).collect();
    let every = table.rows.len().div_ceil(LABELS).max(1);
    let labelled = table.rows.iter().enumerate().skip(every / 2).step_by(every);
    // A label near the right edge would be cut off.
    let labelled = labelled.filter(|(slot, _)| slot * 100 <= table.rows.len() * 90);
    Chart {
        title: heading.text.clone(),
        series: vec![ChartSeries { name: String::new(), marks: Marks::Bars, points }],
        x_labels: labelled.map(|(slot, row)| (slot as f64, row.label.clone())).collect(),
    }
    .draw(t)
}
