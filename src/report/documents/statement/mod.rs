//! Writes the consumption statement as HTML, XLSX and PDF. All three lay out one `StatementSheet`.

mod charts;
mod fit;
mod page;
mod saver;
mod sheet;
mod summary;
mod table;
mod table_builder;
mod workbook;

#[cfg(test)]
pub use page::statement_page;
pub use saver::{SavedStatement, StatementFormat, StatementSaver};
#[cfg(test)]
pub use summary::counts;
pub use summary::{column_with_readings, summary_lines, summary_rows};
