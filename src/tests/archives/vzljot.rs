//! The Vzljot devices' archives of intervals.

use chrono::{Months, NaiveDateTime, TimeDelta};

use super::FEW_DOZEN;
use crate::device::Failure;
use crate::job::{self, ArchiveRow};
use crate::profile::{ArchiveKind, Value};
use crate::sim::archives::{Entry, MultiRecordSupport};
use crate::sim::faults::Faults;
use crate::sim::{Signal, simulate};
use crate::tests::vzljot::{ALL, v1};
use crate::tests::{Rig, at, model};

/// Returns the time that is `count` intervals before the start of a test.
fn ago(kind: ArchiveKind, count: u64) -> String {
    let now = at(Rig::START);
    let since = match kind {
        ArchiveKind::Monthly => now - Months::new(count as u32),
        ArchiveKind::Daily => now - TimeDelta::days(count as i64),
        _ => now - TimeDelta::hours(count as i64),
    };
    since.to_string()
}

/// Downloads every archive of intervals when it is empty, partly filled and wrapped, and again three intervals later.
fn check_every_archive(id: &str, bytes_a_reply: u64, connect: impl Fn(&str) -> Rig) {
    // Where one slot is open or kept free, the ring holds one record fewer.
    let spare = u64::from(!matches!(id, "ursv-010m" | "ursv-020"));
    for archive in model(id).archives.iter().filter(|archive| archive.spec.kind != ArchiveKind::Events) {
        let (name, kind, capacity) = (&*archive.spec.id, archive.spec.kind, u64::from(archive.spec.capacity));
        let per_request = bytes_a_reply / u64::from(archive.spec.size);
        // The second of these wraps between the downloads.
        let near_the_end = (capacity < 1000).then_some(capacity - 2);
        for written in [0, 20].into_iter().chain(near_the_end).chain([capacity + 11]) {
            let mut rig = connect(&ago(kind, written));
            let (first, requests) = rig.download(name);
            // A slot with no record is asked for twice.
            let max = (2 * capacity - first.new).div_ceil(per_request) * 11 / 10 + FEW_DOZEN;
            assert!(first.new == written.min(capacity - spare) && requests <= max, "{name}: {first:?} in {requests}");
            rig.assert_new(name, 0);
            rig.pass_hours(match kind {
                ArchiveKind::Monthly => 92 * 24,
                ArchiveKind::Daily => 3 * 24,
                _ => 3,
            });
            rig.assert_new(name, 3);
            let times = rig.stored_times(name);
            assert!(times.is_sorted_by(|a, b| a < b) && times.len() as u64 == first.new + 3, "{name} of {written}");
            assert_eq!(rig.stored(name).missing(), 0);
        }
    }
}

#[test]
fn every_archive_of_the_010m() {
    check_every_archive("ursv-010m", 251, |since| Rig::connected("ursv-010m", since));
}

#[test]
fn every_archive_of_the_020() {
    check_every_archive("ursv-020", 251, |since| Rig::connected("ursv-020", since));
}

#[test]
fn every_archive_of_the_tsp_6() {
    check_every_archive("tsp-6", 251, |since| Rig::connected("tsp-6", since));
}

#[test]
fn every_archive_of_the_old_010m_in_both_widths() {
    check_every_archive("ursv-010m-v1", 125, |since| v1(false, since));
    check_every_archive("ursv-010m-v1", 250, |since| v1(true, since));
}

#[test]
fn the_ring_of_the_rt() {
    check_every_archive("vzljot-rt", 125, |since| Rig::connected("vzljot-rt", since));
}

#[test]
fn a_days_records_add_up_to_a_days_flow() {
    let days = [("ursv-010m", "volume_forward_delta", 28.3), ("ursv-020", "ch2_volume_forward_delta", 39.6)];
    for (id, field, rate) in days.into_iter().chain([("ursv-010m-v1", "volume_forward_delta", 14.1)]) {
        let mut rig = Rig::with_hours(id, 24);
        rig.download("hourly");
        let view = rig.stored("hourly");
        let field = view.archive.field_named(field).unwrap();
        let total: f64 = view.records.iter().filter_map(|record| view.read(field, record).number()).sum();
        assert!((total - 24.0 * rate).abs() < 0.01, "{id}: {total}");
    }
}

