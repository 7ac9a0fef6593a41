//! Gives a list's word in the program's own spelling, so that the user can see how it was understood.

use super::headings::yes_is_writable;
use super::mapping::ColumnRole;
use super::type_cell::{TypeCell, TypeShape};
use super::word_cells::{self, AccessCell, FunctionCell};
use crate::job::register_list::words::{NUMBER_TYPES, ORDERS, order_word, type_word};
use crate::modbus::Table;

/// Returns `None` for a word that is not known in this role, and for a role that has no words.
pub fn usual_word(role: ColumnRole, heading: &str, word: &str) -> Option<String> {
    match role {
        ColumnRole::Table => word_cells::table(word).map(|table| table.id().to_owned()),
        ColumnRole::Function => FunctionCell::parse(word).map(|functions| functions.table.id().to_owned()),
        ColumnRole::Order => word_cells::order(word).map(order_word),
        ColumnRole::Access => AccessCell::parse(word, yes_is_writable(heading)).map(|access| access.word().to_owned()),
        ColumnRole::Type => TypeCell::parse(word).map(type_words),
        _ => None,
    }
}

/// Returns the meanings that the user can pick for a word.
pub fn usual_meanings(role: ColumnRole) -> Vec<String> {
    match role {
        ColumnRole::Table | ColumnRole::Function => Table::ALL.map(|table| table.id().to_owned()).into(),
        ColumnRole::Order => ORDERS.map(order_word).into(),
        ColumnRole::Access => ["R", "RW", "WO"].map(str::to_owned).into(),
        ColumnRole::Type => {
            NUMBER_TYPES.map(type_word).into_iter().chain(["bool", "string"].map(str::to_owned)).collect()
        }
        _ => Vec::new(),
    }
}

fn type_words(cell: TypeCell) -> String {
    let shape = match cell.shape {
        TypeShape::Exact(kind) | TypeShape::Unsized(kind) => type_word(kind),
        TypeShape::Bits(width) => format!("{width}bit"),
        TypeShape::Text(Some(length)) => format!("string[{length}]"),
        TypeShape::Text(None) => "string".to_owned(),
    };
    let order = cell.order.map(|order| format!(" {}", order_word(order))).unwrap_or_default();
    let scale = cell.scale.map(|scale| format!("*{scale}")).unwrap_or_default();
    shape + &order + &scale
}
