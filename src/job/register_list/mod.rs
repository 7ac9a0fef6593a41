//! A register list describes any other Modbus device. The user types or imports it, and can save it as a profile.

mod address;
mod bad_register;
mod import;
mod list;
mod preview;
mod save;
mod words;

pub use address::parse_address;
pub use bad_register::BadRegister;
pub use import::*;
pub use list::{RegisterDraft, bits_text, join, put, remove};
pub use preview::preview;
pub use save::{NameAvailability, NewProfile};
pub use words::{NUMBER_TYPES, ORDERS, order_word, type_word};
