//! Exports an archive as a table.

use super::{Cell, Sheet};
use crate::job::ArchiveView;
use crate::text::Localizer;

/// Each record has a row. A missing interval has none.
pub fn archive_sheet(t: Localizer, view: &ArchiveView) -> Sheet<'_> {
    let mut headings = vec![t.get("column-time")];
    headings.extend(view.is_events().then(|| t.get("column-event")));
    headings.extend(view.columns().map(|field| t.heading(field)));
    let rows = view.records.iter().map(move |record| {
        let mut cells = vec![record.time.map_or(Cell::Empty, Cell::Time)];
        cells.extend(view.is_events().then(|| Cell::Text(t.event(&view.event(record)))));
        cells.extend(view.columns().map(|field| Cell::of(t, field, &view.read(field, record))));
        cells
    });
    Sheet { title: t.label(&view.archive.spec.name).to_owned(), headings, rows: Box::new(rows) }
}
