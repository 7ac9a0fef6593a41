//! Runs a monitor's thread.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use chrono::NaiveDateTime;

use super::messages::lock;
use super::{MonitorCommand, MonitorNotice, MonitorUpdate, Readout};
use crate::device::Device;
use crate::job::JobError;
use crate::job::measure::{
    Alarms, Averaging, LiveStats, MinValidPercent, Quantities, Recorder, read_row, reset_maxima,
};
use crate::link::TimeSource;
use crate::store::measuring::{Average, Sound};
use crate::store::{Store, StoreError};
use crate::worker::{DeviceHandle, Sample, Subscription, Task, Urgency, Wake};

/// A command waits at most this long while the loop waits for a sample.
const TIMEOUT: Duration = Duration::from_millis(50);
/// At most this number of values wait for the window. Older ones are dropped from the live plot, but not from a
/// recording.
const MAX_WAITING: usize = 2_000_000;
/// A batch is limited, so that rows reach the disk even if samples come faster than they are handled.
const MAX_AT_ONCE: usize = 500;

/// Samples that were read before a reset of the maxima do not belong to the new period.
enum MaximaReset {
    UnderWay(Task<NaiveDateTime>),
    DoneAt(NaiveDateTime),
}

pub(super) struct MonitorLoop {
    /// The alarms are stored under this device.
    device: Device,
    alarms_failed: bool,
    store: Store,
    updates: Arc<Mutex<MonitorUpdate>>,
    watch: Option<(Subscription, DeviceHandle)>,
    watches: u64,
    quantities: Quantities,
    min_valid: MinValidPercent,
    sound: Sound,
    gauges: LiveStats,
    alarms: Alarms,
    averaging: Option<Averaging>,
    last_average: Option<Average>,
    recorder: Option<Recorder>,
    reset: Option<MaximaReset>,
    disk_error: Option<StoreError>,
    reset_error: Option<JobError>,
}

impl MonitorLoop {
    pub fn new(store: Store, device: Device, updates: Arc<Mutex<MonitorUpdate>>) -> Self {
        Self {
            store,
            device,
            alarms_failed: false,
            updates,
            watch: None,
            watches: 0,
            quantities: Quantities::default(),
            min_valid: MinValidPercent::default(),
            sound: Sound::Off,
            gauges: LiveStats::default(),
            alarms: Alarms::default(),
            averaging: None,
            last_average: None,
            recorder: None,
            reset: None,
            disk_error: None,
            reset_error: None,
        }
    }

    pub fn serve(mut self, commands: &Receiver<MonitorCommand>, wake: &Wake, signal: &Wake) {
        match Alarms::load(&self.store, &self.device) {
            Ok(alarms) => self.alarms = alarms,
            Err(error) => self.notify(MonitorNotice::AlarmsNotKept(error)),
        }
        loop {
            let wait = match &self.watch {
                Some(_) => Duration::ZERO,
                None if self.alarms.unacknowledged() => TIMEOUT,
                None => Duration::MAX,
            };
            let changed = match commands.recv_timeout(wait) {
                Ok(command) => {
                    self.execute(command);
                    true
                }
                Err(RecvTimeoutError::Timeout) => self.take_samples(),
                Err(RecvTimeoutError::Disconnected) => return self.save_alarms(true),
            };
            if self.alarms.sounds(self.sound, TimeSource::Real.now()) {
                signal();
            }
            if changed {
                self.save_alarms(false);
                let readout = self.readout();
                lock(&self.updates).readout = Some(readout);
                wake();
            }
        }
    }

    /// A failure is reported once, and saving is tried again with the next samples.
    fn save_alarms(&mut self, last: bool) {
        let saved = self.alarms.save(&self.store, &self.device, last);
        let reported = std::mem::replace(&mut self.alarms_failed, saved.is_err());
        if let Some(error) = saved.err().filter(|_| !reported) {
            self.notify(MonitorNotice::AlarmsNotKept(error));
        }
    }

