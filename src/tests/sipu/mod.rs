//! Tests a simulated СИПУ: its variants, its addresses and its settings.

mod frames;

use super::{RU, Rig, model};
use crate::device::{DeviceError, DeviceQuery};
use crate::job;
use crate::link::LinkError;
use crate::modbus::{Effect, Request, UnitId, parse_hex, word_at};
use crate::profile::{GroupKind, Reading};
use crate::sim::sipu::SipuSim;

const SERIAL: u64 = 20_210_178;

/// Makes a counter with these values, which is not yet identified.
fn counter(values: &[(&str, u32)], since: &str) -> Rig {
    let rig = Rig::simulated("sipu", since);
    values.iter().for_each(|(id, value)| rig.set(id, (*value).into()));
    rig
}

fn by_serial(serial: u64) -> DeviceQuery {
    DeviceQuery { serial: Some(serial), ..DeviceQuery::default() }
}

#[test]
fn the_firmware_gives_the_channels_and_reading_all_keeps_off_the_journals() {
    for (firmware, channels) in [(0x0110, 2), (0x0100, 4), (0x0120, 10), (0x0130, 16)] {
        let mut rig = counter(&[("firmware", firmware)], "2025-03-01");
        assert_eq!(rig.recognise().identity.serial, Some(SERIAL));
        let read = rig.read_all();
        assert_eq!(read.readings.values().filter_map(Reading::good).count(), 13 + 11 * channels);
        let journal = |pdu: &Vec<u8>| (0x2100..0x2300).contains(&word_at(pdu, 1).unwrap_or(0));
        assert!(!rig.sent().iter().any(journal));
        assert_eq!(rig.device().profile.archive("hourly").unwrap().fields.len(), 1 + channels);
    }
}

#[test]
fn codes_are_words_and_a_reading_follows_its_channels_unit() {
    let mut rig = Rig::connected("sipu", Rig::START);
    rig.set("ch1_reading", 25.0);
    let told = |rig: &mut Rig, id: &str| {
        let reading = rig.read_one(id);
        RU.with_unit(rig.device().profile.param(id).unwrap(), &reading)
    };
    let words = ["ch1_medium", "ch3_dib", "ch1_reading"].map(|id| told(&mut rig, id));
    assert_eq!(words, ["холодная вода", "тариф 1", "25 л"]);
    rig.write(&[("ch1_vib", "0x14")]).unwrap();
    assert_eq!(told(&mut rig, "ch1_reading"), "25 ×10 л");
}

#[test]
fn the_other_protocol_variant_keeps_the_serial_number_and_the_clock() {
    let mut rig = Rig::connected("sipu", "2025-03-14");
    rig.assert_written(&[("protocol", "1")]);
    assert_eq!(rig.recognise().identity.serial, Some(SERIAL));
    rig.memory(|memory| memory.ahead = chrono::TimeDelta::minutes(5));
    assert!(rig.run(job::set_clock).unwrap().abs() <= 1);
    assert_eq!(rig.download("monthly").0.new, 0);
}

#[test]
fn what_is_written_together_with_the_protocol_variant_takes_its_form() {
    let mut rig = Rig::connected("sipu", Rig::START);
    rig.assert_written(&[("serial", "20210179"), ("clock", "2025-03-15 10:00"), ("protocol", "1")]);
    assert_eq!(rig.recognise().identity.serial, Some(20_210_179));
}

#[test]
fn an_early_build_gets_neither_function_6_nor_the_protocol_register() {
    let mut rig = counter(&[("build", 14)], Rig::START);
    rig.recognise();
    assert!(!rig.device().profile.of_kind(GroupKind::Settings).any(|param| param.id == "protocol"));
    rig.assert_written(&[("report_day", "25")]);
    assert!(!rig.sent().iter().any(|pdu| pdu[0] == 6 || pdu.starts_with(&[3, 0, 0x0E])));
    assert!(matches!(
        rig.identify(&by_serial(SERIAL)),
        Err(DeviceError::Link(LinkError::NoReply { unit: UnitId(253), .. }))
    ));
}

