//! These tests download archives from simulated devices with faults, gaps and clock changes in their history.

mod adi;
mod erasing;
mod lives;
mod moving;
mod naming;
mod own_profile;
mod resuming;
mod sipu;
mod vzljot;
mod vzljot_journals;

use std::sync::Arc;

use chrono::{NaiveDateTime, TimeDelta};

use super::{Rig, at};
use crate::device::DeviceQuery;
use crate::job::{Downloaded, JobError};
use crate::profile::{Profile, Role};
use crate::sim::archives::{History, Ring};
use crate::sim::{Answer, Memory};
use crate::text::Localizer;

/// A later download with nothing wrong costs at most this number of requests beside those for its new records.
const FEW_DOZEN: u64 = 48;

impl Rig {
    /// Makes a device whose archives have been filling for this number of hours.
    pub fn with_hours(id: &str, hours: i64) -> Self {
        Self::connected(id, &(at(Self::START) - TimeDelta::hours(hours)).to_string())
    }

    /// Makes the same device as [`Self::with_hours`], with rings of at most 120 records.
    fn short_with_hours(id: &str, hours: i64) -> Self {
        Self::of_profile(with_short_rings(&super::model(id), 120), at(Self::START) - TimeDelta::hours(hours))
    }

    /// Simulates a model that is not in the catalogue.
    pub fn of_profile(model: Arc<Profile>, since: NaiveDateTime) -> Self {
        let mut rig = Self::of_model(&model, since);
        rig.identify(&DeviceQuery { model: Some(model), ..DeviceQuery::default() }).unwrap();
        rig
    }

    pub fn with_history<T>(&self, work: impl FnOnce(&mut Memory, &mut History) -> T) -> T {
        let mut devices = self.bus.devices();
        let (memory, history) = devices[0].archives().unwrap();
        work(memory, history)
    }

    pub fn with_ring<T>(&self, archive: &str, work: impl FnOnce(&mut Ring) -> T) -> T {
        self.with_history(|_, history| work(history.ring(archive).unwrap()))
    }

    /// Sets the device's clock forward, or back. To the archives, a power gap is a step forward.
    pub fn shift_clock(&self, by: TimeDelta) {
        self.with_history(|memory, _| memory.ahead += by);
        self.with_history(|_, _| ());
    }

    /// Lists the good records that the device holds, in the order of writing.
    pub fn held(&self, archive: &str) -> Vec<Vec<u8>> {
        self.with_history(|memory, history| {
            let described = memory.profile.archive(archive).unwrap();
            let mut held = Vec::new();
            let rings: Vec<&Ring> = history.rings.iter().filter(|ring| ring.archive == archive).collect();
            for ring in &rings {
                let good = ring.entries().filter(|entry| !entry.hidden && !entry.damaged);
                held.extend(good.map(|entry| ring.bytes(memory, described, Some(entry))));
            }
            if rings.len() > 1 {
                held.sort_by_key(|bytes| described.read(&Role::Number, bytes).code());
            }
            held
        })
    }

    pub fn stored_bytes(&self, archive: &str) -> Vec<Vec<u8>> {
        self.stored(archive).records.into_iter().map(|record| record.bytes).collect()
    }

    /// Returns the stored events in words.
    fn told_events(&self, archive: &str, t: Localizer) -> Vec<String> {
        let view = self.stored(archive);
        view.records.iter().map(|record| t.event(&view.event(record))).collect()
    }

    fn stored_times(&self, archive: &str) -> Vec<NaiveDateTime> {
        self.stored(archive).records.iter().map(|record| record.time.unwrap()).collect()
    }

    /// The newest stored records are those that the device holds, in its order.
    #[track_caller]
    fn assert_all_stored(&self, archive: &str) {
        let held = self.held(archive);
        let stored = self.stored_bytes(archive);
        let id = self.device().profile.id();
        assert!(stored.ends_with(&held), "{id} {archive}: {} held, {} stored", held.len(), stored.len());
    }

    /// The stored records are exactly those that the device holds.
    #[track_caller]
    fn assert_stored_is_held(&self, archive: &str) {
        assert_eq!(self.stored_bytes(archive), self.held(archive), "{} {archive}", self.device().profile.id());
    }

    #[track_caller]
    fn assert_new(&mut self, archive: &str, new: u64) {
        let (downloaded, requests) = self.download(archive);
        let id = self.device().profile.id();
        assert!(
            downloaded.new == new && requests <= new + FEW_DOZEN,
            "{id} {archive}: {downloaded:?} in {requests}, not {new}"
        );
    }

    /// Runs a download that the user cancels after this number of steps.
    #[track_caller]
    fn download_cancelled(&mut self, archive: &str, steps: u64) {
        self.user.cancels_at = Some(steps);
        assert!(self.try_download(archive, None).unwrap_err().is_cancel());
        self.user.cancels_at = None;
    }

    /// Runs a download that is expected to leave positions unread.
    fn download_incomplete(&mut self, archive: &str) -> Downloaded {
        match self.try_download(archive, None) {
            Err(JobError::Incomplete(downloaded)) => *downloaded,
            other => panic!("{other:?}"),
        }
    }
}

/// The АДИ says "no record" with this reply.
fn no_file_record() -> Answer {
    Ok(vec![20, 2, 1, 6])
}

/// Tests whether a request of function 20 begins with this record of this file. Record 0 is the descriptor.
fn asks_file(pdu: &[u8], file: u8, record: u8) -> bool {
    pdu[0] == 20 && pdu[3..7] == [0, file, 0, record]
}

/// Shortens the rings of a model, which keeps a test quick.
pub(super) fn with_short_rings(model: &Profile, max: u16) -> Arc<Profile> {
    let mut spec = (*model.spec).clone();
    spec.archives.iter_mut().for_each(|archive| archive.capacity = archive.capacity.min(max));
    let capacities: Vec<_> = spec.archives.iter().filter_map(|archive| archive.capacity_from.clone()).collect();
    for fact in spec.facts.iter_mut().filter(|fact| capacities.contains(&fact.id)) {
        fact.map.values_mut().for_each(|capacity| *capacity = (*capacity).min(max.into()));
    }
    let mut short = model.resolve(model.facts.clone());
    short.spec = Arc::new(spec);
    Arc::new(short.resolve(model.facts.clone()))
}
