//! Holds the window's state of a line and of each device on it.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::edits::Edits;
use super::monitor::DeviceMonitor;
use crate::device::{Device, DeviceError, DeviceKey, DeviceQuery, Snapshot};
use crate::job::calls::{CallerFilter, DropReason, InboundServer};
use crate::link::{Acceptance, CallerId, Counters, Endpoint, LineSettings};
use crate::profile::{ActiveFault, FailedCheck, Readings, RegisterImage};
use crate::store::measuring::MonitorConfig;
use crate::text::{Localizer, tr};
use crate::ui::widgets::{Mark, Tone};
use crate::worker::{DeviceId, Subscription, Worker};

/// Live values older than this are stale even if no poll has failed, as while a slow write holds the line.
const FRESH_FOR: Duration = Duration::from_secs(10);

/// A larger drift is highlighted. This affects only the display, and is not a tolerance.
const NOTABLE_DRIFT_SECONDS: i64 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LineId(pub u64);

pub struct LineView {
    pub id: LineId,
    /// This is `None` for the demo's line.
    pub endpoint: Option<Endpoint>,
    pub call: Option<IncomingCall>,
    pub settings: LineSettings,
    pub worker: Worker,
    pub counters: Counters,
}

/// Describes the caller of an incoming call.
#[derive(Clone)]
pub struct IncomingCall {
    pub peer: SocketAddr,
    /// The caller gave this name.
    pub id: Option<CallerId>,
    /// A device with no serial number is named after this.
    pub place: String,
    pub acceptance: Acceptance,
}

/// Says where to listen and which callers to admit.
#[derive(Clone)]
pub struct ListenPlan {
    /// The address is kept as the user typed it.
    pub address: String,
    pub settings: LineSettings,
    pub filter: CallerFilter,
    /// These meters are behind the named modems.
    pub meters: Vec<(CallerId, DeviceQuery)>,
}

/// Holds the server and the state of one address at which devices call us.
pub struct CallListener {
    pub plan: ListenPlan,
    pub server: InboundServer,
    /// The user has accepted these callers, so their later calls need no new question.
    pub accepted: Vec<CallerId>,
    pub dropped: u64,
    pub last_dropped: Option<(SocketAddr, DropReason)>,
}

pub struct DeviceView {
    pub id: DeviceId,
    pub line: LineId,
    /// The device is reached through this terminal.
    pub parent: Option<DeviceId>,
    pub device: Device,
    /// This is the user's own name for the device. It is empty if they gave none.
    pub label: String,
    /// These hold the latest reading of each parameter, and the cells that the readings came from.
    pub readings: Readings,
    pub image: RegisterImage,
    pub drift: Option<i64>,
    /// The last poll failed with this error.
    pub poll_error: Option<DeviceError>,
    pub edits: Edits,
    /// The faults and the failed checks are derived from `readings`.
    pub faults: Vec<ActiveFault>,
    pub failed_checks: Vec<FailedCheck>,
    /// This device replaces that one. It is cleared once the user has copied the settings or declined to.
    pub replaces: Option<DeviceKey>,
    /// This subscription polls the live values.
    pub watch: Subscription,
    /// The user has chosen to plot and measure this. `monitor` is set once measuring has begun.
    pub measuring: MonitorConfig,
    pub monitor: Option<DeviceMonitor>,
    last_poll_at: Instant,
}

impl LineView {
    pub fn name(&self, t: Localizer) -> String {
        if let Some(call) = &self.call {
            return tr!(t, "calls-line", peer = call.peer.to_string());
        }
        self.endpoint.as_ref().map_or_else(|| t.get("demo-line"), Endpoint::to_string)
    }

    pub fn counters_text(&self, t: Localizer) -> String {
        let Counters { requests, errors, round_trip, .. } = self.counters;
        tr!(t, "line-counters", requests = requests, errors = errors, ms = round_trip.as_millis())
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
            poll_error: None,
            edits: Edits::default(),
            faults: Vec::new(),
            failed_checks: Vec::new(),
            replaces: None,
            watch,
            measuring: MonitorConfig::default(),
            monitor: None,
            last_poll_at: Instant::now(),
        }
    }

    pub fn title(&self, t: Localizer) -> String {
        let device = t.device(&self.device.profile, &self.device.identity);
        if self.label.is_empty() { device } else { format!("{} · {device}", self.label) }
    }

    pub fn is_online(&self) -> bool {
        self.poll_error.is_none()
    }

    pub fn edit_count(&self) -> usize {
        self.edits.count(&self.device.profile, &self.readings)
    }

    pub fn fault_mark(&self, t: Localizer) -> Option<Mark> {
        mark(t, Some(Tone::Bad), "mark-faults", self.faults.len())
    }

    pub fn failed_check_mark(&self, t: Localizer) -> Option<Mark> {
        mark(t, Some(Tone::Warning), "mark-senseless", self.failed_checks.len())
    }

    pub fn edit_mark(&self, t: Localizer) -> Option<Mark> {
        mark(t, None, "mark-edits", self.edit_count())
    }

    pub fn has_notable_drift(&self) -> bool {
        self.drift.is_some_and(|drift| drift.abs() > NOTABLE_DRIFT_SECONDS)
    }

    pub fn is_stale(&self) -> bool {
        !self.is_online() || self.last_poll_at.elapsed() > FRESH_FOR
    }

    /// Describes the measuring that would be interrupted if the device were disconnected.
    pub fn unfinished_measuring(&self, t: Localizer) -> Option<String> {
        let monitor = self.monitor.as_ref()?;
        let device = self.title(t);
        let recording = monitor.recording.is_some().then(|| tr!(t, "record-unfinished", device = device.as_str()));
        let averaging = monitor.is_averaging().then(|| tr!(t, "average-unfinished", device = device.as_str()));
        recording.into_iter().chain(averaging).reduce(|first, second| format!("{first}\n{second}"))
    }

    pub fn apply_snapshot(&mut self, snapshot: &Snapshot) {
        self.readings.extend(snapshot.readings.iter().map(|(id, reading)| (id.clone(), reading.clone())));
        self.image.merge(&snapshot.image);
        self.faults = self.device.profile.active_faults(&self.readings);
        self.failed_checks = self.device.profile.failed_checks(&self.readings);
        let clock = self.device.profile.with_role(&crate::profile::Role::Clock);
        if clock.is_some_and(|clock| snapshot.readings.contains_key(&clock.id)) {
            self.drift = snapshot.drift;
        }
    }

    /// Only a poll counts, since only a poll checks after a silence that the same device is answering.
    pub fn take_polls(&mut self) {
        if self.watch.samples.try_iter().last().is_some_and(|sample| sample.snapshot.is_some()) {
            self.poll_error = None;
            self.last_poll_at = Instant::now();
        }
    }
}

fn mark(t: Localizer, tone: Option<Tone>, key: &str, count: usize) -> Option<Mark> {
    (count > 0).then(|| Mark { tone, count, meaning: format!("{}: {count}", t.get(key)) })
}
