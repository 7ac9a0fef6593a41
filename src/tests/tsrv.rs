//! Tests the ТСРВ heat calculators against real frames, and against computed ones where no real frame is known.

use chrono::NaiveDate;

use super::stand_in::{assert_numbers, stand_in};
use super::{EN, Rig, at, chosen, model};
use crate::device::{DeviceError, DeviceQuery};
use crate::modbus::{Framing, Table, UnitId, parse_hex};
use crate::profile::{Block, ReadBoundaries, Reading, plan};

const FRAMES: &str = include_str!("../../tests/frames/tsrv.txt");
const MODELS: [&str; 3] = ["tsrv-024m", "tsrv-03x", "tsrv-025"];

/// Returns the frame on the line that begins with this label, such as `VZ4 <`.
fn frame(label: &str) -> &'static str {
    FRAMES.lines().find_map(|line| line.strip_prefix(label)).unwrap().trim()
}

/// Returns what follows the byte count in the reply of this name.
fn data(name: &str) -> Vec<u8> {
    Framing::Rtu.decode(&parse_hex(frame(&format!("{name} <"))).unwrap()).unwrap().pdu[2..].to_vec()
}

fn seconds(time: &str) -> [u8; 4] {
    (at(time).and_utc().timestamp() as u32).to_be_bytes()
}

/// A meter that has only what a test gives it. Any other register is 0, and any other record is all zeros.
#[derive(Default)]
struct Meter {
    report: Vec<u8>,
    /// The function, the first register and the bytes.
    blocks: Vec<(u8, u16, Vec<u8>)>,
    /// The array and the bytes. A record is found by the day of its stamp, or by its place in this list.
    records: Vec<(u8, Vec<u8>)>,
    /// It leaves this number of requests unanswered.
    asleep: usize,
    /// The function and the register of each value that its firmware lacks.
    lacks: Vec<(u8, u16)>,
}

impl Meter {
    /// It has network address 1 and the real serial number of VZ3, in the places of every model.
    fn reporting(report: &str) -> Self {
        let report = [&*encoding_rs::WINDOWS_1251.encode(report).0, &[0]].concat();
        let blocks = vec![(3, 0, vec![0, 1]), (4, 0x8002, data("VZ3")), (3, 0x8000, data("VZ3"))];
        Self { report, blocks, ..Self::default() }
    }

    fn answer(&mut self, request: &[u8]) -> Option<Vec<u8>> {
        if self.asleep > 0 {
            self.asleep -= 1;
            return None;
        }
        let data = match request[0] {
            3 | 4 => self.read(request),
            17 => Ok(self.report.clone()),
            65 => Ok(self.record(request)),
            _ => Err(1),
        };
        Some(match data {
            Ok(data) => [vec![request[0], data.len() as u8], data].concat(),
            Err(code) => vec![request[0] | 0x80, code],
        })
    }

    fn read(&self, request: &[u8]) -> Result<Vec<u8>, u8> {
        let [first, count] = [1, 3].map(|at| usize::from(u16::from_be_bytes([request[at], request[at + 1]])));
        let asked = first..first + count;
        if self.lacks.iter().any(|(function, at)| *function == request[0] && asked.contains(&usize::from(*at))) {
            return Err(2);
        }
        let byte = |at: usize| {
            let mut blocks = self.blocks.iter().rev().filter(|(function, ..)| *function == request[0]);
            blocks.find_map(|(_, start, bytes)| bytes.get(at.checked_sub(2 * usize::from(*start))?).copied())
        };
        Ok((2 * asked.start..2 * asked.end).map(|at| byte(at).unwrap_or(0)).collect())
    }

