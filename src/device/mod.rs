//! What data cannot say, one module for each family behind [`Driver`]: identify, unlock, archives.

mod adi;
mod archive;
mod ast;
mod call;
mod driver;
mod error;
mod host;
mod identify;
mod known;
mod piu;
mod read;
mod session;
mod sipu;
mod vzljot;

pub use archive::{Batch, Change, Download, Ending, Event, Record, Subject};
pub use call::{Attached, Caller, Relay, answer_call};
pub use driver::{Driver, Match, Purpose, driver};
pub use error::{DeviceError, Result};
pub use host::{Host, Lull, Password, Progress};
pub use identify::{Seek, identify, version};
pub use known::{Device, DeviceKey, Identity, Route};
pub use read::Snapshot;
pub use session::Session;
