//! Tests values whose parts come in different replies, with literal frames.

use std::sync::Arc;

use super::generic::framed;
use super::{Rig, at};
use crate::modbus::{Framing, Table, UnitId};
use crate::profile::{Absence, BadValue, Block, Param, Profile, ReadBoundaries, Reading, SuspectReason, Value, plan};
use crate::sim::Memory;

const SAMPLE: &str = include_str!("../../tests/formats/profile-2.ron");

fn sample() -> Profile {
    Profile::parse(SAMPLE).unwrap()
}

fn param(members: &str) -> Param {
    let group = format!(
        r#"(id: "g", name: "G", kind: Live, table: Holding, params: [(id: "x", name: "X", address: 0, {members})])"#
    );
    Profile::parse(&format!(r#"(version: 2, id: "t", name: "T", groups: [{group}])"#)).unwrap().params[0].clone()
}

fn scripted(transcript: &str) -> Rig {
    let mut rig = Rig::scripted("generic", UnitId(1), Framing::Rtu, &framed(transcript));
    rig.device.as_mut().unwrap().profile = Arc::new(sample());
    rig
}

fn read(id: &str, transcript: &str) -> Reading {
    scripted(transcript).run(|context| context.session.read_one(id)).unwrap()
}

#[test]
fn each_form_of_number_is_read_and_written() {
    let cases: [(&str, &[u16], &str); 14] = [
        ("type: U48", &[0x0001, 0x0002, 0x0003], "4295098371"),
        ("type: U48, order: Cdab", &[0x0003, 0x0002, 0x0001], "4295098371"),
        ("type: I48", &[0xFFFF, 0xFFFF, 0xFFFE], "-2"),
        ("type: U32Mod10k", &[1234, 5678], "12345678"),
        ("type: U32Mod10k, order: Cdab", &[5678, 1234], "12345678"),
        ("type: I32Mod10k", &[0xFB2E, 0xE9D2], "-12345678"),
        ("type: SignMag16", &[0x8034], "-52"),
        ("type: SignMag32", &[0x8001, 0x0000], "-65536"),
        ("type: Bcd16", &[0x2025], "2025"),
        ("type: U16, scale: 0.1, offset: -100", &[1253], "25.3"),
        ("type: U16, scale: 0.1, offset: -273.15", &[2981], "24.95"),
        ("type: U16, offset: -40", &[15], "-25"),
        ("type: I16, bits: (8, 15)", &[0xFB00], "-5"),
        ("type: Bool", &[1], "1"),
    ];
    for (members, cells, typed) in cases {
        let param = param(members);
        assert_eq!(param.decode(cells).number(), typed.parse().ok(), "{members}");
        assert_eq!(param.encode(&param.parse(typed).unwrap(), &[0]).unwrap(), cells, "{members}");
    }
    assert_eq!(param("type: Bool").decode(&[0xFF00]).code(), Some(1));
    assert_eq!(param("type: Bcd16").parse("10000"), Err(BadValue::OutOfRange));
    assert!(matches!(param("type: U32Mod10k").decode(&[0, 10_000]), Reading::Suspect(_, SuspectReason::Malformed)));
}

#[test]
fn except_matches_the_stored_number_and_the_scaled_one() {
    let tenths = param("type: I16, scale: 0.1, except: [-32768, 7]");
    assert_eq!([0x8000, 70, 71].map(|cell| tenths.decode(&[cell]).number()), [None, None, Some(7.1)]);
}

#[test]
fn text_follows_the_order_of_numbers_unless_it_has_its_own() {
    let cells = [0x504D, 0x3533, 0x3130];
    assert_eq!(sample().param("model").unwrap().decode(&cells), Reading::Good(Value::Text("PM5310".into())));
    assert_eq!(param("type: Text(6), order: Cdab").decode(&cells), Reading::Good(Value::Text("MP3501".into())));
}

#[test]
fn absent_values_an_hour_and_a_negative_total() {
    let profile = sample();
    let decode = |id: &str, cells: &[u16]| profile.param(id).unwrap().decode(cells);
    assert_eq!(decode("flow1", &[0x0000, 0x7FF0]), Reading::Absent(Absence::NoData));
    assert_eq!(decode("reset", &[0xFFFF, 0xFFFF]), Reading::Absent(Absence::NoData));
    assert_eq!(decode("reset", &[0x030E, 0x0919]).time(), Some(at("2025-03-14 09:00")));
    assert_eq!(decode("mass1", &[0xFFFE, 0xFFFF, 0x0000, 0xBE80]).number(), Some(-2.25));
}

#[test]
fn a_carry_between_two_replies_gives_no_wrong_total() {
    let whole = |low: &str| format!("> 04 0066 0002\n< 04 04 {low} 0000\n");
    let fraction = |high: &str| format!("> 04 03EA 0002\n< 04 04 0000 {high}\n");
    let steady = [whole("03E8"), fraction("3F00"), whole("03E8")].concat();
    assert_eq!(read("heat2", &steady).number(), Some(1.0005));
    let carried = [whole("03E8"), fraction("3E80"), whole("03E9"), fraction("3F00"), whole("03E9")].concat();
    assert_eq!(read("heat2", &carried).number(), Some(1.0015));
    let restless = ["0001", "0002", "0003", "0004", "0005"].map(whole).join(&fraction("3F00"));
    assert_eq!(read("heat2", &restless), Reading::Absent(Absence::Unsteady));
}

#[test]
fn a_scale_in_another_register_is_read_before_and_after_the_value() {
    let value = |cell: &str| format!("> 03 0011 0001\n< 03 02 {cell}\n");
    let exponent = |cell: &str| format!("> 03 00C8 0001\n< 03 02 {cell}\n");
    let changed = [value("00E6"), exponent("FFFF"), value("08FD"), exponent("FFFF")].concat();
    assert_eq!(read("limit", &changed).number(), Some(230.1));
    assert_eq!(read("limit", &[value("0000"), exponent("8000")].concat().repeat(2)), Reading::Absent(Absence::NoData));
}

#[test]
fn reads_are_not_merged_where_the_profile_forbids_it() {
    let blocks = |profile: &Profile| -> Vec<(u16, u16)> {
        let wanted = ["mass1", "flow1", "mass2", "flow2"].map(|id| profile.param(id).unwrap());
        let runs = plan(profile, wanted, 125, &ReadBoundaries::new());
        runs.iter().filter_map(|run| Block::around(run)).map(|block| (block.address, block.count)).collect()
    };
    assert_eq!(blocks(&sample()), [(0, 6), (6, 6)]);
    assert_eq!(blocks(&Profile::parse(&SAMPLE.replace("apart: true,", "")).unwrap()), [(0, 12)]);
    let unmerged = SAMPLE.replace("order: Cdab,", "order: Cdab, line: (merge_reads: false),");
    assert_eq!(blocks(&Profile::parse(&unmerged).unwrap()), [(0, 4), (4, 2), (6, 4), (10, 2)]);
}

#[test]
fn the_simulator_holds_linked_values() {
    let mut memory = Memory::new(&sample(), Rig::clock());
    memory.set("heat1", 1.0005);
    memory.set("limit_sf", -1.0);
    memory.set("limit", 230.1);
    let mut cells = |table, address, count| memory.read(Block { table, address, count }).unwrap();
    assert_eq!(cells(Table::Input, 100, 2), [1000, 0]);
    assert_eq!(cells(Table::Input, 1000, 2), [0, 0x3F00]);
    assert_eq!(cells(Table::Holding, 17, 1), [2301]);
}