    fn record(&self, request: &[u8]) -> Vec<u8> {
        assert_eq!(request[3..5], [0, 1], "one record is asked for at a time");
        let array: Vec<&Vec<u8>> =
            self.records.iter().filter(|(array, _)| *array == request[2]).map(|(_, bytes)| bytes).collect();
        let found = match request[5..] {
            [0, high, low] => array.get(usize::from(u16::from_be_bytes([high, low]))),
            [1, _, _, _, day, month, year] => {
                let asked = NaiveDate::from_ymd_opt(2000 + i32::from(year), month.into(), day.into()).unwrap();
                array.iter().find(|bytes| bytes[..4] == seconds(&format!("{asked} 23:59:59")))
            }
            _ => panic!("a bad request: {request:02X?}"),
        };
        found.map_or(vec![0; array[0].len()], |bytes| bytes.to_vec())
    }

    fn on_line(mut self, framing: Framing) -> Rig {
        stand_in(framing, &[1], move |request| self.answer(request))
    }

    fn recognised(self) -> Rig {
        let mut rig = self.on_line(Framing::Rtu);
        rig.recognise();
        rig
    }
}

/// Downloads an archive that holds one record, and returns its fields.
fn only_record(rig: &mut Rig, archive: &str, time: &str) -> impl Fn(&str) -> Reading + use<> {
    rig.download(archive);
    let view = rig.stored(archive);
    assert_eq!(view.records.iter().map(|record| record.time).collect::<Vec<_>>(), [Some(at(time))]);
    move |id| view.archive.fields.iter().find(|field| field.id == id).unwrap().read_field(&view.records[0].bytes)
}

#[test]
fn each_is_recognised_by_function_17() {
    let reports = [
        ("VZLJOT 76.30.03.29", Framing::Rtu, "tsrv-024m", "76.30.03.29"),
        ("VZLJOT 76.30.03.29", Framing::Ascii, "tsrv-024m", "76.30.03.29"),
        ("VZLJOT 63.01.03.53", Framing::Rtu, "tsrv-03x", "63.01.03.53"),
        ("Взлёт ТСРВ-030 63.01.03.09\0\0\x06\0\x01", Framing::Rtu, "tsrv-03x", "63.01.03.09"),
    ];
    for (report, framing, id, firmware) in reports {
        let device = Meter::reporting(report).on_line(framing).recognise();
        assert_eq!(
            (&**device.profile.id(), device.identity.firmware.as_deref(), device.identity.serial),
            (id, Some(firmware), Some(802_485))
        );
    }
    let rig = Meter { report: data("VZ4"), blocks: vec![(3, 0x8006, data("VZ8"))], ..Meter::default() }.recognised();
    assert_eq!((&**rig.device().profile.id(), rig.device().identity.serial), ("tsrv-025", Some(1_400_399)));
    assert!(rig.sent().contains(&parse_hex(frame("VZ4 >")).unwrap()[1..2].to_vec()));
}

#[test]
fn related_models_are_not_taken_for_ours_even_when_ours_is_chosen() {
    for report in ["VZLJOT TSRV-043 76.30.04.11", "VZLJOT 76.30.02.18", "VZLJOT 76.30.04.05"] {
        let found = Meter::reporting(report).on_line(Framing::Rtu).identify(&DeviceQuery::default());
        assert!(
            matches!(&found, Err(DeviceError::Unrecognised { candidates, .. }) if candidates.is_empty()),
            "{report}"
        );
        for id in MODELS {
            let found = Meter::reporting(report).on_line(Framing::Rtu).identify(&chosen(id));
            assert!(matches!(found, Err(DeviceError::WrongModel { .. })), "{report} as {id}");
        }
    }
}

#[test]
fn a_03x_is_recognised_though_its_first_two_requests_get_no_reply() {
    for query in [DeviceQuery::default(), chosen("tsrv-03x")] {
        let meter = Meter { asleep: 2, ..Meter::reporting("VZLJOT 63.01.03.53") };
        assert_eq!(*meter.on_line(Framing::Rtu).identify(&query).unwrap().profile.id(), "tsrv-03x");
    }
}

