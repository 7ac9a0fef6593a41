//! One thread owns each line. Typed commands go in and typed events come out; a user's action goes before polling.

mod handle;
mod line_loop;
pub mod monitor;
mod polling;
mod queued_job;
mod subscription;
mod task;

use std::sync::Arc;

pub use handle::{DeviceHandle, Worker};
pub use line_loop::Urgency;
pub use queued_job::LineContext;
pub use subscription::{Sample, Selection, Subscription};
pub use task::{Task, TaskState};

use crate::device::{Device, DeviceError, Snapshot};
use crate::link::{Counters, Traffic};

/// The worker's thread calls this when it has a new event or result.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// Names a device for as long as it is connected, on whichever line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeviceId(u64);

pub enum WorkerEvent {
    Traffic(Traffic, Counters),
    /// The device's address, speed, identity or resolved profile has changed.
    Changed(DeviceId, Box<Device>),
    /// Polling or a job has read this snapshot.
    Read(DeviceId, Arc<Snapshot>),
    /// A poll failed.
    Missed(DeviceId, DeviceError),
    /// Polling panicked and has been stopped for this device.
    Crashed(DeviceId),
}
