//! A verification's protocol as a printed page, as a spreadsheet and in the state registry's import file.

mod facts;
mod page;
mod registry;
mod sheet;

pub use page::{print, save_page};
pub use registry::{RegistryRefusal, registry_file, registry_gaps};
pub use sheet::protocol_sheet;
