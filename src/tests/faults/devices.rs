//! Tests how jobs handle lost writes, refusals, pulled cables, swapped devices and impossible values.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use super::{Cable, Step, english};
use crate::device::{DeviceError, JobObserver, Progress, Snapshot, YieldPoint};
use crate::job::{Argument, JobError, WriteOutcome};
use crate::link::{Line, LineSettings, LinkError};
use crate::modbus::{Framing, parse_hex};
use crate::profile::{Absence, Reading, SuspectReason, Value};
use crate::sim::faults::Fault;
use crate::sim::{Memory, SimBus, simulate};
use crate::store::Period;
use crate::tests::{EN, Rig, at, model};

const SINCE: &str = "2025-03-10";

fn adi() -> Rig {
    let rig = Rig::connected("adi", SINCE);
    rig.bus.press_buttons();
    rig
}

/// Makes an identified АДИ on a cable with the hook that `make_hook` returns.
fn adi_on_cable<F: FnMut(Step) -> io::Result<()> + Send + 'static>(make_hook: impl FnOnce(SimBus) -> F) -> Rig {
    let clock = Rig::clock();
    let bus = SimBus::new(vec![simulate(&model("adi"), &clock, at(SINCE))], clock);
    let mut rig = Rig::over(Cable::new(&bus, make_hook(bus.clone())), LineSettings::default(), bus);
    rig.identify_as("adi");
    rig
}

fn count_sent(rig: &Rig, start: &str) -> usize {
    rig.sent().iter().filter(|pdu| pdu.starts_with(&parse_hex(start).unwrap())).count()
}

fn read_all(rig: &mut Rig) -> (Snapshot, u64) {
    let before = rig.requests();
    (rig.read_all(), rig.requests() - before)
}

#[test]
fn a_write_whose_reply_is_lost_is_read_back_and_not_sent_again() {
    for (fault, taken) in [(Fault::Lost, true), (Fault::Drop, true), (Fault::Cut, true), (Fault::Deaf, false)] {
        let mut rig = adi();
        rig.fail_request("10 0047", fault);
        let outcome = rig.write_one("v1_weight", "2.5");
        let expected =
            if taken { WriteOutcome::Written } else { WriteOutcome::Differs(Reading::Good(Value::F32(10.0))) };
        assert_eq!(outcome, expected);
        assert_eq!(count_sent(&rig, "10 0047"), 1);
    }
}

#[test]
fn a_command_whose_reply_is_lost_is_not_sent_again_and_its_outcome_is_unknown() {
    for fault in [Fault::Lost, Fault::Drop, Fault::Flip, Fault::Noise] {
        for (command, args) in [("correct-clock", vec![Argument::Given(Value::F32(-4.0))]), ("reset-archive", vec![])] {
            let mut rig = adi();
            rig.fail_request("10 0020", fault);
            let error = rig.command(command, &args).unwrap_err();
            assert!(english(&error).starts_with("Outcome unknown"), "{error}");
            assert_eq!(count_sent(&rig, "10 0020"), 1);
            assert_eq!(rig.value("clock_allowance").number(), Some(if args.is_empty() { 30.0 } else { 26.0 }));
        }
    }
}

type RefusalRule = Box<dyn FnMut(&[u8]) -> Option<u8> + Send>;

/// Answers `after` requests, and then gives exception 2 to the next `count`.
fn refuse_some(rig: &Rig, after: usize, count: usize) {
    let mut turns = std::iter::repeat_n(None, after).chain(std::iter::repeat_n(Some(2), count));
    rig.intercept(move |_, _| turns.next().flatten().map(Err));
}

fn refused(snapshot: &Snapshot) -> Vec<&str> {
    let refused =
        snapshot.readings.iter().filter(|(_, reading)| matches!(reading, Reading::Absent(Absence::Refused(_))));
    refused.map(|(id, _)| &**id).collect()
}

#[test]
fn one_stray_exception_loses_nothing_and_is_not_remembered() {
    let mut rig = adi();
    read_all(&mut rig);
    let usual = read_all(&mut rig).1;
    refuse_some(&rig, 2, 1);
    let (snapshot, requests) = read_all(&mut rig);
    assert_eq!((refused(&snapshot).len(), requests, read_all(&mut rig).1), (0, usual + 1, usual));
}

