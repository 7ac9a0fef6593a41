//! Tests the comparison of an archive with the meter's other data.

use chrono::TimeDelta;

use super::fixture::{TestMeter, TestRecord, adi_hours, hour};
use crate::job::archive_check::{
    Agreement, ArchiveCheck, CheckedTopic, check_archive, check_stored_archive, download_companions,
};
use crate::job::statement::statement_archives;
use crate::profile::Catalog;
use crate::store::Period;
use crate::tests::{EN, Rig, at};
use crate::text::Localize;

fn told(check: &ArchiveCheck, topic: CheckedTopic, agreement: Agreement) -> String {
    let items = check.items.iter().filter(|item| item.topic == topic && item.agreement == agreement);
    items.map(|item| item.tell(EN)).collect()
}

fn offline(meter: &TestMeter) -> ArchiveCheck {
    check_stored_archive(&meter.rig.store, &meter.known(), "hourly", Period::default(), at(Rig::START)).unwrap()
}

#[test]
fn every_healthy_model_agrees_with_itself() {
    for model in Catalog::shipped().iter() {
        let mut rig = Rig::connected(model.id(), "2025-03-10");
        for archive in
            statement_archives(model).filter(|archive| archive.spec.id == "hourly" || archive.spec.id == "daily")
        {
            let id = &archive.spec.id;
            rig.run(|context| download_companions(context, id, None)).unwrap();
            rig.download(id);
            let check = rig.run(|context| check_archive(context, id, Period::default())).unwrap();
            let differing = CheckedTopic::ALL.map(|topic| told(&check, topic, Agreement::Differs)).concat();
            assert_eq!(differing, "", "{} {id}", model.id());
            assert!(CheckedTopic::ALL.iter().all(|topic| check.items.iter().any(|item| item.topic == *topic)));
            let agrees = |topic: &CheckedTopic| !told(&check, *topic, Agreement::Agrees).is_empty();
            assert!(*model.id() != "adi" || CheckedTopic::ALL.iter().all(agrees));
        }
    }
}

#[test]
fn records_that_are_not_the_meters_differ_from_its_totals_and_its_clock() {
    let mut meter = TestMeter::with("adi", "hourly", &adi_hours(48, 2.0));
    let check = meter.rig.run(|context| check_archive(context, "hourly", Period::default())).unwrap();
    assert!(told(&check, CheckedTopic::CurrentTotals, Agreement::Differs).contains("Volume V1: 0 m³ in the record"));
    assert!(told(&check, CheckedTopic::Stamps, Agreement::Differs).contains("2024-11-02 23:00:00"));
}

#[test]
fn a_day_that_is_not_the_sum_of_its_hours_is_named() {
    let mut meter = TestMeter::with("adi", "hourly", &adi_hours(100, 2.0));
    let day = |number: i64, volume: f64| {
        TestRecord::at(hour(0) + TimeDelta::days(number))
            .with("volume_forward_delta", volume)
            .with("volume_forward", 52_602.0 + 48.0 * number as f64)
            .with("p1_mean", 0.5)
            .with("run_time_delta", 1440.0)
            .with("run_time", 60_000.0 + 1440.0 * number as f64)
    };
    meter.store("daily", &[day(1, 48.0), day(2, 48.0)]);
    assert!(told(&offline(&meter), CheckedTopic::Intervals, Agreement::Agrees).contains("the end of its interval"));
    meter.store("daily", &[day(3, 47.0)]);
    let told = told(&offline(&meter), CheckedTopic::Intervals, Agreement::Differs);
    assert!(told.contains("differs in 1 of 3 intervals; at 2024-11-04 00:00, 47 m³ against 48 m³"), "{told}");
}

#[test]
fn an_increase_that_is_not_the_difference_is_named_and_the_rest_needs_the_meter() {
    let mut records = adi_hours(48, 2.0);
    records[10].set("volume_forward_delta", 2.5);
    let check = offline(&TestMeter::with("adi", "hourly", &records));
    assert!(told(&check, CheckedTopic::Increases, Agreement::Differs).contains("2.5 m³ against 2 m³"));
    for topic in [CheckedTopic::CurrentTotals, CheckedTopic::Stamps] {
        assert_eq!(told(&check, topic, Agreement::NotChecked), "The meter is not connected.");
    }
}