#[test]
fn unit_0_finds_the_counters_own_address_and_a_new_one_is_followed() {
    let mut rig = counter(&[("address", 78)], Rig::START);
    let found = rig.identify(&DeviceQuery { unit: Some(UnitId(0)), ..DeviceQuery::default() }).unwrap();
    assert_eq!((found.route.unit, found.route.answers_all), (UnitId(78), false));
    rig.assert_written(&[("address", "9"), ("baud", "2")]);
    assert_eq!((rig.device().route.unit, rig.device().route.wire.baud), (UnitId(9), 4800));
}

#[test]
fn by_serial_number_everything_works_in_frames_of_128_bytes() {
    let mut rig = counter(&[("firmware", 0x0130)], "2025-03-14");
    rig.identify(&by_serial(SERIAL)).unwrap();
    assert_eq!(rig.run(|context| context.session.driver().max_cells(&context.session.device)), 58);
    rig.read_all();
    rig.assert_written(&[("ch16_weight", "2,5"), ("address", "9"), ("serial", "20210179")]);
    assert_eq!((rig.download("hourly").0.new, rig.download("events").0.new), (9, 1));
    let frames: Vec<_> = rig.traffic().into_iter().filter_map(|entry| entry.bytes).collect();
    assert!(frames.iter().all(|frame| frame.len() <= 128 && frame[0] == 253 && matches!(frame[1] & 0x7F, 65 | 67)));
}

#[test]
fn the_simulator_refuses_a_longer_frame_and_takes_function_66() {
    let mut rig = Rig::connected("sipu", Rig::START);
    let answer = |pdu: &str| rig.bus.devices()[0].answer(&parse_hex(pdu).unwrap());
    assert_eq!([answer("03 2000 003E"), answer("41 017820210000 2000 003B")], [Err(4), Err(4)]);
    assert_eq!(answer("42 017820210000 0007 0019").ok(), parse_hex("42 017820210000 0007 0019"));
    assert_eq!(rig.read_one("report_day").code(), Some(25));
}

#[test]
fn the_order_of_the_serial_number_is_found_by_reading_and_only_once() {
    let mut rig = counter(&[], Rig::START);
    rig.bus.with(0, |sipu: &mut SipuSim| sipu.serial_high_first = true);
    rig.identify(&by_serial(SERIAL)).unwrap();
    assert!(rig.sent().iter().all(|pdu| pdu[0] == 65));
    rig.assert_written(&[("report_day", "25")]);
    assert!(rig.sent().iter().all(|pdu| pdu[1..7] == [0, 0, 0x20, 0x21, 0x01, 0x78]));
}

#[test]
fn a_counter_that_answers_to_another_serial_number_is_not_taken() {
    // With its words exchanged, this is the number of the counter on the line.
    let mut rig = counter(&[], Rig::START);
    assert_eq!(rig.identify(&by_serial(1_782_021)).unwrap_err(), DeviceError::Replaced { serial: Some(SERIAL) });
}

#[test]
fn a_model_that_cannot_be_addressed_by_serial_number_says_so() {
    let mut rig = Rig::simulated("adi", Rig::START);
    let refused = rig.identify(&DeviceQuery { model: Some(model("adi")), ..by_serial(170_523) }).unwrap_err();
    assert_eq!((refused, rig.requests()), (DeviceError::NotBySerial, 0));
}

#[test]
fn erasing_the_hourly_journal_is_one_command_with_a_warning() {
    let mut rig = Rig::connected("sipu", "2025-03-13");
    assert!(rig.device().profile.command("erase-hourly").unwrap().spec.warning.is_some());
    rig.command("erase-hourly", &[]).unwrap();
    let writes: Vec<_> =
        rig.sent().into_iter().filter(|pdu| Request::raw(pdu.clone()).effect != Effect::Read).collect();
    assert_eq!(writes, [parse_hex("10 000B 0001 02 0001").unwrap()]);
    rig.pass_hours(2);
    assert_eq!(rig.try_download("hourly", Some("2025-03-13")).unwrap().new, 2);
}
