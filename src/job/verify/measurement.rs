//! One attempt at one point, on all the devices of a run and on the reference at once.
//!
//! It takes the devices' own readings. The user's corrections never reach it.

use std::collections::VecDeque;
use std::time::Duration;

use chrono::{NaiveDateTime, TimeDelta};

use super::arithmetic::resolution;
use super::{Basis, Measured, Method, Origin, StepRepeat, Tolerance};
use crate::device::{Device, Snapshot};
use crate::job::measure::{MinValidPercent, Statistics};
use crate::profile::Param;

/// The pace at which a front should sample.
pub const EVERY: Duration = Duration::from_millis(250);
/// Stability is told from the samples of so long.
const RECENT: TimeDelta = TimeDelta::seconds(10);
/// A longer gap between samples is missing time even if no read failed, as when the computer sleeps.
const STALL: TimeDelta = TimeDelta::seconds(15);
const FEWEST_SAMPLES: u64 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Samples only show whether the reading has settled.
    Ready,
    Running(NaiveDateTime),
    /// Stop was pressed, and the totals are being read.
    Stopping(NaiveDateTime),
    Done,
}

pub struct Measurement {
    pub turn: StepRepeat,
    pub taken: Method,
    pub tolerance: Tolerance,
    /// The devices under test in the run's order, then the reference if it is read.
    pub channels: Vec<MeasuredChannel>,
    pub(super) subjects: usize,
    pub(super) least: MinValidPercent,
    pub(super) phase: Phase,
}

pub struct MeasuredChannel {
    pub origin: Origin,
    pub param: Param,
    recent: VecDeque<(NaiveDateTime, Option<f64>)>,
    samples: Statistics,
    /// The time of the last sample that went into `samples`.
    counted: Option<NaiveDateTime>,
    start: Option<f64>,
    end: Option<f64>,
    done: bool,
}

impl MeasuredChannel {
    pub(super) fn new(device: &Device, param: &Param) -> Self {
        Self {
            origin: Origin {
                model: device.profile.spec.name.clone(),
                identity: device.identity.clone(),
                quantity: param.name.clone(),
            },
            param: param.clone(),
            recent: VecDeque::new(),
            samples: Statistics::default(),
            counted: None,
            start: None,
            end: None,
            done: false,
        }
    }

    /// The last sample; `None` if it was missing.
    pub fn current(&self) -> Option<f64> {
        self.recent.back()?.1
    }

    /// The distance between the least and the greatest sample of the last ten seconds.
    pub fn spread(&self) -> Option<f64> {
        let recent: Statistics = self.recent.iter().map(|(_, value)| *value).collect();
        (recent.good() > 1).then_some(recent.max()? - recent.min()?)
    }

    fn average(&mut self, (since, until): (NaiveDateTime, NaiveDateTime), time: NaiveDateTime, value: Option<f64>) {
        // A read that fails takes far longer than one that succeeds, so what is missing is counted by the time lost.
        let gap = time.min(until) - self.counted.unwrap_or(since);
        if value.is_none() || gap > STALL {
            let lost = (gap.as_seconds_f64() / EVERY.as_secs_f64()).round() as u64;
            (0..lost.max((time < until).into())).for_each(|_| self.samples.add(None));
        }
        self.done = time >= until;
        self.counted = Some(time);
        if value.is_some() && !self.done {
            self.samples.add(value);
        }
    }
}

impl Measurement {
    pub fn phase(&self) -> Phase {
        self.phase
    }

    pub fn reference(&self) -> Option<&MeasuredChannel> {
        self.channels.get(self.subjects)
    }

    pub fn unit(&self) -> Option<&str> {
        Method::unit(&self.channels.first()?.param)
    }

    pub fn start(&mut self, now: NaiveDateTime) {
        if self.phase == Phase::Ready {
            self.phase = Phase::Running(now);
        }
    }

    /// Only a rise is stopped, and only once its first totals are in.
    pub fn can_stop(&self) -> bool {
        let begun = self.channels.iter().all(|channel| channel.done || channel.start.is_some());
        self.taken == Method::Rise && matches!(self.phase, Phase::Running(_)) && begun
    }

