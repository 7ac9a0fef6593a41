//! Any other Modbus device: the user's own register list, typed in or imported, and saved as a profile.

mod address;
mod import;
mod list;
mod save;
mod words;

pub use address::{Place, parse_address};
pub use import::{BadRow, ImportError, ImportFault, Imported, import};
pub use list::{BadRegister, Draft, join, put};
pub use save::{NewProfile, Standing};
pub use words::{NUMBER_TYPES, ORDERS, order_word, type_word};
