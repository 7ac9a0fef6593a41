//! The АДИ's archive files.

use chrono::TimeDelta;

use super::{FEW_DOZEN, asks_file, no_file_record};
use crate::device::{Address, Download, FailedPosition, Failure, Scope};
use crate::job::{self, ArchiveRow, ArchiveView};
use crate::profile::{Role, Value};
use crate::sim::AdiSim;
use crate::sim::archives::History;
use crate::store::Period;
use crate::tests::{EN, RU, Rig, at};
use crate::text::Localize;

const HOURLY_FILE: u8 = 3;

fn numbers(rig: &Rig, archive: &str) -> Vec<i64> {
    let view = rig.stored(archive);
    view.records.iter().map(|record| view.archive.read(&Role::Number, &record.bytes).code().unwrap()).collect()
}

fn log_events(rig: &Rig, count: usize) {
    rig.bus.with(0, |adi: &mut AdiSim| (0..count).for_each(|_| adi.files.log_power_on(&adi.memory)));
}

#[test]
fn an_empty_archive_has_no_records() {
    let mut rig = Rig::with_hours("adi", 0);
    assert_eq!(rig.download("hourly").0.new, 0);
    assert_eq!(rig.stored("hourly").rows, []);
}

#[test]
fn a_partly_filled_ring_costs_only_its_records_and_later_only_the_new_ones() {
    let mut rig = Rig::connected("adi", "2025-03-13");
    rig.assert_new("hourly", 33);
    rig.pass_hours(5);
    rig.assert_new("hourly", 5);
    assert_eq!(numbers(&rig, "hourly"), (1..=38).collect::<Vec<_>>());
    assert_eq!(rig.stored("hourly").records[0].time, Some(at("2025-03-13 01:00")));
}

#[test]
fn a_wrapped_ring_with_an_erased_sector_loses_and_doubles_nothing() {
    // 2241 hours in a ring of 2208: the next index is 33, and the 15 records from it to its sector's end are erased.
    let mut rig = Rig::connected("adi", "2024-12-11");
    let (first, requests) = rig.download("hourly");
    assert!(first.new == 2193 && first.leaves_nothing() && requests <= 2208 + FEW_DOZEN, "{first:?} in {requests}");
    rig.pass_hours(40);
    rig.assert_new("hourly", 40);
    assert_eq!(numbers(&rig, "hourly"), (49..=2281).collect::<Vec<_>>());
    assert_eq!(rig.stored("hourly").missing(), 0);
}

#[test]
fn longer_records_and_the_other_dialect_read_the_same() {
    let volumes = |set: &dyn Fn(&mut History)| {
        let mut rig = Rig::connected("adi", "2025-03-10");
        rig.with_history(|_, history| set(history));
        let unchecked = rig.download("daily").0.unchecked;
        let view = rig.stored("daily");
        let volume = view.columns().next().unwrap();
        let volumes = view.records.iter().map(|record| volume.read_field(&record.bytes).number().unwrap().round());
        (volumes.collect::<Vec<_>>(), unchecked)
    };
    let usual = vec![24.0 * 12.5; 4];
    assert_eq!(volumes(&|_| {}), (usual.clone(), 0));
    assert_eq!(volumes(&|history| history.ring("daily").unwrap().record_size += 40), (usual.clone(), 0));
    assert_eq!(volumes(&|history| history.quirks.other_dialect = true), (usual.clone(), 0));
    assert_eq!(volumes(&|history| history.ring("daily").unwrap().record_size += 119), (usual, 4));
}

#[test]
fn damaged_and_blank_slots_are_counted_and_leave_the_download_complete() {
    let mut rig = Rig::with_hours("adi", 9);
    rig.with_ring("hourly", |ring| {
        ring.slots[3].as_mut().unwrap().damaged = true;
        ring.slots[4] = None;
    });
    let downloaded = rig.download("hourly").0;
    assert_eq!((downloaded.new, downloaded.damaged, downloaded.blank), (7, 1, 1));
    assert_eq!(rig.stored("hourly").rows[3], ArchiveRow::Gap { first: at("2025-03-14 04:00"), count: 2 });
}

#[test]
fn a_reset_between_downloads_keeps_the_old_records_and_finds_the_new() {
    for hours in [3, 9, 20] {
        let mut rig = Rig::with_hours("adi", 9);
        assert_eq!((rig.download("hourly").0.new, rig.download("events").0.new), (9, 2));
        rig.command("reset-archive", &[]).unwrap();
        rig.pass_hours(hours);
        assert_eq!((rig.download("hourly").0.new, rig.download("events").0.new), (hours, 1));
        assert_eq!(numbers(&rig, "hourly"), (1..=9).chain(1..=hours as i64).collect::<Vec<_>>());
        assert_eq!(numbers(&rig, "events"), [1, 2, 1]);
    }
}

#[test]
fn a_cancelled_download_keeps_what_it_had_and_resumes() {
    let mut rig = Rig::with_hours("adi", 105);
    rig.download_cancelled("hourly", 60);
    rig.assert_new("hourly", 45);
    rig.assert_all_stored("hourly");
}

#[test]
fn events_of_several_files_come_in_the_order_of_their_numbers() {
    let mut rig = Rig::connected("adi", "2025-01-01");
    for hour in 1..=6 {
        rig.write(&[("report_hour", &hour.to_string())]).unwrap();
    }
    rig.command("correct-clock", &[job::Argument::Given(Value::F32(-4.0))]).unwrap();
    rig.with_history(|_, history| history.rings[1].slots[2] = None);
    rig.download("events");
    assert_eq!(numbers(&rig, "events"), [1, 2, 3, 4, 6, 7, 8, 9, 10]);
    let told = rig.told_events("events", RU);
    assert_eq!(told[..4], ["Первый запуск", "Вес импульса V1: 1 → 10", "Включение питания", "Отчётный час: 0 → 1"]);
    assert_eq!(rig.stored("events").missing(), 1);
}

