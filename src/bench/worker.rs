//! How soon the worker starts a user's action, and how much memory a week of polling leaves in use.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;

use super::support::{noise, show_memory, simulated};
use crate::device::{Device, DeviceQuery, JobObserver, Password, Progress, identify};
use crate::job::{self, JobError};
use crate::link::{
    Cancel, Direction, Line, LineSettings, LinkError, LinkProperties, SerialSettings, TimeSource, Transport,
};
use crate::modbus::Framing;
use crate::profile::{Catalog, Role};
use crate::sim::{EPOCH, Loopback, Pace, SimBus};
use crate::store::{DataDir, Store};
use crate::ui::bench::HeadlessApp;
use crate::worker::{DeviceId, Selection, Urgency, Worker, WorkerEvent};

const DAY: Duration = Duration::from_secs(86_400);
const DEVICES: usize = 32;
/// The simulated time between two frames.
const FRAME_EVERY: Duration = Duration::from_secs(300);

struct Nobody;

impl JobObserver for Nobody {
    fn progress(&mut self, _: Progress) {}

    fn password(&mut self, _: &mut Line) -> Option<Password> {
        None
    }
}

fn line_over(transport: impl Transport + 'static, bus: &SimBus) -> (Line, Vec<Device>) {
    let settings = LineSettings { framing: Some(Framing::Rtu), ..LineSettings::default() };
    let mut line = Line::new(Box::new(transport), settings, bus.clock.clone());
    let catalog = Catalog::shipped();
    let seeks: Vec<DeviceQuery> = (bus.devices().iter_mut().map(|device| device.memory()))
        .map(|memory| DeviceQuery {
            model: catalog.get(memory.profile.id()).cloned(),
            unit: Some(memory.address()),
            ..DeviceQuery::default()
        })
        .collect();
    let find = |query| identify(&mut line, &mut Nobody, &Cancel::default(), &catalog, query).unwrap();
    let devices = seeks.iter().map(find).collect();
    (line, devices)
}

/// Measures in real time at 9600 baud.
pub fn action(actions: u32) {
    let folder = tempfile::tempdir().unwrap();
    let bus = simulated("adi");
    let (line, mut devices) = line_over(Loopback::new(bus.clone(), Pace::Wire), &bus);
    let worker = Worker::start(line, Store::new(DataDir::new(Some(folder.path().into()), false)), Arc::new(|| {}));
    let device = worker.adopt(devices.remove(0));
    let watch = worker.watch(device, Selection::Live, Duration::ZERO);
    interrupt("polling", &worker, device, actions);
    drop(watch);
    let mut download = worker.run(device, Urgency::Background, |context| job::download(context, "hourly", None));
    interrupt("a download", &worker, device, actions);
    assert!(download.poll().is_none(), "the download ended before the actions did");
}

fn interrupt(what: &str, worker: &Worker, device: DeviceId, actions: u32) {
    let mut wait = Duration::ZERO;
    let mut exchange = Duration::ZERO;
    let mut most_replies = 0;
    for action in 0..actions {
        std::thread::sleep(Duration::from_millis(300).mul_f64(noise(action + 1)));
        let asked = TimeSource::Real.wall();
        let (sender, start) = mpsc::channel();
        let _task = worker.run(device, Urgency::Now, move |_| Ok::<_, JobError>(sender.send(TimeSource::Real.wall())));
        let started = start.recv_timeout(Duration::from_secs(10)).unwrap();
        let mut replies = 0;
        for event in worker.events() {
            if let WorkerEvent::Traffic(entry, counters) = event {
                exchange = exchange.max(counters.round_trip);
                let meanwhile = (asked..started).contains(&entry.time);
                replies += u32::from(meanwhile && matches!(entry.direction, Direction::Received(_)));
            }
        }
        wait = wait.max((started - asked).to_std().unwrap());
        most_replies = most_replies.max(replies);
    }
    println!(
        "  during {what}: waits for at most {most_replies} exchange, {wait:.0?}; the longest exchange {exchange:.0?}"
    );
}

/// Holds simulated time back until the window has drawn, as real time would.
struct InStep {
    line: Loopback,
    clock: TimeSource,
    next_frame: Duration,
    frames: SyncSender<Duration>,
}

impl Transport for InStep {
    fn properties(&self) -> LinkProperties {
        self.line.properties()
    }

    fn open(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        self.line.open(wire, cancel)
    }

    fn close(&mut self) {
        self.line.close();
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.clock.now() >= self.next_frame {
            self.next_frame = self.clock.now() + FRAME_EVERY;
            _ = self.frames.send(self.clock.now());
        }
        self.line.send(bytes)
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        self.line.receive(into, wait)
    }
}

pub fn week(seconds_between_polls: u32) {
    let catalog = Catalog::shipped();
    let clock = TimeSource::starting_at(EPOCH + DAY);
    let models = ["adi", "sipu"].map(|id| catalog.get(id).unwrap());
    let bus = SimBus::of(models.into_iter().cycle().take(DEVICES), clock.clone());
    for (serial, memory) in (170_001..).zip(bus.devices().iter_mut().map(|device| device.memory())) {
        let id = memory.profile.with_role(&Role::Serial).unwrap().id.clone();
        memory.set(&id, serial.into());
    }
    let (frames, due) = mpsc::sync_channel(0);
    let transport = InStep { line: Loopback::new(bus.clone(), Pace::Instant), clock, next_frame: FRAME_EVERY, frames };
    let (line, devices) = line_over(transport, &bus);

    let mut stage = HeadlessApp::new();
    let ws = stage.ws();
    ws.preferences.traffic_open = true;
    let line = ws.start_line(None, None, line);
    for device in devices {
        let id = ws.adopt(line, device).unwrap();
        let every = Duration::from_secs(seconds_between_polls.into());
        ws.device_mut(id).unwrap().watch = ws.worker_of(id).unwrap().watch(id, Selection::Live, every);
    }
    for day in 1..=7 {
        while due.recv_timeout(Duration::from_secs(60)).unwrap() < DAY * day {
            stage.frame(Vec::new());
        }
        assert_eq!(stage.ws().devices.iter().filter(|view| view.is_online()).count(), DEVICES);
        show_memory(&format!("day {day}, {} requests", stage.ws().lines[0].counters.requests));
    }
}
