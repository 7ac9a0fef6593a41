//! Tests the ТВ7 against frames from real meters.

#[path = "../../tests/frames/real_tv7.rs"]
mod real_tv7;

use std::sync::{Arc, Mutex};

use real_tv7::{RealTv7, frame, pdu, registers};

use super::stand_in::{assert_numbers, stand_in};
use super::{EN, Rig, at, model};
use crate::device::DeviceQuery;
use crate::modbus::{Framing, UnitId};
use crate::profile::{Absence, GroupKind, Reading};

const NO_DATA: Reading = Reading::Absent(Absence::NoData);

/// A real meter, recognised with no model given, and the requests that it has had.
struct Connected {
    rig: Rig,
    meter: Arc<Mutex<RealTv7>>,
    requests: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Connected {
    fn new(framing: Framing, meter: RealTv7) -> Self {
        let meter = Arc::new(Mutex::new(meter));
        let requests = Arc::<Mutex<Vec<Vec<u8>>>>::default();
        let answering = meter.clone();
        let log = requests.clone();
        let mut rig = stand_in(framing, &[0, 1], move |request| {
            log.lock().unwrap().push(request.to_vec());
            Some(answering.lock().unwrap().answer(request))
        });
        rig.recognise();
        Self { rig, meter, requests }
    }

    fn rtu(meter: RealTv7) -> Self {
        Self::new(Framing::Rtu, meter)
    }

    fn take_requests(&self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }

    /// Downloads an archive, and returns the fields of its record with this time.
    fn record(&mut self, archive: &str, time: &str) -> impl Fn(&str) -> Reading + use<> {
        self.rig.download(archive);
        let view = self.rig.stored(archive);
        let bytes = view.records.iter().find(|record| record.time == Some(at(time))).unwrap().bytes.clone();
        move |id| view.archive.fields.iter().find(|field| field.id == id).unwrap().read_field(&bytes)
    }
}

/// Returns the request with its number, which is ours to choose, replaced by 0.
fn unnumbered(request: &[u8]) -> Vec<u8> {
    [&request[..11], &[0, 0], &request[13..]].concat()
}

#[test]
fn every_real_frame_has_a_good_checksum_and_the_stand_in_gives_it_again() {
    for name in ["TV4", "TV5", "TV7", "TV9", "TV12", "TV15"] {
        assert!(Framing::Ascii.decode(format!("{}\r\n", frame(&format!("{name} <"))).as_bytes()).is_some(), "{name}");
    }
    for name in ["TV1", "TV1a", "TV2", "TV3", "TV6"] {
        let [request, reply] = [">", "<"].map(|way| format!("{}\r\n", frame(&format!("{name} {way}"))));
        let [request, reply] = [request, reply].map(|text| Framing::Ascii.decode(text.as_bytes()).unwrap());
        assert_eq!(RealTv7::new().answer(&request.pdu), reply.pdu, "{name}");
    }
    let mut other_day = pdu("TV6 >");
    other_day[12] = 0x78;
    other_day[14] += 1;
    assert_eq!(RealTv7::new().answer(&other_day), pdu("TV15 <"));
}

#[test]
fn it_is_recognised_in_rtu_and_in_ascii_with_no_write() {
    for framing in [Framing::Rtu, Framing::Ascii] {
        let mut tv7 = Connected::new(framing, RealTv7::new());
        let device = tv7.rig.device();
        assert_eq!((&**device.profile.id(), device.route.framing), ("tv7", framing));
        assert_eq!((device.identity.serial, device.identity.firmware.as_deref()), (Some(15_024_375), Some("1.00")));
        let snapshot = tv7.rig.read_all();
        let codes = ["type", "hardware", "firmware_checksum", "model", "settings_checksum"];
        assert_eq!(codes.map(|id| snapshot.get(id).code().unwrap()), [0x1702, 0x0300, 0xD52E, 0, 0x9521]);
        assert_eq!(tv7.meter.lock().unwrap().written, [0u16; 0]);
    }
}

#[test]
fn a_request_to_address_0_finds_its_own_address() {
    let mut meter = RealTv7::new();
    let mut rig = stand_in(Framing::Ascii, &[0, 1], move |request| Some(meter.answer(request)));
    let device = rig.identify(&DeviceQuery { unit: Some(UnitId(0)), ..DeviceQuery::default() }).unwrap();
    assert_eq!((&**device.profile.id(), device.route.unit), ("tv7", UnitId(1)));
}

#[test]
fn it_is_recognised_even_if_it_ignores_the_functions_of_other_models() {
    let mut meter = RealTv7::new();
    let answer = move |request: &[u8]| [3, 16, 0x48].contains(&request[0]).then(|| meter.answer(request));
    let device = stand_in(Framing::Rtu, &[0, 1], answer).recognise();
    assert_eq!((&**device.profile.id(), device.route.unit), ("tv7", UnitId(1)));
}

#[test]
fn real_settings() {
    let snapshot = Connected::rtu(RealTv7::new()).rig.read_all();
    assert_numbers(
        "report_hour 23, report_day 31, display_units 1, thermometer 2, db2_in_use 0,
         db1_in1_pipe1_volume_check 0, db1_in1_pipe1_flow_meter_check 1, db1_in1_pipe1_pressure_sensor 0,
         db1_in1_pipe1_flow_meter_type 1, db1_in1_pipe1_contract_pressure 0.8825952, db1_in1_pipe1_pressure_limit 1.6,
         db1_in1_pipe1_pulse_weight 1.25, db1_in1_pipe1_min_volume 0, db1_in1_pipe1_max_volume 36,
         db1_in1_pipe2_contract_pressure 0.8531754, db1_in1_pipe2_pulse_weight 1.25, db1_in1_pipe2_max_volume 36,
         db1_in1_scheme 6, db1_in1_max_mass_difference 4, db1_in1_contract_cold_temperature 0,
         db1_in1_contract_cold_pressure 0.3922645, db1_in1_pipe3_configuration 0, db1_in1_formula 1,
         db1_in1_temperature_check 1, db1_in1_heat_check 3,
         db1_in2_scheme 0, db1_in2_pipe3_configuration 4, db1_in2_formula 11,
         db1_in2_pipe3_contract_temperature 55, db2_in1_pipe1_contract_temperature 90",
        |id| snapshot.get(id).clone(),
    );
    assert!(!snapshot.readings.values().any(|reading| matches!(reading, Reading::Suspect(..))));
}

#[test]
fn real_archive_dates() {
    let dates = |name: &str| {
        let mut meter = RealTv7::new();
        meter.put(2676, &registers(name));
        let snapshot = Connected::rtu(meter).rig.read_all();
        let ends = ["hourly", "daily", "monthly", "totals"].map(|id| [format!("{id}_oldest"), format!("{id}_newest")]);
        let ids = ends.concat().into_iter().chain(["archive_reset_time".to_owned()]);
        let show = |reading: &Reading| match reading.time() {
            Some(time) => time.format("%d.%m.%y %T").to_string(),
            None => format!("{reading:?}"),
        };
        ids.map(|id| show(snapshot.get(&id))).collect::<Vec<_>>().join(", ")
    };
    assert_eq!(
        dates("TV4"),
        "22.11.17 10:00:00, 21.01.18 09:00:00, 25.07.17 23:00:00, 20.01.18 23:00:00, 31.12.16 23:00:00, \
         31.12.17 23:00:00, 25.07.17 23:00:00, 20.01.18 23:00:00, 28.12.16 15:57:50"
    );
    assert_eq!(
        dates("TV5"),
        "17.01.18 16:00:00, 30.01.18 08:00:00, 17.01.18 23:00:00, 29.01.18 23:00:00, Absent(NoData), \
         Absent(NoData), 17.01.18 23:00:00, 29.01.18 23:00:00, 17.01.18 16:19:18"
    );
}

#[test]
fn a_real_day_is_asked_for_with_the_real_request_in_both_framings() {
    for framing in [Framing::Rtu, Framing::Ascii] {
        let mut tv7 = Connected::new(framing, RealTv7::new());
        let day = tv7.record("daily", "2018-01-12 23:00");
        assert_numbers(
            "in1_pipe1_temperature_mean 96.49049, in1_pipe1_pressure_mean 0.8825951, in1_pipe1_volume_delta 103.8325,
             in1_pipe1_mass_delta 99.80402, in1_pipe2_temperature_mean 49.26027, in1_pipe2_pressure_mean 0.8531754,
             in1_pipe2_volume_delta 100.125, in1_pipe2_mass_delta 99.01353, in1_dt_mean 47.23022,
             in1_mass_difference_delta 0.7904835, in1_heat_delta 19.92977, in1_work_time_delta 24,
             in1_idle_time_delta 0, in1_pipe1_faults 0, in1_faults 0, no_mains_time_delta 0,
             in1_scheme 6, in1_formula 1, in1_pipe3_configuration 0, in2_formula 11, in2_pipe3_configuration 4",
            &day,
        );
        assert_eq!([day("event_flags").code(), day("settings_checksum").code()], [Some(0x0284), Some(0x9521)]);
        for id in ["in1_pipe3_mass_delta", "in1_heat12_delta", "in1_cold_temperature_mean", "in2_heat_delta"] {
            assert_eq!(day(id), NO_DATA, "{id}");
        }
        let real = unnumbered(&pdu("TV6 >"));
        assert!(tv7.take_requests().iter().any(|request| request[0] == 0x48 && unnumbered(request) == real));
        // The other 178 dates get the real exception 132.
        assert_eq!(tv7.rig.stored("daily").records.len(), 2);
    }
}

#[test]
fn a_real_day_with_a_power_cut_has_faults_and_its_events_are_not_among_them() {
    let day = Connected::rtu(RealTv7::new()).record("daily", "2018-01-09 23:00");
    assert_numbers(
        "in1_pipe1_temperature_mean 81.61497, in1_pipe1_pressure_mean 0.8825951, in1_pipe1_volume_delta 92.45625,
         in1_pipe1_mass_delta 89.78181, in1_pipe2_temperature_mean 42.67984, in1_pipe2_pressure_mean 0.8531754,
         in1_pipe2_volume_delta 89.585, in1_pipe2_mass_delta 88.84885, in1_dt_mean 38.93513,
         in1_mass_difference_delta 0.9329545, in1_heat_delta 14.81008, in1_work_time_delta 23, in1_idle_time_delta 1,
         no_mains_time_delta 10",
        &day,
    );
    assert_eq!([day("event_flags").code(), day("settings_checksum").code()], [Some(0x0286), Some(0x9521)]);
    let profile = model("tv7");
    let mut faults = Vec::new();
    for field in &profile.archive("daily").unwrap().fields {
        let items = field.items(day(&field.id).code().unwrap_or(0)).filter(|item| item.fault);
        faults.extend(items.map(|item| (&*field.id, item.code)));
    }
    assert_eq!(faults, [("in1_pipe1_faults", 7), ("in1_pipe2_faults", 7)]);
}

#[test]
fn the_real_first_day_of_a_new_meter() {
    let mut meter = RealTv7::new();
    meter.put(2676, &registers("TV5"));
    meter.records = vec![(1, registers("TV9"))];
    let mut tv7 = Connected::rtu(meter);
    let day = tv7.record("daily", "2018-01-17 23:00");
    assert_numbers(
        "in1_pipe1_temperature_mean 100.824, in1_pipe1_pressure_mean 0.4412976, in1_pipe1_volume_delta 8.764999,
         in1_pipe1_mass_delta 8.398216, in1_pipe2_temperature_mean 62.7627, in1_pipe2_pressure_mean 0.4118777,
         in1_pipe2_volume_delta 8.6505, in1_pipe2_mass_delta 8.49334, in1_dt_mean 38.06127,
         in1_mass_difference_delta -0.09512252, in1_heat_delta 1.316732, in1_work_time_delta 8, in1_idle_time_delta 0,
         in1_pipe1_faults 0, in1_faults 0, no_mains_time_delta 0",
        &day,
    );
    assert_eq!([day("event_flags").code(), day("settings_checksum").code()], [Some(0x0181), Some(0x2EC6)]);
    tv7.rig.download("monthly");
    assert!(tv7.rig.stored("monthly").records.is_empty());
}

#[test]
fn real_totals() {
    let totals = Connected::rtu(RealTv7::new()).record("totals", "2018-01-12 23:00");
    assert_numbers(
        "in1_pipe1_volume 35529.852498, in1_pipe1_mass 34650.155889, in1_pipe2_volume 34713.613758,
         in1_pipe2_mass 34160.475471, in1_mass_difference 489.680418, in1_heat 2467.566393, in1_work_time 9017,
         in1_idle_time 112, in1_low_volume_time 0, in1_high_volume_time 0, in1_dt_fault_time 194, in1_no_mains_time 39,
         in1_sensor_fault_time 0, no_mains_time 348872, in2_heat 0, in1_scheme 6, in1_formula 1, in2_formula 11",
        &totals,
    );
    assert_eq!([totals("event_flags").code(), totals("settings_checksum").code()], [Some(0x0284), Some(0x9521)]);
}

#[test]
fn without_function_0x48_it_is_read_with_functions_16_and_3() {
    let mut tv7 = Connected::rtu(RealTv7 { has_function_0x48: false, ..RealTv7::new() });
    assert_numbers("in1_heat_delta 19.92977", tv7.record("daily", "2018-01-12 23:00"));
    let requests = tv7.take_requests();
    let select = [16, 0, 99, 0, 6, 12, 1, 12, 23, 18, 0, 0, 0, 1, 0, 0, 0, 0];
    assert!(requests.windows(2).any(|pair| pair[0] == select && pair[1] == [3, 0x0A, 0xB4, 0, 109]));
    assert!(requests.iter().filter(|request| request[0] == 0x48).count() <= 3);
}

#[test]
fn nothing_is_written_but_the_selector() {
    for has_function_0x48 in [true, false] {
        let mut meter = RealTv7 { has_function_0x48, ..RealTv7::new() };
        meter.put(3540, &[0x0115, 0x0A12, 0]);
        meter.put(2996, &[8, 1, 0, 0, 8, 1, 0, 0, 8, 1, 0, 0]);
        for first in [3028, 3156, 3284] {
            meter.put(first, &[0x010C, 0x0A12, 0x0F1E, 0, 0, 0, 0, 0]);
        }
        let mut tv7 = Connected::rtu(meter);
        tv7.rig.read_all();
        for archive in &model("tv7").archives {
            tv7.rig.download(&archive.spec.id);
        }
        assert!(tv7.rig.write(&[("report_hour", "0")]).is_err());
        let mut written = tv7.meter.lock().unwrap().written.clone();
        written.sort_unstable();
        written.dedup();
        assert_eq!(written, [99, 100, 101, 102, 103, 104]);
    }
}

/// No real frame holds current values. Real current totals have the archived layout, 545 registers higher.
#[test]
fn firmware_1_00_is_asked_for_its_current_totals_in_the_pieces_that_it_gives() {
    let mut meter = RealTv7::new();
    meter.put(3412, &[0x010C, 0x1712, 0]);
    meter.put(3415, &registers("TV12")[2..100]);
    meter.put(3540, &[0; 110]);
    meter.put(3540, &[0x010C, 0x0A12, 0x0F1E, 0xFB22, 0x42C0, 0, 0x7FF0]);
    meter.put(3626, &[0x8004]);
    let mut tv7 = Connected::rtu(meter);
    tv7.take_requests();
    let profile = tv7.rig.device().profile.clone();
    let snapshot = tv7.rig.run(|context| context.session.read(profile.of_kind(GroupKind::Live))).unwrap();
    assert_eq!(snapshot.get("clock").time(), Some(at("2018-01-12 10:30:15")));
    assert_eq!(*snapshot.get("in1_pipe2_temperature"), NO_DATA);
    assert_numbers(
        "in1_pipe1_temperature 96.49049, in1_pipe2_mass 34160.475471, in1_heat 2467.566393, in1_work_time 9017,
         in1_pipe3_faults 4, in2_pipe1_faults 128",
        |id| snapshot.get(id).clone(),
    );
    let block = |request: &Vec<u8>| [1, 3].map(|at| u16::from_be_bytes([request[at], request[at + 1]]));
    let mut blocks: Vec<[u16; 2]> = tv7.take_requests().iter().map(block).filter(|block| block[0] > 3000).collect();
    blocks.dedup();
    let pipes = (0..6).map(|pipe| [3415 + 8 * pipe, 8]);
    let rest = [[3463, 23], [3486, 23], [3509, 4], [3540, 110]];
    assert_eq!(blocks, [[3412, 3]].into_iter().chain(pipes).chain(rest).collect::<Vec<_>>());
}

#[test]
fn firmware_2_20_has_its_settings_checksum_elsewhere_and_model_05_is_warned_of() {
    let mut meter = RealTv7::new();
    meter.put(1, &[0x0214, 0x0500, 0, 5]);
    meter.put(2672, &[0x1234]);
    let mut tv7 = Connected::rtu(meter);
    let snapshot = tv7.rig.read_all();
    let profile = &tv7.rig.device().profile;
    let checksum = profile.with_role(&crate::profile::Role::Seal).unwrap();
    assert_eq!(snapshot.get(&checksum.id).code(), Some(0x1234));
    let name = EN.reading(profile.param("model").unwrap(), snapshot.get("model"));
    assert_eq!(name, "05 (the third heat input is not read)");
}

/// No real frame holds an event, so these records are computed from the layout.
#[test]
fn a_change_of_a_setting_is_told_with_both_values() {
    let changes = [
        ([0x8000 | 4 << 9 | 45, 0, 0x4120, 0, 0x3FA0], "channel 4, database 1", "Pipe: pulse weight, l: 10 → 1.25"),
        ([16, 23, 0, 0, 0], "database 0", "Report hour: 23 → 0"),
        ([24, 0x1E0A, 15, 0x0010, 0], "code 24", "Time: 10:30:15 → 16:00:00"),
        ([26, 0x010C, 18, 0x0C1F, 17], "code 26", "Date: 12.01.18 → 31.12.17"),
        ([25, 1, 2, 3, 4], "code 25", "Password"),
    ];
    for (rest, fields, text) in changes {
        let mut meter = RealTv7::new();
        meter.put(2996, &[8, 1, 0, 0]);
        meter.put(3028, &[0x010C, 0x0A12, 0x0F1E]);
        meter.put(3031, &rest);
        let mut tv7 = Connected::rtu(meter);
        assert_numbers(fields, tv7.record("changes", "2018-01-12 10:30:15"));
        let view = tv7.rig.stored("changes");
        assert_eq!(EN.event(&view.event(&view.records[0])), text);
    }
}
