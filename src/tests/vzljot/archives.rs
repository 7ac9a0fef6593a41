//! Downloading the archives of intervals.

use chrono::{Months, NaiveDateTime, TimeDelta};

use super::{ALL, quirks, v1};
use crate::job::{self, Row};
use crate::modbus::{Framing, UnitId};
use crate::profile::ArchiveKind;
use crate::sim::faults::Faults;
use crate::sim::vzljot::{Entry, MultiRecordSupport, VzljotSim};
use crate::sim::{Answer, Memory, Simulated, simulate};
use crate::tests::{Rig, at, model};

/// The time from which so many intervals have ended by the start of a test.
fn ago(kind: ArchiveKind, count: u64) -> String {
    let now = at(Rig::START);
    let since = match kind {
        ArchiveKind::Monthly => now - Months::new(count as u32),
        ArchiveKind::Daily => now - TimeDelta::days(count as i64),
        _ => now - TimeDelta::hours(count as i64),
    };
    since.to_string()
}

fn with_hours(id: &str, hours: u64) -> Rig {
    Rig::connected(id, &ago(ArchiveKind::Hourly, hours))
}

fn times(rig: &Rig, archive: &str) -> Vec<NaiveDateTime> {
    rig.stored(archive).records.iter().map(|record| record.time.unwrap()).collect()
}

#[track_caller]
fn assert_new(rig: &mut Rig, archive: &str, new: u64) {
    let (downloaded, requests) = rig.download(archive);
    let id = rig.device().profile.id();
    assert!(downloaded.new == new && requests <= new + 12, "{id} {archive}: {downloaded:?} in {requests}, not {new}");
}

/// Every archive of intervals of this device, empty, partly filled and wrapped, and then three intervals later.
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
            let most = if per_request == 1 { first.new + 16 } else { capacity.div_ceil(per_request) + 6 };
            assert!(first.new == written.min(capacity - spare) && requests <= most, "{name}: {first:?} in {requests}");
            assert_new(&mut rig, name, 0);
            rig.pass_hours(match kind {
                ArchiveKind::Monthly => 92 * 24,
                ArchiveKind::Daily => 3 * 24,
                _ => 3,
            });
            assert_new(&mut rig, name, 3);
            let times = times(&rig, name);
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
        let mut rig = with_hours(id, 24);
        rig.download("hourly");
        let view = rig.stored("hourly");
        let total = view.total(view.columns().find(|column| column.id == field).unwrap()).unwrap();
        assert!((total - 24.0 * rate).abs() < 0.01, "{id}: {total}");
    }
}

#[test]
fn the_running_interval_is_never_stored_even_if_it_ends_in_mid_download() {
    for (id, stamp) in [("tsp-6", "00:00"), ("vzljot-rt", "59:50")] {
        for lead in (0..2400).step_by(150) {
            let mut rig = with_hours(id, 2);
            if lead % 300 == 0 {
                rig.download("hourly");
            }
            let until = at("2025-03-14 10:00") - TimeDelta::milliseconds(lead) - rig.clock.wall();
            rig.clock.sleep(until.to_std().unwrap());
            rig.download("hourly");
            rig.pass_hours(1);
            rig.clock.sleep(std::time::Duration::from_secs(60));
            rig.download("hourly");
            let stamps: Vec<String> =
                times(&rig, "hourly").iter().map(|time| time.format("%M:%S").to_string()).collect();
            assert_eq!(stamps, [stamp; 4], "{id}, {lead} ms before the hour");
        }
    }
}

#[test]
fn a_tsp_6_record_of_175_bytes_reads_as_one_of_171() {
    let rows = |spare| {
        let mut rig = with_hours("tsp-6", 5);
        quirks(&rig, |quirks| quirks.spare = spare);
        rig.download("hourly");
        let view = rig.stored("hourly");
        assert!(view.archive.spec.unconfirmed && view.records.iter().all(|record| record.bytes.len() == 171 + spare));
        view.columns().map(|field| field.read_field(&view.records[4].bytes)).collect::<Vec<_>>()
    };
    assert_eq!(rows(4), rows(0));
}

