//! Downloading a simulated АДИ's archives.

use super::{Rig, at};
use crate::job::{self, Row};
use crate::sim::{AdiSim, FileQuirks};
use crate::text::{Lang, Localizer};

const HOURLY_FILE: u16 = 3;

fn quirks(rig: &Rig, set: impl FnOnce(&mut FileQuirks)) {
    rig.bench.with(0, |adi: &mut AdiSim| set(&mut adi.files.quirks));
}

fn numbers(rig: &Rig, archive: &str) -> Vec<i64> {
    let view = rig.stored(archive);
    let number = view.archive.fields.iter().find(|field| field.id == "number").unwrap();
    view.records.iter().map(|record| number.read_field(&record.bytes).code().unwrap()).collect()
}

#[test]
fn an_empty_archive_has_no_records() {
    let mut rig = Rig::connected("adi", Rig::START);
    assert_eq!(rig.download("hourly").0.new, 0);
    assert_eq!(rig.stored("hourly").rows, []);
}

#[test]
fn a_partly_filled_ring_costs_only_its_records_and_later_only_the_new_ones() {
    let mut rig = Rig::connected("adi", "2025-03-13");
    let (first, requests) = rig.download("hourly");
    assert!(first.new == 33 && requests <= 33 + 16, "{first:?} in {requests}");
    rig.pass_hours(5);
    let (later, requests) = rig.download("hourly");
    assert!(later.new == 5 && requests <= 5 + 12, "{later:?} in {requests}");
    assert_eq!(numbers(&rig, "hourly"), (1..=38).collect::<Vec<_>>());
    assert_eq!(rig.stored("hourly").records[0].time, Some(at("2025-03-13 01:00")));
}

#[test]
fn a_wrapped_ring_with_an_erased_sector_loses_and_doubles_nothing() {
    // 2241 hours in a ring of 2208: the next index is 33, and the 15 records from it to its sector's end are erased.
    let mut rig = Rig::connected("adi", "2024-12-11");
    let (first, requests) = rig.download("hourly");
    assert!(first.new == 2193 && requests <= 2193 + 16, "{first:?} in {requests}");
    rig.pass_hours(40);
    let (later, requests) = rig.download("hourly");
    assert!(later.new == 40 && requests <= 40 + 12, "{later:?} in {requests}");
    assert_eq!(numbers(&rig, "hourly"), (49..=2281).collect::<Vec<_>>());
    assert_eq!(rig.stored("hourly").missing(), 0);
}

#[test]
fn longer_records_and_the_other_dialect_read_the_same() {
    let volumes = |set: &dyn Fn(&mut FileQuirks)| {
        let mut rig = Rig::connected("adi", "2025-03-10");
        quirks(&rig, set);
        let unchecked = rig.download("daily").0.unchecked;
        let view = rig.stored("daily");
        (view.columns().map(|field| view.total(field)).collect::<Vec<_>>(), view.records.len(), unchecked)
    };
    let usual = volumes(&|_| {});
    assert_eq!((usual.0[0].map(f64::round), usual.1), (Some(4.0 * 24.0 * 12.5), 4));
    assert_eq!(volumes(&|quirks| quirks.longer_by = 40), usual);
    assert_eq!(volumes(&|quirks| quirks.other_dialect = true), usual);
    assert_eq!(volumes(&|quirks| quirks.longer_by = 119), (usual.0, 4, 4));
}

#[test]
fn a_damaged_record_is_counted_and_never_shown() {
    let mut rig = Rig::connected("adi", "2025-03-14");
    quirks(&rig, |quirks| {
        quirks.damaged.insert((HOURLY_FILE, 3));
        quirks.missing.insert((HOURLY_FILE, 4));
    });
    let downloaded = rig.download("hourly").0;
    assert_eq!((downloaded.new, downloaded.damaged), (7, 1));
    assert_eq!(rig.stored("hourly").rows[3], Row::Gap { first: at("2025-03-14 04:00"), count: 2 });
}

#[test]
fn a_reset_between_downloads_keeps_the_old_records_and_finds_the_new() {
    for hours in [3, 9, 20] {
        let mut rig = Rig::connected("adi", "2025-03-14");
        assert_eq!((rig.download("hourly").0.new, rig.download("events").0.new), (9, 2));
        rig.run(|context| job::run_command(context, "reset-archive", &[])).unwrap();
        rig.pass_hours(hours);
        assert_eq!((rig.download("hourly").0.new, rig.download("events").0.new), (hours, 1));
        assert_eq!(numbers(&rig, "hourly"), (1..=9).chain(1..=hours as i64).collect::<Vec<_>>());
        assert_eq!(numbers(&rig, "events"), [1, 2, 1]);
    }
}

#[test]
fn a_cancelled_download_keeps_what_it_had_and_resumes() {
    let mut rig = Rig::connected("adi", "2025-03-10");
    rig.user.cancels_at = Some(60);
    assert!(rig.run(|context| job::download(context, "hourly", None)).unwrap_err().is_cancel());
    rig.user.cancels_at = None;
    let (rest, requests) = rig.download("hourly");
    assert!(rest.new == 45 && requests <= 45 + 12, "{rest:?} in {requests}");
}

#[test]
fn events_of_several_files_come_in_the_order_of_their_numbers() {
    let mut rig = Rig::connected("adi", "2025-01-01");
    for hour in 1..=6 {
        rig.write(&[("report_hour", &hour.to_string())]).unwrap();
    }
    rig.run(|context| {
        job::run_command(context, "correct-clock", &[job::Argument::Given(crate::profile::Value::F32(-4.0))])
    })
    .unwrap();
    quirks(&rig, |quirks| _ = quirks.missing.insert((2, 2)));
    rig.download("events");
    assert_eq!(numbers(&rig, "events"), [1, 2, 3, 4, 6, 7, 8, 9, 10]);
    let view = rig.stored("events");
    let told: Vec<_> = view.records.iter().map(|record| Localizer(Lang::Ru).event(&view.event(record))).collect();
    assert_eq!(told[..4], ["Первый запуск", "Вес импульса V1: 1 → 10", "Включение питания", "Отчётный час: 0 → 1"]);
}