#[test]
fn nothing_can_be_written_and_no_read_touches_a_register_that_erases() {
    let erasing = [
        (
            "tsrv-024m",
            vec![0xFA..=0xFA, 0x101..=0x103, 0x106..=0x108, 0x10B..=0x10D, 0x183..=0x18B, 0x200..=0x201, 0x27A..=0x27A],
        ),
        ("tsrv-03x", vec![0x21..=0x21, 0x31..=0x32, 0x39..=0x39]),
        ("tsrv-025", vec![]),
    ];
    for (id, ranges) in erasing {
        assert!(model(id).spec.read_only.is_some() && model(id).commands.is_empty());
        for block in blocks(id).iter().filter(|block| block.table == Table::Holding) {
            assert!(!(block.address..block.end() as u16).any(|at| ranges.iter().any(|range| range.contains(&at))));
        }
    }
}

/// Returns the reads that cover the whole profile.
fn blocks(id: &str) -> Vec<Block> {
    let profile = model(id);
    let runs = plan(&profile, &profile.params, profile.spec.line.max_read, &ReadBoundaries::new());
    runs.iter().filter_map(|run| Block::around(run)).collect()
}

#[test]
fn a_024m_is_read_only_inside_the_blocks_that_a_live_meter_answers() {
    let mut live = vec![(0, 0x54), (0xA0, 0x33), (0x16F, 0x15), (0x4000, 0x28), (0x8000, 0x3E), (0x805E, 0x2C)];
    live.extend([(0xC000, 0x6C), (0xC0AE, 8), (0xC106, 0x120), (0xC4F6, 0x0C), (0xC69A, 0x26)]);
    live.extend((0..3).map(|system| (0xC0BE + 0x18 * system, 0x0C)));
    live.extend((0..12).map(|pipe| (0xC234 + 0x3C * pipe, 0x0C)));
    for block in blocks("tsrv-024m") {
        let inside = |(first, count): &(u32, u32)| *first <= block.address.into() && block.end() <= first + count;
        assert!(block.table == Table::Holding || live.iter().any(inside), "{block:04X?}");
        let whole_values = block.address < 0x8000 || block.address % 2 == 0 && block.count % 2 == 0;
        assert!(block.count <= 122 && whole_values, "{block:04X?}");
    }
}

fn meter_024m(clock: &str, records: Vec<(u8, Vec<u8>)>) -> Rig {
    let mut meter = Meter { records, ..Meter::reporting("VZLJOT 76.30.03.29") };
    meter.blocks.push((4, 0x8000, seconds(clock).to_vec()));
    for (array, bytes) in meter.records.iter().filter(|(array, _)| *array < 12) {
        meter.blocks.push((4, 0x8070 + 2 * u16::from(*array), bytes[..4].to_vec()));
    }
    meter.recognised()
}

#[test]
fn the_real_records_of_a_024m() {
    let mut rig = meter_024m("2013-12-02 10:00", vec![(1, data("VZ2")), (19, data("VZ1"))]);
    // The state word is 0x2003, of which the field `hs1_state` has all but the lowest four bits.
    assert_numbers(
        "hs1_service_time_delta 1440, hs1_work_time_delta 0, hs1_scheme 3, hs1_state 512, hs1_situations 0,
         hs1_heat_delta 0, hs1_pipe4_volume_delta 0, hs1_cold_temperature_mean 0",
        only_record(&mut rig, "daily", "2013-12-01 23:59:59"),
    );
    assert!(rig.sent().contains(&vec![65, 0, 1, 0, 1, 1, 0, 0, 0, 1, 12, 13]));
    assert_numbers(
        "hs1_heat 0, hs2_heat 0, hs3_heat 0, hs1_mass 0, hs2_mass 0, hs3_mass 0, hs1_water_heat 0, hs3_water_heat 0",
        only_record(&mut rig, "totals_daily", "2013-04-26 23:59:59"),
    );
}

