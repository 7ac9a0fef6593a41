//! What the window knows of a line and of each device on it.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::calls::TaskTrail;
use super::editor::Edits;
use super::measure::DeviceMonitor;
use crate::device::{Device, DeviceError, Snapshot};
use crate::link::{Counters, Endpoint, LineSettings};
use crate::profile::{Id, Readings, RegisterImage};
use crate::store::measuring::MonitorConfig;
use crate::text::{Localizer, tr};
use crate::worker::{DeviceId, Subscription, Worker};

/// Live values older than this are stale even if no poll has failed, as while a slow write holds the line.
const FRESH_FOR: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LineId(pub u64);

pub struct LineView {
    pub id: LineId,
    /// `None` for the demo's line.
    pub endpoint: Option<Endpoint>,
    /// Who made it, if it is an incoming call.
    pub peer: Option<SocketAddr>,
    pub settings: LineSettings,
    pub worker: Worker,
    pub counters: Counters,
}

pub struct DeviceView {
    pub id: DeviceId,
    pub line: LineId,
    /// The terminal through which it is reached.
    pub parent: Option<DeviceId>,
    pub device: Device,
    /// The user's own name for it; empty if they gave none.
    pub label: String,
    /// The latest reading of each parameter, and the cells that they came from.
    pub readings: Readings,
    pub image: RegisterImage,
    pub drift: Option<i64>,
    pub task: TaskTrail,
    /// Why the last poll failed.
    pub trouble: Option<DeviceError>,
    pub edits: Edits,
    /// The group that the editor shows; `None` is all.
    pub group: Option<Id>,
    /// Whether the tree lists its groups. `None` lists them while the editor shows it.
    pub unfolded: Option<bool>,
    /// Polls its live values.
    pub watch: Subscription,
    /// What the user has chosen to plot and measure, and the measuring itself once it has begun.
    pub measuring: MonitorConfig,
    pub monitor: Option<DeviceMonitor>,
    heard_at: Instant,
}

impl LineView {
    pub fn name(&self, t: Localizer) -> String {
        if let Some(peer) = self.peer {
            return tr!(t, "calls-line", peer = peer.to_string());
        }
        self.endpoint.as_ref().map_or_else(|| t.get("demo-line"), Endpoint::to_string)
    }
}

impl DeviceView {
    pub fn new(id: DeviceId, line: LineId, device: Device, watch: Subscription) -> Self {
        Self {
            id,
            line,
            parent: None,
            device,
            label: String::new(),
            readings: Readings::new(),
            image: RegisterImage::default(),
            drift: None,
            task: TaskTrail::default(),
            trouble: None,
            edits: Edits::default(),
            group: None,
            unfolded: None,
            watch,
            measuring: MonitorConfig::default(),
            monitor: None,
            heard_at: Instant::now(),
        }
    }

    pub fn title(&self, t: Localizer) -> String {
        let device = t.device(&self.device.profile, &self.device.identity);
        if self.label.is_empty() { device } else { format!("{} · {device}", self.label) }
    }

    pub fn is_online(&self) -> bool {
        self.trouble.is_none()
    }

    pub fn is_stale(&self) -> bool {
        !self.is_online() || self.heard_at.elapsed() > FRESH_FOR
    }

    pub fn take(&mut self, snapshot: &Snapshot) {
        self.readings.extend(snapshot.readings.iter().map(|(id, reading)| (id.clone(), reading.clone())));
        self.image.merge(&snapshot.image);
        self.task.follow(&self.device.profile, snapshot);
        let clock = self.device.profile.with_role(&crate::profile::Role::Clock);
        if clock.is_some_and(|clock| snapshot.readings.contains_key(&clock.id)) {
            self.drift = snapshot.drift;
        }
    }

    /// Only a poll counts, since it alone makes sure after a silence that the same device is answering.
    pub fn follow_polls(&mut self) {
        if self.watch.samples.try_iter().last().is_some_and(|sample| sample.snapshot.is_some()) {
            (self.trouble, self.heard_at) = (None, Instant::now());
        }
    }
}
