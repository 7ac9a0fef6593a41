//! Downloading a simulated СИПУ's journals.

use std::time::Duration;

use chrono::{NaiveDateTime, TimeDelta};

use super::{counter, sim};
use crate::device::{DeviceError, DeviceQuery, JobObserver, Progress, Session, YieldPoint};
use crate::job::{self, Context, JobError, Row};
use crate::link::{Cancel, Line};
use crate::modbus::{Request, Table};
use crate::sim::faults::Faults;
use crate::tests::{Rig, at};
use crate::text::{Lang, Localizer};

/// What a billing system has left in the pointers.
const BILLING: [u16; 4] = [7, 1, 0x9BB0, 0x67D3];

/// Sixteen channels, whose journals are the shortest: 783 hours, 15 months and 110 events.
fn connected(since: &str) -> Rig {
    let mut rig = counter(&[("firmware", 0x0130)], since);
    rig.identify(&DeviceQuery::default()).unwrap();
    sim(&rig, |sipu| sipu.journals.pointers = BILLING);
    rig
}

fn pointers(rig: &Rig) -> [u16; 4] {
    sim(rig, |sipu| sipu.journals.pointers)
}

fn download_from(rig: &mut Rig, archive: &str, from: &str) -> job::Result<u64> {
    rig.run(|context| job::download(context, archive, Some(at(from)))).map(|downloaded| downloaded.new)
}

/// The stored records' times, having checked that each holds the reading of its own time.
fn times(rig: &Rig, archive: &str) -> Vec<NaiveDateTime> {
    let view = rig.stored(archive);
    let field = view.columns().find(|field| field.id == "ch1_reading").unwrap();
    let checked = view.records.iter().map(|record| {
        let time = record.time.unwrap();
        let held = sim(rig, |sipu| sipu.memory.number_at("ch1_reading", time)).unwrap();
        assert!((field.read_field(&record.bytes).number().unwrap() - held).abs() < 1.0, "{archive} at {time}");
        time
    });
    checked.collect()
}

#[test]
fn empty_journals_have_no_records_and_are_not_searched_twice() {
    let mut rig = connected(Rig::START);
    for archive in ["hourly", "monthly", "events"] {
        assert_eq!(rig.download(archive).0.new, 0);
        let (again, requests) = rig.download(archive);
        assert!(again.new == 0 && requests <= 12, "{archive}: {requests}");
        assert_eq!(pointers(&rig), BILLING);
    }
}

#[test]
fn partly_filled_and_wrapped_journals_later_cost_only_the_new_records() {
    for (since, held) in [("2025-02-27", [369, 1, 7]), ("2023-01-01", [783, 15, 110])] {
        let mut rig = connected(since);
        let archives = ["hourly", "monthly", "events"];
        assert_eq!(archives.map(|archive| rig.download(archive).0.new), held);
        assert_eq!(pointers(&rig), BILLING);
        rig.pass_hours(10 * 53);
        for ((archive, new), held) in archives.into_iter().zip([530, 1, 10]).zip(held) {
            let (later, requests) = rig.download(archive);
            assert!(later.new == new && requests <= new + 12, "{archive}: {later:?} in {requests}");
            assert_eq!((times(&rig, archive).len() as u64, rig.stored(archive).missing()), (held + new, 0));
        }
        assert_eq!(pointers(&rig), [537, 11, BILLING[2], BILLING[3]]);
    }
}

#[test]
fn gaps_are_crossed_and_let_the_journal_reach_further_back() {
    let mut rig = connected("2024-12-01");
    let first = at("2025-03-01");
    sim(&rig, |sipu| sipu.journals.missing.extend((0..100).map(|hour| first + TimeDelta::hours(hour))));
    assert_eq!(rig.download("hourly").0.new, 783);
    assert_eq!(times(&rig, "hourly")[0], at("2025-03-14 09:00") - TimeDelta::hours(882));
    assert!(rig.stored("hourly").rows.contains(&Row::Gap { first, count: 100 }));
}

#[test]
fn from_limits_the_work_and_an_earlier_from_fetches_the_older_part() {
    let mut rig = connected("2025-01-01");
    let before = rig.requests();
    assert_eq!(download_from(&mut rig, "hourly", "2025-03-14 04:30"), Ok(5));
    assert_eq!(download_from(&mut rig, "hourly", "2025-03-13"), Ok(29));
    assert!(rig.requests() - before <= 34 + 2 * 12);
    assert_eq!(download_from(&mut rig, "hourly", "2026-01-01"), Ok(0));
    assert_eq!(download_from(&mut rig, "hourly", "1960-01-01"), Ok(783 - 34));
    assert_eq!(times(&rig, "hourly").len(), 783);
}

