//! Tests reads that a device, a gateway or a server does not answer as it should.

use super::{GADGET, gadget, rig_of};
use crate::device::{self, DeviceQuery, Snapshot};
use crate::job::raw::{RawRequest, send_raw};
use crate::job::settings::{ResolvedSettings, Secrets};
use crate::link::{Line, LineSettings};
use crate::modbus::{Framing, NoReplyCause, Table, UnitId, parse_hex, spaced_hex};
use crate::profile::{Absence, Reading};
use crate::sim::faults::Fault;
use crate::sim::{Loopback, Pace};
use crate::tests::faults::english;
use crate::tests::script::frame;
use crate::tests::service::SINCE;
use crate::tests::{Rig, model};

/// This device has a hundred registers in a row.
const WIDE: &str = r#"(version: 2, id: "wide", name: "Wide", groups: [(id: "all", name: "All", kind: Live, table: Holding,
    repeat: [(count: 100, stride: 1)], params: [(id: "r{n}", name: "R{n}", address: 100, type: U16)])])"#;

fn read_all(rig: &mut Rig) -> device::Result<Snapshot> {
    rig.run(|context| context.session.read_all())
}

fn ignored(snapshot: &Snapshot) -> Vec<&str> {
    let absent = snapshot.readings.iter().filter(|(_, reading)| reading.held().is_none());
    absent
        .inspect(|(_, reading)| assert_eq!(**reading, Reading::Absent(Absence::Ignored)))
        .map(|(id, _)| &**id)
        .collect()
}

/// Makes a generic device that answers only with these PDUs. `>` marks a request and `<` a reply.
fn scripted(framing: Framing, steps: &[&str]) -> Rig {
    let mut transaction = 0;
    let step = |step: &&str| {
        transaction += u16::from(step.starts_with('>'));
        format!("{}{}\n", &step[..2], frame(framing, transaction, UnitId(1), &step[2..]))
    };
    Rig::scripted("generic", UnitId(1), framing, &steps.iter().map(step).collect::<String>())
}

fn read_register(rig: &mut Rig, address: u16) -> device::Result<u16> {
    rig.read_block(Table::Holding, address, 1).map(|cells| cells[0])
}

#[test]
fn an_ignored_register_or_a_limit_on_length_loses_nothing_else_and_is_remembered() {
    for framing in [Framing::Rtu, Framing::Tcp] {
        for (faults, lost) in [("ignore=141", vec!["r42"]), ("ignore=100", vec!["r1"]), ("max-read=28", vec![])] {
            let (mut rig, query) = rig_of(WIDE, framing);
            rig.set_faults(faults);
            rig.identify(&query).unwrap();
            assert_eq!(ignored(&read_all(&mut rig).unwrap()), lost);
            let errors = rig.line.counters().errors;
            assert!(errors <= 16, "{faults}: {errors}");
            assert_eq!(ignored(&read_all(&mut rig).unwrap()), lost);
            assert_eq!(rig.line.counters().errors, errors, "{faults}");
        }
    }
}

#[test]
fn an_ignored_register_is_named_and_a_dead_device_is_not_searched() {
    let mut rig = gadget(Framing::Rtu);
    rig.set_faults("ignore=2");
    let error = rig.run(|context| context.session.read_one("signed")).unwrap_err();
    assert!(english(&error).contains("\"signed\" at address 2"), "{error}");

    let mut rig = gadget(Framing::Rtu);
    rig.set_faults("deaf=100");
    assert_eq!(read_all(&mut rig).unwrap_err().no_reply_cause(), Some(NoReplyCause::Silence));
    assert_eq!(rig.line.counters().errors, 4);
}

#[test]
fn a_copy_of_the_settings_names_the_one_that_the_device_ignored() {
    let mut rig = gadget(Framing::Rtu);
    rig.set_faults("ignore=2");
    let copy = rig.run(|context| ResolvedSettings::read(context, Secrets::Leave)).unwrap();
    assert_eq!(copy.unread().map(|param| &*param.id).collect::<Vec<_>>(), ["signed"]);
}

#[test]
fn a_known_model_is_identified_and_read_around_one_ignored_register() {
    for (id, faults) in [("adi", "ignore=343"), ("sipu", "ignore=0x104")] {
        let mut rig = Rig::simulated(id, SINCE);
        rig.set_faults(faults);
        rig.identify_as(id);
        let snapshot = read_all(&mut rig).unwrap();
        let lost = snapshot.readings.values().filter(|reading| **reading == Reading::Absent(Absence::Ignored));
        assert_eq!(lost.count(), 1, "{id}");
        assert!(rig.line.counters().errors <= 14, "{id}: {:?}", rig.line.counters());
    }
}

