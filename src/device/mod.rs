//! What data cannot say, one module for each family behind [`Driver`]: identify, unlock, archives.

mod adi;
mod archive;
mod ast;
mod call;
mod driver;
mod driver_state;
mod error;
mod families;
mod identify;
mod model;
mod observer;
mod piu;
mod read;
mod read_limits;
mod session;
mod simulated;
mod sipu;
mod snapshot;
mod terminal;
mod vzljot;

pub use archive::{Batch, Change, Download, Ending, Event, Record, Subject};
pub use call::{Caller, answer_call};
pub use driver::{Driver, Match, WriteKind};
pub use error::{DeviceError, Result};
pub use families::driver;
pub use identify::{DeviceQuery, identify, version};
pub use model::{Device, DeviceKey, Identity, Route};
pub use observer::{JobObserver, Password, Progress, YieldPoint};
pub use session::Session;
pub use simulated::{SIMULATOR_MARK, simulator_mark_request};
pub use snapshot::{ReadTiming, Snapshot};
pub use terminal::{AttachedMeter, TerminalDriver};
