//! Tests which steps of a total are consumption.

use chrono::TimeDelta;

use super::fixture::{
    TestMeter, TestRecord, adi_hours, adi_november, adi_with_replaced_flow_meter, breaks, column, hour, kinds,
    november, result, told,
};
use crate::job::consumption::{BreakCause, Totals};
use crate::profile::Value;
use crate::store::{Action, Outcome};
use crate::tests::EN;

const NO_LIN: f64 = 256.0;

#[test]
fn a_clean_month_is_closing_less_opening_with_no_warning() {
    let statement = november(&adi_hours(730, 2.0));
    let total = column(&statement, "volume_forward");
    assert_eq!([total.opening, total.closing].map(|end| end.unwrap().value), [52_600.0, 54_040.0]);
    assert_eq!([result(&statement, "volume_forward"), result(&statement, "volume_forward_delta")], [1440.0; 2]);
    assert_eq!((statement.present(), statement.missing(), kinds(&statement)), (720, 0, vec![]));
}

#[test]
fn adi_with_a_replaced_flow_meter_bills_no_more_than_1440_and_shows_the_break() {
    // The device may put into the increase either the flow or the jump itself.
    for (increase, sum) in [(2.0, 1440.0), (38_402.0, 1438.0)] {
        let mut records = adi_with_replaced_flow_meter();
        records[301].set("volume_forward_delta", increase);
        let statement = november(&records);
        assert_eq!([result(&statement, "volume_forward"), result(&statement, "volume_forward_delta")], [1438.0, sum]);
        assert_eq!(breaks(&statement, "volume_forward"), [(53_200.0, 91_602.0, BreakCause::MeterChanged)]);
        assert!(told(&statement, "break").contains("53200 → 91602 m³"));
    }
}

#[test]
fn the_archive_tables_totals_and_its_chart_leave_the_same_break_out() {
    let totals = Totals::of(november(&adi_with_replaced_flow_meter()).consumption);
    assert_eq!(totals.results["volume_forward"], 1438.0);
    let field = totals.consumption.layout().field_named("volume_forward").unwrap();
    assert_eq!(totals.chart_points(field, true).into_iter().flatten().map(|(_, rise)| rise).sum::<f64>(), 1438.0);
    assert_eq!(totals.warnings.iter().map(|warning| warning.kind()).collect::<Vec<_>>(), ["mismatch", "break"]);
}

#[test]
fn adi_whose_lin_total_reads_0_for_two_flagged_hours_bills_at_most_1440() {
    for increases in [[0.0, 0.0, 6.0], [-53_200.0, 0.0, 53_206.0]] {
        let mut records = adi_hours(720, 2.0);
        for record in &mut records[301..303] {
            *record = record.clone().with("volume_forward", 0.0).with("status", NO_LIN).with("flowmeter_serial", 0.0);
        }
        for (record, increase) in records[301..].iter_mut().zip(increases) {
            record.set("volume_forward_delta", increase);
        }
        let statement = november(&records);
        assert_eq!(result(&statement, "volume_forward"), 1434.0);
        assert!((1434.0..=1440.0).contains(&result(&statement, "volume_forward_delta")));
        let expected = [(53_200.0, 0.0, BreakCause::SourceFault), (0.0, 53_206.0, BreakCause::SourceFault)];
        assert_eq!(breaks(&statement, "volume_forward"), expected);
    }
}

#[test]
fn adi_with_267_hours_flagged_no_lin_names_the_flag_and_bills_them() {
    let statement = adi_november(100..367, &[("status", NO_LIN)]);
    assert_eq!((result(&statement, "volume_forward"), kinds(&statement)), (1440.0, vec!["fault"]));
    assert!(told(&statement, "fault").contains("no LIN connection. Records: 267"));
}

#[test]
fn a_total_that_catches_up_after_a_fault_is_consumption() {
    let mut records = adi_hours(720, 2.0);
    for record in &mut records[101..201] {
        *record =
            record.clone().with("status", NO_LIN).with("volume_forward", 52_800.0).with("volume_forward_delta", 0.0);
    }
    records[201].set("volume_forward_delta", 202.0);
    let statement = november(&records);
    assert_eq!((result(&statement, "volume_forward"), kinds(&statement)), (1440.0, vec!["fault"]));
}

#[test]
fn a_step_that_the_records_own_increase_denies_is_a_break() {
    let mut records = adi_hours(720, 2.0);
    for record in &mut records[301..] {
        record.add("volume_forward", 500.0);
    }
    let statement = november(&records);
    assert_eq!(breaks(&statement, "volume_forward"), [(53_200.0, 53_702.0, BreakCause::Increase)]);
    assert!(told(&statement, "mismatch").contains("1440 m³, but the readings (Volume V+ LIN) give 1438 m³"));
}

