//! Tests literal АДИ frames, which were computed from the manual and not by our code.

use super::{EN, Rig, at};
use crate::device::{Address, DeviceError, WriteKind, driver, read_record};
use crate::modbus::{Effect, Framing, RegisterAddress, UnitId};
use crate::profile::{Access, Value};

const AUTHORIZATION: &str = "
    > 01 10 02 41 00 0A 14 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 F6 5D 67 D3 7D F9
    < 01 10 02 41 00 0A 11 A2
    > 01 10 00 47 00 02 04 00 00 40 20 86 61";

const EVENT_FILE: &str = "
    > 01 14 07 06 00 01 00 00 00 08 C5 22
    < 01 14 12 11 06 00 10 00 01 00 40 00 3B 00 00 00 01 00 01 00 00 3F 43
    > 01 14 07 06 00 01 00 01 00 1E 15 2C";

fn scripted(transcript: &str) -> Rig {
    Rig::scripted("adi", UnitId(1), Framing::Rtu, transcript)
}

#[test]
fn clock_flow_and_volume() {
    let mut rig = scripted(
        "> 01 04 01 40 00 09 30 24
         < 01 04 12 26 53 14 09 25 03 00 00 41 48 FA AD 6D 5C 4A 45 40 93 DF 8B",
    );
    let ids = ["clock", "flow", "volume_forward"];
    let snapshot = rig.read_ids(&ids);
    let expected = [Value::Time(at("2025-03-14 09:26:53")), Value::F32(12.5), Value::F64(1234.5678)];
    assert_eq!(ids.map(|id| snapshot.get(id).good().unwrap().clone()), expected);
    assert_eq!(snapshot.drift, Some(0));
}

fn write_weight(reply: &str) -> Result<(), DeviceError> {
    scripted(&format!("{AUTHORIZATION}\n{reply}")).run(|context| {
        let weight = context.profile().param("v1_weight").unwrap().clone();
        let cells = weight.encode(&weight.parse("2,5").unwrap(), &[]).unwrap();
        let kind = WriteKind { access: weight.access, effect: Effect::Write };
        context.session.driver().authorize(&mut context.session, kind)?;
        context.session.driver().write_cells(&mut context.session, weight.start(), &cells, kind)
    })
}

#[test]
fn a_protected_write_follows_its_authorization() {
    assert_eq!(write_weight("< 01 10 00 47 00 02 F1 DD"), Ok(()));
    assert!(matches!(write_weight("< 01 90 81 8C 60"), Err(DeviceError::Refused { code: 129, words: Some(_) })));
}

#[test]
fn a_clock_correction_is_one_request() {
    let mut rig = scripted(
        "> 01 10 00 20 00 06 0C 00 0D 00 00 00 00 00 00 00 00 C0 A0 78 DB
         < 01 10 00 20 00 06 41 C1",
    );
    let sent = rig.run(|context| {
        let cells = context.profile().command("correct-clock").unwrap().cells(&[Value::F32(-5.0)]).unwrap();
        let kind = WriteKind { access: Access::Write, effect: Effect::Command };
        context.session.driver().write_cells(&mut context.session, RegisterAddress::holding(32), &cells, kind)
    });
    assert_eq!(sent, Ok(()));
}

fn events(reply: &str) -> Vec<(String, String)> {
    scripted(&format!("{EVENT_FILE}\n{reply}")).run(|context| {
        let profile = context.profile();
        let archive = profile.archive("events").unwrap();
        let records = read_record(&mut context.session, archive, Address::Slot(0)).unwrap();
        let told = records.iter().map(|record| {
            let fields = archive.fields.iter().map(|field| EN.reading(field, &field.read_field(record)));
            (EN.event(&driver(&profile).event(&profile, archive, record)), fields.collect::<Vec<_>>().join("|"))
        });
        told.collect()
    })
}

#[test]
fn an_event_reads_as_a_sentence() {
    let told = events(
        "< 01 14 3E 3D 06 00 01 00 00 00 00 00 00 64 02 00 00 5D 00 D3 F6 53 67 09 26 03 14 07 25 00 47 00 00 41 20 00 00 00 00 \
           00 00 40 20 00 00 00 00 00 00 00 00 00 02 00 00 00 01 00 00 2C 00 AE 4B FF 6E 61 10",
    );
    let fields = "2025-03-14 09:26:53|Parameter changed|1|settings access open|100|2025-03-14 09:26:53|00 00 00 00";
    assert_eq!(told, [("Pulse weight V1: 10 → 2.5".to_owned(), fields.to_owned())]);
}

#[test]
fn no_record_is_four_bytes_whatever_its_lengths_claim() {
    assert_eq!(events("< 01 14 02 01 06 3C 62"), []);
    let claims_a_record =
        Framing::Rtu.encode(&crate::modbus::Frame { transaction: 0, unit: UnitId(1), pdu: vec![0x14, 0x3E, 0x3D, 6] });
    assert_eq!(events(&format!("< {}", hex::encode(claims_a_record))), []);
}