    fn execute(&mut self, command: MonitorCommand) {
        match command {
            MonitorCommand::Measure(quantities, min_valid, sound) => {
                self.gauges.show(&quantities);
                self.quantities = quantities;
                self.min_valid = min_valid;
                self.sound = sound;
            }
            MonitorCommand::Watch(watch) => {
                self.watch = watch;
                self.watches += 1;
                self.gauges.mark_stale();
            }
            MonitorCommand::ClearStatistics => self.gauges.clear(),
            MonitorCommand::Acknowledge => self.alarms.acknowledge(TimeSource::Real.wall()),
            MonitorCommand::StartAveraging => {
                self.averaging = Some(Averaging::new(self.quantities.clone(), self.min_valid));
                self.last_average = None;
            }
            MonitorCommand::StopAveraging(device) => {
                if let Some(average) = self.averaging.take().and_then(|averaging| averaging.result()) {
                    self.notify(MonitorNotice::AverageKept(self.store.keep_average(&device, &average)));
                    self.last_average = Some(average);
                }
            }
            MonitorCommand::StartRecording(device, plan) => {
                let started =
                    Recorder::start(&self.store, &device, plan).map(|recorder| self.recorder = Some(recorder));
                self.notify(MonitorNotice::RecordingStarted(started));
            }
            MonitorCommand::StopRecording => {
                self.reset = None;
                self.disk_error = None;
                self.reset_error = None;
                if let Some(mut recorder) = self.recorder.take() {
                    let saved = recorder.save(&self.store);
                    self.notify(MonitorNotice::RecordingStopped(saved));
                }
            }
        }
    }

    /// Returns whether anything has happened.
    fn take_samples(&mut self) -> bool {
        let Some((Subscription { samples, .. }, _)) = &self.watch else { return false };
        match samples.recv_timeout(TIMEOUT) {
            Ok(first) => {
                let batch: Vec<Sample> = std::iter::once(first).chain(samples.try_iter().take(MAX_AT_ONCE)).collect();
                batch.iter().for_each(|sample| self.take(sample));
                self.disk_error = self.recorder.as_mut().and_then(|recorder| recorder.save(&self.store).err());
            }
            Err(RecvTimeoutError::Timeout) => return false,
            Err(RecvTimeoutError::Disconnected) => {
                self.watch = None;
                self.gauges.mark_stale();
                self.notify(MonitorNotice::WatchEnded(self.watches));
            }
        }
        true
    }

    fn take(&mut self, sample: &Sample) {
        let time = sample.time;
        let snapshot = sample.snapshot.as_deref();
        let row = read_row(&self.quantities, time, snapshot);
        for missed in sample.missed.times(time) {
            self.gauges.take(missed, None);
        }
        self.gauges.take(time, snapshot);
        self.alarms.take(&self.quantities, &row);
        if let Some(averaging) = &mut self.averaging {
            averaging.miss(sample.missed);
            averaging.take(time, sample.steady, snapshot);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.miss(sample.missed, time);
        }
        if !self.precedes_reset(time) && self.recorder.as_mut().is_some_and(|recorder| recorder.take(time, snapshot)) {
            self.reset =
                self.watch.as_ref().map(|(_, device)| MaximaReset::UnderWay(device.run(Urgency::Now, reset_maxima)));
        }
        let rows = &mut lock(&self.updates).rows;
        // A row's own overhead is worth about eight values.
        if rows.len() * (row.values.len() + 8) >= MAX_WAITING {
            rows.pop_front();
        }
        rows.push_back((self.quantities.clone(), row));
    }

    fn precedes_reset(&mut self, time: NaiveDateTime) -> bool {
        if let Some(MaximaReset::UnderWay(task)) = &mut self.reset {
            let Some(result) = task.poll() else { return true };
            self.reset = result.as_ref().ok().copied().map(MaximaReset::DoneAt);
            self.reset_error = result.err();
        }
        self.reset.take_if(|reset| matches!(reset, MaximaReset::DoneAt(done) if time >= *done));
        self.reset.is_some()
    }

    fn readout(&self) -> Readout {
        Readout {
            gauges: self.gauges.read(self.min_valid),
            alarms: self.alarms.list().to_vec(),
            average: self.averaging.as_ref().map_or_else(|| self.last_average.clone(), Averaging::result),
            recording: self.recorder.as_ref().map(|recorder| (recorder.id, recorder.rows())),
            disk_error: self.disk_error.clone(),
            reset_error: self.reset_error.clone(),
        }
    }

    fn notify(&self, notice: MonitorNotice) {
        lock(&self.updates).notices.push(notice);
    }
}