#[test]
fn from_limits_the_events_too_and_none_is_lost_by_it() {
    let mut rig = connected("2023-01-01");
    let counted = |rig: &mut Rig, from: &str| {
        let before = rig.requests();
        (download_from(rig, "events", from).unwrap(), rig.requests() - before)
    };
    let (new, requests) = counted(&mut rig, "2025-03-01");
    assert!(new == 6 && requests < 70, "{new} in {requests}");
    rig.pass_hours(3 * 53);
    let (new, requests) = counted(&mut rig, "2025-03-01");
    assert!(new == 3 && requests <= 3 + 12, "{new} in {requests}");
    assert_eq!(rig.download("events").0.new, 110 - 9);
    assert_eq!((times(&rig, "events").len(), pointers(&rig)[1]), (110, BILLING[1] + 3));
}

#[test]
fn stray_exceptions_neither_end_the_events_nor_add_to_the_unread_ones() {
    for turn in 1..=24 {
        let mut rig = connected("2025-02-01");
        let (device, mut hider) = (rig.device().clone(), Hider(rig.bench.clone(), turn));
        let session = Session::new(&mut rig.line, &mut hider, device, Cancel::default());
        job::download(&mut Context { session, store: &rig.store }, "events", None).unwrap();
        assert_eq!((times(&rig, "events").len(), pointers(&rig)), (19, BILLING), "{turn}");
    }
}

/// Has the counter say "no record" to the n-th request for one.
struct Hider(crate::sim::SimBus, u32);

impl JobObserver for Hider {
    fn interlude(&mut self, _: &mut Line, lull: YieldPoint) {
        if lull == YieldPoint::Waiting {
            self.1 = self.1.wrapping_sub(1);
            self.0.with(0, |sipu: &mut crate::sim::sipu::SipuSim| sipu.journals.hides_events = self.1 == 0);
        }
    }
}

#[test]
fn hours_are_counted_from_the_devices_clock_even_after_it_is_put_back() {
    let mut rig = connected("2025-03-14");
    sim(&rig, |sipu| sipu.memory.ahead = TimeDelta::days(400));
    rig.download("hourly");
    assert_eq!(times(&rig, "hourly").last(), Some(&at("2026-04-18 09:00")));
    sim(&rig, |sipu| sipu.memory.ahead = TimeDelta::hours(-3));
    assert_eq!(download_from(&mut rig, "hourly", "2025-03-14"), Ok(6));
}

#[test]
fn months_are_asked_for_on_the_report_day_or_a_short_months_last() {
    let mut rig = connected("2024-12-15");
    rig.write(&[("report_day", "30")]).unwrap();
    rig.download("monthly");
    assert_eq!(times(&rig, "monthly"), ["2024-12-30", "2025-01-30", "2025-02-28"].map(at));
}

#[test]
fn events_are_found_whatever_a_billing_system_has_read_and_whichever_way_the_depth_ends() {
    for limits_depth in [false, true] {
        let mut rig = connected("2025-03-08");
        sim(&rig, |sipu| sipu.journals.limits_depth = limits_depth);
        assert_eq!(rig.download("events").0.new, 3);
        let view = rig.stored("events");
        let told: Vec<_> = view.records.iter().map(|record| Localizer(Lang::En).event(&view.event(record))).collect();
        assert_eq!(told, ["Restart", "External power off", "External power on"]);
        for new in [0, 2, 30, 110] {
            rig.pass_hours(53 * new);
            rig.run(|context| context.session.read_one("status")).unwrap();
            sim(&rig, |sipu| sipu.journals.pointers[1] = 0);
            assert_eq!((rig.download("events").0.new, pointers(&rig)[1]), (new, 0));
        }
        assert_eq!(times(&rig, "events").len(), 145);
    }
}

#[test]
fn a_cancelled_download_puts_the_pointers_back_and_resumes() {
    for (archive, held) in [("hourly", 783), ("monthly", 15), ("events", 110)] {
        let mut rig = connected("2023-01-01");
        rig.user.cancels_at = Some(10);
        assert!(rig.run(|context| job::download(context, archive, None)).unwrap_err().is_cancel());
        assert_eq!(pointers(&rig), BILLING);
        rig.user.cancels_at = None;
        assert_eq!(rig.download(archive).0.new, held - 10);
    }
}

#[test]
fn an_hour_that_closes_during_a_download_stays_unread() {
    let mut rig = connected("2025-01-01");
    rig.clock.sleep(Duration::from_secs(33 * 60));
    assert_eq!(rig.download("hourly").0.new, 783);
    assert!(rig.clock.wall() > at("2025-03-14 10:00"));
    assert_eq!(pointers(&rig), [8, 1, BILLING[2], BILLING[3]]);
}

/// Reads a record of its own whenever it is lent the line.
struct Borrower(crate::device::Device, u32);

impl JobObserver for Borrower {
    fn interlude(&mut self, line: &mut Line, lull: YieldPoint) {
        if lull == YieldPoint::Waiting {
            self.1 += 1;
            _ = Session::new(line, &mut (), self.0.clone(), Cancel::default()).ask(&Request::read(
                Table::Holding,
                0x2110,
                2,
            ));
        }
    }
}

