//! Runs simulated meters through random events, and compares their statements with the true consumption.

use std::collections::BTreeSet;
use std::ops::Range;

use chrono::{NaiveDateTime, TimeDelta};

use super::fixture::{TestMeter, column, kinds};
use crate::job::consumption::TotalReading;
use crate::job::statement::{Statement, StatementPeriod, StatementRequest};
use crate::job::{InputError, JobError};
use crate::profile::{Locate, Role};
use crate::sim::Signal;
use crate::sim::faults::Rng;
use crate::store::Period;
use crate::tests::archives::with_short_rings;
use crate::tests::{Rig, at, model};

/// Each row has a model, a field of its hourly archive, and the live total that the field follows.
const BILLED: [(&str, &str, &str); 6] = [
    ("adi", "volume_forward", "volume_forward"),
    ("adi", "volume_forward_delta", "volume_forward"),
    ("sipu", "ch1_reading", "ch1_reading"),
    ("tsp-6", "hs1_w3", "hs1_w3"),
    ("tsrv-03x", "w4", "w4"),
    ("ursv-020", "ch1_volume_forward_delta", "ch1_volume_forward"),
];
const STEPS: usize = 6;
/// This limits both a stretch of work and a step of the clock.
const MAX_HOURS: usize = 12;
/// The ring holds all the records of one scenario.
const CAPACITY: u16 = 100;
const ARCHIVE: &str = "hourly";

/// The meter measured from `start` to `end` in true time, and gave the record this stamp.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TrueRecord {
    start: NaiveDateTime,
    end: NaiveDateTime,
    stamp: NaiveDateTime,
}

#[derive(Debug)]
struct Billed {
    result: f64,
    opening: Option<TotalReading>,
    closing: Option<TotalReading>,
}

struct Scenario {
    meter: TestMeter,
    field: &'static str,
    live: &'static str,
    /// This is the true flow, whatever is done to the meter.
    truth: Signal,
    rng: Rng,
    /// Holds every record that the meter has written.
    written: BTreeSet<TrueRecord>,
    /// These kinds of warning name something that has happened.
    causes: BTreeSet<&'static str>,
    story: Vec<String>,
}

impl Scenario {
    fn new((id, field, live): (&str, &'static str, &'static str), seed: u64) -> Self {
        let since = at(Rig::START) - TimeDelta::hours(3);
        let meter = TestMeter::of(Rig::of_profile(with_short_rings(&model(id), CAPACITY), since));
        let truth = meter.rig.with_history(|memory, _| memory.signal(live).unwrap().clone());
        let story = vec![format!("{id} {field}, seed {seed}")];
        Self { meter, field, live, truth, rng: Rng(seed), written: BTreeSet::new(), causes: BTreeSet::new(), story }
    }

    fn hours(&mut self) -> i64 {
        1 + self.rng.below(MAX_HOURS) as i64
    }

    /// Causes one event, lets some hours pass, and perhaps downloads.
    fn step(&mut self, is_quiet: bool) {
        let hours = self.hours();
        let profile = self.meter.rig.device().profile.clone();
        let live = self.live;
        let (event, causes): (_, &[_]) = match if is_quiet { usize::MAX } else { self.rng.below(8) } {
            0 => {
                self.meter.rig.shift_clock(TimeDelta::hours(hours));
                ("a power gap, or the clock set forward", &["missing", "opening"])
            }
            1 => {
                self.meter.rig.shift_clock(-TimeDelta::hours(hours));
                ("the clock set back", &["clock", "missing", "opening", "mismatch"])
            }
            2 if self.meter.rig.device().identity.serial.is_some() => {
                self.meter.rig.with_history(|_, history| history.rings.iter_mut().for_each(|ring| ring.erase()));
                ("an erasure", &["missing", "opening", "break"])
            }
            3 if profile.param("flowmeter_serial").is_some() => {
                let reading = self.rng.below(200_000) as f64;
                self.meter.rig.with_history(|memory, _| {
                    memory.change(live, reading);
                    memory.change("flowmeter_serial", 300_000.0 + reading);
                });
                ("the flow meter replaced", &["break"])
            }
            4 if profile.param(live).is_some_and(|param| param.writable()) => {
                let reading = self.rng.below(4_000_000).to_string();
                self.meter.rig.write(&[(live, &reading)]).unwrap();
                ("the reading written", &["break"])
            }
            _ => ("nothing", &[]),
        };
        self.causes.extend(causes);
        let lived = self.hours();
        self.meter.rig.pass_hours(lived as u64);
        self.note_records();
        let downloads = self.rng.below(2) == 0;
        if downloads {
            self.meter.rig.download(ARCHIVE);
        }
        self.story.push(format!("{event} ({hours} h), then {lived} h, download: {downloads}"));
    }

    fn note_records(&mut self) {
        let written = &mut self.written;
        self.meter.rig.with_history(|memory, history| {
            let archive = memory.profile.archive(ARCHIVE).unwrap();
            let ring = history.ring(ARCHIVE).unwrap();
            for entry in ring.entries() {
                let stamp = archive.read(&Role::Time, &ring.bytes(memory, archive, Some(entry))).time().unwrap();
                written.insert(TrueRecord { start: entry.measured.start, end: entry.measured.end, stamp });
            }
        });
    }

