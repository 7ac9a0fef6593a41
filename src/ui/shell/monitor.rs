//! Controls one device's monitor from the window, and collects its updates.

use std::sync::Arc;
use std::time::Duration;

use egui::{UserAttentionType, ViewportCommand};

use super::sound;
use crate::device::Device;
use crate::job::measure::{Quantities, RecordingPlan, Traces, chosen, polled, quantities};
use crate::profile::{Id, Profile};
use crate::store::Store;
use crate::store::measuring::{MonitorConfig, SeriesColumn};
use crate::worker::monitor::{Monitor, MonitorCommand, MonitorNotice, Readout};
use crate::worker::{DeviceId, Selection, Worker};

pub struct DeviceMonitor {
    /// The user wants the device polled.
    pub running: bool,
    pub quantities: Quantities,
    pub readout: Readout,
    pub traces: Traces,
    /// A recording and an averaging began with these quantities. They are polled until the end, whatever the user
    /// chooses meanwhile.
    pub recording: Option<Quantities>,
    averaging: Option<Quantities>,
    monitor: Monitor,
    applied: Option<(MonitorConfig, Arc<Profile>)>,
    /// This holds the line, the parameters and the period of the present poll.
    watched: Option<(u64, Vec<Id>, Duration)>,
    watches: u64,
    /// The traces were last set up for these quantities and this period.
    traced: Option<(Quantities, Duration)>,
}

impl DeviceMonitor {
    pub fn start(store: &Store, device: &Device, ctx: &egui::Context) -> Self {
        let ctx = ctx.clone();
        let wake = Arc::new(move || ctx.request_repaint());
        Self {
            running: true,
            quantities: Quantities::default(),
            readout: Readout::default(),
            traces: Traces::default(),
            recording: None,
            averaging: None,
            monitor: Monitor::start(store.clone(), device.clone(), wake, Arc::new(sound::play)),
            applied: None,
            watched: None,
            watches: 0,
            traced: None,
        }
    }

    /// Updates the monitor to match the configuration and the line that the device is on.
    pub fn update(
        &mut self,
        config: &MonitorConfig,
        profile: &Arc<Profile>,
        line: u64,
        worker: &Worker,
        device: DeviceId,
    ) {
        if !self
            .applied
            .as_ref()
            .is_some_and(|(last, last_profile)| last == config && Arc::ptr_eq(last_profile, profile))
        {
            self.quantities = quantities(&chosen(profile, config), config);
            self.command(MonitorCommand::Measure(self.quantities.clone(), config.least_share, config.sound));
            self.applied = Some((config.clone(), profile.clone()));
        }
        let needed = [Some(&self.quantities), self.recording.as_ref(), self.averaging.as_ref()];
        let ids = polled(needed.into_iter().flatten().flat_map(|quantities| quantities.iter()));
        let wanted = (self.running && !ids.is_empty()).then(|| (line, ids, config.every()));
        if wanted != self.watched {
            let watch = wanted.clone().map(|(_, ids, every)| worker.watch(device, Selection::Ids(ids), every));
            self.command(MonitorCommand::Watch(watch.map(|watch| (watch, worker.device_handle(device)))));
            self.watched = wanted;
            self.watches += 1;
        }
    }

    /// Returns what the user has to be told.
    pub fn take_updates(&mut self, ctx: &egui::Context) -> Vec<MonitorNotice> {
        let mut updates = self.monitor.updates();
        let every = self.watched.as_ref().map_or(Duration::ZERO, |(.., every)| *every);
        for (quantities, row) in updates.rows {
            if !self
                .traced
                .as_ref()
                .is_some_and(|(traced, period)| Arc::ptr_eq(traced, &quantities) && *period == every)
            {
                let columns =
                    quantities.iter().map(|quantity| SeriesColumn { quantity: quantity.clone(), figure: None });
                self.traces.show(columns.collect(), every);
                self.traced = Some((quantities, every));
            }
            self.traces.push(&row);
        }
        if let Some(readout) = updates.readout {
            let newest = |readout: &Readout| readout.alarms.last().map(|alarm| alarm.began);
            if newest(&readout) != newest(&self.readout) {
                ctx.send_viewport_cmd(ViewportCommand::RequestUserAttention(UserAttentionType::Critical));
            }
            self.readout = readout;
        }
        // The end of a subscription that was already replaced, as when the device moves to another port, is not
        // reported.
        updates.notices.retain(|notice| !matches!(notice, MonitorNotice::WatchEnded(which) if *which != self.watches));
        for notice in &updates.notices {
            match notice {
                MonitorNotice::WatchEnded(_) => {
                    self.running = false;
                    self.stop_recording();
                }
                MonitorNotice::RecordingStarted(Err(_)) => self.recording = None,
                _ => {}
            }
        }
        updates.notices
    }

    pub fn command(&self, command: MonitorCommand) {
        self.monitor.command(command);
    }

    /// Saves the average and the recording so far, and waits for the disk.
    pub fn finish(mut self, device: &Device) {
        self.stop_averaging(device);
        self.stop_recording();
        self.monitor.finish();
    }

    pub fn is_averaging(&self) -> bool {
        self.averaging.is_some()
    }

    pub fn start_averaging(&mut self) {
        if !self.quantities.is_empty() {
            self.running = true;
            self.averaging = Some(self.quantities.clone());
            self.command(MonitorCommand::StartAveraging);
        }
    }

    pub fn stop_averaging(&mut self, device: &Device) {
        self.averaging = None;
        self.command(MonitorCommand::StopAveraging(Box::new(device.clone())));
    }

    pub fn start_recording(&mut self, device: Device, plan: RecordingPlan) {
        self.running = true;
        self.recording = Some(plan.quantities.clone());
        self.command(MonitorCommand::StartRecording(Box::new(device), plan));
    }

    pub fn stop_recording(&mut self) {
        self.recording = None;
        self.command(MonitorCommand::StopRecording);
    }
}
