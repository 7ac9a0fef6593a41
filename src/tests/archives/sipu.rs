//! The СИПУ's journals, and the billing system's pointers that reading them moves.

use std::time::Duration;

use chrono::TimeDelta;

use super::FEW_DOZEN;
use crate::device::{Device, DeviceError, JobObserver, Progress, Session, YieldPoint};
use crate::job::{ArchiveRow, JobError};
use crate::link::{Cancel, Line};
use crate::modbus::{Request, Table};
use crate::sim::SimBus;
use crate::sim::faults::Faults;
use crate::tests::{EN, Rig, at, model};

/// A billing system has left these values in the pointers.
const BILLING: [u16; 4] = [7, 1, 0x9BB0, 0x67D3];
const POINTERS: std::ops::Range<u16> = 0x2100..0x2104;
const READ_HOUR: [u8; 3] = [3, 0x21, 0x10];
const READ_EVENT: [u8; 3] = [3, 0x22, 0x00];

/// With sixteen channels the journals are the shortest: 783 hours, 15 months and 110 events.
pub(super) fn with_hours(hours: i64) -> Rig {
    let mut rig = Rig::of_model(&model("sipu"), at(Rig::START) - TimeDelta::hours(hours));
    rig.set("firmware", 0x0130.into());
    rig.recognise();
    rig
}

fn billed(hours: i64) -> Rig {
    let rig = with_hours(hours);
    set_pointers(&rig, BILLING);
    rig
}

pub(super) fn pointers(rig: &Rig) -> [u16; 4] {
    rig.with_history(|_, history| {
        std::array::from_fn(|at| history.selectors.get(&(POINTERS.start + at as u16)).copied().unwrap_or(0))
    })
}

pub(super) fn set_pointers(rig: &Rig, cells: [u16; 4]) {
    rig.with_history(|_, history| history.selectors.extend(POINTERS.zip(cells)));
}

/// Disconnects the line when this number of positions is done.
struct CablePuller(SimBus, u64);

impl JobObserver for CablePuller {
    fn progress(&mut self, progress: Progress) {
        if matches!(progress, Progress::Steps { done, .. } if done == self.1) {
            self.0.injector().set("deaf=100".parse().unwrap());
        }
    }
}

fn break_off(rig: &mut Rig, archive: &str, after: u64) {
    let mut puller = CablePuller(rig.bus.clone(), after);
    let failed = rig.download_watched(&mut puller, archive, None);
    assert!(matches!(failed, Err(JobError::Device(DeviceError::PointersNotRestored(_)))), "{failed:?}");
    rig.bus.injector().set(Faults::default());
}

#[test]
fn empty_journals_have_no_records_and_are_not_searched_twice() {
    let mut rig = billed(0);
    for archive in ["hourly", "monthly", "events"] {
        assert_eq!(rig.download(archive).0.new, 0);
        rig.assert_new(archive, 0);
        assert_eq!(pointers(&rig), BILLING);
    }
}

#[test]
fn partly_filled_and_wrapped_journals_later_cost_only_the_new_records() {
    for (hours, held) in [(369, [369, 1, 7]), (19_000, [783, 15, 110])] {
        let mut rig = billed(hours);
        let archives = ["hourly", "monthly", "events"];
        assert_eq!(archives.map(|archive| rig.download(archive).0.new), held);
        assert_eq!(pointers(&rig), BILLING);
        rig.pass_hours(10 * 53);
        for (archive, new) in archives.into_iter().zip([530, 1, 10]) {
            rig.assert_new(archive, new);
            rig.assert_all_stored(archive);
            assert_eq!(rig.stored(archive).missing(), 0);
        }
        assert_eq!(pointers(&rig), [537, 11, BILLING[2], BILLING[3]]);
    }
}

