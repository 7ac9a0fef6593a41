//! Every simulated model lives a random life, and is downloaded over a bad line now and then.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chrono::TimeDelta;

use super::{no_file_record, with_short_rings};
use crate::device::DeviceError;
use crate::job::{self, JobError};
use crate::profile::{Archive, ArchiveKind, Catalog, Locate, Profile, ReadBy, Role};
use crate::sim::faults::{Faults, Rng};
use crate::tests::{Rig, at};

/// Short rings wrap often and keep the test quick.
const CAPACITY: u16 = 48;
const STEPS: usize = 7;
const LINE_FAULTS: &str = "lost=2,refusal=2,gateway=1,no-path=1,twice=1";

struct MeterLife {
    rig: Rig,
    archive: Archive,
    rng: Rng,
    /// The device has held all these records at some time.
    written: HashSet<Vec<u8>>,
    /// While it is set, the device says "no record" now and then.
    gives_stray_blanks: Arc<AtomicBool>,
    /// Something has happened that leaves no trace of the order in which records were written.
    order_is_lost: bool,
    events: Vec<String>,
}

impl MeterLife {
    fn new(model: &Profile, archive: &str, seed: u64) -> Self {
        let rig = Rig::of_profile(with_short_rings(model, CAPACITY), at(Rig::START));
        rig.with_history(|_, history| {
            for ring in &mut history.rings {
                ring.slots.truncate(CAPACITY.into());
                ring.sector = ring.sector.min(4);
            }
        });
        let archive = rig.device().profile.archive(archive).unwrap().clone();
        let gives_stray_blanks = Arc::new(AtomicBool::new(false));
        let enabled = gives_stray_blanks.clone();
        let spec = archive.spec.clone();
        let mut rng = Rng(seed + 1);
        rig.intercept(move |_, pdu| {
            let answer = match spec.read.as_ref()? {
                ReadBy::FileRecord { .. } if pdu[0] == 20 => no_file_record(),
                ReadBy::Selector(selector) if pdu.get(1..3)? == selector.read.to_be_bytes() => {
                    Err(*spec.no_record.first()?)
                }
                ReadBy::Function65 { .. } if pdu[0] == 65 => Err(*spec.no_record.first()?),
                _ => return None,
            };
            (enabled.load(Ordering::Relaxed) && rng.below(100) < 2).then_some(answer)
        });
        Self {
            rig,
            archive,
            rng: Rng(seed),
            written: HashSet::new(),
            gives_stray_blanks,
            order_is_lost: false,
            events: Vec::new(),
        }
    }

    fn id(&self) -> String {
        self.archive.spec.id.to_string()
    }

    fn by_time(&self) -> bool {
        matches!(self.archive.spec.locate, Some(Locate::ByTime(_)))
    }

    fn intervals(&mut self, max: usize) -> TimeDelta {
        let hours = match self.archive.spec.kind {
            ArchiveKind::Hourly | ArchiveKind::Variable => 1,
            ArchiveKind::Daily => 24,
            ArchiveKind::Events => 53,
            ArchiveKind::Monthly => 24 * 31,
        };
        let max = if self.archive.spec.kind == ArchiveKind::Monthly { max.min(14) } else { max };
        TimeDelta::hours(hours * (1 + self.rng.below(max) as i64))
    }

    /// Lists the good records that the device can give. By time, only the newer of two records with one stamp can be
    /// asked for.
    fn held(&mut self) -> Vec<Vec<u8>> {
        let mut held = self.rig.held(&self.id());
        self.written.extend(held.iter().cloned());
        if self.by_time() {
            let now = self.rig.with_history(|memory, _| memory.now());
            let stamp = |bytes: &[u8]| self.archive.read(&Role::Time, bytes).time().unwrap();
            let mut seen = HashSet::new();
            held.reverse();
            held.retain(|bytes| seen.insert(stamp(bytes)) && stamp(bytes) <= now);
            held.reverse();
        }
        held
    }

    fn live(&mut self) {
        let id = self.id();
        let span = self.intervals(20);
        let event = match self.rng.below(9) {
            0 => {
                self.rig.shift_clock(span);
                "a power gap, or the clock set forward"
            }
            1 | 2 => {
                self.rig.shift_clock(-span.min(TimeDelta::days(200)));
                self.order_is_lost |= self.by_time();
                "the clock set back"
            }
            3 if self.rig.device().identity.serial.is_some() => {
                self.rig.with_history(|_, history| history.rings.iter_mut().for_each(|ring| ring.erase()));
                "an erasure"
            }
            4 if self.archive.spec.check.is_some() => {
                let slot = self.rng.below(CAPACITY.into());
                let stored: HashSet<_> = self.rig.stored_bytes(&id).into_iter().collect();
                let described = self.archive.clone();
                self.rig.with_history(|memory, history| {
                    let ring = history.ring(&id).unwrap();
                    let bytes = ring.bytes(memory, &described, ring.slots.get(slot).and_then(Option::as_ref));
                    let entry = ring.slots.get_mut(slot).and_then(Option::as_mut).filter(|_| !stored.contains(&bytes));
                    entry.into_iter().for_each(|entry| entry.damaged = true);
                });
                "a damaged slot"
            }
            _ => "nothing",
        };
        let lived = self.intervals(if self.events.len().is_multiple_of(3) { 60 } else { 12 });
        self.rig.clock.sleep(lived.to_std().unwrap());
        self.events.push(format!("{event} ({} h), then {} h", span.num_hours(), lived.num_hours()));
    }