#[test]
fn the_running_interval_is_never_stored_even_if_it_ends_in_mid_download() {
    for (id, stamp) in [("tsp-6", "00:00"), ("vzljot-rt", "59:50")] {
        for lead in (0..9000).step_by(750) {
            let mut rig = Rig::short_with_hours(id, 2);
            if lead % 1500 == 0 {
                rig.download("hourly");
            }
            let until = at("2025-03-14 10:00") - TimeDelta::milliseconds(lead) - rig.clock.wall();
            rig.clock.sleep(until.to_std().unwrap());
            rig.download("hourly");
            rig.pass_hours(1);
            rig.clock.sleep(std::time::Duration::from_secs(60));
            rig.download("hourly");
            let stamps: Vec<String> =
                rig.stored_times("hourly").iter().map(|time| time.format("%M:%S").to_string()).collect();
            assert_eq!(stamps, [stamp; 4], "{id}, {lead} ms before the hour");
        }
    }
}

#[test]
fn a_tsp_6_record_of_175_bytes_reads_as_one_of_171() {
    let rows = |spare| {
        let mut rig = Rig::short_with_hours("tsp-6", 5);
        rig.with_history(|_, history| history.quirks.spare = spare);
        rig.download("hourly");
        let view = rig.stored("hourly");
        assert!(view.archive.spec.unconfirmed && view.records.iter().all(|record| record.bytes.len() == 171 + spare));
        view.columns().map(|field| field.read_field(&view.records[4].bytes)).collect::<Vec<_>>()
    };
    assert_eq!(rows(4), rows(0));
}

#[test]
fn a_ring_that_went_all_the_way_round_or_was_cleared_is_read_afresh() {
    for (id, archive, days, holds) in [
        ("ursv-020", "daily", 64, 64),
        ("ursv-010m-v1", "daily", 64, 63),
        ("vzljot-rt", "hourly", 35, 839),
        ("tsp-6", "monthly", 1500, 47),
    ] {
        let mut rig = Rig::connected(id, "2025-01-01");
        let first = rig.download(archive).0.new;
        rig.pass_hours(days * 24);
        assert_eq!(rig.download(archive).0.new, holds, "{id}");
        rig.bus.devices()[0] = simulate(&model(id), &rig.clock, rig.clock.wall());
        rig.pass_hours(31 * 24);
        let after = rig.download(archive).0.new;
        assert!([1, 31, 31 * 24].contains(&after), "{id}: {after}");
        assert_eq!(rig.stored_times(archive).len() as u64, first + holds + after);
    }
}

#[test]
fn a_late_copy_of_a_reply_puts_no_record_in_a_wrong_place() {
    for id in ALL {
        let download_twice = |mut rig: Rig| {
            let first = rig.download("hourly").1;
            rig.pass_hours(2);
            let (downloaded, second) = rig.download("hourly");
            assert_eq!(downloaded.new, 2, "{id}");
            (rig.stored("hourly").records, first + second)
        };
        let (clean, clean_requests) = download_twice(Rig::short_with_hours(id, 100));
        let mut max_requests = 0;
        for phase in 0..5 {
            let rig = Rig::short_with_hours(id, 100);
            let mut replies: Vec<(Vec<u8>, NaiveDateTime)> = Vec::new();
            // Every fifth request gets a recent reply of the same size in place of its own.
            rig.intercept(move |device, pdu| {
                let reply = device.answer(pdu).ok()?;
                let now = device.memory().now();
                replies.push((reply.clone(), now));
                let (earlier, sent) = replies.iter().rev().nth(2).unwrap_or(&replies[0]);
                let holds_records = earlier.len() > 100 && earlier[2..].iter().any(|byte| *byte != 0);
                let fits = earlier.len() == reply.len() && now - *sent < TimeDelta::minutes(1);
                Some(Ok(if holds_records && fits && replies.len() % 5 == phase { earlier.clone() } else { reply }))
            });
            let (stored, requests) = download_twice(rig);
            assert!(stored == clean, "{id}, phase {phase}");
            max_requests = max_requests.max(requests);
        }
        assert!(max_requests > clean_requests, "{id}");
    }
}

#[test]
fn a_download_over_a_bad_line_ends_as_a_clean_one_does() {
    for (id, archive) in ALL.map(|id| (id, "hourly")).into_iter().chain([("ursv-010m", "events")]) {
        let stored = |faults: Faults| {
            let mut rig = Rig::short_with_hours(id, if id == "tsp-6" { 90 } else { 200 });
            rig.bus.injector().set(faults);
            assert!((0..20).any(|_| rig.try_download(archive, None).is_ok()), "{id}");
            rig.stored(archive).records
        };
        let clean = stored(Faults::default());
        for seed in 0..2 {
            assert!(stored(Faults::mixed(seed)) == clean, "{id} {archive}, seed {seed}");
        }
    }
}

