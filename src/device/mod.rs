//! What data cannot say, one module for each family behind [`Driver`]: identify, unlock, archives.

mod adi;
mod archive;
mod ast;
mod call;
mod driver;
mod driver_state;
mod error;
mod identify;
mod model;
mod observer;
mod piu;
mod read;
mod session;
mod simulated;
mod sipu;
mod vzljot;

pub use archive::{Batch, Change, Download, Ending, Event, Record, Subject};
pub use call::{AttachedMeter, Caller, TerminalDriver, answer_call};
pub use driver::{Driver, Match, WriteKind, driver};
pub use error::{DeviceError, Result};
pub use identify::{DeviceQuery, identify, version};
pub use model::{Device, DeviceKey, Identity, Route};
pub use observer::{JobObserver, Password, Progress, YieldPoint};
pub use read::{ReadTiming, Snapshot};
pub use session::Session;
pub use simulated::{SIMULATOR_MARK, simulator_mark_request};
