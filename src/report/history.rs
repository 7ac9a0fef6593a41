//! Exports the history as a table.

use super::{Cell, Sheet};
use crate::text::{HistoryRow, Localizer};

pub fn history_sheet<'a>(t: Localizer, history_rows: impl Iterator<Item = &'a HistoryRow> + 'a) -> Sheet<'a> {
    let row = |HistoryRow { entry, device, what, old, new, outcome, figures }: &HistoryRow| {
        let text = |text: &String| Cell::Text(text.clone());
        let ([old, new], unit) = match figures {
            Some((numbers, unit)) => (numbers.map(Cell::number), text(unit)),
            None => ([old, new].map(text), Cell::Empty),
        };
        vec![Cell::Time(entry.time), text(&entry.operator), text(device), text(what), old, new, unit, text(outcome)]
    };
    let mut headings = Vec::from(t.history_headings());
    headings.insert(headings.len() - 1, t.get("measure-unit"));
    Sheet { title: t.get("history-title"), headings, rows: Box::new(history_rows.map(row)) }
}