    fn download_badly(&mut self) {
        let id = self.id();
        if self.rng.below(3) == 0 {
            // A record is written during the download.
            let now = self.rig.with_history(|memory, _| memory.now());
            let next = self.archive.spec.kind.start_of(now).and_then(|start| self.archive.spec.kind.shifted(start, 1));
            let lead = TimeDelta::milliseconds(self.rng.below(4000) as i64);
            self.rig.clock.sleep(next.and_then(|next| (next - now - lead).to_std().ok()).unwrap_or_default());
        }
        self.rig.user.cancels_at = (self.rng.below(4) == 0).then(|| self.rng.below(60) as u64);
        let seed = self.rng.below(1 << 30) as u64;
        self.rig.bus.injector().set(Faults { seed, ..LINE_FAULTS.parse().unwrap() });
        self.gives_stray_blanks.store(true, Ordering::Relaxed);
        let before = self.held();
        let outcome = self.rig.run(|context| job::download(context, &id, None));
        self.events.push(format!("{outcome:?}"));

        let after = self.held();
        let stored = self.rig.stored_bytes(&id);
        let lacks = before.iter().any(|record| after.contains(record) && !stored.contains(record));
        let says_so =
            outcome.as_ref().map_or(true, |downloaded| !downloaded.leaves_nothing() || downloaded.has_warnings());
        assert!(!lacks || says_so || self.rig.stored(&id).missing() > 0, "{:#?}", self.events);
    }

    fn download_at_last(&mut self) {
        let id = self.id();
        self.rig.user.cancels_at = None;
        self.rig.bus.injector().set(Faults::default());
        self.gives_stray_blanks.store(false, Ordering::Relaxed);
        // The late replies of the bad line must have arrived before this download.
        self.rig.clock.sleep(std::time::Duration::from_secs(700));
        let before = self.held();
        let outcome = self.rig.run(|context| job::download(context, &id, None));
        let after = self.held();
        let stored = self.rig.stored_bytes(&id);
        let set_back = self.events.iter().any(|event| event.contains("set back"));
        // With no serial number and no stored record left, a meter whose clock was set back looks like another meter.
        let has_no_serial = self.rig.device().identity.serial.is_none();
        let looks_replaced = has_no_serial && set_back && !after.iter().any(|record| stored.contains(record));
        if looks_replaced && matches!(outcome, Err(JobError::Device(DeviceError::OtherMeter))) {
            return;
        }
        assert!(outcome.is_ok(), "{outcome:?} after {:#?}", self.events);
        assert!(stored.iter().all(|record| self.written.contains(record)), "a false record after {:#?}", self.events);
        let mut rest = stored.iter();
        for record in before.iter().filter(|record| after.contains(record)) {
            let time = self.archive.read(&Role::Time, record);
            assert!(stored.contains(record), "{time:?} lacks after {:#?}", self.events);
            assert!(
                self.order_is_lost || rest.any(|own| own == record),
                "{time:?} is out of order after {:#?}",
                self.events
            );
        }
        let twice = |record: &Vec<u8>, all: &[Vec<u8>]| all.iter().filter(|own| *own == record).count() > 1;
        assert!(
            set_back || !stored.iter().any(|record| twice(record, &stored)),
            "a record twice after {:#?}",
            self.events
        );
    }
}

/// Each seed takes another of each model's archives.
fn live_lives(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        for model in Catalog::shipped().iter().filter(|model| !model.archives.is_empty()) {
            let archive = &model.archives[seed as usize % model.archives.len()].spec.id;
            let mut life = MeterLife::new(model, archive, seed);
            life.events.push(format!("{} {archive}, seed {seed}", model.id()));
            for _ in 0..STEPS {
                life.live();
                if life.rng.below(3) > 0 {
                    life.download_badly();
                }
            }
            life.download_at_last();
        }
    }
}

#[test]
fn what_is_stored_is_all_that_the_device_holds_or_the_result_says_what_lacks() {
    live_lives(0..2);
}

#[test]
#[ignore = "it takes minutes"]
fn lives_at_full_length() {
    let first = std::env::var("LIVES_SEED").map_or(2, |seed| seed.parse().unwrap());
    live_lives(first..first + 12);
}
