//! Tests heat meters: stamps of known meaning, totals in a separate archive, weighted temperatures and wrapping totals.

use chrono::TimeDelta;

use super::fixture::{TestMeter, TestRecord, breaks, column, kinds, month, result, told};
use crate::job::consumption::{BreakCause, Weighting};
use crate::job::statement::StatementRequest;
use crate::tests::at;

/// Makes a ТВ7's days from 20 October 2024, in which day N gives N GJ. Each is stamped with the start of its last hour.
fn tv7(lacking_day: Option<i64>) -> TestMeter {
    let mut meter = TestMeter::new("tv7");
    meter.set_fact("report_day", 25);
    meter.set_fact("report_hour", 23);
    let day = |number: i64| TestRecord::at(at("2024-10-20 23:00") + TimeDelta::days(number));
    let amounts = |number: i64| {
        let (mass, temperature) = if number % 2 == 0 { (30.0, 90.0) } else { (10.0, 50.0) };
        day(number)
            .with("in1_heat_delta", number as f64)
            .with("in1_work_time_delta", 24.0)
            .with("in1_pipe1_mass_delta", mass)
            .with("in1_pipe1_temperature_mean", temperature)
    };
    let totals = |number: i64| {
        day(number)
            .with("in1_heat", 1000.0 + (number * (number + 1) / 2) as f64)
            .with("in1_work_time", ((65_000 + 24 * number) % 65_536) as f64)
            .with("in1_pipe1_mass", (number / 2 * 40 + number % 2 * 10) as f64)
    };
    meter.store("daily", &(0..45).filter(|number| Some(*number) != lacking_day).map(amounts).collect::<Vec<_>>());
    meter.store("totals", &(0..45).map(totals).collect::<Vec<_>>());
    meter
}

#[test]
fn a_tv7s_report_month_is_the_days_that_it_covers_and_agrees_with_the_totals() {
    let statement = tv7(None).make(&month("2024-11")).unwrap();
    let period = [statement.consumption.from(), statement.consumption.to()];
    assert_eq!(period, [at("2024-10-26"), at("2024-11-25 23:59:59")]);
    // The month has days 6 to 36. The counter of hours passes 65535 on the way.
    assert_eq!((result(&statement, "in1_heat_delta"), kinds(&statement)), (651.0, vec![]));
    let total = &statement.readings.of_amount(&"in1_heat_delta".into()).unwrap().total;
    assert_eq!([total.opening, total.closing].map(|end| end.unwrap().value), [1015.0, 1666.0]);
    assert_eq!((statement.forms.len(), statement.balances[0].unaccounted()), (1, 0.0));
}

#[test]
fn a_tv7s_missing_day_is_shown_by_its_totals() {
    let statement = tv7(Some(10)).make(&month("2024-11")).unwrap();
    assert_eq!((result(&statement, "in1_heat_delta"), statement.missing()), (641.0, 1));
    assert!(told(&statement, "mismatch").contains("641 GJ") && told(&statement, "mismatch").contains("651 GJ"));
    let by_totals = StatementRequest { archive: Some("totals".into()), ..month("2024-11") };
    assert_eq!(result(&tv7(Some(10)).make(&by_totals).unwrap(), "in1_heat"), 651.0);
}

#[test]
fn a_temperature_is_weighted_by_mass() {
    let statement = tv7(None).state("daily", "2024-10-22", "2024-10-23");
    let temperature = column(&statement, "in1_pipe1_temperature_mean");
    assert_eq!((temperature.result, temperature.weighting), (Some(80.0), Weighting::Flow));
}

#[test]
fn a_total_that_wraps_is_consumption_and_one_that_is_reset_is_not() {
    for (readings, consumed, broken) in [
        ([999_998_000.0, 999_999_000.0, 500.0, 1500.0], 3500.0, vec![]),
        ([900_000_000.0, 900_001_000.0, 500.0, 1500.0], 2000.0, vec![(900_001_000.0, 500.0, BreakCause::Fell)]),
    ] {
        let day = |(number, heat)| TestRecord::at(at("2024-10-31 23:59:59") + TimeDelta::days(number)).with("w4", heat);
        let records: Vec<_> = (0..).zip(readings).map(day).collect();
        let statement = TestMeter::with("tsrv-03x", "daily", &records).state("daily", "2024-11-01", "2024-11-03");
        assert_eq!((result(&statement, "w4"), breaks(&statement, "w4"), statement.missing()), (consumed, broken, 0));
    }
}
