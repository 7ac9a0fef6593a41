//! Tests literal frames, and the choice between function 72 and the standard ones.

use crate::device::{DeviceError, DeviceQuery, WriteKind};
use crate::link::{LineSettings, LinkProperties};
use crate::modbus::{Effect, Framing, RegisterAddress, Table, UnitId};
use crate::profile::{Access, Block, Reading, Value};
use crate::sim::ast::{AstSim, Quirks};
use crate::sim::{Pace, SimBus};
use crate::tests::{Rig, at, framed, model};

const UNIT: UnitId = UnitId(245);

/// The first request will have this number.
fn networked(number: u16, transcript: &str) -> Rig {
    let mut rig = Rig::scripted_over(LinkProperties::NETWORK, "ast", UNIT, Framing::Rtu, transcript);
    for _ in 1..number {
        _ = rig.line.next_number();
    }
    rig
}

fn read_apn(rig: &mut Rig) -> Result<Vec<u16>, DeviceError> {
    rig.read_block(Table::Holding, 764, 4)
}

#[test]
fn function_72_reads_with_its_number() {
    let mut rig = networked(
        7,
        "> F5 48 02 FC 00 04 00 00 00 00 00 00 00 07 09 EA
         < F5 48 00 08 00 07 6E 69 65 74 6E 72 74 65 2F A8",
    );
    let mut cells = read_apn(&mut rig).unwrap();
    cells.resize(12, 0);
    assert_eq!(model("ast").param("sim1_apn").unwrap().decode(&cells), Reading::Good(Value::Text("internet".into())));
}

#[test]
fn a_reply_or_a_refusal_with_another_number_is_not_taken() {
    let transcript = "> 48 02 FC 00 04 00 00 00 00 00 00 00 07
                      < 48 00 08 00 06 11 11 11 11 11 11 11 11
                      < C8 02 00 00 06
                      < 48 00 08 00 07 00 01 00 02 00 03 00 04";
    assert_eq!(read_apn(&mut networked(7, &framed(UNIT, transcript))), Ok(vec![1, 2, 3, 4]));
}

#[test]
fn command_27_is_refused_with_131_and_the_password_stays_out_of_the_traffic() {
    let mut rig = networked(
        8,
        "> F5 48 00 00 00 00 02 00 00 01 00 02 00 08 00 1B 78 D2
         < F5 C8 00 83 00 08 05 40
         > F5 10 07 A0 00 03 06 32 31 34 33 36 35 E4 5D
         < F5 10 07 A0 00 03 94 2A",
    );
    let refused = rig.run(|context| context.session.driver().begin_settings(&mut context.session));
    assert!(matches!(refused, Err(DeviceError::Refused { code: 131, words: Some(_) })));
    rig.traffic();
    let cells = model("ast").param("password").unwrap().encode(&Value::Text("123456".into()), &[]).unwrap();
    rig.run(|context| context.session.write_standard(RegisterAddress::holding(1952), &cells, Effect::Write)).unwrap();
    assert_eq!(rig.traffic().iter().map(|entry| entry.bytes.is_some()).collect::<Vec<_>>(), [false, false]);
}

#[test]
fn the_two_halves_of_the_manuals_example_have_its_layout() {
    let transcript = "> 48 00 00 00 00 21 66 00 02 00 04 00 01 00 00 00 00
                      < 48 00 00 00 01
                      > 48 00 1C 00 02 00 00 00 00 00 00 00 02
                      < 48 00 04 00 02 00 00 00 00";
    networked(1, &framed(UNIT, transcript)).run(|context| {
        let session = &mut context.session;
        let kind = WriteKind { access: Access::Write, effect: Effect::Write };
        session.driver().write_cells(session, RegisterAddress::holding(8550), &[0, 0], kind).unwrap();
        assert_eq!(session.read_block(Block { table: Table::Holding, address: 28, count: 2 }), Ok(vec![0, 0]));
    });
}

