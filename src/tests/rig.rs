//! Gives a job its line, device and database, on injected time.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use chrono::NaiveDateTime;

use super::Script;
use crate::device::{self, Device, DeviceQuery, JobObserver, Password, Progress, Route, Session, Snapshot, identify};
use crate::job::{self, Applied, ArchiveView, Context, Downloaded, WriteOutcome, parse_edit};
use crate::link::{Cancel, Direction, Line, LineSettings, LinkProperties, TimeSource, Traffic, Transport};
use crate::modbus::{Framing, UnitId};
use crate::profile::{Catalog, Profile, Reading, parse_time};
use crate::sim::{Loopback, Pace, SimBus, simulate};
use crate::store::{DataDir, Period, Store};

pub fn at(time: &str) -> NaiveDateTime {
    parse_time(time).unwrap().0
}

pub fn model(id: &str) -> Arc<Profile> {
    Catalog::shipped().get(id).unwrap().clone()
}

/// Returns a query in which the user names the model.
pub fn chosen(id: &str) -> DeviceQuery {
    DeviceQuery { model: Some(model(id)), ..DeviceQuery::default() }
}

/// Plays the person at the device.
#[derive(Default)]
pub struct User {
    /// They press the button when this much of the wait is left; `None` is never.
    pub presses_at: Option<Duration>,
    pub password: Option<Password>,
    /// They cancel when this number of steps are done.
    pub cancels_at: Option<u64>,
    pub seen: Vec<Progress>,
    bus: Option<SimBus>,
    cancel: Cancel,
}

impl JobObserver for User {
    fn progress(&mut self, progress: Progress) {
        match &progress {
            Progress::Button { left, .. } if self.presses_at.is_some_and(|at| *left <= at) => {
                self.bus.iter().for_each(SimBus::press_buttons)
            }
            Progress::Steps { done, .. } if self.cancels_at.is_some_and(|at| *done >= at) => self.cancel.cancel(),
            _ => {}
        }
        self.seen.push(progress);
    }

    fn password(&mut self, _: &mut Line) -> Option<Password> {
        self.password.clone()
    }
}

pub struct Rig {
    pub clock: TimeSource,
    pub bus: SimBus,
    pub line: Line,
    pub store: Store,
    pub user: User,
    pub device: Option<Device>,
    traffic: Arc<Mutex<Vec<Traffic>>>,
    pub folder: tempfile::TempDir,
}

impl Rig {
    /// The computer's time when a test begins.
    pub const START: &str = "2025-03-14 09:26:53";

    pub fn clock() -> TimeSource {
        TimeSource::starting_at(at(Self::START))
    }

    /// Puts one simulated device on a serial line. It is not yet identified, and its archives have been filling since
    /// `since`.
    pub fn simulated(id: &str, since: &str) -> Self {
        let clock = Self::clock();
        let model = model(id);
        let bus = SimBus::new(vec![simulate(&model, &clock, at(since))], clock);
        let settings = LineSettings { wire: model.factory_settings(), ..LineSettings::default() };
        Self::over(Loopback::new(bus.clone(), Pace::Wire), settings, bus)
    }

    /// Works like [`Self::simulated`], and identifies the device with its model given.
    pub fn connected(id: &str, since: &str) -> Self {
        let mut rig = Self::simulated(id, since);
        rig.identify(&chosen(id)).unwrap();
        rig
    }

    /// Makes a device that counts as identified, and that sends only what the transcript holds.
    pub fn scripted(id: &str, unit: UnitId, framing: Framing, transcript: &str) -> Self {
        Self::scripted_over(LinkProperties::SERIAL, id, unit, framing, transcript)
    }

