//! Writes the consumption statement as HTML, XLSX and PDF. All three lay out one `StatementSheet`.

mod charts;
mod fit;
mod issue;
mod page;
mod sheet;
mod summary;
mod table;
mod table_builder;
mod workbook;

pub use issue::{Issued, Issuer, StatementFormat};
#[cfg(test)]
pub use page::statement_page;
pub use summary::{column_with_readings, counts, covered_period, remarks, summary_rows};
