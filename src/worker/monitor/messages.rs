//! Defines what a monitor and its owner send each other.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::device::Device;
use crate::job::JobError;
use crate::job::measure::{Alarm, LiveRow, MinValidPercent, Quantities, RecordingPlan};
use crate::store::StoreError;
use crate::store::measuring::{Average, RecordedRow, RecordingId, Sound};
use crate::worker::{DeviceHandle, Subscription};

pub enum MonitorCommand {
    Measure(Quantities, MinValidPercent, Sound),
    /// Sets the source of samples and the device that resets go to. `None` stops sampling.
    Watch(Option<(Subscription, DeviceHandle)>),
    ClearStatistics,
    Acknowledge,
    StartAveraging,
    /// The result is kept under this device.
    StopAveraging(Box<Device>),
    StartRecording(Box<Device>, RecordingPlan),
    StopRecording,
}

/// Holds the monitor's current state, for display.
#[derive(Clone, Default)]
pub struct Readout {
    pub gauges: Vec<LiveRow>,
    pub alarms: Vec<Alarm>,
    /// This is the result so far of the running averaging, or else that of the last one.
    pub average: Option<Average>,
    /// Gives the running recording and its number of rows.
    pub recording: Option<(RecordingId, u32)>,
    /// The recording's rows are not reaching the disk.
    pub disk_error: Option<StoreError>,
    /// The last reset of the device's maxima has failed.
    pub reset_error: Option<JobError>,
}

pub enum MonitorNotice {
    /// The line has closed or has dropped the device. The number counts the [`MonitorCommand::Watch`] commands so far.
    WatchEnded(u64),
    AlarmsNotKept(StoreError),
    AverageKept(Result<(), StoreError>),
    RecordingStarted(Result<(), StoreError>),
    RecordingStopped(Result<(), StoreError>),
}

/// Collects what has happened since the owner last asked.
#[derive(Default)]
pub struct MonitorUpdate {
    pub readout: Option<Readout>,
    pub rows: VecDeque<(Quantities, RecordedRow)>,
    pub notices: Vec<MonitorNotice>,
}

/// The lock is held only to move updates in or out.
pub(super) fn lock(updates: &Mutex<MonitorUpdate>) -> MutexGuard<'_, MonitorUpdate> {
    updates.lock().unwrap_or_else(PoisonError::into_inner)
}