#[test]
fn a_device_that_gives_one_record_at_a_time_or_refuses_missing_ones_loses_nothing() {
    let ways = [
        (MultiRecordSupport::Refuses, false),
        (MultiRecordSupport::Ignores, false),
        (MultiRecordSupport::Gives, true),
        (MultiRecordSupport::Refuses, true),
    ];
    for ((several, refuses_missing), days) in ways.into_iter().flat_map(|way| [(way, 0), (way, 21), (way, 70)]) {
        let mut rig = Rig::connected("ursv-020", &ago(ArchiveKind::Daily, days));
        quirks(&rig, |quirks| (quirks.several, quirks.refuses_missing) = (several, refuses_missing));
        assert_eq!(rig.download("daily").0.new, days.min(64));
        assert_eq!(rig.sent().iter().any(|pdu| pdu[0] == 8), several == MultiRecordSupport::Ignores, "the link check");
        rig.pass_hours(10 * 24);
        assert_new(&mut rig, "daily", 10);
    }
}

#[test]
fn a_record_that_fails_its_sum_is_counted_once_and_never_shown() {
    let mut rig = with_hours("ursv-020", 9);
    let damage = |rig: &Rig, slot: usize| {
        rig.bench.with(0, |device: &mut VzljotSim| {
            device.history.ring("hourly").unwrap().slots[slot].as_mut().unwrap().damaged = true
        })
    };
    [3, 8].into_iter().for_each(|slot| damage(&rig, slot));
    let first = rig.download("hourly").0;
    rig.pass_hours(2);
    let later = rig.download("hourly").0;
    assert_eq!([(first.new, first.damaged), (later.new, later.damaged)], [(7, 2), (2, 0)]);
    assert_eq!(rig.stored("hourly").rows[3], Row::Gap { first: at("2025-03-14 04:00"), count: 1 });
}

#[test]
fn a_clock_that_is_set_back_hides_no_record() {
    for (id, archive, filled) in [("ursv-020", "daily", 70), ("ursv-020", "daily", 5), ("tsp-6", "daily", 5)] {
        for clock in ["2025-03-11 09:00", "2001-01-01 09:00"] {
            let mut rig = Rig::connected(id, &ago(ArchiveKind::Daily, filled));
            rig.download(archive);
            assert!(rig.write(&[("clock", clock)]).unwrap()[0].fate.is_good());
            for days in [2, 4] {
                rig.pass_hours(days * 24);
                let before = rig.stored(archive).records.len();
                assert!(rig.download(archive).1 <= days + 12);
                // The simulator makes the same bytes for the same day, and those are stored once.
                let again = if clock.starts_with("2025") { days / 2 % 2 + 1 } else { 0 };
                assert_eq!((rig.stored(archive).records.len() - before) as u64, days - again, "{id} {clock}");
            }
        }
    }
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
        assert_new(&mut rig, archive, holds);
        rig.bench.devices()[0] = simulate(&model(id), &rig.clock, rig.clock.wall());
        rig.pass_hours(31 * 24);
        let after = rig.download(archive).0.new;
        assert!([1, 31, 31 * 24].contains(&after), "{id}: {after}");
        assert_eq!(times(&rig, archive).len() as u64, first + holds + after);
    }
}

#[test]
fn a_cancelled_download_resumes_although_the_ring_has_moved_on() {
    for (id, archive, written, holds) in
        [("ursv-020", "daily", 70, 64), ("tsp-6", "daily", 50, 50), ("ursv-010m-v1", "daily", 120, 63)]
    {
        let mut rig = Rig::connected(id, &ago(ArchiveKind::Daily, written));
        rig.user.cancels_at = Some(30);
        assert!(rig.run(|context| job::download(context, archive, None)).unwrap_err().is_cancel());
        rig.user.cancels_at = None;
        let kept = times(&rig, archive).len() as u64;
        assert!((25..holds).contains(&kept), "{id}: {kept}");
        rig.pass_hours(25 * 24);
        let (rest, requests) = rig.download(archive);
        assert!(rest.new == holds + 25 - kept && requests <= rest.new + 20, "{id}: {rest:?} in {requests}");
        assert_eq!(rig.stored(archive).missing(), 0);
    }
}

#[test]
fn recent_records_of_the_020_are_fetched_by_time() {
    let mut rig = with_hours("ursv-020", 700);
    let from = |rig: &mut Rig, since: &str| {
        let (before, _) = (rig.requests(), rig.sent());
        let new = rig.run(|context| job::download(context, "hourly", Some(at(since)))).unwrap().new;
        (new, rig.requests() - before)
    };
    assert_eq!(from(&mut rig, "2025-03-13"), (34, 8));
    assert!(rig.sent().contains(&vec![65, 0, 0, 0, 8, 1, 0, 0, 0, 13, 3, 25]));
    rig.pass_hours(2);
    assert_eq!(from(&mut rig, "2025-03-13"), (2, 4));
    // A hole breaks the run of times, so the index takes over.
    rig.bench.with(0, |device: &mut VzljotSim| device.history.ring("hourly").unwrap().slots[600] = None);
    assert_eq!(from(&mut rig, "2025-03-01").0, 672 - 36 - 1);
    assert_eq!(rig.stored("hourly").missing(), 1);
}

