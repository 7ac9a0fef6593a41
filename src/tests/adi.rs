//! Tests finding, reading and writing a simulated АДИ.

use std::time::Duration;

use chrono::TimeDelta;

use super::Rig;
use crate::device::{DeviceError, DeviceQuery, Progress};
use crate::job::{self, Argument, InputError, JobError, WriteOutcome};
use crate::modbus::{Framing, UnitId};
use crate::profile::{Absence, BadValue, Reading, SuspectReason, Value};

const SINCE: &str = "2025-03-01";

fn writes(rig: &Rig) -> Vec<u16> {
    rig.sent().iter().filter(|pdu| matches!(pdu[0], 6 | 16)).map(|pdu| u16::from_be_bytes([pdu[1], pdu[2]])).collect()
}

#[test]
fn everything_is_read_in_ten_requests_whatever_the_firmware_and_model() {
    for (firmware, model, absent) in [(0x0203, 3, 0), (0x0105, 2, 7), (0x0102, 3, 2), (0x0101, 0, 13)] {
        let mut rig = Rig::simulated("adi", SINCE);
        rig.set("firmware", firmware.into());
        rig.set("model", model.into());
        let likely_framing = (firmware < 0x0102).then_some(Framing::Ascii);
        let device =
            rig.identify(&DeviceQuery { unit: Some(UnitId(1)), likely_framing, ..DeviceQuery::default() }).unwrap();
        assert_eq!((&**device.profile.id(), device.identity.serial), ("adi", Some(170_523)));
        let snapshot = rig.read_all();
        // A request whose reply equals another's is repeated at once, and counts as one.
        let mut requests = rig.sent_frames();
        requests.dedup();
        assert!(requests.len() <= 10 && rig.requests() <= 11, "{} requests", rig.requests());
        let count =
            |wanted: &dyn Fn(&Reading) -> bool| snapshot.readings.values().filter(|reading| wanted(reading)).count();
        assert_eq!(count(&|reading| *reading == Reading::Absent(Absence::NotSupported)), absent);
        assert_eq!(count(&|reading| reading.good().is_some()) + absent + 5, device.profile.params.len());
    }
}

#[test]
fn unit_240_finds_a_lone_device_and_learns_its_address() {
    for unit in [Some(UnitId(240)), None] {
        let mut rig = Rig::simulated("adi", SINCE);
        rig.memory(|memory| memory.set_unit(UnitId(17)));
        let route = rig.identify(&DeviceQuery { unit, ..DeviceQuery::default() }).unwrap().route;
        assert_eq!((route.unit, route.answers_all), (UnitId(17), false));
    }
}

#[test]
fn auto_framing_finds_that_old_firmware_speaks_only_ascii() {
    let mut rig = Rig::simulated("adi", SINCE);
    rig.set("firmware", 257.0);
    let device = rig.recognise();
    assert_eq!((device.route.framing, device.identity.firmware.as_deref()), (Framing::Ascii, Some("1.01")));
    assert!(matches!(
        rig.write(&[("output_mode", "10")]),
        Err(JobError::Input(InputError::Value { why: BadValue::NotAChoice, .. }))
    ));
    assert_eq!(rig.write_outcomes(&[("output_mode", "9")]), [WriteOutcome::Written]);
}

#[test]
fn a_write_waits_for_the_button_and_authorizes_each_parameter() {
    let mut rig = Rig::connected("adi", SINCE);
    let outcomes = rig.write_outcomes(&[("v1_weight", "0,25"), ("report_hour", "23"), ("v2_weight", "10")]);
    assert_eq!(outcomes, [WriteOutcome::Written, WriteOutcome::Written, WriteOutcome::Same]);
    assert!(matches!(rig.user.seen[0], Progress::Button { left, .. } if left > Duration::from_secs(59)));
    assert_eq!(writes(&rig), [577, 71, 577, 65]);
    assert_eq!(rig.value("v1_weight"), Reading::Good(Value::F32(0.25)));
}

#[test]
fn with_no_button_nothing_is_written() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.user.presses_at = None;
    assert_eq!(rig.write(&[("report_hour", "5")]), Err(DeviceError::Locked.into()));
    assert_eq!(rig.clock.now().as_secs(), 60);
    assert!(writes(&rig).is_empty());
}

#[test]
fn a_bad_value_is_refused_before_anything_is_sent() {
    let mut rig = Rig::connected("adi", SINCE);
    let before = rig.requests();
    for edit in [
        ("report_hour", "24"),
        ("address", "58"),
        ("address", "240"),
        ("v1_weight", "NaN"),
        ("v1_weight", "1e39"),
        ("p1_max", "two"),
        ("report_day", "1,5"),
        ("flow", "1"),
    ] {
        assert!(matches!(rig.write(&[("v2_weight", "1"), edit]), Err(JobError::Input(_))), "{edit:?}");
    }
    assert_eq!(rig.requests(), before);
}

#[test]
fn we_follow_the_device_to_its_new_address_and_speed() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.assert_written(&[("baud", "19200"), ("address", "9"), ("report_day", "25")]);
    assert_eq!(writes(&rig), [577, 66, 577, 64, 577, 68]);
    assert_eq!((rig.device().route.unit, rig.device().route.wire.baud), (UnitId(9), 19200));
    assert!(rig.read_one("flow").good().is_some());
}

#[test]
fn another_device_at_the_address_is_noticed_before_a_write_or_a_download() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.set("serial", 5.0);
    let replaced = JobError::from(DeviceError::Replaced { serial: Some(5) });
    assert_eq!(rig.write(&[("report_hour", "5")]), Err(replaced.clone()));
    assert_eq!(rig.try_download("daily", None), Err(replaced));
    assert!(writes(&rig).is_empty());
}

#[test]
fn the_clock_is_set_to_the_time_after_the_wait_for_the_button() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.memory(|memory| memory.ahead = TimeDelta::hours(-3));
    rig.user.presses_at = Some(Duration::from_secs(10));
    assert!(rig.run(job::set_clock).unwrap().abs() <= 1);
}

#[test]
fn a_correction_stays_within_the_allowed_amount() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.memory(|memory| memory.ahead = TimeDelta::seconds(100));
    let beyond = rig.command("correct-clock", &[Argument::Given(Value::F32(-31.0))]);
    assert_eq!(beyond, Err(InputError::BeyondAllowance { allowed: 30 }.into()));
    assert_eq!(rig.run(job::plan_correction), Ok(-30));
    assert_eq!(rig.run(|context| job::correct_clock(context, -30)), Ok(70));
    assert_eq!(writes(&rig), [32]);
}

#[test]
fn the_output_switches_with_no_button() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.user.presses_at = None;
    for (command, state) in [("output-on", 1), ("output-off", 0)] {
        rig.command(command, &[]).unwrap();
        assert_eq!(rig.read_one("output").code(), Some(state));
    }
}

#[test]
fn what_a_device_should_not_hold_is_shown_as_it_is_and_marked() {
    let mut rig = Rig::connected("adi", SINCE);
    rig.poke("report_hour", &[99]);
    rig.poke("output_mode", &[77]);
    rig.poke("p1", &[0, 0x7FC0]);
    let snapshot = rig.read_all();
    assert_eq!(snapshot.get("report_hour"), &Reading::Suspect(Value::Int(99), SuspectReason::OutOfRange));
    assert_eq!(snapshot.get("output_mode"), &Reading::Suspect(Value::Int(77), SuspectReason::UnknownCode));
    assert_eq!((snapshot.get("p1").number(), writes(&rig)), (None, vec![]));
}
