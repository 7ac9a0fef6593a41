//! Feeds a measurement from the workers of its devices.

use std::sync::Arc;
use std::sync::mpsc::TryRecvError;

use crate::device::Snapshot;
use crate::job::verify::{FAULT_PERIOD, Measurement, Moment, Phase, ReadingMethod};
use crate::job::{Context, read_sample};
use crate::link::TimeSource;
use crate::ui::shell::Workspace;
use crate::worker::{DeviceId, Sample, Selection, Subscription, Task, Urgency};

pub struct ActiveMeasurement {
    pub measurement: Measurement,
    /// This holds the device of each channel.
    devices: Vec<DeviceId>,
    values: Vec<Subscription>,
    faults: Vec<(usize, Subscription)>,
    /// These read the totals at Start or Stop. They are jobs, since a poll would wait for other polls.
    urgent_reads: Vec<(usize, Task<Snapshot>)>,
}

/// It has no snapshot if the read failed.
struct ChannelRead {
    channel: usize,
    at: Moment,
    snapshot: Option<Arc<Snapshot>>,
}

pub fn now() -> Moment {
    Moment::now(&TimeSource::Real)
}

impl ActiveMeasurement {
    pub fn new(ws: &Workspace, measurement: Measurement, devices: Vec<DeviceId>) -> Self {
        let mut active =
            Self { measurement, devices, values: Vec::new(), faults: Vec::new(), urgent_reads: Vec::new() };
        active.subscribe(ws);
        active
    }

    pub fn start(&mut self, ws: &Workspace) {
        self.take_samples();
        self.measurement.start(now());
        if self.measurement.spec.method == ReadingMethod::Rise {
            self.read_at_once(ws);
        } else {
            self.subscribe(ws);
        }
    }

    pub fn stop(&mut self, ws: &Workspace) {
        self.measurement.stop(now());
        self.read_at_once(ws);
    }

    fn subscribe(&mut self, ws: &Workspace) {
        self.values.clear();
        for (index, (device, channel)) in self.devices.iter().zip(&self.measurement.channels).enumerate() {
            let Some(worker) = ws.worker_of(*device) else { return };
            let selection = Selection::Ids(vec![channel.param.id.clone()]);
            self.values.push(worker.watch(*device, selection, self.measurement.period()));
            if self.measurement.wants_faults() {
                self.faults.push((index, worker.watch(*device, Selection::Ids(channel.fault_ids()), FAULT_PERIOD)));
            }
        }
    }

    fn read_at_once(&mut self, ws: &Workspace) {
        for (index, (device, channel)) in self.devices.iter().zip(&self.measurement.channels).enumerate() {
            let param = channel.param.clone();
            let read = move |context: &mut Context| Ok(read_sample(&mut context.session, [&param])?);
            self.urgent_reads
                .extend(ws.worker_of(*device).map(|worker| (index, worker.run(*device, Urgency::Now, read))));
        }
    }

    /// Returns whether every device is still connected.
    pub fn take_samples(&mut self) -> bool {
        let mut connected = self.values.len() == self.devices.len() || self.measurement.phase() == Phase::Done;
        let mut reads: Vec<ChannelRead> = Vec::new();
        for (channel, subscription) in self.values.iter().enumerate() {
            loop {
                match subscription.samples.try_recv() {
                    Ok(Sample { time, steady, snapshot, .. }) => {
                        reads.push(ChannelRead { channel, at: Moment { wall: time, steady }, snapshot })
                    }
                    Err(end) => break connected &= end == TryRecvError::Empty,
                }
            }
        }
        self.urgent_reads.retain_mut(|(channel, task)| {
            let Some(result) = task.poll() else { return true };
            let snapshot = result.ok().map(Arc::new);
            let at =
                snapshot.as_ref().map_or_else(now, |read| Moment { wall: read.time, steady: read.timing.answered });
            reads.push(ChannelRead { channel: *channel, at, snapshot });
            false
        });
        reads.sort_by_key(|read| read.at.steady);
        for read in reads {
            match read.snapshot {
                Some(snapshot) => self.measurement.feed(read.channel, &snapshot),
                None => self.measurement.feed_failure(read.channel, read.at),
            }
        }
        for (index, subscription) in &self.faults {
            for snapshot in subscription.samples.try_iter().filter_map(|sample| sample.snapshot) {
                self.measurement.feed_faults(*index, &snapshot);
            }
        }
        if self.measurement.phase() == Phase::Done {
            self.values.clear();
            self.faults.clear();
        }
        connected
    }
}
