//! Tests the worker's timing and fairness, on injected time.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use chrono::TimeDelta;

use super::{Cable, Step, ms};
use crate::device::{DeviceError, DeviceQuery};
use crate::job::{self, Context, JobError};
use crate::link::LineSettings;
use crate::modbus::UnitId;
use crate::sim::SimBus;
use crate::tests::{Rig, model, wait_for};
use crate::worker::{DeviceId, Sample, Selection, Subscription, Task, Urgency, Worker, WorkerEvent};

/// Only a failing test waits this long.
const TIMEOUT: Duration = Duration::from_secs(60);

/// Lets the test control and watch the cable.
#[derive(Default)]
struct CableControl {
    sent: AtomicU64,
    opened: AtomicU64,
    pulled_out: AtomicBool,
    panics: AtomicBool,
    /// Before one request, the worker signals the test and waits to be released.
    hold: Mutex<Option<Hold>>,
}

struct Hold {
    request: u64,
    reached: Sender<()>,
    released: Receiver<()>,
}

struct WorkerRig {
    worker: Worker,
    devices: Vec<DeviceId>,
    bus: SimBus,
    control: Arc<CableControl>,
    _folder: tempfile::TempDir,
}

impl CableControl {
    fn on(&self, step: Step) -> io::Result<()> {
        if let Step::Send(_) = step {
            assert!(!self.panics.swap(false, Ordering::SeqCst), "a fault of ours");
            let number = self.sent.fetch_add(1, Ordering::SeqCst) + 1;
            let hold = self.hold.lock().unwrap().take_if(|hold| hold.request <= number);
            if let Some(hold) = hold {
                _ = hold.reached.send(());
                _ = hold.released.recv();
            }
        } else {
            self.opened.fetch_add(1, Ordering::SeqCst);
        }
        if self.pulled_out.load(Ordering::SeqCst) { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }
}

impl WorkerRig {
    /// Makes `count` АДИ at units from 1, of which the first `silent` have stopped answering.
    fn new(count: u8, silent: usize) -> Self {
        let adi = model("adi");
        let control = Arc::new(CableControl::default());
        let bus = SimBus::of(vec![&adi; count.into()], Rig::clock());
        let on_cable = control.clone();
        let mut rig = Rig::over(Cable::new(&bus, move |step: Step| on_cable.on(step)), LineSettings::default(), bus);
        let query = |unit| DeviceQuery { model: Some(adi.clone()), unit: Some(unit), ..DeviceQuery::default() };
        let found: Vec<_> = (1..=count).map(|unit| rig.identify(&query(UnitId(unit))).unwrap()).collect();
        rig.bus.devices().iter_mut().take(silent).for_each(|device| device.memory().set_unit(UnitId(200)));
        let worker = Worker::start(rig.line, rig.store, Arc::new(|| {}));
        let devices = found.into_iter().map(|device| worker.adopt(device)).collect();
        Self { worker, devices, bus: rig.bus, control, _folder: rig.folder }
    }

    /// Virtual time runs freely, so the worker is paused while things are changed.
    fn paused<T>(&self, change: impl FnOnce() -> T) -> T {
        let (there, arrived) = mpsc::channel();
        let (go, released) = mpsc::channel::<()>();
        let _task =
            self.worker.run_on_line(Urgency::Now, move |_| Ok::<_, JobError>((there.send(()), released.recv())));
        arrived.recv_timeout(TIMEOUT).unwrap();
        let result = change();
        drop(go);
        result
    }

    fn watch(&self, index: usize, every: Duration) -> Subscription {
        self.worker.watch(self.devices[index], Selection::Ids(vec!["flow".into(), "p1_adc".into()]), every)
    }

    /// Starts a user's action during request number `after`, counted from `start`. Gives the further requests and the
    /// time until the action begins.
    fn delay_of_action<T>(&self, after: u64, start: impl FnOnce() -> T) -> (u64, Duration, T) {
        let (there, arrived) = mpsc::channel();
        let (go, released) = mpsc::channel();
        let request = self.control.sent.load(Ordering::SeqCst) + after;
        *self.control.hold.lock().unwrap() = Some(Hold { request, reached: there, released });
        let started = start();
        arrived.recv_timeout(TIMEOUT).unwrap();
        let control = self.control.clone();
        let sent = self.control.sent.load(Ordering::SeqCst);
        let asked = self.bus.clock.now();
        let action = self.worker.run(*self.devices.last().unwrap(), Urgency::Now, move |context| {
            Ok((control.sent.load(Ordering::SeqCst) - sent, context.session.line.clock().now() - asked))
        });
        drop(go);
        let (requests, time) = finish(action).unwrap();
        (requests, time, started)
    }

