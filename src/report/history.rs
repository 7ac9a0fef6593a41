//! The history as a table.

use super::{Cell, Sheet};
use crate::text::{Deed, Text};

pub fn history_sheet<'a>(t: Text, deeds: impl Iterator<Item = &'a Deed> + 'a) -> Sheet<'a> {
    let row = |Deed { entry, device, what, old, new, outcome }: &Deed| {
        let words = [&entry.operator, device, what, old, new, outcome].map(|text| Cell::Text(text.clone()));
        std::iter::once(Cell::Time(entry.time)).chain(words).collect()
    };
    Sheet { title: t.get("history-title"), headings: t.history_headings().into(), rows: Box::new(deeds.map(row)) }
}
