//! Tests units, means, and values that cannot be used.

use super::fixture::{
    TestMeter, TestRecord, adi_hours, adi_november, breaks, column, dates, hour, kinds, result, told,
};
use crate::job::consumption::{BreakCause, HeatUnit, PressureUnit, Units};
use crate::job::statement::{Statement, StatementRequest};
use crate::report::documents::statement::counts;
use crate::tests::EN;

const TENS_OF_LITRES: i64 = 0x14;

#[test]
fn sipu_whose_unit_was_changed_afterwards_bills_470_litres() {
    let record = |number: i64| TestRecord::at(hour(number)).with("ch1_reading", 1000.0 + 10.0 * number as f64);
    let mut meter = TestMeter::with("sipu", "hourly", &(-1..47).map(record).collect::<Vec<_>>());
    meter.set_fact("ch1_vib", TENS_OF_LITRES);
    meter.store("hourly", &[record(47), record(48)]);

    let in_unit =
        |statement: &Statement| (result(statement, "ch1_reading"), column(statement, "ch1_reading").field.unit.clone());
    let before = meter.state("hourly", "2024-11-01", "2024-11-02 22:00");
    assert_eq!(in_unit(&before), (470.0, Some("l".into())));
    assert_eq!(kinds(&before), [""; 0]);

    let across = meter.since_november();
    assert_eq!(in_unit(&across), (57.0, Some("×10 l".into())));
    assert_eq!(breaks(&across, "ch1_reading"), [(146.0, 1470.0, BreakCause::UnitChanged)]);
    let view = meter.rig.stored("hourly");
    let field = view.archive.field_named("ch1_reading").unwrap();
    assert_eq!([47, 48].map(|index| view.read(field, &view.records[index]).number()), [Some(146.0), Some(1470.0)]);
    assert!(told(&across, "unit").contains("from l to ×10 l"));
}

#[test]
fn adi_with_53_records_of_nan_says_53() {
    let statement = adi_november(100..153, &[("volume_forward", f64::NAN), ("p1_mean", f64::NAN)]);
    assert_eq!(counts(EN, &statement), "with data: 720, missing: 0, left out for unusable values: 53");
    assert_eq!(kinds(&statement), ["unusable"]);
    assert!(told(&statement, "unusable").ends_with(": 53."));
    assert_eq!([result(&statement, "volume_forward"), result(&statement, "p1_mean")], [1440.0, 0.5]);
}

#[test]
fn adi_with_240_hours_of_no_run_time_has_a_mean_of_0_5() {
    let statement = adi_november(100..340, &[("run_time_delta", 0.0), ("p1_mean", 0.0)]);
    assert_eq!(result(&statement, "p1_mean"), 0.5);
    assert!(told(&statement, "idle").contains("240"));
    assert_eq!((statement.balances[0].work, statement.balances[0].unaccounted()), (480.0, 240.0));
}

#[test]
fn a_mean_is_weighted_by_the_time_that_the_device_ran() {
    let mut records = adi_hours(2, 2.0);
    records[2] = records[2].clone().with("run_time_delta", 20.0).with("p1_mean", 0.9);
    assert_eq!(result(&TestMeter::with("adi", "hourly", &records).since_november(), "p1_mean"), 0.6);
}

#[test]
fn the_users_units_convert_heat_and_pressure_and_nothing_else() {
    let record = |number: i64| {
        let heat = 100.0 + 4.1868 * number as f64;
        TestRecord::at(hour(number))
            .with("hs1_w3", heat)
            .with("ch1_pressure", 0.98)
            .with("ch1_mass", 50.0 + number as f64)
    };
    let meter = TestMeter::with("tsp-6", "hourly", &(-1..10).map(record).collect::<Vec<_>>());
    let units = Units { heat: Some(HeatUnit::Gcal), pressure: Some(PressureUnit::Kgf) };
    let statement = meter.make(&StatementRequest { units, ..dates("hourly", "2024-11-01", "") }).unwrap();
    let shown = |id| format!("{:.3} {}", result(&statement, id), column(&statement, id).field.unit.as_deref().unwrap());
    assert_eq!(["hs1_w3", "ch1_pressure", "ch1_mass"].map(shown), ["10.000 Gcal", "9.993 kgf/cm²", "10.000 t"]);
}

#[test]
fn a_change_of_the_settings_checksum_is_told() {
    let statement = adi_november(301..721, &[("crc_settings", 4660.0)]);
    assert_eq!(told(&statement, "settings"), "The settings checksum changed at 2024-11-13 12:00.");
}
