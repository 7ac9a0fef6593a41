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
    /// Where the samples come from and resets go; `None` stops them.
    Watch(Option<(Subscription, DeviceHandle)>),
    ClearStatistics,
    Acknowledge,
    StartAveraging,
    /// The result is kept under this device.
    StopAveraging(Box<Device>),
    StartRecording(Box<Device>, RecordingPlan),
    StopRecording,
}

/// How things stand.
#[derive(Clone, Default)]
pub struct Readout {
    pub gauges: Vec<Gauge>,
    pub alarms: Vec<Alarm>,
    /// What the averaging that is under way has come to, or else the last one.
    pub average: Option<Average>,
    /// With its rows so far.
    pub recording: Option<(RecordingId, u32)>,
    /// The recording's rows are not reaching the disk.
    pub disk_error: Option<StoreError>,
    /// The last reset of the device's maxima has failed.
    pub reset_error: Option<JobError>,
}

pub enum Notice {
    /// The line has closed, or has let the device go. So many [`MonitorCommand::Watch`] had been obeyed by then.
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

/// It is held only to move news in or out.
fn lock(news: &Mutex<MonitorUpdate>) -> MutexGuard<'_, MonitorUpdate> {
    news.lock().unwrap_or_else(PoisonError::into_inner)
}
