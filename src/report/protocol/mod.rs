//! Writes a verification protocol as a printed page, as a spreadsheet and into the state registry's import file.

mod chart;
mod labelled;
mod page;
mod registry;
mod registry_export;
mod sheet;
mod tables;

pub use page::{print, save_page};
pub use registry::{RegistryCheck, check_for_registry};
pub use registry_export::{RegistryExport, RegistryRefusal};
pub use sheet::protocol_sheet;
