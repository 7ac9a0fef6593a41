//! Reads the same parameters at a steady interval. The worker's polling and the command line both use it.

use std::ops::ControlFlow;
use std::time::Duration;

use super::Context;
use crate::device::{self, DeviceError, Session, Snapshot};
use crate::link::{Cancel, LinkError, TimeSource};
use crate::profile::{GroupKind, Param, Profile};

/// Returns the parameters that are watched when the user names none.
pub fn usually_watched(profile: &Profile) -> Vec<&Param> {
    let overview: Vec<&Param> = profile.readable().filter(|param| param.overview).collect();
    if overview.is_empty() { profile.of_kind(GroupKind::Live).collect() } else { overview }
}

/// Reads one sample. After a failed one, another device may answer in this one's place, so the next begins with an
/// identity check.
pub fn read_sample<'a>(session: &mut Session, params: impl IntoIterator<Item = &'a Param>) -> device::Result<Snapshot> {
    session.confirm_if_doubted()?;
    let read = session.read(params);
    if read.as_ref().is_err_and(|error| *error != DeviceError::CANCELLED) {
        session.doubt_identity();
    }
    read
}

/// Says when the next sample is due. A sample that was missed is dropped, so that no backlog builds up.
#[derive(Clone, Copy, Debug)]
pub struct SampleTimer {
    every: Duration,
    due: Option<Duration>,
}

impl SampleTimer {
    /// The first sample is due at once.
    pub fn new(every: Duration) -> Self {
        Self { every, due: None }
    }

    pub fn due(&self) -> Duration {
        self.due.unwrap_or_default()
    }

    /// Plans the next sample after one that began at `started` and ended at `now`.
    pub fn advance(&mut self, started: Duration, now: Duration) {
        let on_schedule = self.due.map(|due| due + self.every).filter(|next| *next > started);
        self.due = Some(on_schedule.unwrap_or(started + self.every).max(now));
    }

    /// Plans the next sample one interval from `now`, but no sooner than `min_pause`.
    pub fn postpone(&mut self, now: Duration, min_pause: Duration) {
        self.due = Some(now + self.every.max(min_pause));
    }
}

/// Calls `round` once in each interval, until it breaks. It fails only on a cancel during a pause.
pub fn sample_rounds<B>(
    clock: &TimeSource,
    cancel: &Cancel,
    every: Duration,
    mut round: impl FnMut() -> ControlFlow<B>,
) -> Result<B, LinkError> {
    let mut timer = SampleTimer::new(every);
    loop {
        let started = clock.now();
        if let ControlFlow::Break(result) = round() {
            return Ok(result);
        }
        timer.advance(started, clock.now());
        clock.pause_until(timer.due(), cancel)?;
    }
}

/// Gives `take` each sample of one device, until there have been `count` or the user cancels.
/// A failed read is an empty snapshot with its cause.
pub fn sample<E>(
    context: &mut Context,
    params: &[&Param],
    (every, count): (Duration, Option<u64>),
    mut take: impl FnMut(&mut Context, &Snapshot, Option<DeviceError>) -> Result<(), E>,
) -> Result<(), E> {
    let clock = context.session.line.clock().clone();
    let cancel = context.session.cancel.clone();
    let mut taken = 0;
    let ended = sample_rounds(&clock, &cancel, every, || {
        let result = match read_sample(&mut context.session, params.iter().copied()) {
            Ok(snapshot) => take(context, &snapshot, snapshot.refusal(&context.profile())),
            Err(DeviceError::CANCELLED) => return ControlFlow::Break(Ok(())),
            Err(error) => take(context, &Snapshot { time: clock.wall(), ..Snapshot::default() }, Some(error)),
        };
        taken += 1;
        if result.is_err() || count == Some(taken) { ControlFlow::Break(result) } else { ControlFlow::Continue(()) }
    });
    // A cancel is the usual way to end a run that has no count.
    ended.unwrap_or(Ok(()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_timer_keeps_its_schedule_and_drops_missed_samples() {
        let ms = Duration::from_millis;
        let mut timer = SampleTimer::new(ms(100));
        // Each row is a sample's start, its end, and when the next is due.
        for (started, now, due) in [(1000, 1020, 1100), (1130, 1150, 1200), (1200, 1450, 1450), (1900, 1910, 2000)] {
            timer.advance(ms(started), ms(now));
            assert_eq!(timer.due(), ms(due));
        }
    }
}
