//! Computes a consumption statement's columns, rows and warnings, for one device or for a whole project.

mod forms;
mod linked_totals;
mod make;
mod project;
mod request;
mod rows;

pub use forms::TimeBalance;
pub use make::Statement;
pub use project::{StatementDownload, project_statements};
pub use request::{StatementPeriod, StatementRequest, statement_archives, statement_fields};
pub use rows::StatementRow;
