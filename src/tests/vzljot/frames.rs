//! Tests literal frames, which come from the manual or were computed from it and not by our code.

use crate::device::{Address, DeviceError, read_record};
use crate::modbus::{Frame, Framing, Request, Table, UnitId, parse_hex, spaced_hex};
use crate::profile::Value;
use crate::tests::{EN, Rig, at};

fn read(id: &str, unit: UnitId, param: &str, transcript: &str) -> Value {
    Rig::scripted(id, unit, Framing::Rtu, transcript).read_one(param).good().unwrap().clone()
}

#[test]
fn the_appendix_in_ascii() {
    let exchanges = [
        (6, Request::read(Table::Holding, 107, 3), ":0603006B000389", ":060306022B0000006361"),
        (17, Request::read(Table::Coil, 19, 37), ":110100130025B6", ":110105CD6BB20E1BD6"),
        (17, Request::read(Table::Discrete, 196, 22), ":110200C4001613", ":110203ACDB352E"),
        (17, Request::read(Table::Holding, 107, 3), ":1103006B00037E", ":110306022B0000006455"),
        (17, Request::write_coil(172, 0xFF00), ":110500ACFF003F", ":110500ACFF003F"),
        (17, Request::write_register(135, 926), ":11060087039EC1", ":11060087039EC1"),
        (17, Request::raw(vec![7]), ":1107E8", ":11076D7B"),
        // The manual prints 0B for this LRC.
        (17, Request::loop_back(0), ":110800000000E7", ":110800000000E7"),
        (17, Request::write_registers(135, &[0x000A, 0x0102]), ":11100087000204000A010245", ":11100087000256"),
        (17, Request::report_id(), ":1111DE", ":11110100DD"),
    ];
    for (unit, request, sent, reply) in exchanges {
        let mut rig = Rig::scripted("ursv-020", UnitId(unit), Framing::Ascii, &format!("> {sent}\n< {reply}"));
        let pdu = rig.ask(&request).unwrap();
        assert_eq!(pdu, parse_hex(&reply[3..reply.len() - 2]).unwrap());
    }
    assert_eq!(Framing::Ascii.decode(b":1108000000000B\r\n"), None);
}

#[test]
fn the_appendix_bits_and_exception() {
    let mut rig = Rig::scripted("ursv-020", UnitId(17), Framing::Ascii, "> :110100130025B6\n< :110105CD6BB20E1BD6");
    let coils = rig.read_block(Table::Coil, 19, 37).unwrap();
    assert_eq!((20..=27).filter(|coil| coils[coil - 20] == 1).collect::<Vec<_>>(), [20, 22, 23, 26, 27]);

    let mut rig = Rig::scripted("ursv-020", UnitId(10), Framing::Ascii, "> :0A0104A100014F\n< :0A810273");
    let refused = rig.read_block(Table::Coil, 0x04A1, 1).unwrap_err();
    assert!(matches!(refused, DeviceError::Refused { code: 2, words: Some(_) }));
}

#[test]
fn the_appendix_in_rtu() {
    let rtu = |unit, pdu| spaced_hex(&Framing::Rtu.encode(&Frame { transaction: 0, unit, pdu }));
    assert_eq!(rtu(UnitId(2), vec![7]), "02 07 41 12");
    assert_eq!(rtu(UnitId(6), Request::read(Table::Holding, 107, 3).pdu), "06 03 00 6B 00 03 75 A0");
}

#[test]
fn a_flow_of_the_010m() {
    let flow = read("ursv-010m", UnitId(1), "flow", "> 01 03 00 00 00 02 C4 0B\n< 01 03 04 C1 45 85 1F F5 42");
    assert_eq!(flow, Value::F32(-12.345));
}

