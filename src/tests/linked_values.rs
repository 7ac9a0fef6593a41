//! Tests values whose parts come in different replies, with literal frames.

use std::sync::Arc;

use super::Rig;
use crate::profile::{Absence, Profile, Reading};

fn read(id: &str, transcript: &str) -> Reading {
    let mut rig = Rig::scripted_pdus("generic", transcript);
    let profile = Profile::parse(include_str!("../../tests/formats/profile-2.ron")).unwrap();
    rig.device.as_mut().unwrap().profile = Arc::new(profile);
    rig.read_one(id)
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
