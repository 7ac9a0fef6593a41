//! Defines a standing request for a device's values, and the samples that it gives.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

use chrono::NaiveDateTime;

use super::DeviceId;
use crate::device::Snapshot;
use crate::job::SampleTimer;
use crate::job::measure::{MissedSamples, SleepCounter};
use crate::link::Cancel;
use crate::profile::Id;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selection {
    /// All parameters of the live groups are read.
    Live,
    Ids(Vec<Id>),
}

/// While a device is silent, empty samples come at the same pace.
#[derive(Clone, Debug)]
pub struct Sample {
    pub time: NaiveDateTime,
    pub steady: Duration,
    /// These samples were missed before this one, because the computer slept.
    pub missed: MissedSamples,
    pub snapshot: Option<Arc<Snapshot>>,
}

/// Polling goes on until this is dropped. It may be moved to any thread.
pub struct Subscription {
    pub samples: Receiver<Sample>,
    pub(super) stop: Cancel,
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

pub(super) struct Poll {
    pub device: DeviceId,
    pub selection: Selection,
    pub timer: SampleTimer,
    pub sleep: SleepCounter,
    pub samples: Sender<Sample>,
    pub stop: Cancel,
}
