//! Tests the ПИУ-1Ц with literal frames and with its simulator.

use super::{Rig, chosen, model};
use crate::device::{DeviceError, DeviceQuery, WriteKind};
use crate::link::LineSettings;
use crate::modbus::{Effect, Framing, RegisterAddress, Request, Table, UnitId};
use crate::profile::{Absence, Access, Block, GroupKind, Reading, Value};
use crate::sim::{Pace, Signal};

const PIU: &str = "piu-1c";

fn scripted(transcript: &str) -> Rig {
    Rig::scripted(PIU, UnitId(1), Framing::Rtu, transcript)
}

#[test]
fn a_level_and_a_missing_temperature() {
    let mut rig = scripted(
        "> 01 04 00 00 00 04 F1 C9
         < 01 04 08 00 00 3F C0 FF FF FF FF 20 87",
    );
    let read = rig.read_ids(&["level_mean", "temperature_mean"]);
    assert_eq!(read.get("level_mean"), &Reading::Good(Value::F32(1.5)));
    assert_eq!(read.get("temperature_mean"), &Reading::Absent(Absence::NoData));
}

#[test]
fn the_manuals_reads_and_writes() {
    let mut rig = scripted(
        "> 01 03 00 0B 00 02 B5 C9
         < 01 03 04 00 00 D2 0F E6 97
         > 01 06 00 00 01 00 88 5A
         < 01 06 00 00 01 00 88 5A
         > 01 10 00 00 00 03 06 01 19 04 05 02 04 EB 01
         < 01 10 00 00 00 03 80 08
         > 01 03 00 00 00 03 05 CB
         < 01 03 06 01 19 04 05 02 04 2C F4",
    );
    rig.run(|context| {
        let session = &mut context.session;
        let table = Table::Holding;
        assert_eq!(session.read_block(Block { table, address: 11, count: 2 }), Ok(vec![0, 0xD20F]));
        let kind = WriteKind { access: Access::Write, effect: Effect::Write };
        for cells in [&[0x0100][..], &[0x0119, 0x0405, 0x0204]] {
            assert_eq!(session.driver().write_cells(session, RegisterAddress::holding(0), cells, kind), Ok(()));
        }
        assert_eq!(session.read_block(Block { table, address: 0, count: 3 }), Ok(vec![0x0119, 0x0405, 0x0204]));
    });
}

#[test]
fn it_is_offered_and_never_assumed() {
    let mut rig = Rig::simulated(PIU, Rig::START);
    let unsure = DeviceError::Unrecognised { unit: UnitId(1), candidates: vec![PIU.into()] };
    assert_eq!(rig.identify(&DeviceQuery::default()).unwrap_err(), unsure);
    assert!(rig.sent().iter().all(|pdu| Request::raw(pdu.clone()).effect == Effect::Read));
}

#[test]
fn one_with_no_data_at_all_is_not_offered_but_can_be_chosen() {
    let mut rig = Rig::simulated(PIU, Rig::START);
    for result in model(PIU).of_kind(GroupKind::Live) {
        rig.drive(&result.id, Signal::Absent);
    }
    assert_eq!(
        rig.identify(&DeviceQuery::default()).unwrap_err(),
        DeviceError::Unrecognised { unit: UnitId(1), candidates: vec![] }
    );
    rig.identify(&DeviceQuery { name: Some("Pier".into()), ..chosen(PIU) }).unwrap();
    let read = rig.read_all();
    assert_eq!(read.readings.values().filter(|reading| **reading == Reading::Absent(Absence::NoData)).count(), 11);
    assert_eq!(rig.device().key().tag, "@Pier");
}

#[test]
fn all_is_read_and_the_settings_are_written_over_rtu_and_tcp() {
    for (framing, pace) in [(Framing::Rtu, Pace::Wire), (Framing::Tcp, Pace::Instant)] {
        let bus = Rig::simulated(PIU, Rig::START).bus;
        let settings =
            LineSettings { wire: model(PIU).factory_settings(), framing: Some(framing), ..Default::default() };
        let mut rig = Rig::on_bus(bus, pace, settings);
        rig.identify_as(PIU);
        let edits = [("setpoint_min", "0,75"), ("setpoint_max", "4"), ("offset", "-1.5"), ("scale", "2")];
        rig.assert_written(&edits);
        let before = rig.requests();
        let read = rig.read_all();
        assert_eq!((read.readings.values().filter_map(Reading::good).count(), rig.requests() - before), (15, 2));
        assert_eq!(edits.map(|(id, _)| read.get(id).number().unwrap()), [0.75, 4.0, -1.5, 2.0]);
    }
}

#[test]
fn the_maxima_are_reset_by_function_5() {
    let mut rig = Rig::connected(PIU, Rig::START);
    rig.command("reset-maxima", &[]).unwrap();
    assert_eq!(rig.sent().last().unwrap(), &[5, 0, 0, 0xFF, 0]);
    assert!(rig.read_one("wave_height_max").number().unwrap() < 0.3);
}