#[test]
fn gaps_are_crossed_and_let_the_journal_reach_further_back() {
    let mut rig = billed(1000);
    rig.shift_clock(TimeDelta::hours(100));
    rig.pass_hours(300);
    assert_eq!(rig.download("hourly").0.new, 783);
    assert!(rig.stored("hourly").rows.contains(&ArchiveRow::Gap { first: at("2025-03-14 10:00"), count: 100 }));
    rig.assert_new("hourly", 0);
}

#[test]
fn a_period_is_fetched_with_its_opening_record_and_an_earlier_one_fetches_the_older_part() {
    let mut rig = billed(2000);
    let before = rig.requests();
    let mut from =
        |from| rig.try_download("hourly", Some(from)).map(|downloaded| (downloaded.new, downloaded.older_remain));
    assert_eq!([from("2025-03-14 04:30"), from("2025-03-13")], [Ok((6, true)), Ok((29, true))]);
    assert!(rig.requests() - before <= 35 + 2 * FEW_DOZEN);
    assert_eq!(rig.try_download("hourly", Some("1960-01-01")).unwrap().new, 783 - 35);
    rig.assert_all_stored("hourly");
}

#[test]
fn a_period_limits_the_events_too_and_none_is_lost_by_it() {
    let mut rig = billed(19_000);
    let recent = rig.try_download("events", Some("2025-03-01")).unwrap();
    assert!(recent.older_remain && recent.new < 50, "{recent:?}");
    rig.pass_hours(3 * 53);
    assert_eq!(rig.try_download("events", Some("2025-03-01")).unwrap().new, 3);
    rig.download("events");
    rig.assert_all_stored("events");
    assert_eq!(pointers(&rig)[1], BILLING[1] + 3);
}

#[test]
fn one_stray_exception_5_loses_no_hour_and_no_event() {
    for (archive, read, turns) in [("hourly", READ_HOUR, 0..3), ("events", READ_EVENT, 0..8)] {
        for turn in turns {
            let mut rig = billed(1000);
            let mut left: u32 = turn * if archive == "hourly" { 300 } else { 1 };
            rig.intercept(move |_, pdu| {
                left = left.wrapping_sub(pdu.starts_with(&read).then_some(1)?);
                (left == u32::MAX).then_some(Err(5))
            });
            rig.download(archive);
            rig.assert_all_stored(archive);
            assert_eq!(pointers(&rig), BILLING, "{archive} {turn}");
        }
    }
}

#[test]
fn hours_are_fetched_after_a_clock_that_was_ahead_at_the_last_visit_is_put_right() {
    for (hours_ahead, hours_after) in [(0, 10), (0, 100), (3, 10), (3, 100)] {
        let mut rig = billed(800);
        rig.shift_clock(TimeDelta::hours(72));
        rig.pass_hours(hours_ahead);
        rig.download("hourly");
        rig.shift_clock(TimeDelta::hours(-72));
        rig.pass_hours(hours_after);
        assert_eq!(rig.download("hourly").0.new, hours_after);
        rig.assert_all_stored("hourly");
    }
}

#[test]
fn months_are_asked_for_on_the_report_day_or_a_short_months_last() {
    let mut rig = billed(0);
    rig.write(&[("report_day", "31")]).unwrap();
    rig.pass_hours(24 * 80);
    rig.download("monthly");
    assert_eq!(rig.stored_times("monthly"), ["2025-03-31", "2025-04-30", "2025-05-31"].map(at));
}

#[test]
fn months_that_answer_only_to_their_exact_date_are_found_after_the_report_day_changed() {
    let mut rig = billed(24 * 180);
    rig.write(&[("report_day", "25")]).unwrap();
    rig.pass_hours(24 * 110);
    assert_eq!(rig.download("monthly").0.new, 10);
    rig.assert_all_stored("monthly");
    rig.assert_new("monthly", 0);
}

