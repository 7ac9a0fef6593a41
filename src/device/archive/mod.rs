//! The archive engine downloads the archives of every model, as its profile describes them.
//!
//! | Part | Its job |
//! |---|---|
//! | `read` | Makes the request for a record. |
//! | `fetcher` | Repeats requests, checks records, and tells a bad position from a dead line. |
//! | `engine` | Asks for the positions that are due, and keeps the open ones. |
//! | `writer` | Stores the records together with the checkpoint. |
//! | `locate` | Says which positions may hold a record, newest first. |

mod checkpoint;
mod download;
mod engine;
mod event;
mod fetcher;
mod locate;
mod locator;
mod positions;
mod read;
mod record;
mod shared_selector;
mod version_1;
mod writer;

pub use checkpoint::Checkpoint;
pub use download::{Batch, Download, Downloaded, FailedPosition, RecordStore, Scope};
pub use event::{Change, Ending, Event, Subject};
pub use locate::download;
pub use read::Address;
#[cfg(test)]
pub use read::read_record;
pub use record::Record;
pub(super) use record::is_blank;
