//! Tests reading and writing the simulated devices.

use super::{ALL, v1};
use crate::device::DeviceError;
use crate::job::{self, InputError, JobError, WriteOutcome};
use crate::modbus::{Request, Table, UnitId};
use crate::profile::{Absence, Reading, Value};
use crate::sim::vzljot::V1Sim;
use crate::tests::{EN, Rig};

fn told(rig: &mut Rig, id: &str) -> String {
    let reading = rig.read_one(id);
    EN.reading(rig.device().profile.param(id).unwrap(), &reading)
}

#[test]
fn everything_is_read_in_few_requests_and_none_is_refused() {
    for (id, (params, requests)) in ALL.into_iter().zip([(53, 3), (117, 13), (491, 10), (39, 5), (4, 3)]) {
        let mut rig = Rig::connected(id, "2025-03-01");
        let before = rig.requests();
        let readings = rig.read_all().readings;
        assert_eq!(readings.iter().find(|(_, reading)| reading.good().is_none()), None);
        assert_eq!((readings.len(), rig.requests() - before), (params, requests), "{id}");
    }
}

#[test]
fn a_simulator_refuses_a_split_value_and_a_gap() {
    let reads =
        [("ursv-010m", 1, 2), ("ursv-010m", 0, 3), ("ursv-010m", 28, 12), ("ursv-020", 219, 3), ("tsp-6", 198, 2)];
    for (id, address, count) in reads.into_iter().chain([("ursv-010m-v1", 0x817E, 4), ("vzljot-rt", 0xB001, 1)]) {
        let request = Request::read(Table::Holding, address, count);
        let reply = Rig::connected(id, Rig::START).ask(&request);
        assert_eq!(reply.unwrap_err().refusal(), Some(2), "{id} {address}");
    }
}

#[test]
fn a_read_only_device_says_why() {
    for (id, param) in [("ursv-010m", "wall"), ("vzljot-rt", "p1")] {
        let refused = Rig::connected(id, Rig::START).write(&[(param, "1")]).unwrap_err();
        assert!(matches!(refused, JobError::Input(InputError::NotWritable { reason: Some(_), .. })), "{refused:?}");
    }
}

#[test]
fn floats_that_are_codes_read_as_words() {
    let mut rig = Rig::connected("ursv-010m", Rig::START);
    rig.set("current_range", 2.0);
    rig.set("flow_sign", -1.0);
    let words = ["current_range", "flow_sign", "mode", "baud"].map(|id| told(&mut rig, id));
    assert_eq!(words, ["0–20 mA (2)", "−1", "normal", "9600"]);
}

#[test]
fn a_flag_of_the_020_is_a_fault_although_it_has_no_name() {
    let mut rig = Rig::connected("ursv-020", Rig::START);
    rig.set("ch2_abnormal_flags", 8.0);
    let readings = rig.read_all().readings;
    let faults = rig.device().profile.faults(&readings).map(|(param, item)| format!("{} {}", param.id, item.name.en));
    assert_eq!(faults.collect::<Vec<_>>(), ["ch2_abnormal_flags bit 3"]);
}

#[test]
fn the_clock_is_set_and_the_tsp_6s_rtc_follows() {
    for id in ["ursv-020", "tsp-6"] {
        let mut rig = Rig::connected(id, Rig::START);
        rig.bus.devices()[0].memory().ahead = chrono::TimeDelta::hours(3);
        let rtc_hour = |rig: &mut Rig| rig.read_all().get("rtc_hour").code();
        assert_eq!(rtc_hour(&mut rig), (id == "tsp-6").then_some(12));
        assert!(rig.run(job::set_clock).unwrap().abs() <= 3);
        assert_eq!(rtc_hour(&mut rig), (id == "tsp-6").then_some(9));
    }
}

#[test]
fn the_line_follows_a_tsp_6_to_its_new_address_and_speed() {
    let mut rig = Rig::connected("tsp-6", Rig::START);
    rig.assert_written(&[("baud", "19200"), ("address", "9"), ("pt2_temperature_correction", "-3")]);
    assert_eq!((rig.device().route.unit, rig.device().route.wire.baud), (UnitId(9), 19200));
}

#[test]
fn a_packed_field_is_written_with_its_neighbours_kept() {
    let mut rig = Rig::connected("tsp-6", Rig::START);
    assert_eq!(rig.write_one("pt1_pressure_max", "8"), WriteOutcome::Written);
    // Register 400173: 20 mA, 4 mA and 2.5 MPa.
    assert!(rig.sent().contains(&vec![6, 0, 172, 0, 0b1010_1000]));
}