#[test]
fn months_that_answer_to_any_date_are_stored_once_after_the_report_day_changed() {
    let mut rig = billed(24 * 180);
    rig.intercept(|device, pdu| {
        let (_, history) = device.archives().filter(|_| pdu.starts_with(&[3, 0x21, 0x50]))?;
        let cursor = i64::from(history.selectors[&0x2103]) << 16 | i64::from(history.selectors[&0x2102]);
        let asked = chrono::DateTime::from_timestamp(cursor, 0)?.naive_utc();
        let first = crate::profile::ArchiveKind::Monthly.start_of(asked)?.and_utc().timestamp();
        history.selectors.extend([(0x2102, first as u16), (0x2103, (first >> 16) as u16)]);
        None
    });
    assert_eq!(rig.download("monthly").0.new, 6);
    rig.write(&[("report_day", "5")]).unwrap();
    assert_eq!((rig.download("monthly").0.new, rig.stored("monthly").records.len()), (0, 6));
}

#[test]
fn events_are_found_whatever_a_billing_system_has_read_and_however_the_counter_is_written() {
    for (limits_depth, relative_depth) in [(false, false), (true, false), (false, true)] {
        let mut rig = billed(150);
        rig.with_history(|_, history| {
            history.quirks.limits_depth = limits_depth;
            history.quirks.relative_depth = relative_depth;
        });
        assert_eq!((rig.download("events").0.new, pointers(&rig)), (3, BILLING));
        let told = rig.told_events("events", EN);
        assert_eq!(told, ["Restart", "External power off", "External power on"]);
        for new in [0, 2, 30, 109] {
            rig.pass_hours(53 * new);
            set_pointers(&rig, [0; 4]);
            assert_eq!((rig.download("events").0.new, pointers(&rig)[1]), (new, 0));
            rig.assert_all_stored("events");
        }
    }
}

#[test]
fn events_that_were_written_over_between_two_visits_are_told() {
    let mut rig = billed(150);
    rig.download("events");
    rig.pass_hours(53 * 130);
    assert!(rig.download("events").0.overwritten);
    assert_eq!((rig.stored("events").records.len(), rig.stored("events").missing()), (113, 1));
}

#[test]
fn a_download_of_hours_or_months_never_writes_the_event_counter() {
    let mut rig = billed(900);
    rig.with_history(|_, history| history.quirks.relative_depth = true);
    rig.download("hourly");
    rig.download("monthly");
    let mut writes = rig.sent().into_iter().filter(|pdu| pdu[0] == 16);
    assert!(writes.all(|pdu| matches!(pdu[1..5], [0x21, 0x00, 0, 1] | [0x21, 0x02, 0, 2])));
    assert_eq!(pointers(&rig), BILLING);
}

#[test]
fn a_cancelled_download_puts_the_pointers_back_and_resumes() {
    for archive in ["hourly", "monthly", "events"] {
        let mut rig = billed(19_000);
        rig.download_cancelled(archive, 10);
        assert_eq!((pointers(&rig), rig.stored(archive).records.is_empty()), (BILLING, false));
        rig.download(archive);
        rig.assert_stored_is_held(archive);
    }
}

#[test]
fn an_hour_that_closes_during_a_download_stays_unread() {
    let mut rig = billed(1000);
    rig.clock.sleep(Duration::from_secs(33 * 60));
    rig.download("hourly");
    assert!(rig.clock.wall() > at("2025-03-14 10:00"));
    assert_eq!(pointers(&rig), [8, 1, BILLING[2], BILLING[3]]);
}

/// Reads another record whenever the download lends the line.
struct OtherReader(Device);

impl JobObserver for OtherReader {
    fn lend_line(&mut self, line: &mut Line, point: YieldPoint) {
        if point == YieldPoint::Waiting {
            let request = Request::read(Table::Holding, 0x2110, 2);
            _ = Session::new(line, &mut (), self.0.clone(), Cancel::default()).ask(&request);
        }
    }
}

#[test]
fn the_line_is_lent_between_records_and_other_work_cannot_shift_them() {
    let mut rig = billed(9);
    let mut other = OtherReader(rig.device().clone());
    rig.download_watched(&mut other, "hourly", Some("2025-03-14 01:30")).unwrap();
    rig.assert_stored_is_held("hourly");
}

