//! Statements of records that the tests lay down, so that every sum is known beforehand.

use super::page;
use crate::device::{Batch, Record};
use crate::job::history::KnownDevice;
use crate::job::reports::{Column, Interval, Statement, Step, statable};
use crate::job::{self, InputError, JobError};
use crate::profile::{Catalog, Id, Value};
use crate::report::documents::statement_report;
use crate::store::Period;
use crate::tests::service::SINCE;
use crate::tests::{Rig, at};

/// An АДИ's records: the time, the increase of V1, its total, and the minutes without power.
fn stored(archive: &str, records: &[(&str, f32, f64, i128)]) -> Rig {
    let rig = Rig::connected("adi", SINCE);
    let layout = rig.device().profile.archive(archive).unwrap();
    let record = |&(time, delta, total, unpowered): &(&str, f32, f64, i128)| {
        let mut bytes = vec![0; 137];
        let values = [Value::Time(at(time)), Value::F32(delta), Value::F64(total), Value::Int(unpowered)];
        for (id, value) in ["time", "v1_delta", "v1_total", "unpowered_delta"].into_iter().zip(values) {
            layout.fields.iter().find(|field| field.id == id).unwrap().write_field(&value, &mut bytes).unwrap();
        }
        Record::timed(layout, bytes)
    };
    rig.store
        .keep(rig.device(), archive, &Batch { records: records.iter().map(record).collect(), bookmark: String::new() })
        .unwrap();
    rig
}

/// From the database alone.
fn state(rig: &Rig, archive: &str, (from, to): (&str, &str), columns: &[&str]) -> job::Result<Statement> {
    let (device, columns) =
        (&KnownDevice::all(&rig.store, &Catalog::shipped()).unwrap()[0], columns.iter().copied().map(Id::from));
    Statement::make(
        &rig.store,
        device,
        archive,
        Period::parse(from, to).unwrap(),
        &columns.collect::<Vec<_>>(),
        at(Rig::START),
    )
}

fn column<'a>(statement: &'a Statement, id: &str) -> &'a Column {
    statement.columns.iter().find(|column| column.field.id == id).unwrap()
}

fn steps(statement: &Statement) -> Vec<Option<Step>> {
    let step =
        |interval: &Interval| if let Interval::Record { figures, .. } = interval { figures[0].step } else { None };
    statement.intervals.iter().map(step).collect()
}

const DAYS: [(&str, f32, f64, i128); 6] = [
    ("2025-01-31", 9.0, 100.0, 99),
    ("2025-02-01", 1.5, 101.5, 0),
    ("2025-02-02", 2.25, 103.75, 30),
    ("2025-02-05", 4.0, 117.75, 0),
    ("2025-02-06", 0.5, 0.5, 45),
    ("2025-02-07", 3.0, 3.5, 0),
];

#[test]
fn sums_leave_gaps_out_and_a_reset_gives_no_negative_consumption() {
    let rig = stored("daily", &DAYS);
    let statement = state(&rig, "daily", ("2025-02-01", "2025-02-10"), &[]).unwrap();
    // The 3rd and the 4th, and the 8th to the 10th.
    assert_eq!((statement.present(), statement.missing()), (5, 5));
    assert_eq!(column(&statement, "v1_delta").result, Some(11.25));
    assert_eq!(column(&statement, "unpowered_delta").result, Some(75.0));
    let total = column(&statement, "v1_total");
    assert_eq!((total.opening, total.closing), (Some((at("2025-01-31"), 100.0)), Some((at("2025-02-07"), 3.5))));
    // 17.75 before the reset, and 3 after it.
    assert_eq!((total.result, &total.resets[..]), (Some(20.75), &[at("2025-02-06")][..]));

    let page = page(&rig, |head| statement_report(head, &statement));
    assert_eq!(page.matches("<tr class=\"missing\">").count(), 5);
    for told in
        ["<b>11.250</b>", "<b>20.750</b>", "75 min (1 h 15 min)", "total reset", "with data: 5, missing: 5", "<svg"]
    {
        assert!(page.contains(told), "{told}");
    }
    assert!(!page.contains("number\">-"));
}

