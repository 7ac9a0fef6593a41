//! Makes consumption statements for the selected device or for the whole site.

mod of_site;
mod options;
mod progress;
mod single;

pub use of_site::statements_of_site;
pub use single::statement_of;