#[test]
fn an_hourly_record_of_the_010m() {
    let mut rig = Rig::scripted(
        "ursv-010m",
        UnitId(1),
        Framing::Rtu,
        "> 01 41 00 01 00 01 00 00 05 02 B2
         < 01 41 0E 41 48 00 00 00 00 00 00 67 D3 F0 10 00 1E C0 45",
    );
    let archive = rig.device().profile.archive("hourly").unwrap().clone();
    let record = rig.run(|context| read_record(&mut context.session, &archive, Address::Slot(5))).unwrap().unwrap();
    let fields = archive.fields.iter().map(|field| EN.with_unit(field, &field.read_field(&record)));
    assert_eq!(fields.collect::<Vec<_>>(), ["2025-03-14 09:00:00", "12.5 m³", "0 m³", "30 s"]);
}

#[test]
fn the_rt_gives_a_byte_in_each_register() {
    let mut rig = Rig::scripted(
        "vzljot-rt",
        UnitId(5),
        Framing::Rtu,
        "> 05 03 67 9A 00 02 FA D4\n< 05 03 04 00 06 00 7E DF D2\n> 05 04 67 9A 00 02 4F 14\n< 05 84 01 C3 01",
    );
    assert_eq!(rig.read_block(Table::Holding, 0x679A, 2), Ok(vec![0x06, 0x7E]));
    let refused = rig.ask(&Request::read(Table::Input, 0x679A, 2));
    assert!(matches!(refused, Err(DeviceError::Refused { code: 1, words: Some(_) })));
}

#[test]
fn the_rts_current_values_lie_under_its_pointer() {
    let pointer = "> 05 03 3E 20 00 02 C9 AD\n< 05 03 04 00 80 00 80 BF BB";
    assert_eq!(read("vzljot-rt", UnitId(5), "pointer", pointer), Value::Int(0x8080));
    let record = format!(
        "{pointer}
         > 05 03 08 00 00 10 47 E2
         < 05 03 20 00 3F 00 00 00 00 00 00 00 3E 00 80 00 00 00 00 00 09 00 1A 00 32 00 0E 00 03 00 07 00 E9 00 00 53 27"
    );
    assert_eq!(read("vzljot-rt", UnitId(5), "p2", &record), Value::F32(0.25));
    assert_eq!(read("vzljot-rt", UnitId(5), "updated", &record), Value::Time(at("2025-03-14 09:26:50")));
}

#[test]
fn the_old_010m_in_both_widths() {
    let narrow = "> 01 03 81 76 00 02 0D ED\n< 01 03 04 00 67 00 D3 0A 71
                  > 01 03 81 7A 00 04 4D EC\n< 01 03 08 00 C1 00 45 00 85 00 1F D8 F5";
    let wide = "> 01 03 81 76 00 02 0D ED\n< 01 03 04 67 D3 F6 5D 92 E7
                > 01 03 81 7A 00 02 CD EE\n< 01 03 04 C1 45 85 1F F5 42";
    for transcript in [narrow, wide] {
        assert_eq!(read("ursv-010m-v1", UnitId(1), "volume_forward", transcript), Value::F32(-12.345));
    }
}

#[test]
fn a_whole_part_and_its_fraction_are_one_number() {
    let volume = "> 01 03 00 F4 00 04 05 FB\n< 01 03 08 4B 80 00 00 3E 00 00 00 5C 74";
    assert_eq!(read("ursv-020", UnitId(1), "ch2_volume_forward", volume), Value::F64(16_777_216.125));
    let heat = "> 01 03 C0 0C 00 08 B8 0F\n< 01 03 10 44 9A 40 00 00 00 00 00 00 00 00 00 3F 00 00 00 80 95";
    assert_eq!(read("tsp-6", UnitId(1), "hs2_w1", heat), Value::F64(1234.5));
}

#[test]
fn a_signed_temperature_of_the_tsp_6() {
    let transcript = "> 01 04 40 11 00 01 74 0F\n< 01 04 02 FB 2E 7A 1C";
    assert_eq!(read("tsp-6", UnitId(1), "pt1_temperature_fixed", transcript), Value::F64(-12.34));
}