#[test]
fn increases_that_are_a_little_short_of_the_totals_are_told_beside_both() {
    let statement = adi_november(0..721, &[("volume_forward_delta", 1.875)]);
    assert_eq!([result(&statement, "volume_forward"), result(&statement, "volume_forward_delta")], [1440.0, 1350.0]);
    assert_eq!(kinds(&statement), ["mismatch"]);
    let rows = crate::report::documents::statement::summary_rows(EN, &statement);
    assert_eq!(rows[0][4], "sum of the records; the readings give 1440");
    assert_eq!(rows[1][4], "difference of readings; the increases give 1350");
}

#[test]
fn a_restart_of_record_numbers_breaks_a_total_even_across_a_gap() {
    let mut records = adi_hours(720, 2.0);
    for (record, number) in records[311..].iter_mut().zip(1..) {
        record.set("number", number.into());
        record.add("volume_forward", 9000.0);
    }
    records.drain(301..311);
    let statement = november(&records);
    assert_eq!(breaks(&statement, "volume_forward"), [(53_200.0, 62_222.0, BreakCause::NumbersRestarted)]);
}

/// W1 gains `first` and W2 gains `second` in each hour, and W3 is their difference.
fn tsp_hours(gains: impl Iterator<Item = (f64, f64)>) -> Vec<TestRecord> {
    let mut w1 = 1000.0;
    let mut w2 = 400.0;
    let record = |(number, (first, second))| {
        w1 += first;
        w2 += second;
        TestRecord::at(hour(number)).with("hs1_w1", w1).with("hs1_w2", w2).with("hs1_w3", w1 - w2)
    };
    (-1..).zip(std::iter::once((0.0, 0.0)).chain(gains)).map(record).collect()
}

#[test]
fn tsp_6_whose_w3_falls_in_some_hours_bills_6_75() {
    let gains = (0..47).map(|number| if number % 2 == 0 { (2.0, 1.0) } else { (1.0, 1.75) });
    let statement = TestMeter::with("tsp-6", "hourly", &tsp_hours(gains)).since_november();
    assert_eq!((result(&statement, "hs1_w3"), kinds(&statement)), (6.75, vec!["unconfirmed"]));
}

#[test]
fn a_total_that_may_fall_is_still_broken_by_a_reset() {
    let mut records = tsp_hours(std::iter::repeat_n((2.0, 1.0), 10));
    records.push(TestRecord::at(hour(10)).with("hs1_w1", 2.0).with("hs1_w2", 1.0).with("hs1_w3", 1.0));
    let statement = TestMeter::with("tsp-6", "hourly", &records).since_november();
    assert_eq!(result(&statement, "hs1_w3"), 10.0);
    assert_eq!(breaks(&statement, "hs1_w3"), [(610.0, 1.0, BreakCause::Fell)]);
}

fn sipu_hours(readings: impl Iterator<Item = f64>) -> Vec<TestRecord> {
    (-1..).zip(readings).map(|(number, reading)| TestRecord::at(hour(number)).with("ch1_reading", reading)).collect()
}

#[test]
fn sipu_after_our_own_write_bills_at_most_470_and_shows_the_break() {
    // The history is in the computer's time, which may be far from the meter's.
    for (clock_error, new) in [(0, 500_000.0), (72, 500_000.0), (-5, 100.0), (0, 1465.0)] {
        let readings = (0..48).map(|at| if at <= 24 { 1230.0 } else { new - 240.0 } + 10.0 * f64::from(at));
        let meter = TestMeter::with("sipu", "hourly", &sipu_hours(readings));
        let old = Some(Value::F32(1470.0));
        let write = Action::Write { param: "ch1_reading".into(), old, new: Some(Value::F32(new as f32)) };
        let time = hour(23 + clock_error) + TimeDelta::minutes(5);
        let entry = meter.rig.store.record_intent(meter.rig.device(), time, &write).unwrap();
        meter.rig.store.record_outcome(entry, Outcome::Done).unwrap();
        let statement = meter.since_november();
        assert_eq!(result(&statement, "ch1_reading"), 460.0);
        assert_eq!(breaks(&statement, "ch1_reading"), [(1470.0, new + 10.0, BreakCause::Written)]);
    }
}

#[test]
fn a_total_that_drops_out_and_comes_back_is_not_billed_twice() {
    let readings = [5000.0, 5010.0, 0.0, 5030.0, 5040.0];
    let statement = TestMeter::with("sipu", "hourly", &sipu_hours(readings.into_iter())).since_november();
    assert_eq!(result(&statement, "ch1_reading"), 20.0);
    let expected = [(5010.0, 0.0, BreakCause::Fell), (0.0, 5030.0, BreakCause::Returned)];
    assert_eq!(breaks(&statement, "ch1_reading"), expected);
}
