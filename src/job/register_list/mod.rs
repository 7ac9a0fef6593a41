//! Any other Modbus device: the user's own register list, typed in or imported, and saved as a profile.

mod address;
mod import;
mod list;
mod save;
mod words;

pub use address::{RegisterLocation, parse_address};
pub use import::{BadRow, ImportError, ImportFault, Imported, import};
pub use list::{BadRegister, RegisterDraft, join, put};
pub use save::{NameAvailability, NewProfile};
pub use words::{NUMBER_TYPES, ORDERS, order_word, type_word};