#[test]
fn one_stray_no_record_for_record_20_of_50_loses_nothing() {
    let mut rig = Rig::with_hours("adi", 50);
    rig.answer_instead(1, no_file_record(), |pdu| asks_file(pdu, HOURLY_FILE, 20));
    rig.assert_new("hourly", 50);
    rig.assert_all_stored("hourly");
}

#[test]
fn a_record_that_stays_blank_for_many_downloads_is_fetched_when_it_comes() {
    let mut rig = Rig::with_hours("adi", 50);
    rig.with_ring("hourly", |ring| ring.slots[19].as_mut().unwrap().hidden = true);
    let blanks: Vec<u64> = (0..6).map(|_| rig.download("hourly").0.blank).collect();
    assert_eq!(blanks, [1; 6]);
    rig.with_ring("hourly", |ring| ring.slots[19].as_mut().unwrap().hidden = false);
    rig.assert_new("hourly", 1);
    rig.assert_all_stored("hourly");
}

#[test]
fn the_newest_record_that_is_counted_before_it_is_written_comes_next_time() {
    let mut rig = Rig::with_hours("adi", 10);
    rig.with_ring("hourly", |ring| ring.back(0).as_mut().unwrap().hidden = true);
    rig.assert_new("hourly", 9);
    rig.with_ring("hourly", |ring| ring.back(0).as_mut().unwrap().hidden = false);
    rig.assert_new("hourly", 1);
}

#[test]
fn all_readable_events_of_a_ring_with_an_erased_sector_and_an_unreadable_slot_are_stored() {
    let mut rig = Rig::with_hours("adi", 0);
    rig.with_ring("events", |ring| {
        ring.slots.truncate(64);
        ring.sector = 4;
    });
    log_events(&rig, 64);
    rig.with_ring("events", |ring| ring.slots[32] = None);
    assert_eq!(rig.download("events").0.new, 60);
    rig.assert_all_stored("events");
}

#[test]
fn a_slot_that_always_gives_exception_4_is_named_and_blocks_no_other() {
    let mut rig = Rig::with_hours("adi", 100);
    rig.with_ring("hourly", |ring| ring.slots[19].as_mut().unwrap().refusal = Some(4));
    for new in [99, 0] {
        let downloaded = rig.download_incomplete("hourly");
        let failed = FailedPosition { file: Some(3), address: Address::Slot(19), failure: Failure::Refused(4) };
        assert_eq!((downloaded.new, &downloaded.failed), (new, &vec![failed]));
        assert!(downloaded.tell(EN).contains("file 3, slot 19 (exception 4)"));
    }
}

#[test]
fn records_are_listed_by_number_after_the_clock_was_set_back() {
    let mut rig = Rig::with_hours("adi", 6);
    rig.shift_clock(TimeDelta::hours(-3));
    rig.pass_hours(2);
    rig.download("hourly");
    assert_eq!(numbers(&rig, "hourly"), [1, 2, 3, 4, 5, 6, 7, 8]);
    assert_eq!(rig.stored("hourly").missing(), 0);
}

#[test]
fn events_that_were_written_over_between_two_visits_are_missing() {
    let mut rig = Rig::with_hours("adi", 0);
    log_events(&rig, 1);
    rig.download("events");
    log_events(&rig, 254);
    assert_eq!((rig.download("events").0.new, rig.stored("events").missing()), (128, 126));
}

#[test]
fn hours_that_lack_inside_a_period_and_at_its_ends_are_missing() {
    let mut rig = Rig::with_hours("adi", 48);
    rig.shift_clock(TimeDelta::hours(37));
    rig.pass_hours(5);
    rig.download("hourly");
    let missing = |from, to| {
        let device = rig.device();
        ArchiveView::load(&rig.store, &device.profile, &device.key(), "hourly", Period::parse(from, to).unwrap())
            .unwrap()
            .missing()
    };
    assert_eq!(missing("", ""), 37);
    assert_eq!(missing("2025-03-12", "2025-03-13"), 10, "before the first record");
    assert_eq!(missing("2025-03-13", "2025-03-14"), 14, "the gap's first part");
    assert_eq!(missing("2025-03-15 01:00", "2025-03-15 05:00"), 5, "inside the gap");
}

#[test]
fn a_period_is_fetched_first_and_older_records_are_said_to_remain() {
    let mut rig = Rig::with_hours("adi", 600);
    let recent = rig.try_download("hourly", Some("2025-03-13")).unwrap();
    assert!(recent.older_remain && (35..160).contains(&recent.new), "{recent:?}");
    let rest = rig.download("hourly").0;
    assert_eq!((recent.new + rest.new, rest.older_remain), (600, false));
    rig.assert_all_stored("hourly");
}

#[test]
fn the_newest_record_alone_takes_a_few_requests() {
    let mut rig = Rig::with_hours("adi", 3000);
    let before = rig.requests();
    rig.run(|context| job::download_as(context, "hourly", Download::of(Scope::Newest))).unwrap();
    assert_eq!((rig.stored_times("hourly"), rig.requests() - before < 12), (vec![at("2025-03-14 09:00")], true));
}

#[test]
fn a_refetch_asks_for_every_position_and_stores_nothing_twice() {
    let mut rig = Rig::with_hours("adi", 70);
    rig.download("hourly");
    let before = rig.requests();
    let again =
        rig.run(|context| job::download_as(context, "hourly", Download { scope: Scope::All, refetch: true })).unwrap();
    assert!(again.new == 0 && rig.requests() - before >= 70);
    rig.assert_stored_is_held("hourly");
}