/// The real records hold only zeros, so these values are put at the maker's offsets.
#[test]
fn computed_records_of_a_024m() {
    let fill = |mut record: Vec<u8>, values: &[(usize, &str)]| {
        for (offset, hex) in values {
            let bytes = parse_hex(hex).unwrap();
            record[*offset..offset + bytes.len()].copy_from_slice(&bytes);
        }
        record
    };
    let day = [(4, "0596"), (76, "0007"), (84, "4108"), (92, "BFC0"), (116, "438F"), (140, "4020"), (144, "2328")];
    let day = fill(fill(data("VZ2"), &day), &[(158, "FF9C"), (162, "019A"), (168, "01F4")]);
    let totals = fill(data("VZ1"), &[(12, "000017B2 3F000000"), (28, "FFFFF271 BE800000"), (68, "00000062 3E800000")]);
    let event = [&seconds("2013-12-01 08:15")[..], &[0x85]].concat();
    let mut rig = meter_024m("2013-12-02 10:00", vec![(4, day), (19, totals), (12, event)]);
    assert_numbers(
        "hs2_work_time_delta 1430, hs2_situation31_time_delta 7, hs2_heat_delta 8.500, hs2_mass_delta -1.500,
         hs2_pipe2_mass_delta 286, hs2_pipe4_volume_delta 2.500, hs2_pipe1_temperature 90,
         hs2_pipe4_temperature_mean -1, hs2_pipe2_pressure_mean 0.4100, hs2_cold_temperature_mean 5",
        only_record(&mut rig, "hs2_daily", "2013-12-01 23:59:59"),
    );
    let totals = only_record(&mut rig, "totals_daily", "2013-04-26 23:59:59");
    assert_numbers("hs2_heat 6066.500, hs1_mass -3471.250, hs3_water_heat 98.250", totals);
    assert_numbers("code 5, phase 1", only_record(&mut rig, "events", "2013-12-01 08:15"));
}

/// No real frame of a ТСРВ-03x is known, so this meter is computed from the maker's description.
fn meter_03x() -> Meter {
    let body = "000F4240 00000002 00000003 001E8480 00000005 00000006 2328 1770 FF9C 1001 00015180 0000003C
                000A 0000 0000 0000 0005 0000 0000 0003";
    let record = [seconds("2025-03-13 23:59:59").to_vec(), parse_hex(&body.replace('\n', " ")).unwrap()].concat();
    let mut meter = Meter { records: vec![(1, record)], ..Meter::reporting("VZLJOT 63.01.03.53") };
    meter.blocks.extend([
        (3, 0x8010, seconds(Rig::START).to_vec()),
        (4, 0x803E, 999_999_999u32.to_be_bytes().to_vec()),
        (4, 0xC052, 0.25f32.to_be_bytes().to_vec()),
        (4, 0x8008, 7u32.to_be_bytes().to_vec()),
        (4, 0xC038, 0.5f32.to_be_bytes().to_vec()),
    ]);
    meter
}

#[test]
fn a_03x_gives_its_totals_and_its_formulas() {
    let mut meter = meter_03x();
    meter.blocks.push((3, 0x13, parse_hex("0001 0000 0000 0000 0001 0002 0000 0000 0003").unwrap()));
    meter.blocks.push((3, 0x41, parse_hex("0001 00FE").unwrap()));
    let mut rig = meter.recognised();
    let snapshot = rig.read_all();
    assert_numbers("w4 999999999.250, ch2_mass 7.500", |id| snapshot.get(id).clone());
    let profile = &rig.device().profile;
    let sentences = profile.groups.iter().flat_map(|group| &group.text_templates);
    let told: Vec<String> =
        sentences.filter_map(|sentence| EN.sentence(profile, sentence, &snapshot.readings)).collect();
    assert_eq!(told, ["W1 = m1·(h1 − h2)", "W2 = 0", "W3 = 0", "W4 = W1 − W2", "W5 = 0", "W6 = 0"]);
}

