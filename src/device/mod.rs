//! Talks to a device. It holds sessions, the archive engine, and a [`Driver`] for what a family's profile cannot
//! describe.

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
mod numbered;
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

#[cfg(test)]
pub use archive::read_record;
pub use archive::{
    Address, Batch, Change, Checkpoint, Download, Downloaded, Ending, Event, FailedPosition, Record, RecordStore,
    Scope, Subject, download,
};
pub use call::{Caller, answer_call};
pub use driver::{Driver, Match, WriteKind};
pub use error::{DeviceError, Failure, Result};
pub use families::driver;
pub use identify::{DeviceQuery, identify, version};
pub use model::{Device, DeviceKey, Identity, Route};
pub use observer::{JobObserver, Password, Progress, YieldPoint};
pub use session::Session;
pub use simulated::{SIMULATOR_MARK, simulator_mark_request};
pub use snapshot::Snapshot;
pub use terminal::{AttachedMeter, TerminalDriver};