    fn statement(&self, period: Range<NaiveDateTime>) -> Option<Statement> {
        let dates = Period { from: Some(period.start), to: Some(period.end - TimeDelta::seconds(1)) };
        let request = StatementRequest {
            archive: Some(ARCHIVE.into()),
            period: StatementPeriod::Dates(dates),
            columns: vec![self.field.into()],
            ..StatementRequest::default()
        };
        // The statement is made much later, so that no interval of the period can still come.
        match Statement::make(&self.meter.rig.store, &self.meter.known(), &request, period.end + TimeDelta::days(9)) {
            Err(JobError::Input(InputError::NothingToState(_))) => None,
            made => Some(made.unwrap()),
        }
    }

    /// Returns what flowed while the meter wrote the records whose stamps `is_in` accepts.
    fn consumed(&self, is_in: impl Fn(NaiveDateTime) -> bool) -> f64 {
        let inside = self.written.iter().filter(|record| is_in(record.stamp));
        inside.map(|record| self.truth.at(record.end).unwrap() - self.truth.at(record.start).unwrap()).sum()
    }

    /// A meter that is asked by time gives only the last record with each stamp. What the others measured shows in
    /// the next record that it gives.
    fn move_replaced_records(&mut self) {
        let mut stamps = BTreeSet::new();
        let mut next = None;
        let moved = |record: &TrueRecord| {
            if stamps.insert(record.stamp) {
                next = Some(record.stamp);
            }
            TrueRecord { stamp: next.unwrap_or(record.stamp), ..*record }
        };
        self.written = self.written.iter().rev().map(moved).collect();
    }

    fn check(&mut self) {
        self.meter.rig.download(ARCHIVE);
        self.note_records();
        let archive = self.meter.rig.device().profile.archive(ARCHIVE).unwrap().clone();
        if matches!(archive.spec.locate, Some(Locate::ByTime(_))) {
            self.move_replaced_records();
        }
        let hour_of = |stamp: NaiveDateTime| archive.covered(stamp).map_or(stamp, |covered| covered.start);
        let hours: BTreeSet<_> = self.written.iter().map(|record| hour_of(record.stamp)).collect();
        // The first record only opens the period.
        let start = *hours.first().unwrap() + TimeDelta::hours(1);
        let end = *hours.last().unwrap() + TimeDelta::hours(1);
        let length = (end - start).num_hours() as usize;
        let mut bounds = [0, self.rng.below(length), self.rng.below(length), length];
        bounds.sort_unstable();
        let bounds = bounds.map(|hours| start + TimeDelta::hours(hours as i64));
        let periods = std::iter::once(start..end).chain(bounds.windows(2).map(|pair| pair[0]..pair[1]));

        // A fiftieth of an hour's flow covers the rounding of single-precision totals.
        let allowed =
            (self.truth.at(start + TimeDelta::days(1)).unwrap() - self.truth.at(start).unwrap()) / 24.0 * 0.02;
        let story = &self.story;
        let mut billed = Vec::new();
        for period in periods.filter(|period| !period.is_empty()) {
            let Some(statement) = self.statement(period.clone()) else { continue };
            let own = column(&statement, self.field);
            let result = own.result.unwrap_or(0.0);
            let truth = self.consumed(|stamp| period.contains(&hour_of(stamp)));
            let kinds = kinds(&statement);
            let is_right = (result - truth).abs() <= allowed;
            let names_cause = kinds.iter().any(|kind| self.causes.contains(kind));
            assert!(is_right || names_cause, "{result} for {truth} in {period:?} with {kinds:?} after {story:#?}");
            assert!(result <= self.consumed(|_| true) + allowed, "{result} is more than ever flowed, after {story:#?}");
            let is_explained =
                |kind: &&str| self.causes.contains(kind) || ["unconfirmed", "fault", "idle"].contains(kind);
            assert!(!self.causes.is_empty() || kinds.iter().all(is_explained), "{kinds:?} after {story:#?}");
            billed.push(Billed { result, opening: own.opening, closing: own.closing });
        }
        let [Billed { result: whole, .. }, parts @ ..] = &billed[..] else { panic!("no statement after {story:#?}") };
        let sum: f64 = parts.iter().map(|part| part.result).sum();
        assert!((sum - whole).abs() < 1e-6, "{parts:?} make {sum} and not {whole}, after {story:#?}");
        for pair in parts.windows(2).filter(|pair| pair[0].closing.is_some()) {
            assert_eq!(pair[0].closing, pair[1].opening, "after {story:#?}");
        }
    }
}

fn run_scenarios(seeds: Range<u64>) {
    for seed in seeds {
        for billed in BILLED {
            let mut scenario = Scenario::new(billed, seed);
            for _ in 0..STEPS {
                scenario.step(seed == 0);
            }
            scenario.check();
        }
    }
}

#[test]
fn a_result_is_right_or_a_warning_names_the_cause_and_adjoining_periods_add_up() {
    run_scenarios(0..6);
}

#[test]
#[ignore = "it takes minutes"]
fn statements_over_many_lives() {
    run_scenarios(6..40);
}