#[test]
fn a_03x_archives_mass_or_volume_as_each_channel_is_set() {
    let units = |rig: &Rig| {
        let fields = rig.stored("daily").archive.fields;
        let amounts = fields.iter().filter(|field| field.id.ends_with("_amount"));
        amounts.map(|field| field.unit.as_deref().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let mut meter = meter_03x();
    meter.blocks.push((3, 0x54, vec![0, 1]));
    let mut rig = meter.recognised();
    assert_numbers(
        "w4 1000000, w6 3, ch1_amount 2000000, ch3_amount 6, ch1_temperature_mean 90, ch3_temperature_mean -1,
         state 4097, work_time 86400, idle_time 60, situation1_time_delta 10, situation5_time_delta 5,
         ch3_no_power_time_delta 3",
        only_record(&mut rig, "daily", "2025-03-13 23:59:59"),
    );
    assert_eq!(units(&rig), ["kg", "l", "kg"]);

    let old_firmware = vec![(3, 0x53), (3, 0x54), (3, 0x55), (4, 0xC05E)];
    let mut rig = Meter { lacks: old_firmware, ..meter_03x() }.recognised();
    assert_eq!(units(&rig), ["kg"; 3]);
    assert_eq!(rig.read_all().get("w4").number(), Some(999_999_999.25));
}

/// Each of these real requests is the very one that the profile makes for these values.
#[test]
fn real_exchanges_with_a_025() {
    let exchanges = [
        ("VZ6", "firmware_checksum 34180"),
        (
            "VZ7",
            "work_time 193839960, idle_time 4498380, no_power_time 4495680, service_time 2700, w1 6066.822, w2 98.491,
             w3 848.831, m1 -3471.176, m2 -50.831, m3 -487.026",
        ),
        ("VZ8", "serial 1400399"),
        ("VZ9", "measuring_unit_serial 1167151"),
        ("VZ11", "display_unit1 0, display_unit7 0, display_unit8 1"),
        ("VZ12", "power1 0.1109388, mass_flow1 -0.06317854, mass_flow3 0"),
        (
            "VZ13",
            "input1_temperature 72.74916, input2_temperature 56.96217, input1_resistance 128.1374,
             input2_resistance 122.0606, input6_resistance 0",
        ),
        ("VZ14", "input1_flow 6.984663, input1_frequency 15.45598, input6_frequency 0"),
        ("VZ15", "situation1_time 0, situation2_time 6078420, situation4_time 840, situation6_time 60"),
        (
            "VZ16",
            "pipe1_mass 286399.506, pipe2_mass 289870.683, pipe1_volume 294139.559, pipe2_volume 294139.514,
             pipe6_volume 9031.811",
        ),
    ];
    for (name, values) in exchanges {
        let transcript = format!("> {}\n< {}", frame(&format!("{name} >")), frame(&format!("{name} <")));
        let mut rig = Rig::scripted("tsrv-025", UnitId(1), Framing::Rtu, &transcript);
        let ids: Vec<&str> = values.split(',').filter_map(|pair| pair.split_whitespace().next()).collect();
        let snapshot = rig.read_ids(&ids);
        assert_numbers(values, |id| snapshot.get(id).clone());
    }
}

#[test]
fn a_025_made_of_its_real_replies_is_read_whole() {
    let mut meter = Meter { report: data("VZ4"), ..Meter::default() };
    for name in (5..=17).map(|number| format!("VZ{number}")) {
        let request = parse_hex(frame(&format!("{name} >"))).unwrap();
        meter.blocks.push((request[1], u16::from_be_bytes([request[2], request[3]]), data(&name)));
    }
    meter.lacks = (0x80B8..=0x80C3).map(|register| (4, register)).collect();
    let mut rig = meter.recognised();
    let snapshot = rig.read_all();
    assert!(snapshot.readings.values().all(|reading| reading.good().is_some()));
    assert!(blocks("tsrv-025").iter().all(|block| block.end() <= 0x80B8 || block.address > 0x80C3));
    assert_eq!(snapshot.get("clock").time(), Some(at("2026-10-30 14:02:53")));
    assert_eq!(snapshot.get("verification_date").time().map(|time| time.and_utc().timestamp()), Some(1_433_756_989));
    let values = "power_off_duration 154, cold_temperature 0, cold_enthalpy 0.02051384, cold_pressure 0.1000";
    assert_numbers(values, |id| snapshot.get(id).clone());
}
