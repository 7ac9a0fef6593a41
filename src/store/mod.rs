//! Reads and writes the SQLite database, and the files that users keep.

mod archives;
pub mod backups;
pub mod consumers;
mod data_dir;
mod database;
mod device_labels;
mod devices;
mod error;
mod files;
mod history;
mod log;
pub mod measuring;
mod open;
mod period;
mod profiles;
pub mod project;
mod ron_patch;
pub mod settings;
pub mod signatories;
mod transfer;
pub mod verification;

pub use archives::StoredRecord;
pub use data_dir::DataDir;
pub use database::Store;
pub use device_labels::DeviceLabel;
pub use devices::StoredDevice;
pub use error::{MAX_FILE_BYTES, Result, StoreError, StoreFault};
pub use files::{
    GrowingFile, decode_text, load_ron, load_ron_if_present, read_at_most, read_text, replace_file, save_ron,
};
pub use history::{Action, EntryId, HistoryEntry, Outcome};
pub use log::start_log;
pub use period::{BadPeriod, Period};
pub use profiles::{load_catalog, profile_text};
pub use transfer::Imported;