#[test]
fn a_total_alone_gives_consumption_by_its_steps() {
    let statement = state(&stored("daily", &DAYS), "daily", ("2025-02-01", ""), &["v1_total"]).unwrap();
    let expected = [
        Some(Step::Rose(1.5)),
        Some(Step::Rose(2.25)),
        None,
        Some(Step::RoseOverGap(14.0)),
        Some(Step::Reset),
        Some(Step::Rose(3.0)),
    ];
    assert!(statement.columns[0].stepped);
    assert_eq!(steps(&statement), expected);
}

#[test]
fn consumption_from_before_the_period_is_not_brought_in() {
    let rig = stored("daily", &DAYS);
    for (from, missing) in [("2025-02-04", 1), ("2025-02-05", 0)] {
        let statement = state(&rig, "daily", (from, "2025-02-05"), &["v1_total"]).unwrap();
        let total = &statement.columns[0];
        assert_eq!(
            (total.opening, total.result, statement.missing()),
            (Some((at("2025-02-05"), 117.75)), None, missing)
        );
    }
}

#[test]
fn gaps_at_both_ends_are_counted_in_the_archives_steps_but_not_into_the_future() {
    let rig = stored("monthly", &[("2024-10-31 23:00", 1.0, 1.0, 0), ("2024-12-31 23:00", 1.0, 3.0, 0)]);
    // August, September, November and January; February's may still come.
    assert_eq!(state(&rig, "monthly", ("2024-08-01", "2025-12-31"), &[]).unwrap().missing(), 4);
    let rig = stored("hourly", &[("2025-01-15 12:00", 1.0, 1.0, 0)]);
    assert_eq!(state(&rig, "hourly", ("2025-01-01", "2025-01-31"), &[]).unwrap().missing(), 31 * 24 - 1);
    let century = state(&rig, "hourly", ("1925-01-01", ""), &[]).unwrap();
    assert!(page(&rig, |head| statement_report(head, &century)).len() < 30_000);
}

#[test]
fn a_doubtful_value_counts_for_nothing_and_a_repeated_time_is_marked() {
    let rig = stored(
        "hourly",
        &[("2025-01-15 12:00", 1.0, 1.0, 0), ("2025-01-15 13:00", f32::NAN, 2.0, 0), ("2025-01-15 13:00", 2.0, 4.0, 0)],
    );
    let statement = state(&rig, "hourly", ("", ""), &["v1_delta"]).unwrap();
    assert_eq!((statement.columns[0].result, statement.columns[0].unusable), (Some(3.0), 1));
    assert!(page(&rig, |head| statement_report(head, &statement)).contains("time repeats"));
}

#[test]
fn an_empty_period_and_an_unknown_column_are_refused() {
    let rig = stored("daily", &DAYS);
    assert!(matches!(
        state(&rig, "daily", ("2024-01-01", "2024-01-31"), &[]),
        Err(JobError::Input(InputError::NothingToState(_)))
    ));
    assert!(matches!(state(&rig, "daily", ("", ""), &["v3"]), Err(JobError::Input(InputError::UnknownParam(_)))));
}

#[test]
fn every_model_with_an_hourly_archive_has_a_statement() {
    for model in Catalog::shipped()
        .iter()
        .filter(|model| model.archive("hourly").is_some_and(|archive| !statable(archive).is_empty()))
    {
        let mut rig = Rig::connected(model.id(), "2025-03-12");
        rig.download("hourly");
        let statement = state(&rig, "hourly", ("2025-03-13", "2025-03-13"), &[]).unwrap();
        assert_eq!(statement.present() as u64 + statement.missing(), 24, "{}", model.id());
        assert!(page(&rig, |head| statement_report(head, &statement)).contains("2025-03-13 23:"), "{}", model.id());
    }
}

#[test]
fn a_period_that_reaches_the_present_ends_with_its_last_whole_interval() {
    let rig = stored("daily", &[("2025-03-11", 1.0, 1.0, 0), ("2025-03-12", 1.0, 2.0, 0)]);
    for to in ["2025-03-13", "2025-04-01"] {
        let statement = state(&rig, "daily", ("2025-03-11", to), &[]).unwrap();
        assert_eq!((statement.to, statement.missing()), (at("2025-03-13 23:59:59"), 1));
    }
}
