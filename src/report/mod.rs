//! Writes results as CSV, XLSX, HTML and XML.

mod archive;
pub mod chart;
mod csv;
pub mod diagnostics;
pub mod documents;
pub mod history;
pub mod html;
pub mod measure;
pub mod pdf;
pub mod protocol;
mod save;
mod sheet;
mod xlsx;

pub use archive::archive_sheet;
pub use csv::{CsvForm, CsvWriter};
pub use sheet::{Cell, Sheet, file_stem};
