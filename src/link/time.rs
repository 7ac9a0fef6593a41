//! Provides time and cancellation. Time is injected, so that tests do not sleep.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use chrono::{Local, NaiveDateTime, TimeDelta};

use super::LinkError;
use crate::system::{steady_time, unseen_time};

/// Every wait checks for a cancel at least this often.
pub(super) const SLICE: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn check(&self) -> Result<(), LinkError> {
        if self.is_cancelled() { Err(LinkError::Cancelled) } else { Ok(()) }
    }
}

#[derive(Clone, Debug, Default)]
pub enum TimeSource {
    #[default]
    Real,
    /// This is real time with the wall clock moved, because a replay runs at the date of its capture.
    Shifted(TimeDelta),
    /// Tests use this clock, which advances only when someone sleeps on it.
    #[allow(dead_code, reason = "only tests and benchmarks make one")]
    Virtual { start: NaiveDateTime, nanos: Arc<AtomicU64> },
}

impl TimeSource {
    #[allow(dead_code, reason = "only tests and benchmarks make one")]
    pub fn starting_at(start: NaiveDateTime) -> Self {
        Self::Virtual { start, nanos: Arc::default() }
    }

    /// Returns monotonic time from an arbitrary start.
    pub fn now(&self) -> Duration {
        match self {
            Self::Real | Self::Shifted(_) => steady_time(),
            Self::Virtual { nanos, .. } => Duration::from_nanos(nanos.load(Ordering::Relaxed)),
        }
    }

    /// Returns the total time in which the computer slept or the program was stopped. Only its growth has a meaning.
    pub fn unseen(&self) -> Duration {
        match self {
            Self::Real | Self::Shifted(_) => unseen_time(),
            Self::Virtual { .. } => Duration::ZERO,
        }
    }

    /// Returns the computer's local time, with no zone, as the devices keep theirs.
    pub fn wall(&self) -> NaiveDateTime {
        match self {
            Self::Real => Local::now().naive_local(),
            Self::Shifted(shift) => Local::now().naive_local().checked_add_signed(*shift).unwrap_or_default(),
            Self::Virtual { start, .. } => *start + self.now(),
        }
    }

    pub fn sleep(&self, time: Duration) {
        match self {
            Self::Real | Self::Shifted(_) => std::thread::sleep(time),
            Self::Virtual { nanos, .. } => _ = nanos.fetch_add(time.as_nanos() as u64, Ordering::Relaxed),
        }
    }

    /// Waits up to `wait` for a message. Virtual time jumps to the end of a finite wait.
    pub fn receive<T>(&self, from: &Receiver<T>, wait: Duration) -> Result<T, RecvTimeoutError> {
        if matches!(self, Self::Real | Self::Shifted(_)) || wait == Duration::MAX {
            return from.recv_timeout(wait);
        }
        from.recv_timeout(Duration::ZERO).inspect_err(|_| self.sleep(wait))
    }

    /// Sleeps until then, unless cancelled.
    pub fn pause_until(&self, until: Duration, cancel: &Cancel) -> Result<(), LinkError> {
        loop {
            cancel.check()?;
            match until.saturating_sub(self.now()) {
                Duration::ZERO => return Ok(()),
                left => self.sleep(left.min(SLICE)),
            }
        }
    }
}
