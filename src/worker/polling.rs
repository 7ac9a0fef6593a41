//! Polls devices, without letting a silent one delay the rest.

use std::sync::Arc;
use std::time::Duration;

use super::WorkerEvent;
use super::line_loop::LineLoop;
use super::queued_job::{RunningWork, WorkerObserver};
use super::subscription::{Poll, Sample, Selection};
use crate::device::{DeviceError, Session, Snapshot};
use crate::job::read_sample;
use crate::link::{Cancel, Line, Retries};
use crate::profile::GroupKind;

/// A silent device is tried again after this pause, or after `SILENT_SHARE` times the cost of trying all silent ones.
const SILENT_PAUSE: Duration = Duration::from_secs(2);
const SILENT_SHARE: u32 = 4;
/// Empty samples of a silent device come no more often than this.
const MIN_EMPTY_PAUSE: Duration = Duration::from_millis(100);

impl LineLoop {
    pub(super) fn next_due(&self) -> Option<Duration> {
        self.polls.iter().map(|poll| poll.timer.due()).min()
    }

    /// Runs the most overdue poll. If it `shares` the line, other work gets at least half of the time.
    pub(super) fn poll_one(&mut self, line: &mut Line, shares: bool) {
        self.polls.retain(|poll| !poll.stop.is_cancelled());
        let started = line.clock().now();
        if shares && started < self.shared_until {
            return;
        }
        let earliest = (0..self.polls.len()).min_by_key(|index| self.polls[*index].timer.due());
        let Some(index) = earliest.filter(|index| self.polls[*index].timer.due() <= started) else { return };
        let mut poll = self.polls.remove(index);
        let interrupted = Cancel::default();
        let read = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.sample(line, &poll, &interrupted)));
        let Ok(snapshot) = read else { return self.emit(WorkerEvent::Crashed(poll.device)) };
        if snapshot.is_none() && interrupted.is_cancelled() {
            return self.polls.push(poll);
        }

        let now = line.clock().now();
        self.shared_until = now + (now - started);
        match snapshot {
            Some(_) => poll.timer.advance(started, now),
            None => poll.timer.postpone(now, MIN_EMPTY_PAUSE),
        }
        let time = snapshot.as_ref().map_or_else(|| line.clock().wall(), |snapshot| snapshot.time);
        let missed = poll.sleep.take(now, line.clock().unseen());
        if poll.samples.send(Sample { time, steady: now, missed, snapshot }).is_ok()
            && self.device(poll.device).is_some()
        {
            self.polls.push(poll);
        }
    }

    fn sample(&mut self, line: &mut Line, poll: &Poll, interrupted: &Cancel) -> Option<Arc<Snapshot>> {
        let before = self.device(poll.device)?;
        let retry_at = self.silent.get(&poll.device).copied();
        let started = line.clock().now();
        if retry_at.is_some_and(|at| started < at.max(line.free_at(before.route.unit))) {
            return None;
        }
        let mut observer =
            WorkerObserver { line_loop: self, device: Some(poll.device), work: RunningWork::Poll(interrupted) };
        let mut session = Session::new(line, &mut observer, before.clone(), interrupted.clone());
        session.retries = if retry_at.is_none() { Retries::AtMost(1) } else { Retries::NONE };
        let result = read(&mut session, &poll.selection);
        let after = session.device;
        self.update(poll.device, &before, after);
        if result.as_ref().is_err_and(|error| *error == DeviceError::CANCELLED) {
            return None;
        }

        let now = line.clock().now();
        self.silent.remove(&poll.device);
        if result.is_err() {
            let cost = (now - started).min(SILENT_PAUSE) * (self.silent.len() as u32 + 1);
            self.silent.insert(poll.device, now + SILENT_PAUSE.max(cost * SILENT_SHARE));
        }
        result.map(Arc::new).map_err(|error| self.emit(WorkerEvent::Missed(poll.device, error))).ok()
    }
}

fn read(session: &mut Session, selection: &Selection) -> Result<Snapshot, DeviceError> {
    let profile = session.device.profile.clone();
    match selection {
        Selection::Live => read_sample(session, profile.of_kind(GroupKind::Live)),
        Selection::Ids(ids) => read_sample(session, ids.iter().filter_map(|id| profile.param(id))),
    }
}
