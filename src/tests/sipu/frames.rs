//! Tests literal СИПУ frames, which were computed from the manual and not by our code.

use crate::device::{Address, WriteKind, read_record};
use crate::modbus::{Effect, Framing, RegisterAddress, Request, Table, UnitId};
use crate::profile::{Access, Facts, Role};
use crate::tests::{RU, Rig, at};
use crate::text::Localize;

const ASK_FOR_NINE: &str = "
    > 4E 10 21 02 00 02 04 F0 10 67 D3 DA 9A
    < 4E 10 21 02 00 02 E4 0B
    > 4E 03 21 10 00 08 41 CA";

const READINGS: &str = "< 4E 03 10 00 00 41 48 00 00 3F C0 00 00 00 00 00 00 40 20 56 98";

fn scripted(unit: UnitId, protocol: i64, transcript: &str) -> Rig {
    let mut rig = Rig::scripted("sipu", unit, Framing::Rtu, transcript);
    let facts = [("firmware", 0x0100), ("build", 0x14), ("protocol", protocol)].map(|(id, value)| (id.into(), value));
    let device = rig.device.as_mut().unwrap();
    device.profile = device.profile.resolve(Facts::from(facts)).into();
    rig
}

/// Returns the readings of the hourly record of nine o'clock.
fn read_nine(transcript: &str) -> crate::device::Result<Vec<f64>> {
    scripted(UnitId(78), 0, transcript).run(|context| {
        let profile = context.profile();
        let hourly = profile.archive("hourly").unwrap();
        let record = read_record(&mut context.session, hourly, Address::Time(at("2025-03-14 09:00")))?.unwrap();
        assert_eq!(hourly.read(&Role::Time, &record).time(), Some(at("2025-03-14 09:00")));
        Ok(hourly.fields.iter().filter_map(|field| field.read_field(&record).number()).collect())
    })
}

#[test]
fn the_serial_number_is_bcd_with_its_low_word_first() {
    let mut rig = scripted(UnitId(78), 0, "> 4E 03 00 00 00 02 CA 34 \n < 4E 03 04 01 78 20 21 1C CA");
    assert_eq!(rig.read_one("serial").code(), Some(20_210_178));
}

#[test]
fn in_the_other_variant_it_is_binary_and_the_clocks_high_word_comes_first() {
    let mut rig = scripted(
        UnitId(78),
        1,
        "> 4E 03 00 00 00 02 CA 34
         < 4E 03 04 62 02 01 34 FA C8
         > 4E 03 00 08 00 02 4B F6
         < 4E 03 04 67 D3 F6 5D 2C 23",
    );
    assert_eq!(rig.read_one("serial").code(), Some(20_210_178));
    assert_eq!(rig.read_one("clock").time(), Some(at(Rig::START)));
}

#[test]
fn an_hour_with_no_record() {
    assert_eq!(read_nine(&format!("{ASK_FOR_NINE}\n < 4E 83 05 B0 E4")).unwrap_err().refusal(), Some(5));
    let mut rig = scripted(UnitId(78), 0, "> 4E 03 21 10 00 08 41 CA \n < 4E 83 05 B0 E4");
    let refusal = rig.ask(&Request::read(Table::Holding, 0x2110, 8)).unwrap_err();
    assert!(refusal.tell(RU).contains("такой записи в журнале нет"));
}

#[test]
fn an_hourly_record() {
    assert_eq!(read_nine(&[ASK_FOR_NINE, READINGS].join("\n")).unwrap(), [12.5, 1.5, 0.0, 2.5]);
}

#[test]
fn after_a_lost_reply_the_cursor_is_set_again() {
    assert_eq!(read_nine(&[ASK_FOR_NINE, ASK_FOR_NINE, READINGS].join("\n")).unwrap(), [12.5, 1.5, 0.0, 2.5]);
}

#[test]
fn reading_and_writing_by_serial_number() {
    let mut rig = scripted(
        UnitId(253),
        0,
        "> FD 41 01 78 20 21 00 00 20 50 00 02 71 20
         < FD 41 01 78 20 21 00 00 04 00 00 41 48 B0 25
         > FD 43 01 78 20 21 00 00 00 07 00 01 02 00 19 06 72
         < FD 43 01 78 20 21 00 00 00 07 00 01 80 89",
    );
    rig.run(|context| {
        let session = &mut context.session;
        session.device.route.serial = Some(20_210_178);
        assert_eq!(session.read_one("ch1_reading").unwrap().number(), Some(12.5));
        let kind = WriteKind { access: Access::Write, effect: Effect::Write };
        assert_eq!(session.driver().write_cells(session, RegisterAddress::holding(7), &[25], kind), Ok(()));
    });
}
