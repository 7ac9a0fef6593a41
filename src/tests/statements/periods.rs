//! Tests which records belong to a period, and which reading opens it.

use chrono::TimeDelta;

use super::fixture::{
    TestMeter, TestRecord, adi_hours, breaks, column, dates, hour, kinds, month, november, result, told,
};
use crate::job::statement::{Statement, StatementRequest};
use crate::job::{InputError, JobError};
use crate::tests::{Rig, at};

fn set_back(records: &mut [TestRecord], hours: i64) {
    for record in records {
        record.time -= TimeDelta::hours(hours);
    }
}

fn assert_adjoin(earlier: &Statement, later: &Statement, id: &str, whole: f64) {
    assert_eq!(column(earlier, id).closing, column(later, id).opening);
    assert_eq!(result(earlier, id) + result(later, id), whole);
}

#[test]
fn adi_with_its_clock_set_back_24_hours_bills_744_with_no_resets() {
    let mut records = adi_hours(744, 1.0);
    set_back(&mut records[301..], 24);
    let statement = november(&records);
    assert_eq!((result(&statement, "volume_forward"), breaks(&statement, "volume_forward")), (744.0, vec![]));
    assert_eq!((statement.missing(), kinds(&statement)), (0, vec!["clock"]));
    let days =
        statement.lines.iter().filter_map(|line| column(&statement, "volume_forward").over(line.records.clone()));
    assert_eq!((statement.lines.len(), days.sum::<f64>()), (30, 744.0));
}

#[test]
fn tsp_6_with_its_clock_set_back_24_hours_bills_143() {
    let heat = |number: i64| 5000.0 + number as f64;
    let record = |number| TestRecord::at(hour(number)).with("hs1_w1", heat(number)).with("hs1_w3", heat(number));
    let mut records: Vec<_> = (0..144).map(record).collect();
    set_back(&mut records[72..], 24);
    let statement = TestMeter::with("tsp-6", "hourly", &records).state("hourly", "", "");
    assert_eq!((result(&statement, "hs1_w3"), breaks(&statement, "hs1_w3")), (143.0, vec![]));
}

#[test]
fn months_add_up_when_the_clock_is_set_back_across_their_boundary() {
    let mut records = adi_hours(800, 1.0);
    set_back(&mut records[731..], 24);
    let meter = TestMeter::with("adi", "hourly", &records);
    let november = meter.november();
    let december = meter.state("hourly", "2024-12-01", "");
    assert_adjoin(&november, &december, "volume_forward", 800.0);
    assert!(kinds(&november).contains(&"clock") && kinds(&december).contains(&"clock"));
}

#[test]
fn sipu_with_a_power_gap_over_the_months_end_bills_9840_together() {
    let hours = (483..720).chain(724..1468).filter(|number| !(700..740).contains(number));
    let records: Vec<_> =
        hours.map(|number| TestRecord::at(hour(number)).with("ch1_reading", 10.0 * number as f64)).collect();
    let meter = TestMeter::with("sipu", "hourly", &records);
    let november = meter.state("hourly", "2024-11-21 04:00", "2024-11-30");
    let december = meter.state("hourly", "2024-12-01", "");
    assert_adjoin(&november, &december, "ch1_reading", 9840.0);
    assert_eq!((november.missing(), december.missing()), (20, 20));
    assert!(told(&december, "opening").contains("2024-11-30 03:00"));
}

#[test]
fn sipu_monthly_from_x_is_fetched_with_its_opening_record() {
    let mut meter = TestMeter::of(Rig::connected("sipu", "2024-01-01"));
    let request = dates("monthly", "2024-11-01", "2025-01-01");
    meter.rig.try_download("monthly", Some("2024-11-01")).unwrap();
    let statement = meter.make(&request).unwrap();
    // October, November and December each take 60 l an hour.
    assert_eq!((result(&statement, "ch1_reading"), kinds(&statement)), (2208.0 * 60.0, vec![]));
}

#[test]
fn a_period_with_no_opening_record_says_so() {
    let statement = november(&adi_hours(720, 2.0)[1..]);
    assert_eq!((result(&statement, "volume_forward"), kinds(&statement)), (1438.0, vec!["opening"]));
}

#[test]
fn a_report_month_runs_from_the_meters_report_time() {
    let mut meter = TestMeter::new("adi");
    meter.set_fact("report_day", 25);
    meter.set_fact("report_hour", 10);
    meter.store("hourly", &adi_hours(1500, 2.0));
    let statement = meter.make(&StatementRequest { archive: Some("hourly".into()), ..month("2024-12") }).unwrap();
    let period = [statement.consumption.from(), statement.consumption.to()];
    assert_eq!(period, [at("2024-11-25 10:00"), at("2024-12-25 09:59:59")]);
    assert_eq!((result(&statement, "volume_forward"), kinds(&statement)), (1440.0, vec![]));
    assert!(statement.lines.len() == 30 && statement.lines.iter().all(|line| line.records.len() == 24));
}

#[test]
fn a_month_that_has_not_ended_says_so() {
    let days = ["2025-02-28", "2025-03-01"].map(|day| TestRecord::at(at(day)));
    let statement = TestMeter::with("adi", "daily", &days).make(&month("2025-03")).unwrap();
    // The 2nd to the 13th are missing. The record of the 14th may still come.
    assert_eq!((statement.missing(), kinds(&statement)), (12, vec!["unfinished", "missing"]));
    assert_eq!(statement.consumption.to(), at("2025-03-13 23:59:59"));
}

#[test]
fn gaps_at_both_ends_are_counted_in_the_archives_steps_but_not_into_the_future() {
    let months = ["2024-10-31 23:00", "2024-12-31 23:00"].map(|time| TestRecord::at(at(time)));
    // August, September, November and January are missing. February's record may still come.
    assert_eq!(TestMeter::with("adi", "monthly", &months).state("monthly", "2024-08-01", "2025-12-31").missing(), 4);
    let meter = TestMeter::with("adi", "hourly", &[TestRecord::at(at("2025-01-15 12:00"))]);
    let january = meter.state("hourly", "2025-01-01", "2025-01-31");
    assert_eq!((january.missing(), january.lines.iter().map(|line| line.missing).sum::<u64>()), (743, 743));
    assert_eq!(meter.state("hourly", "1925-01-01", "").lines.len(), 2);
}

#[test]
fn a_hole_in_record_numbers_is_told_even_where_the_times_hide_it() {
    let mut records = adi_hours(723, 2.0);
    records.drain(301..304);
    set_back(&mut records[301..], 3);
    let statement = november(&records);
    assert_eq!((result(&statement, "volume_forward"), kinds(&statement)), (1446.0, vec!["missing", "mismatch"]));
}

#[test]
fn an_empty_period_and_an_unknown_column_are_refused() {
    let meter = TestMeter::with("adi", "hourly", &adi_hours(5, 1.0));
    let empty = meter.make(&dates("hourly", "2024-01-01", "2024-01-31"));
    assert!(matches!(empty, Err(JobError::Input(InputError::NothingToState(_)))));
    let unknown = meter.make(&StatementRequest { columns: vec!["v3".into()], ..dates("hourly", "", "") });
    assert!(matches!(unknown, Err(JobError::Input(InputError::UnknownParam(_)))));
}