#[test]
fn states_formulas_and_rules_read_as_words() {
    let mut rig = Rig::connected("tsp-6", Rig::START);
    rig.set("hs1_state", 4098.0);
    assert_eq!(told(&mut rig, "hs1_state"), "W1: flow sensor failure for m2, abnormal situation 1");
    assert_eq!(told(&mut rig, "hs1_w1_formula"), "W = m1·(h1 − h2)");
    let readings = rig.read_all().readings;
    let profile = &rig.device().profile;
    let rule = profile.groups.iter().flat_map(|group| &group.text_templates).next().unwrap();
    assert_eq!(
        EN.sentence(profile, rule, &readings).unwrap(),
        "If the mass flow in channel 2 is greater than (the mass flow in channel 1) times 1.04, \
         then the mass flow in channel 2 is taken from channel 1."
    );
}

#[test]
fn an_rt_with_no_open_record_yet_has_no_pressure() {
    let pdus = format!("> 03 3E20 0002\n< 03 04 0000 0000\n> 03 0000 0010\n< 03 20 {}", "0000".repeat(16));
    let mut rig = Rig::scripted_pdus("vzljot-rt", &pdus);
    assert_eq!(rig.run(|context| context.session.read_one("p1")), Ok(Reading::Absent(Absence::NoData)));
}

#[test]
fn both_widths_read_the_same_even_with_a_stopped_clock() {
    let settings = |rig: &mut Rig| ["wall", "pulse_weight", "hourly_next"].map(|id| told(rig, id));
    for wide in [false, true] {
        let mut rig = v1(wide, "2025-03-14");
        assert_eq!(settings(&mut rig), ["4", "0.01", "9"]);
        assert!(rig.read_all().drift.unwrap().abs() <= 1);
        rig.bus.devices()[0].memory().ahead = crate::tests::at("1970-01-01 00:00:05") - rig.clock.wall();
        rig.identify_as("ursv-010m-v1");
        assert_eq!(settings(&mut rig), ["4", "0.01", "9"]);
    }
}

#[test]
fn the_old_010m_is_written_by_function_6_and_warns_of_it() {
    // 4.7 is 40 96 66 66, in place of 40 80 00 00.
    let narrow = vec![vec![6, 0x80, 0x35, 0, 0x96], vec![6, 0x80, 0x36, 0, 0x66], vec![6, 0x80, 0x37, 0, 0x66]];
    let wide = vec![vec![6, 0x80, 0x34, 0x40, 0x96], vec![6, 0x80, 0x36, 0x66, 0x66]];
    for (is_wide, writes) in [(false, narrow), (true, wide)] {
        let mut rig = v1(is_wide, Rig::START);
        assert_eq!(rig.write_one("wall", "4.7"), WriteOutcome::Written);
        assert_eq!(rig.sent().into_iter().filter(|pdu| pdu[0] != 3).collect::<Vec<_>>(), writes);
        assert_eq!(rig.write_one("pulse_weight", "0.1"), WriteOutcome::Written, "nothing follows it in memory");
        let mut writable = rig.device().profile.params.iter().filter(|param| param.writable());
        assert!(writable.all(|param| param.note.as_ref().is_some_and(|note| note.en.contains("in pieces"))));
    }
}

#[test]
fn a_write_that_goes_wrong_is_undone() {
    let faults: [fn(&mut V1Sim); 2] =
        [|device| _ = device.stuck.insert(0x8037), |device| device.spills_to = Some(0x8038)];
    for (wide, fault) in [false, true].into_iter().flat_map(|wide| faults.map(|fault| (wide, fault))) {
        let mut rig = v1(wide, Rig::START);
        rig.bus.with(0, fault);
        assert_eq!(rig.write_one("wall", "4.7"), WriteOutcome::Failed(DeviceError::RolledBack.into()));
        assert_eq!(["wall", "roughness"].map(|id| told(&mut rig, id)), ["4", "0.2"]);
    }
}

#[test]
fn a_write_that_cannot_be_undone_says_so() {
    let mut rig = v1(true, Rig::START);
    rig.bus.with(0, |device: &mut V1Sim| device.writes_left = 1);
    assert_eq!(rig.write_one("wall", "4.7"), WriteOutcome::Unknown(DeviceError::PartialWrite));
    assert_eq!(rig.read_all().get("wall").good(), Some(&Value::F32(4.6875)));
    assert!(matches!(
        rig.write_one("wall", "5"),
        WriteOutcome::Failed(JobError::Device(DeviceError::Refused { code: 3, .. }))
    ));
}

#[test]
fn on_a_bad_line_a_value_is_never_left_in_pieces_without_a_word() {
    for seed in 0..40 {
        let mut rig = v1(false, Rig::START);
        rig.set_faults(&format!("mixed,lost=10,deaf=10,seed={seed}"));
        let outcome = rig.write(&[("wall", "4.7")]).map(|mut results| results.remove(0).outcome);
        let held = rig.value("wall").number();
        match outcome {
            Ok(WriteOutcome::Written) => assert_eq!(held, Some(4.7), "seed {seed}"),
            Ok(
                WriteOutcome::Unknown(_)
                | WriteOutcome::Differs(_)
                | WriteOutcome::Failed(JobError::Device(DeviceError::PartialWrite)),
            ) => {}
            other => assert_eq!(held, Some(4.0), "seed {seed}: {other:?}"),
        }
    }
}