#[test]
fn the_line_is_lent_between_records_and_the_borrower_cannot_shift_them() {
    let mut rig = connected("2025-03-14");
    let (device, mut borrower) = (rig.device().clone(), Borrower(rig.device().clone(), 0));
    let session = Session::new(&mut rig.line, &mut borrower, device, Cancel::default());
    job::download(&mut Context { session, store: &rig.store }, "hourly", Some(at("2025-03-14 01:00"))).unwrap();
    assert_eq!((times(&rig, "hourly").len(), borrower.1), (9, 9));
}

#[test]
fn a_bad_line_shifts_no_record_and_leaves_the_pointers_as_they_were() {
    for (faults, seed) in ["lost=10", "twice=10", "flip=10", "late=5,drop=3,deaf=3,busy=5,echo"].into_iter().zip(1..) {
        let mut rig = connected("2024-01-01");
        rig.bench.saboteur().set(Faults { seed, ..faults.parse().unwrap() });
        for (archive, from, held) in [("hourly", "2025-03-12", 58), ("events", "2024-01-01", 110)] {
            assert_eq!(download_from(&mut rig, archive, from), Ok(held), "{faults}");
            assert_eq!((times(&rig, archive).len() as u64, pointers(&rig)), (held, BILLING), "{faults}");
        }
    }
}

#[test]
fn hours_with_no_consumption_are_each_a_record() {
    let mut rig = connected("2025-03-01");
    sim(&rig, |sipu| (1..=4).for_each(|channel| sipu.memory.set(&format!("ch{channel}_reading"), 5.0)));
    let before = rig.requests();
    assert_eq!(download_from(&mut rig, "hourly", "2025-03-12"), Ok(58));
    assert!(rig.requests() - before <= 58 + 12);
}

/// Pulls the cable at the twentieth record.
struct Puller(crate::sim::SimBus);

impl JobObserver for Puller {
    fn progress(&mut self, progress: Progress) {
        if matches!(progress, Progress::Steps { done: 20, .. }) {
            self.0.saboteur().set("deaf=100".parse().unwrap());
        }
    }
}

#[test]
fn pointers_that_a_dead_line_left_moved_are_reported_and_put_back_by_the_next_download() {
    for (archive, from, held) in [("hourly", "2025-03-12", 58), ("events", "2024-01-01", 110)] {
        let mut rig = connected("2024-01-01");
        let (device, mut puller) = (rig.device().clone(), Puller(rig.bench.clone()));
        let session = Session::new(&mut rig.line, &mut puller, device, Cancel::default());
        let failed = job::download(&mut Context { session, store: &rig.store }, archive, Some(at(from)));
        assert!(
            matches!(failed, Err(JobError::Device(DeviceError::PointersNotRestored(_)))) && pointers(&rig) != BILLING
        );
        rig.bench.saboteur().set(Faults::default());
        assert_eq!(download_from(&mut rig, archive, from), Ok(held - 20));
        assert_eq!((times(&rig, archive).len() as u64, pointers(&rig)), (held, BILLING));
    }
}

#[test]
fn pointers_that_a_billing_system_has_used_since_are_not_put_back() {
    let mut rig = connected("2024-01-01");
    let (device, mut puller) = (rig.device().clone(), Puller(rig.bench.clone()));
    let session = Session::new(&mut rig.line, &mut puller, device, Cancel::default());
    job::download(&mut Context { session, store: &rig.store }, "hourly", Some(at("2025-03-12"))).unwrap_err();
    rig.bench.saboteur().set(Faults::default());
    rig.pass_hours(48);
    rig.run(|context| context.session.read_one("status")).unwrap();
    let cursor = at("2025-03-16 10:00").and_utc().timestamp();
    let read_out = [0, 0, cursor as u16, (cursor >> 16) as u16];
    sim(&rig, |sipu| sipu.journals.pointers = read_out);
    download_from(&mut rig, "hourly", "2025-03-12").unwrap();
    assert_eq!(pointers(&rig), read_out);
}

/// Lets the time to the next event pass before its n-th record is asked for.
struct Dawdler(u32);

impl JobObserver for Dawdler {
    fn interlude(&mut self, line: &mut Line, lull: YieldPoint) {
        self.0 = self.0.wrapping_sub(u32::from(lull == YieldPoint::Waiting));
        if lull == YieldPoint::Waiting && self.0 == 0 {
            line.clock().sleep(Duration::from_secs(53 * 3600));
        }
    }
}

#[test]
fn an_event_that_comes_during_a_first_search_stays_unread_and_hides_no_other() {
    for turn in 2..=10 {
        let mut rig = connected("2025-03-01");
        let (device, mut dawdler) = (rig.device().clone(), Dawdler(turn));
        let session = Session::new(&mut rig.line, &mut dawdler, device, Cancel::default());
        job::download(&mut Context { session, store: &rig.store }, "events", None).unwrap();
        assert_eq!((times(&rig, "events").len(), pointers(&rig)[1]), (8, BILLING[1] + 1), "{turn}");
    }
}