#[test]
fn what_was_refused_for_a_while_is_tried_again_by_the_next_poll() {
    let mut rig = adi();
    let ids = ["p1", "p2"];
    refuse_some(&rig, 0, 4);
    assert_eq!(refused(&rig.read_ids(&ids)), ["p1", "p2"]);
    rig.traffic();
    assert!(rig.read_ids(&ids).get("p2").good().is_some());
    assert_eq!(rig.sent().len(), 1);
}

#[test]
fn a_stray_exception_anywhere_in_a_download_changes_nothing() {
    for after in 0..12 {
        let mut rig = Rig::connected("adi", "2025-03-14");
        refuse_some(&rig, after, 1);
        assert_eq!(rig.download("hourly").0.new, 9, "after {after}");
    }
}

#[test]
fn a_stray_exception_does_not_hide_the_serial_number() {
    for request in ["04 0000", "04 0008"] {
        let mut rig = Rig::simulated("adi", SINCE);
        rig.fail_request(request, Fault::Refusal);
        assert_eq!(rig.recognise().identity.serial, Some(170_523));
    }
}

#[test]
fn a_read_refused_for_a_hole_or_its_size_is_split_and_the_split_remembered() {
    let span = |pdu: &[u8]| {
        Memory::parse_read(crate::modbus::Table::Input, pdu).map(|block| block.address.into()..block.end())
    };
    let hole: RefusalRule = Box::new(move |pdu| span(pdu).is_ok_and(|span| span.contains(&343)).then_some(2));
    let size: RefusalRule = Box::new(move |pdu| span(pdu).is_ok_and(|span| span.len() > 32).then_some(3));
    for (mut refusal, lost, more) in [(hole, vec!["p2"], 2), (size, vec![], 1)] {
        let mut rig = adi();
        read_all(&mut rig);
        let usual = read_all(&mut rig).1;
        rig.intercept(move |_, pdu| refusal(pdu).map(Err));
        assert_eq!(refused(&read_all(&mut rig).0), lost);
        let (snapshot, requests) = read_all(&mut rig);
        assert_eq!((refused(&snapshot), requests), (lost, usual + more));
    }
}

