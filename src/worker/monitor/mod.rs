//! Measuring one device on a thread of its own, so that recording and alarms go on whether or not a window is drawn.

mod monitor_loop;

use std::collections::VecDeque;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self::monitor_loop::MonitorLoop;
use super::{DeviceHandle, Subscription, Wake};
use crate::device::Device;
use crate::job::JobError;
use crate::job::measure::{Alarm, Gauge, MinValidPercent, Quantities, RecordingPlan};
use crate::store::measuring::{Average, RecordedRow, RecordingId, Sound};
use crate::store::{Store, StoreError};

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

/// The monitor's current state, for display.
#[derive(Clone, Default)]
pub struct Readout {
    pub gauges: Vec<Gauge>,
    pub alarms: Vec<Alarm>,
    /// The result so far of the running averaging, or else that of the last one.
    pub average: Option<Average>,
    /// The running recording and its number of rows.
    pub recording: Option<(RecordingId, u32)>,
    /// The recording's rows are not reaching the disk.
    pub disk_error: Option<StoreError>,
    /// The last reset of the device's maxima has failed.
    pub reset_error: Option<JobError>,
}

pub enum Notice {
    /// The line has closed or has dropped the device. The number counts the [`MonitorCommand::Watch`] commands so far.
    WatchEnded(u64),
    AverageKept(Result<(), StoreError>),
    RecordingStarted(Result<(), StoreError>),
    RecordingStopped(Result<(), StoreError>),
}

/// What has happened since the owner last asked.
#[derive(Default)]
pub struct MonitorUpdate {
    pub readout: Option<Readout>,
    pub rows: VecDeque<(Quantities, RecordedRow)>,
    pub notices: Vec<Notice>,
}

/// Dropping it ends the thread.
pub struct Monitor {
    orders: Sender<MonitorCommand>,
    news: Arc<Mutex<MonitorUpdate>>,
}

impl Monitor {
    /// `signal` gives an alarm's sound, and must not wait for it.
    pub fn start(store: Store, wake: Wake, signal: Wake) -> Self {
        let (orders, inbox) = mpsc::channel();
        let news = Arc::<Mutex<MonitorUpdate>>::default();
        let shared = news.clone();
        std::thread::spawn(move || MonitorLoop::new(store, shared).serve(&inbox, &wake, &signal));
        Self { orders, news }
    }

    pub fn order(&self, order: MonitorCommand) {
        _ = self.orders.send(order);
    }

    pub fn news(&self) -> MonitorUpdate {
        std::mem::take(&mut lock(&self.news))
    }
}

/// The lock is held only to move updates in or out.
fn lock(news: &Mutex<MonitorUpdate>) -> MutexGuard<'_, MonitorUpdate> {
    news.lock().unwrap_or_else(PoisonError::into_inner)
}
