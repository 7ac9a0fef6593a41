//! An archive as a table.

use super::{Cell, Sheet};
use crate::job::ArchiveView;
use crate::text::Localizer;

/// A row for each record. A missing interval has none.
pub fn archive_sheet(t: Localizer, view: &ArchiveView) -> Sheet<'_> {
    let leading = [Some(t.get("column-time")), view.is_events().then(|| t.get("column-event"))];
    let rows = view.records.iter().map(move |record| {
        let leading = [
            Some(record.time.map_or(Cell::Empty, Cell::Time)),
            view.is_events().then(|| Cell::Text(t.event(&view.event(record)))),
        ];
        leading
            .into_iter()
            .flatten()
            .chain(view.columns().map(|field| Cell::of(t, field, &view.read(field, record))))
            .collect()
    });
    Sheet {
        title: t.label(&view.archive.spec.name).to_owned(),
        headings: leading.into_iter().flatten().chain(view.columns().map(|field| t.heading(field))).collect(),
        rows: Box::new(rows),
    }
}