#[test]
fn a_device_that_gives_one_record_at_a_time_loses_nothing() {
    for multi_record in [MultiRecordSupport::Refuses, MultiRecordSupport::Ignores] {
        for days in [0, 21, 70] {
            let mut rig = Rig::connected("ursv-020", &ago(ArchiveKind::Daily, days));
            rig.with_history(|_, history| history.quirks.multi_record = multi_record);
            assert_eq!(rig.download("daily").0.new, days.min(64));
            rig.pass_hours(10 * 24);
            assert_eq!(rig.download("daily").0.new, 10);
            rig.assert_all_stored("daily");
        }
    }
}

#[test]
fn an_exception_for_unwritten_slots_is_no_blank_but_blocks_no_record() {
    let mut rig = Rig::connected("ursv-020", &ago(ArchiveKind::Daily, 21));
    rig.with_history(|_, history| history.quirks.refuses_missing = true);
    let downloaded = rig.download_incomplete("daily");
    assert_eq!((downloaded.new, downloaded.failed.len()), (21, 43));
}

#[test]
fn a_record_that_fails_its_sum_is_counted_and_never_shown() {
    let mut rig = Rig::with_hours("ursv-020", 9);
    rig.with_ring("hourly", |ring| {
        [3, 8].into_iter().for_each(|slot| ring.slots[slot].as_mut().unwrap().damaged = true)
    });
    let first = rig.download("hourly").0;
    rig.pass_hours(2);
    let later = rig.download("hourly").0;
    assert_eq!([(first.new, first.damaged), (later.new, later.damaged)], [(7, 2), (2, 2)]);
    assert_eq!(rig.stored("hourly").rows[3], ArchiveRow::Gap { first: at("2025-03-14 04:00"), count: 1 });
}

#[test]
fn a_clock_that_is_set_back_hides_no_record_and_changes_no_order() {
    for (id, filled) in [("ursv-020", 70), ("ursv-020", 5), ("tsp-6", 5), ("tsp-6", 130)] {
        for clock in ["2025-03-11 09:00", "2001-01-01 09:00"] {
            for visited in [true, false] {
                let mut rig = Rig::short_with_hours(id, 24 * filled);
                if visited {
                    rig.download("daily");
                }
                rig.shift_clock(at(clock) - at(Rig::START));
                for days in [2, 4] {
                    rig.pass_hours(days * 24);
                    rig.download("daily");
                    rig.assert_all_stored("daily");
                }
            }
        }
    }
}

#[test]
fn a_period_of_the_020_has_all_its_records_after_the_clock_was_set_back_3_hours() {
    let mut rig = Rig::with_hours("ursv-020", 700);
    // At a steady flow, the records of the repeated hours are the same in every byte.
    rig.with_history(|memory, _| {
        for id in ["ch1_volume_forward", "ch2_volume_forward"] {
            memory.drive(id, Signal::Rise(0.0, 60.0));
        }
    });
    rig.shift_clock(TimeDelta::hours(-3));
    rig.pass_hours(5);
    let before = rig.requests();
    let recent = rig.try_download("hourly", Some("2025-03-14 08:00")).unwrap();
    assert!(recent.older_remain && rig.requests() - before < 40, "{recent:?}");
    assert!(rig.held("hourly").ends_with(&rig.stored_bytes("hourly")) && recent.new > 80);
    rig.download("hourly");
    let refetch = crate::device::Download { refetch: true, ..Default::default() };
    rig.run(|context| job::download_as(context, "hourly", refetch)).unwrap();
    rig.assert_stored_is_held("hourly");
}

#[test]
fn a_period_is_fetched_first_on_every_model() {
    for id in ALL {
        let mut rig = Rig::with_hours(id, 2000);
        let recent = rig.try_download("hourly", Some("2025-03-13")).unwrap();
        assert!(recent.older_remain && (34..200).contains(&recent.new), "{id}: {recent:?}");
        assert!(rig.held("hourly").ends_with(&rig.stored_bytes("hourly")), "{id}");
    }
}