#[test]
fn a_bad_line_shifts_no_record_and_leaves_the_pointers_as_they_were() {
    for (faults, seed) in ["lost=10", "twice=10", "flip=10", "late=5,drop=3,deaf=3,busy=5,echo"].into_iter().zip(1..) {
        let mut rig = billed(10_000);
        rig.bus.injector().set(Faults { seed, ..faults.parse().unwrap() });
        for (archive, from, count) in [("hourly", "2025-03-12", 59), ("events", "2024-01-01", 110)] {
            assert!((0..3).any(|_| rig.try_download(archive, Some(from)).is_ok()), "{faults}");
            let stored = rig.stored_bytes(archive);
            assert!(stored.len() == count && rig.held(archive).ends_with(&stored), "{faults} {archive}");
            assert_eq!(pointers(&rig), BILLING, "{faults}");
        }
    }
}

#[test]
fn hours_with_no_consumption_are_each_a_record() {
    let mut rig = billed(300);
    rig.with_history(|memory, _| (1..=4).for_each(|channel| memory.set(&format!("ch{channel}_reading"), 5.0)));
    let before = rig.requests();
    assert_eq!(rig.try_download("hourly", Some("2025-03-12")).unwrap().new, 59);
    assert!(rig.requests() - before <= 59 + FEW_DOZEN);
}

#[test]
fn pointers_that_a_dead_line_left_moved_are_put_back_by_the_next_download() {
    for archive in ["hourly", "events"] {
        let mut rig = billed(10_000);
        break_off(&mut rig, archive, 20);
        assert_ne!(pointers(&rig), BILLING);
        rig.pass_hours(106);
        rig.download(archive);
        rig.assert_all_stored(archive);
        assert_eq!(pointers(&rig), [113, 3, BILLING[2], BILLING[3]]);
    }
}

#[test]
fn a_cursor_that_a_billing_system_has_used_since_is_not_put_back() {
    let mut rig = billed(10_000);
    break_off(&mut rig, "hourly", 20);
    let cursor = at("2025-03-14 07:00").and_utc().timestamp();
    let partly_read = [3, 0, cursor as u16, (cursor >> 16) as u16];
    set_pointers(&rig, partly_read);
    rig.download("hourly");
    assert_eq!(pointers(&rig), partly_read);
}

#[test]
fn seven_events_stay_unread_after_a_broken_download_and_a_billing_systems_reading() {
    for after in [3, 20, 40] {
        let mut rig = billed(10_000);
        break_off(&mut rig, "events", after);
        set_pointers(&rig, [0; 4]);
        rig.pass_hours(7 * 53);
        rig.download("events");
        assert_eq!(pointers(&rig)[1], 7, "{after}");
    }
}

/// Lets the time to the next event pass before its n-th record is asked for.
struct Delay(u32);

impl JobObserver for Delay {
    fn lend_line(&mut self, line: &mut Line, point: YieldPoint) {
        self.0 = self.0.wrapping_sub(u32::from(point == YieldPoint::Waiting));
        if point == YieldPoint::Waiting && self.0 == 0 {
            line.clock().sleep(Duration::from_secs(53 * 3600));
        }
    }
}

#[test]
fn an_event_that_comes_during_a_download_stays_unread_and_hides_no_other() {
    for (turn, later) in (2..=11).flat_map(|turn| [(2 * turn - 2, false), (turn, true)]) {
        let mut rig = billed(10_000);
        if later {
            rig.download("events");
            rig.pass_hours(8 * 53);
        }
        let unread = pointers(&rig)[1];
        rig.download_watched(&mut Delay(turn), "events", None).unwrap();
        rig.download("events");
        rig.assert_all_stored("events");
        assert_eq!(pointers(&rig)[1], unread + 1, "{turn} {later}");
    }
}