    pub fn scripted_over(link: LinkProperties, id: &str, unit: UnitId, framing: Framing, transcript: &str) -> Self {
        let clock = Self::clock();
        let mut script = Script::new(transcript, clock.clone());
        script.properties = link;
        let mut rig = Self::over(script, LineSettings::default(), SimBus::new(Vec::new(), clock));
        let route = Route { unit, answers_all: false, serial: None, framing, wire: rig.line.settings().wire };
        // A transcript is about the write, and not about the backup before it.
        rig.device.insert(Device::new(model(id), route)).backed_up = true;
        rig
    }

    pub fn over(transport: impl Transport + 'static, settings: LineSettings, bus: SimBus) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let traffic = Arc::<Mutex<Vec<Traffic>>>::default();
        let mut line = Line::new(Box::new(transport), settings, bus.clock.clone());
        let log = traffic.clone();
        line.set_traffic_listener(move |entry, _| log.lock().unwrap().push(entry));
        let user = User { presses_at: Some(Duration::from_secs(55)), bus: Some(bus.clone()), ..User::default() };
        Self {
            clock: bus.clock.clone(),
            bus,
            line,
            store: Store::new(DataDir::new(Some(folder.path().into()), false)),
            user,
            device: None,
            traffic,
            folder,
        }
    }

    pub fn identify(&mut self, query: &DeviceQuery) -> device::Result<Device> {
        let device = identify(&mut self.line, &mut self.user, &Cancel::default(), &Catalog::shipped(), query)?;
        Ok(self.device.insert(device).clone())
    }

    pub fn device(&self) -> &Device {
        self.device.as_ref().unwrap()
    }

    pub fn run<T>(&mut self, job: impl FnOnce(&mut Context) -> T) -> T {
        self.user.cancel = Cancel::default();
        let device = self.device().clone();
        let cancel = self.user.cancel.clone();
        let mut context =
            Context { session: Session::new(&mut self.line, &mut self.user, device, cancel), store: &self.store };
        let result = job(&mut context);
        self.device = Some(context.session.device);
        result
    }

    pub fn write(&mut self, edits: &[(&str, &str)]) -> job::Result<Vec<Applied>> {
        let edits = edits.iter().map(|(id, typed)| parse_edit(&self.device().profile, id, typed));
        let edits = edits.collect::<Result<Vec<_>, _>>()?;
        self.run(|context| job::apply(context, &edits))
    }

    pub fn write_outcomes(&mut self, edits: &[(&str, &str)]) -> Vec<WriteOutcome> {
        self.write(edits).unwrap().into_iter().map(|applied| applied.outcome).collect()
    }

    pub fn read_all(&mut self) -> Snapshot {
        self.run(|context| context.session.read_all()).unwrap()
    }

    pub fn read_one(&mut self, id: &str) -> Reading {
        self.run(|context| context.session.read_one(id)).unwrap()
    }

    /// Downloads an archive, and also gives the number of requests that it took.
    pub fn download(&mut self, archive: &str) -> (Downloaded, u64) {
        let before = self.requests();
        (self.run(|context| job::download(context, archive, None)).unwrap(), self.requests() - before)
    }

    pub fn stored(&self, archive: &str) -> ArchiveView {
        ArchiveView::load(&self.store, &self.device().profile, &self.device().key(), archive, Period::default())
            .unwrap()
    }

    pub fn requests(&self) -> u64 {
        self.line.counters().requests
    }

    /// Returns the traffic since this or [`Self::sent`] was last called.
    pub fn traffic(&self) -> Vec<Traffic> {
        std::mem::take(&mut self.traffic.lock().unwrap())
    }

    /// Returns the PDUs of the RTU requests among [`Self::traffic`].
    pub fn sent(&self) -> Vec<Vec<u8>> {
        let requests = self.traffic().into_iter().filter(|entry| matches!(entry.direction, Direction::Sent(_)));
        requests.filter_map(|entry| Some(Framing::Rtu.decode(&entry.bytes?)?.pdu)).collect()
    }

    pub fn pass_hours(&self, hours: u64) {
        self.clock.sleep(Duration::from_secs(hours * 3600));
    }
}