#[test]
fn a_cancelled_download_resumes_although_the_ring_has_moved_on() {
    for (id, written) in [("ursv-020", 700), ("tsp-6", 1550), ("ursv-010m-v1", 900)] {
        let mut rig = Rig::with_hours(id, written);
        rig.download_cancelled("hourly", if id == "tsp-6" { 90 } else { 300 });
        assert!(rig.stored("hourly").records.len() > 25, "{id}");
        rig.pass_hours(25);
        rig.download("hourly");
        rig.assert_stored_is_held("hourly");
    }
}

#[test]
fn a_slip_of_the_clock_in_a_wrapped_ring_is_not_taken_for_its_end() {
    let mut rig = Rig::with_hours("ursv-010m", 2000);
    for back in 20..25 {
        let time = at("2000-01-02") - TimeDelta::hours(back as i64);
        rig.with_ring("hourly", |ring| *ring.back(back) = Some(Entry::new(0, time - TimeDelta::hours(1), time)));
    }
    rig.download("hourly");
    rig.assert_new("hourly", 0);
    rig.pass_hours(24);
    rig.assert_new("hourly", 24);
    rig.assert_all_stored("hourly");
}

#[test]
fn a_record_that_was_missing_once_is_fetched_by_the_next_download() {
    let mut rig = Rig::with_hours("ursv-010m", 90);
    let hidden = rig.with_ring("hourly", |ring| ring.back(50).take());
    assert_eq!(rig.download("hourly").0.new, 89);
    rig.with_ring("hourly", |ring| *ring.back(50) = hidden);
    rig.assert_new("hourly", 1);
    rig.assert_all_stored("hourly");
}

#[test]
fn an_exception_to_every_function_65_is_never_an_empty_archive() {
    for code in 2..=5 {
        let mut rig = Rig::with_hours("ursv-020", 2000);
        rig.answer_instead(u32::MAX, Err(code), |pdu| pdu[0] == 65);
        let failed = rig.download_incomplete("daily").failed;
        assert!(failed.len() == 64 && failed.iter().all(|position| position.failure == Failure::Refused(code)));
    }
}

#[test]
fn a_gateways_exception_11_for_22_requests_loses_nothing_or_fails_the_download() {
    for only_records in [false, true] {
        let mut rig = Rig::with_hours("ursv-020", 700);
        let mut asked = 0;
        rig.intercept(move |_, pdu| {
            asked += u32::from(pdu[0] == 65 || !only_records);
            ((8..30).contains(&asked) && (pdu[0] == 65 || !only_records)).then_some(Err(11))
        });
        assert!((0..8).any(|_| rig.try_download("hourly", None).is_ok()));
        rig.assert_stored_is_held("hourly");
    }
}

#[test]
fn the_100_records_after_a_power_gap_of_24_blank_slots_are_found() {
    for (id, written) in [("ursv-020", 50), ("tsp-6", 50), ("ursv-010m", 1000)] {
        for visited in [false, true] {
            let mut rig =
                Rig::of_profile(super::with_short_rings(&model(id), 300), at(&ago(ArchiveKind::Hourly, written)));
            if visited {
                rig.download("hourly");
            }
            rig.shift_clock(TimeDelta::hours(24));
            rig.with_ring("hourly", |ring| (0..24).for_each(|_| ring.push(Entry { hidden: true, ..Entry::default() })));
            rig.pass_hours(100);
            rig.download("hourly");
            rig.assert_all_stored("hourly");
            assert_eq!(rig.stored("hourly").missing(), 24, "{id}");
        }
    }
}

#[test]
fn an_hour_of_the_rt_that_was_last_updated_at_ten_past_is_no_gap() {
    let mut rig = Rig::with_hours("vzljot-rt", 6);
    rig.with_ring("hourly", |ring| {
        ring.back(2).as_mut().unwrap().fields = vec![("time".into(), Value::Time(at("2025-03-14 06:10")))]
    });
    rig.download("hourly");
    assert_eq!((rig.stored_times("hourly")[3], rig.stored("hourly").missing()), (at("2025-03-14 06:10"), 0));
}

#[test]
fn a_newest_record_that_is_far_behind_the_clock_is_told() {
    let mut rig = Rig::with_hours("ursv-020", 30);
    rig.shift_clock(TimeDelta::hours(50));
    assert_eq!(rig.download("hourly").0.stopped_at, Some(at("2025-03-14 09:00")));
    rig.assert_new("hourly", 0);
}