    fn download(&self, archive: &'static str) -> Task<job::Downloaded> {
        self.worker.run(self.devices[0], Urgency::Background, move |context| job::download(context, archive, None))
    }
}

fn finish<T>(mut task: Task<T>) -> Result<T, JobError> {
    wait_for(|| task.poll())
}

fn samples(watch: &Subscription) -> impl Iterator<Item = Sample> {
    std::iter::repeat_with(|| watch.samples.recv_timeout(TIMEOUT).unwrap())
}

fn gaps(samples: &[Sample]) -> impl Iterator<Item = i64> {
    samples.windows(2).map(|pair| (pair[1].time - pair[0].time).num_milliseconds())
}

#[test]
fn a_users_action_starts_within_one_exchange_during_polling() {
    for after in 1..=4 {
        let setup = WorkerRig::new(2, 0);
        let (requests, time, watch) = setup.delay_of_action(after, || setup.watch(0, Duration::ZERO));
        assert!(requests == 0 && time < ms(50), "{requests} in {time:?}");
        assert!(samples(&watch).take(5).all(|sample| sample.snapshot.is_some()));
    }
}

#[test]
fn a_users_action_starts_within_one_exchange_during_a_download() {
    for after in [1, 3, 30] {
        let setup = WorkerRig::new(2, 0);
        let (requests, time, download) = setup.delay_of_action(after, || setup.download("daily"));
        assert!(requests == 0 && time < ms(200), "{requests} in {time:?}");
        assert_eq!(finish(download).unwrap().new, 72);
    }
}

#[test]
fn a_users_action_waits_for_one_time_out_of_a_silent_device_at_most() {
    for after in 1..=3 {
        let polled = WorkerRig::new(2, 1);
        let downloaded = WorkerRig::new(2, 1);
        let (requests, time, _watch) = polled.delay_of_action(after, || polled.watch(0, Duration::ZERO));
        assert!(requests == 0 && time < ms(650), "{requests} in {time:?}");
        let (requests, time, _task) = downloaded.delay_of_action(after, || downloaded.download("daily"));
        assert!(requests == 0 && time < ms(650), "{requests} in {time:?}");
    }
}

#[test]
fn polling_goes_on_during_a_download() {
    let setup = WorkerRig::new(2, 0);
    let (watch, download) = setup.paused(|| (setup.watch(1, ms(1000)), setup.download("daily")));
    let taken: Vec<_> = samples(&watch).take(10).collect();
    assert!(gaps(&taken).all(|gap| (800..1200).contains(&gap)), "{:?}", gaps(&taken).collect::<Vec<_>>());
    assert_eq!(finish(download).unwrap().new, 72);
}

#[test]
fn silent_devices_hold_nobody_up_and_come_back_with_no_burst() {
    for silent in [1, 6] {
        let setup = WorkerRig::new(silent as u8 + 1, silent);
        let watches: Vec<_> = setup.paused(|| (0..=silent).map(|index| setup.watch(index, ms(1000))).collect());
        let taken: Vec<_> = samples(&watches[silent]).skip(20).take(181).collect();
        assert!(taken.iter().all(|sample| sample.snapshot.is_some()));
        assert!(taken[180].time - taken[0].time < TimeDelta::seconds(200), "{}", taken[180].time - taken[0].time);

        setup.paused(|| setup.bus.devices()[0].memory().set_unit(UnitId(1)));
        let back: Vec<_> = samples(&watches[0]).skip_while(|sample| sample.snapshot.is_none()).take(11).collect();
        assert!(back[10].time - back[0].time > TimeDelta::seconds(9));
    }
}

#[test]
fn with_the_adapter_out_values_go_stale_nothing_spins_and_the_line_reopens() {
    let setup = WorkerRig::new(1, 0);
    let watch = setup.watch(0, Duration::ZERO);
    assert!(samples(&watch).next().unwrap().snapshot.is_some());
    let count = || (setup.control.opened.load(Ordering::SeqCst), setup.bus.clock.now());
    let (opened, since) = setup.paused(|| {
        setup.control.pulled_out.store(true, Ordering::SeqCst);
        count()
    });
    let empty: Vec<_> = samples(&watch).skip_while(|sample| sample.snapshot.is_some()).take(200).collect();
    assert!(empty.iter().all(|sample| sample.snapshot.is_none()) && gaps(&empty).all(|gap| gap >= 100));
    let (tried, until) = setup.paused(|| {
        setup.control.pulled_out.store(false, Ordering::SeqCst);
        count()
    });
    assert!((2..=(until - since).as_secs()).contains(&(tried - opened)));
    assert!(samples(&watch).any(|sample| sample.snapshot.is_some()));
    drop(watch);
    assert!(setup.worker.events().any(|event| matches!(event, WorkerEvent::Missed(..))));
}

#[test]
fn after_a_silence_a_strangers_values_are_not_shown_as_the_devices() {
    let setup = WorkerRig::new(1, 1);
    let watch = setup.watch(0, ms(1000));
    assert!(samples(&watch).next().unwrap().snapshot.is_none());
    setup.paused(|| {
        setup.bus.set_value(0, "serial", 7.0);
        setup.bus.devices()[0].memory().set_unit(UnitId(1));
    });
    let read = setup.worker.run(setup.devices[0], Urgency::Now, |context| Ok(context.session.read_all()?));
    assert_eq!(finish(read).unwrap_err(), DeviceError::Replaced { serial: Some(7) }.into());
    assert!(samples(&watch).take(30).all(|sample| sample.snapshot.is_none()));
    drop(watch);
    assert!(!setup.worker.events().any(|event| matches!(event, WorkerEvent::Read(..))));
}

#[test]
fn a_panic_fails_its_own_work_and_the_line_carries_on() {
    let setup = WorkerRig::new(2, 0);
    let read = |context: &mut Context| Ok(context.session.read_one("serial")?.code());
    for urgency in [Urgency::Now, Urgency::Background] {
        setup.control.panics.store(true, Ordering::SeqCst);
        assert_eq!(finish(setup.worker.run(setup.devices[0], urgency, read)), Err(JobError::Crashed));
        assert_eq!(finish(setup.worker.run(setup.devices[0], urgency, read)), Ok(Some(170_523)));
    }

    setup.control.panics.store(true, Ordering::SeqCst);
    let (crashing, other) = setup.paused(|| (setup.watch(0, ms(1000)), setup.watch(1, ms(1000))));
    assert!(samples(&other).take(3).all(|sample| sample.snapshot.is_some()));
    drop(other);
    assert!(crashing.samples.try_recv().is_err());
    assert!(setup.worker.events().any(|event| matches!(event, WorkerEvent::Crashed(id) if id == setup.devices[0])));
}