/// Makes an АДИ whose adapter is unplugged after the number of requests in the counter, and while that is below 0.
fn pluggable() -> (Rig, Arc<AtomicI64>) {
    let left = Arc::new(AtomicI64::new(i64::MAX));
    let counter = left.clone();
    let hook = move |step: Step| {
        let sent = i64::from(matches!(step, Step::Send(_)));
        if counter.fetch_sub(sent, Ordering::Relaxed) < sent { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    };
    (adi_on_cable(|_| hook), left)
}

#[test]
fn a_download_keeps_what_it_had_when_the_adapter_is_pulled_out_and_resumes() {
    let (mut rig, left) = pluggable();
    left.store(50, Ordering::Relaxed);
    let error = rig.try_download("hourly", None).unwrap_err();
    assert!(matches!(error, JobError::Device(DeviceError::Link(LinkError::Open { .. }))), "{error}");
    let kept = rig.stored("hourly").records.len() as u64;
    assert!((40..50).contains(&kept));

    left.store(i64::MAX, Ordering::Relaxed);
    let (rest, requests) = rig.download("hourly");
    assert!(kept + rest.new == 105 && requests <= rest.new + 12, "{rest:?} in {requests}");
    let mut clean = adi();
    clean.download("hourly");
    assert_eq!(rig.stored("hourly").records, clean.stored("hourly").records);
}

#[test]
fn a_download_with_one_reply_in_ten_damaged_equals_a_clean_one() {
    let mut clean = adi();
    clean.download("hourly");
    for framing in [Framing::Rtu, Framing::Ascii] {
        let mut rig = adi();
        rig.device.as_mut().unwrap().route.framing = framing;
        rig.set_faults("flip=10,seed=1");
        assert_eq!(rig.download("hourly").0.damaged, 0);
        assert!(rig.line.counters().errors >= 5);
        assert_eq!(rig.stored("hourly").records, clean.stored("hourly").records);
    }
}

fn swap(bus: &SimBus) {
    bus.set_value(0, "serial", 170_999.0);
}

#[test]
fn another_device_at_the_address_is_noticed_before_a_write_or_a_download() {
    let other_model = |bus: &SimBus| bus.set_value(0, "device_type", 1.0);
    for (change, serial) in [(swap as fn(&SimBus), Some(170_999)), (other_model, None)] {
        let mut rig = adi();
        change(&rig.bus);
        let replaced = JobError::Device(DeviceError::Replaced { serial });
        assert_eq!(rig.write(&[("report_hour", "5")]).unwrap_err(), replaced);
        assert_eq!(rig.command("output-on", &[]).unwrap_err(), replaced);
        assert_eq!(rig.try_download("hourly", None).unwrap_err(), replaced);
        assert!(rig.sent().iter().all(|pdu| pdu[0] == 4));
    }
}

/// Makes an АДИ whose connection drops at the request that begins with `start`, and comes back with another АДИ on it.
fn swapped_at(start: &'static str) -> Rig {
    let mut armed = true;
    let rig = adi_on_cable(|bus| {
        move |step: Step| match step {
            Step::Send(bytes) if armed && bytes[1..].starts_with(&parse_hex(start).unwrap()) => {
                armed = false;
                swap(&bus);
                Err(io::ErrorKind::ConnectionReset.into())
            }
            _ => Ok(()),
        }
    });
    rig.bus.press_buttons();
    rig
}

#[test]
fn a_line_that_comes_back_with_another_device_takes_no_write() {
    let mut rig = swapped_at("10 0241");
    let outcome = rig.write_one("report_hour", "5");
    assert_eq!(outcome, WriteOutcome::Failed(DeviceError::Replaced { serial: Some(170_999) }.into()));
    assert_eq!(rig.value("report_hour").number(), Some(0.0));
    assert!(rig.sent().iter().all(|pdu| pdu[0] == 4));
}

#[test]
fn archives_of_two_devices_never_mix() {
    let mut rig = swapped_at("14 07 06 0003 0015");
    let error = rig.try_download("hourly", None).unwrap_err();
    assert_eq!(error, DeviceError::Replaced { serial: Some(170_999) }.into());
    let first = rig.device().key();
    rig.recognise();
    assert_eq!(rig.download("hourly").0.new, 105);
    assert_eq!(rig.store.records(&first, "hourly", Period::default()).unwrap().len(), 105 - 21);
}

#[test]
fn an_impossible_value_is_shown_as_it_is_marked_and_left_alone() {
    let exchanges = [("04 0041 0003", "04 06 0063 0001 0007"), ("04 0140 0005", "04 0A 0000 3100 2502 0000 7FC0")];
    let transcript = exchanges.map(|(ask, reply)| format!("> {ask}\n< {reply}\n")).concat();
    let mut rig = Rig::scripted_pdus("adi", &transcript);
    let ids = ["report_hour", "flowmeter_present", "clock", "flow"];
    let snapshot = rig.read_ids(&ids);
    let doubts =
        [SuspectReason::OutOfRange, SuspectReason::UnknownCode, SuspectReason::Malformed, SuspectReason::NotFinite];
    for ((id, doubt), shown) in ids.iter().zip(doubts).zip(["99", "7", "31", "NaN"]) {
        let param = rig.device().profile.param(id).unwrap();
        let reading = snapshot.get(id);
        assert!(matches!(reading, Reading::Suspect(_, found) if *found == doubt), "{id}: {reading:?}");
        let told = EN.reading(param, reading);
        let bare = EN.value(param, reading.held().unwrap());
        assert!(told.contains(shown) && told != bare, "{told}");
        assert_eq!(reading.number(), None, "a plot or a sum would take it");
    }
    assert_eq!(snapshot.drift, None);
}

/// At the fifth record, moves the cable to another device of the same model, which takes one request's time.
struct DeviceSwapper(SimBus);

impl JobObserver for DeviceSwapper {
    fn progress(&mut self, progress: Progress) {
        if matches!(progress, Progress::Steps { done: 5, .. }) {
            self.0.injector().set("deaf=100".parse().unwrap());
            self.0.set_value(0, "serial", 777.0);
        }
    }

    fn lend_line(&mut self, line: &mut Line, _: YieldPoint) {
        if line.counters().errors > 0 {
            self.0.injector().set(Default::default());
        }
    }
}

#[test]
fn a_device_that_takes_the_place_in_mid_download_adds_no_record() {
    let mut rig = Rig::connected("adi", "2025-03-13");
    let mut swapper = DeviceSwapper(rig.bus.clone());
    let failed = rig.download_watched(&mut swapper, "hourly", None);
    assert_eq!(failed, Err(DeviceError::Replaced { serial: Some(777) }.into()));
    assert_eq!(rig.stored("hourly").records.len(), 5);
}