#[test]
fn one_exception_10_or_11_is_retried() {
    for fault in [Fault::Gateway, Fault::NoPath] {
        let mut rig = gadget(Framing::Tcp);
        rig.poke("word", &[42]);
        rig.fail_request("03", fault);
        assert_eq!(read_register(&mut rig, 0), Ok(42));
    }
}

#[test]
fn a_gateway_with_nothing_behind_it_is_no_device() {
    for model in [Some(model("generic")), Some(model("adi")), None] {
        let (mut rig, _) = rig_of(GADGET, Framing::Tcp);
        rig.set_faults("gateway=100");
        let error = rig.identify(&DeviceQuery { model, ..DeviceQuery::default() }).unwrap_err();
        assert!(english(&error).contains("the gateway cannot reach the device"), "{error}");
    }
}

#[test]
fn an_imported_device_that_speaks_ascii_is_found() {
    let (mut rig, query) = rig_of(GADGET, Framing::Ascii);
    let speaks_ascii = GADGET.replace("groups:", "line: (framings: [Ascii]), groups:");
    let device = crate::sim::Memory::new(&crate::profile::Profile::parse(&speaks_ascii).unwrap(), rig.clock.clone());
    rig.bus.devices()[0] = Box::new(device);
    let cable = Loopback::new(rig.bus.clone(), Pace::Wire);
    rig.line = Line::new(Box::new(cable), LineSettings::default(), rig.clock.clone());
    assert_eq!(rig.identify(&query).unwrap().route.framing, Framing::Ascii);
}

#[test]
fn a_sound_reply_of_another_length_is_named_as_such_and_a_raw_request_shows_it() {
    for framing in Framing::ALL {
        let mut rig = scripted(framing, &["> 03 1B58 0001", "< 03 04 4148 0000"].repeat(4));
        let error = read_register(&mut rig, 7000).unwrap_err();
        assert!(english(&error).contains("32-bit registers"), "{error}");
        let request = RawRequest::new(parse_hex("03 1B58 0001").unwrap(), []);
        assert_eq!(spaced_hex(&rig.run(|context| send_raw(context, &request)).unwrap().pdu), "03 04 41 48 00 00");
    }
}

#[test]
fn a_modbus_tcp_reply_with_one_spare_byte_gives_its_value() {
    assert_eq!(read_register(&mut scripted(Framing::Tcp, &["> 03 0000 0001", "< 03 02 002A 00"]), 0), Ok(42));
}

#[test]
fn a_connection_that_goes_mute_is_made_anew() {
    let mut rig = gadget(Framing::Tcp);
    rig.fail_request("03", Fault::Mute);
    assert!(read_all(&mut rig).is_ok());
    assert_eq!((rig.line.openings(), rig.line.counters().errors), (2, 2));
}

#[test]
fn when_other_devices_answer_the_wires_are_not_blamed() {
    let (mut rig, query) = rig_of(GADGET, Framing::Rtu);
    let absent = DeviceQuery { unit: Some(UnitId(9)), ..query.clone() };
    assert!(english(&rig.identify(&absent).unwrap_err()).contains("wires A and B"));
    rig.identify(&query).unwrap();
    let told = english(&rig.identify(&absent).unwrap_err());
    assert!(told.contains("only this device's address and speed") && !told.contains("wires"), "{told}");
}

/// A line's first duplicate of a reply may come just when the true reply to the next request is lost.
#[test]
fn a_copy_in_place_of_a_lost_reply_is_found_out_by_a_second_reading() {
    let steps = ["> 03 0001 0001", "< 03 02 0001", "> 03 0002 0001", "< 03 02 0001", "> 03 0002 0001", "< 03 02 0002"];
    let mut rig = scripted(Framing::Rtu, &steps);
    assert_eq!([read_register(&mut rig, 1), read_register(&mut rig, 2)], [Ok(1), Ok(2)]);
}

#[test]
fn a_late_reply_that_a_gateway_hands_to_the_next_request_is_found_out_by_a_second_reading() {
    let silent = ["> 03 0001 0001", "< 83 0B"].repeat(3);
    let shifted = ["> 03 0002 0001", "< 03 02 0001", "> 03 0002 0001", "< 03 02 0002"];
    let mut rig = scripted(Framing::Tcp, &[&silent[..], &shifted].concat());
    assert!(read_register(&mut rig, 1).is_err());
    assert_eq!(read_register(&mut rig, 2), Ok(2));
}