#[test]
fn the_state_is_decoded_as_table_4_4_lays_it_out() {
    let transcript = "> 04 06 80 00 10
        < 04 20 03 0E 09 19 35 1A 00 05 05 01 01 01 FF FF 21 00 00 00 40 60 00 00 00 00 00 00 C0 A0 38 80 04 E3";
    let mut rig = Rig::scripted("ast", UnitId(245), Framing::Rtu, &framed(UNIT, transcript));
    let ids =
        ["clock", "access_level", "gsm_state", "active_sim", "subscriber2_next_server", "voltage", "battery_left"];
    let snapshot = rig.read_ids(&ids);
    assert_eq!(snapshot.get("clock").time(), Some(at("2025-03-14 09:26:53")));
    let numbers: Vec<f64> = ids[1..].iter().map(|id| snapshot.get(id).number().unwrap()).collect();
    assert_eq!(numbers, [5.0, 5.0, 1.0, 2.0, 3.5, 82.0]);
}

#[test]
fn every_register_of_the_manual_is_mapped_and_every_code_has_words() {
    let ast = model("ast");
    for (table, runs) in [
        (Table::Input, &[0..=217, 1664..=1739, 2144..=2155][..]),
        (Table::Holding, &[512..=521, 640..=957, 960..=961, 968..=1017, 1952..=1954]),
    ] {
        let params = ast.params.iter().filter(|param| param.table == table).flat_map(|param| param.cells());
        let reserved = ast.spec.reserved.iter().filter(|run| run.table == table);
        let mapped: std::collections::BTreeSet<u32> =
            params.chain(reserved.flat_map(|run| (run.address..run.address + run.count).map(u32::from))).collect();
        assert!(mapped.into_iter().eq(runs.iter().cloned().flatten()));
    }
    assert!(ast.commands.iter().map(|command| command.spec.code).eq(0..=30));
    assert!((0..=16).chain(128..=143).all(|code| ast.spec.exceptions.contains_key(&code)));
}

#[test]
fn it_is_told_by_the_very_request_that_tells_an_adi() {
    let mut rig = Rig::simulated("ast", Rig::START);
    let device = rig.identify(&DeviceQuery { unit: Some(UnitId(245)), ..DeviceQuery::default() }).unwrap();
    assert_eq!((&**device.profile.id(), device.identity.serial), ("ast", Some(190342)));
    assert_eq!(device.identity.firmware.as_deref(), Some("1.05"));
    assert_eq!(rig.sent(), [[4, 0, 0, 0, 10]]);

    let mut other = Rig::simulated("ursv-010m", Rig::START);
    _ = other.identify(&DeviceQuery { unit: Some(UnitId(1)), ..DeviceQuery::default() });
    // The catalog has the АДИ, the АСТ and then this model, which is not recognised with function 4.
    let sent = other.sent();
    assert!(sent[0] == [4, 0, 0, 0, 10] && sent[1][0] != 4, "{sent:?}");
}

/// Returns the function of each request in a second full read, after the first has found what the terminal supports.
fn functions_once_settled(change: impl FnOnce(&mut Quirks)) -> Vec<u8> {
    let bus = SimBus::of([&model("ast")], Rig::clock());
    bus.with(0, |sim: &mut AstSim| change(&mut sim.quirks));
    let mut rig = Rig::on_bus(bus, Pace::Instant, LineSettings::default());
    rig.identify_as("ast");
    for _ in 0..2 {
        rig.traffic();
        let snapshot = rig.read_all();
        assert!(model("ast").readable().all(|param| snapshot.get(&param.id).good().is_some()));
        assert_eq!(snapshot.get("site").good(), Some(&Value::Text("Водомерный узел, колодец 7".into())));
    }
    // A request that reaches a password is withheld, and counts as 0.
    rig.sent_frames().into_iter().map(|frame| frame.map_or(0, |bytes| bytes[7])).collect()
}

#[test]
fn over_a_network_it_reads_with_72_wherever_that_is_taken() {
    assert_eq!(functions_once_settled(|quirks| quirks.numbered_inputs = true), [0, 0, 72, 72, 72, 72, 72, 72]);
    assert_eq!(functions_once_settled(|_| ()), [0, 0, 72, 72, 4, 4, 4, 4, 4]);
    assert!(!functions_once_settled(|quirks| quirks.max_numbered = 0).contains(&72));
    assert!(functions_once_settled(|quirks| quirks.max_numbered = 100).contains(&72));
}