/// Answers some requests with a reply that it gave to an earlier one of the same size.
struct Stale {
    device: Box<dyn Simulated>,
    replies: Vec<Vec<u8>>,
}

impl Simulated for Stale {
    fn memory(&mut self) -> &mut Memory {
        self.device.memory()
    }

    fn hears(&mut self, unit: UnitId, framing: Framing, pdu: &[u8]) -> Option<UnitId> {
        self.device.hears(unit, framing, pdu)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        let reply = self.device.answer(pdu)?;
        self.replies.push(reply.clone());
        let earlier = self.replies.iter().rev().nth(2).filter(|earlier| earlier.len() == reply.len());
        let held = |earlier: &&Vec<u8>| earlier.len() > 100 && earlier[2..].iter().any(|byte| *byte != 0);
        Ok(earlier.filter(held).filter(|_| self.replies.len().is_multiple_of(5)).cloned().unwrap_or(reply))
    }
}

#[test]
fn a_late_copy_of_a_reply_puts_no_record_in_a_wrong_place() {
    for id in ALL {
        let [clean, stale] = [false, true].map(|stale| {
            let mut rig = with_hours(id, if id == "tsp-6" { 30 } else { 300 });
            if stale {
                let device = rig.bench.devices().remove(0);
                rig.bench.devices().push(Box::new(Stale { device, replies: Vec::new() }));
            }
            let requests = rig.download("hourly").1;
            rig.pass_hours(2);
            assert_new(&mut rig, "hourly", 2);
            (rig.stored("hourly").records, requests)
        });
        assert!(stale.0 == clean.0 && stale.1 > clean.1, "{id}");
    }
}

#[test]
fn a_download_over_a_bad_line_ends_as_a_clean_one_does() {
    for (id, archive) in ALL.map(|id| (id, "hourly")).into_iter().chain([("ursv-010m", "events")]) {
        let stored = |faults: Faults| {
            let mut rig = with_hours(id, if id == "tsp-6" { 60 } else { 900 });
            rig.bench.saboteur().set(faults);
            assert!((0..20).any(|_| rig.run(|context| job::download(context, archive, None)).is_ok()), "{id}");
            rig.stored(archive).records
        };
        let clean = stored(Faults::default());
        for seed in 0..2 {
            assert!(stored(Faults::mixed(seed)) == clean, "{id} {archive}, seed {seed}");
        }
    }
}

/// Changes the hourly ring of a simulated УРСВ-010М, counting back from its newest record.
fn with_slot(rig: &mut Rig, back: usize, change: impl FnOnce(&mut Option<Entry>)) {
    rig.run(job::read_drift).unwrap();
    rig.bench.with(0, |sim: &mut VzljotSim| {
        let ring = sim.history.ring("hourly").unwrap();
        let slot = (ring.written - 1 - back) % ring.slots.len();
        change(&mut ring.slots[slot]);
    });
}

#[test]
fn a_slip_of_the_clock_in_a_wrapped_ring_is_not_taken_for_its_end() {
    let mut rig = with_hours("ursv-010m", 2000);
    for back in 20..25 {
        let time = at("2000-01-02") - TimeDelta::hours(back as i64);
        with_slot(&mut rig, back, |slot| *slot = Some(Entry::new(0, time - TimeDelta::hours(1), time)));
    }
    rig.download("hourly");
    assert_new(&mut rig, "hourly", 0);
    rig.pass_hours(24);
    assert_new(&mut rig, "hourly", 24);
}

#[test]
fn a_record_that_was_missing_once_is_fetched_by_the_next_download() {
    let (mut rig, mut hidden) = (with_hours("ursv-010m", 90), None);
    with_slot(&mut rig, 50, |slot| hidden = slot.take());
    assert_eq!(rig.download("hourly").0.new, 89);
    with_slot(&mut rig, 50, |slot| *slot = hidden);
    assert_new(&mut rig, "hourly", 1);
}
