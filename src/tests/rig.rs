//! Gives a job its line, device and database, on injected time.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use chrono::NaiveDateTime;

use super::{Script, framed};
use crate::device::{self, Device, DeviceQuery, JobObserver, Password, Progress, Route, Session, Snapshot, identify};
use crate::job::{self, Applied, ArchiveView, Context, Downloaded, WriteOutcome, parse_edit};
use crate::link::{Cancel, Direction, Line, LineSettings, LinkProperties, TimeSource, Traffic, Transport};
use crate::modbus::{Framing, Request, Table, UnitId, parse_hex};
use crate::profile::{Block, Catalog, Id, Profile, Reading, parse_time};
use crate::sim::faults::Fault;
use crate::sim::{Loopback, Memory, Pace, Signal, SimBus, simulate};
use crate::store::{DataDir, HistoryEntry, Period, Store};
use crate::text::{Lang, Localizer};

pub const EN: Localizer = Localizer(Lang::En);
pub const RU: Localizer = Localizer(Lang::Ru);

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

#[track_caller]
pub fn assert_contains(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part}");
    }
}

/// Polls in real time until there is a result. Only a failing test reaches the deadline.
#[track_caller]
pub fn wait_for<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(result) = poll() {
            return result;
        }
        assert!(began.elapsed() < Duration::from_secs(60));
        std::thread::sleep(Duration::from_millis(1));
    }
}

impl SimBus {
    pub fn value(&self, device: usize, id: &str) -> Reading {
        self.devices()[device].memory().get(id)
    }

