//! Computes a consumption statement's columns, rows and warnings, for one device or for a whole project.

mod forms;
mod lines;
mod make;
mod project;
mod readings;
mod request;

pub use forms::TimeBalance;
pub use lines::Line;
pub use make::Statement;
pub use project::{Prepared, project_statements};
pub use request::{StatementPeriod, StatementRequest, statable, statement_archives};