    pub fn stop(&mut self, now: NaiveDateTime) {
        if self.can_stop() {
            self.phase = Phase::Stopping(now);
        }
    }

    /// One turn of sampling one channel; with no snapshot, the read failed.
    pub fn feed(&mut self, index: usize, time: NaiveDateTime, snapshot: Option<&Snapshot>) {
        let Some(channel) = self.channels.get_mut(index) else { return };
        let value = snapshot.and_then(|snapshot| {
            let reading = snapshot.get(&channel.param.id);
            match (self.taken, reading.time()) {
                (Method::Clock, time) => time.and(snapshot.drift).map(|drift| drift as f64),
                (_, Some(time)) => Some(time.and_utc().timestamp() as f64),
                (_, None) => reading.number(),
            }
        });
        channel.recent.retain(|(then, _)| (time - *then).abs() < RECENT);
        channel.recent.push_back((time, value));
        // A total goes on rising, so only the first read after Start or Stop will do; if it fails there is no reading.
        match (self.phase, self.taken) {
            _ if channel.done => {}
            (Phase::Running(at) | Phase::Stopping(at), _) if time < at => {}
            (Phase::Running(since), Method::Mean { seconds }) => {
                channel.average((since, since + TimeDelta::seconds(seconds.into())), time, value)
            }
            (Phase::Running(_), Method::Rise) if channel.start.is_none() => {
                (channel.start, channel.done) = (value, value.is_none())
            }
            (Phase::Running(_), Method::Clock) | (Phase::Stopping(_), _) => (channel.end, channel.done) = (value, true),
            _ => {}
        }
        let lost_reference = self.taken == Method::Rise
            && self.reference().is_some_and(|channel| channel.done && channel.start.is_none());
        if lost_reference || self.channels.iter().all(|channel| channel.done) {
            self.phase = Phase::Done;
        }
    }

    /// The channel's result, or while measuring, the result so far.
    pub fn reading(&self, channel: &MeasuredChannel) -> Option<f64> {
        let end = if self.phase == Phase::Done || channel.done { channel.end } else { channel.current() };
        match self.taken {
            Method::Mean { .. } => {
                channel.samples.mean(self.least).filter(|_| channel.samples.good() >= FEWEST_SAMPLES)
            }
            Method::Rise => Some(end? - channel.start?),
            Method::Clock => end,
        }
    }

    /// The greatest step of the totals, if it is over a tenth of the error allowed at this reference.
    pub fn coarse_step(&self, channel: &MeasuredChannel, reference: f64) -> Option<f64> {
        let steps = [Some(channel), self.reference()].into_iter().flatten().filter_map(|channel| {
            let size = [channel.start, channel.end, channel.current()].into_iter().flatten().map(f64::abs);
            Some(resolution(&channel.param, size.reduce(f64::max)?))
        });
        steps.reduce(f64::max).filter(|step| self.taken == Method::Rise && self.tolerance.is_coarse(*step, reference))
    }

    /// For each device under test. `typed` counts only where no reference is read.
    pub(super) fn results(&self, typed: Option<f64>) -> impl Iterator<Item = Measured> {
        let reference = self.reference().map_or(typed, |channel| self.reading(channel));
        self.channels.iter().take(self.subjects).map(move |channel| {
            let totals = [Some(channel), self.reference()].into_iter().flatten().flat_map(|one| [one.start, one.end]);
            let (reading, samples) = (self.reading(channel), &channel.samples);
            let (error, verdict) =
                self.tolerance.judge(reading, reference, totals.flatten().map(f64::abs).fold(0.0, f64::max));
            Measured {
                quantity: channel.param.name.clone(),
                unit: Method::unit(&channel.param).map(str::to_owned),
                reading,
                basis: match self.taken {
                    Method::Mean { .. } => {
                        Basis::Mean { good: samples.good(), missing: samples.missing(), deviation: samples.deviation() }
                    }
                    Method::Rise => Basis::Rise { start: channel.start, stop: channel.end },
                    Method::Clock => Basis::Clock,
                },
                reference,
                origin: self.reference().map(|channel| channel.origin.clone()),
                tolerance: self.tolerance,
                error,
                verdict,
                coarse: reference.and_then(|reference| self.coarse_step(channel, reference)),
            }
        })
    }
}