    pub fn set_value(&self, device: usize, id: &str, number: f64) {
        self.devices()[device].memory().set(id, number);
    }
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
        Self::of_model(&model(id), at(since))
    }

    pub fn of_model(model: &Arc<Profile>, since: NaiveDateTime) -> Self {
        let clock = Self::clock();
        Self::wired_for(model, SimBus::new(vec![simulate(model, &clock, since)], clock))
    }

    /// Puts the bus on a serial line with the model's factory settings.
    pub fn wired_for(model: &Profile, bus: SimBus) -> Self {
        Self::on_bus(bus, Pace::Wire, LineSettings { wire: model.factory_settings(), ..LineSettings::default() })
    }

    pub fn on_bus(bus: SimBus, pace: Pace, settings: LineSettings) -> Self {
        Self::over(Loopback::new(bus.clone(), pace), settings, bus)
    }

    /// Works like [`Self::simulated`], and identifies the device with its model given.
    pub fn connected(id: &str, since: &str) -> Self {
        let mut rig = Self::simulated(id, since);
        rig.identify_as(id);
        rig
    }

    /// Makes a device that counts as identified, and that sends only what the transcript holds.
    pub fn scripted(id: &str, unit: UnitId, framing: Framing, transcript: &str) -> Self {
        Self::scripted_over(LinkProperties::SERIAL, id, unit, framing, transcript)
    }

    /// Works like [`Self::scripted`] for unit 1 in RTU, with a transcript of PDUs.
    pub fn scripted_pdus(id: &str, transcript: &str) -> Self {
        Self::scripted(id, UnitId(1), Framing::Rtu, &framed(UnitId(1), transcript))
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
            store: Store::new(DataDir::at(folder.path())),
            user,
            device: None,
            traffic,
            folder,
        }
    }

    /// The user types the simulated terminal's password when asked for one.
    pub fn knowing_the_password(mut self) -> Self {
        self.user.password = Some(Password(crate::sim::ast::PASSWORD.into()));
        self
    }

    pub fn identify(&mut self, query: &DeviceQuery) -> device::Result<Device> {
        let device = identify(&mut self.line, &mut self.user, &Cancel::default(), &Catalog::shipped(), query)?;
        Ok(self.device.insert(device).clone())
    }

    #[track_caller]
    pub fn identify_as(&mut self, id: &str) -> Device {
        self.identify(&chosen(id)).unwrap()
    }

    /// Identifies the device with no model given.
    #[track_caller]
    pub fn recognise(&mut self) -> Device {
        self.identify(&DeviceQuery::default()).unwrap()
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
        self.apply(&edits)
    }

    pub fn apply(&mut self, edits: &[job::Edit]) -> job::Result<Vec<Applied>> {
        self.run(|context| job::apply(context, edits))
    }

    pub fn write_outcomes(&mut self, edits: &[(&str, &str)]) -> Vec<WriteOutcome> {
        self.write(edits).unwrap().into_iter().map(|applied| applied.outcome).collect()
    }

    pub fn write_one(&mut self, id: &str, typed: &str) -> WriteOutcome {
        self.write_outcomes(&[(id, typed)]).remove(0)
    }

    #[track_caller]
    pub fn assert_written(&mut self, edits: &[(&str, &str)]) {
        assert_eq!(self.write_outcomes(edits), vec![WriteOutcome::Written; edits.len()]);
    }

    pub fn command(&mut self, id: &str, arguments: &[job::Argument]) -> job::Result<()> {
        self.run(|context| job::run_command(context, id, arguments))
    }

    pub fn ask(&mut self, request: &Request) -> device::Result<Vec<u8>> {
        self.run(|context| context.session.ask(request))
    }

    pub fn read_block(&mut self, table: Table, address: u16, count: u16) -> device::Result<Vec<u16>> {
        self.run(|context| context.session.read_block(Block { table, address, count }))
    }

    pub fn read_ids(&mut self, ids: &[&str]) -> Snapshot {
        let ids: Vec<Id> = ids.iter().copied().map(Id::from).collect();
        self.run(|context| context.session.read_ids(&ids)).unwrap()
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
        (self.try_download(archive, None).unwrap(), self.requests() - before)
    }

    pub fn try_download(&mut self, archive: &str, from: Option<&str>) -> job::Result<Downloaded> {
        self.run(|context| job::download(context, archive, from.map(at)))
    }

    /// Downloads with this observer in the user's place.
    pub fn download_watched(
        &mut self,
        observer: &mut dyn JobObserver,
        archive: &str,
        from: Option<&str>,
    ) -> job::Result<Downloaded> {
        let device = self.device().clone();
        let session = Session::new(&mut self.line, observer, device, Cancel::default());
        job::download(&mut Context { session, store: &self.store }, archive, from.map(at))
    }

    pub fn history(&self) -> Vec<HistoryEntry> {
        self.store.history(None, Period::default()).unwrap()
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
        self.sent_frames().into_iter().filter_map(|bytes| Some(Framing::Rtu.decode(&bytes?)?.pdu)).collect()
    }

    /// Returns the requests among [`Self::traffic`]. The bytes of one that holds a password are withheld.
    pub fn sent_frames(&self) -> Vec<Option<Vec<u8>>> {
        let requests = self.traffic().into_iter().filter(|entry| matches!(entry.direction, Direction::Sent(_)));
        requests.map(|entry| entry.bytes).collect()
    }

    /// Tests whether [`Self::sent`] holds a write.
    pub fn has_written(&self) -> bool {
        self.sent().iter().any(|pdu| matches!(pdu[0], 5 | 6 | 15 | 16))
    }

    /// Gives the memory of the first simulated device.
    pub fn memory<T>(&self, work: impl FnOnce(&mut Memory) -> T) -> T {
        work(self.bus.devices()[0].memory())
    }

    pub fn value(&self, id: &str) -> Reading {
        self.bus.value(0, id)
    }

    pub fn set(&self, id: &str, number: f64) {
        self.bus.set_value(0, id, number);
    }

    pub fn poke(&self, id: &str, cells: &[u16]) {
        self.memory(|memory| memory.poke(id, cells));
    }

    pub fn drive(&self, id: &str, signal: Signal) {
        self.memory(|memory| memory.drive(id, signal));
    }

    pub fn set_faults(&self, list: &str) {
        self.bus.injector().set(list.parse().unwrap());
    }

    /// Causes the fault at the next request that begins with these bytes.
    pub fn fail_request(&self, pdu: &str, fault: Fault) {
        self.bus.injector().one_shot = Some((parse_hex(pdu).unwrap(), fault));
    }

    pub fn pass_hours(&self, hours: u64) {
        self.clock.sleep(Duration::from_secs(hours * 3600));
    }
}
