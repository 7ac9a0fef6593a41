//! A measurement is one attempt at one point, on all the devices of a run and on the reference at once. It does no I/O.

use std::time::Duration;

use super::channel::MeasuredChannel;
use super::examine::{add_new_faults, reported_faults};
use super::formula::Variables;
use super::mean::SAMPLE_PERIOD;
use super::plan::{Plan, StepRepeat};
use super::point::{PointSpec, PointValues, ReadingMethod};
use super::timing::{Moment, TimedValue};
use crate::device::Snapshot;
use crate::job::measure::MinValidPercent;

/// Fault flags are read this often during a mean. They are not read while a total or a clock is being timed.
pub const FAULT_PERIOD: Duration = Duration::from_secs(2);
const TICK_PERIOD: Duration = Duration::from_millis(20);
/// A reference that is read for a typed reading is the mean over this time.
const TYPED_READING_SECONDS: u32 = 3;
/// One failed read takes at most this number of seconds. A longer gap means that the computer was not sampling.
const MAX_FAILURE_SECONDS: f64 = 10.0;
/// A sample gets this time while Start has not been pressed.
const BEFORE_START: f64 = -1.0;
/// The wait for a total ends this number of seconds after Start or Stop.
const MAX_WAIT_SECONDS: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Samples only show whether the reading has settled.
    Ready,
    Running,
    /// Stop was pressed, and the totals are being read.
    Stopping,
    Done,
}

pub struct Measurement {
    pub at: StepRepeat,
    pub spec: PointSpec,
    /// This is the unit of the reading.
    pub unit: Option<String>,
    /// The devices under test come first, in the run's order, if they are read. The reference comes last, if it is
    /// read.
    pub channels: Vec<MeasuredChannel>,
    pub(super) constants: Variables,
    pub(super) min_valid: MinValidPercent,
    pub(super) start: Option<Moment>,
    pub(super) stop: Option<Moment>,
    /// This is the time of the last sample of any channel, in seconds after Start.
    last_sample: f64,
}

/// The operator types these values for one attempt.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TypedValues {
    /// This is the applied signal, or the reference if the step has no signal.
    pub applied: Option<f64>,
    pub flow: Option<f64>,
    /// There is one for each device under test.
    pub readings: Vec<Option<f64>>,
}

impl Measurement {
    pub(super) fn new(
        plan: &Plan,
        at: StepRepeat,
        spec: &PointSpec,
        unit: Option<&str>,
        channels: Vec<MeasuredChannel>,
    ) -> Self {
        Self {
            at,
            spec: spec.clone(),
            unit: unit.map(str::to_owned),
            channels,
            constants: plan.constant_values(),
            min_valid: plan.min_valid,
            start: None,
            stop: None,
            last_sample: 0.0,
        }
    }

    pub fn phase(&self) -> Phase {
        let is_rise = self.spec.method == ReadingMethod::Rise;
        let reference_lost = self.reference().is_some_and(|channel| channel.done && channel.rise.start.is_none());
        if self.start.is_none() {
            Phase::Ready
        } else if is_rise && reference_lost || self.channels.iter().all(|channel| channel.done) {
            Phase::Done
        } else if self.stop.is_some() {
            Phase::Stopping
        } else {
            Phase::Running
        }
    }

    /// Returns the channel of a device under test, if the step reads those devices.
    pub fn device_channel(&self, device: usize) -> Option<&MeasuredChannel> {
        self.channels.get(device).filter(|_| self.spec.param.is_some())
    }

    /// Returns the channel of another device that gives the reference.
    pub fn reference(&self) -> Option<&MeasuredChannel> {
        self.channels.last().filter(|_| self.spec.reference.is_some())
    }

    pub fn applied_unit(&self) -> Option<&str> {
        self.spec.applied_unit(self.unit.as_deref())
    }

    pub fn flow_unit(&self) -> Option<String> {
        self.spec.flow_unit(self.unit.as_deref())
    }

    pub fn nominal(&self) -> PointValues {
        self.spec.nominal_values(self.at.point, &self.constants, self.unit.as_deref())
    }

    /// The caller should now sample with this period.
    pub fn period(&self) -> Duration {
        let timing_tick = self.spec.method == ReadingMethod::Clock && self.phase() == Phase::Running;
        if timing_tick { TICK_PERIOD } else { Duration::from_secs_f64(SAMPLE_PERIOD) }
    }

    /// Returns the averaging time, if samples are averaged.
    pub fn mean_seconds(&self) -> Option<u32> {
        match self.spec.method {
            ReadingMethod::Mean { seconds } => Some(seconds),
            ReadingMethod::Typed => Some(TYPED_READING_SECONDS),
            ReadingMethod::Rise | ReadingMethod::Clock => None,
        }
    }

    /// Returns whether the caller should now also read each channel's fault flags, every [`FAULT_PERIOD`].
    pub fn wants_faults(&self) -> bool {
        self.mean_seconds().is_some() && self.phase() == Phase::Running
    }

    pub fn seconds_running(&self, now: Moment) -> f64 {
        self.start.map_or(0.0, |start| self.stop.unwrap_or(now).seconds_since(start))
    }

    pub fn start(&mut self, now: Moment) {
        self.start.get_or_insert(now);
    }

    /// Only a rise can be stopped, and only after its first totals have been read.
    pub fn can_stop(&self) -> bool {
        let begun = self.channels.iter().all(|channel| channel.done || channel.rise.start.is_some());
        self.spec.method == ReadingMethod::Rise && self.phase() == Phase::Running && begun
    }

    /// `at` may be in the future if the length of the pour is known. Samples until then belong to the pour.
    pub fn stop(&mut self, at: Moment) {
        if self.can_stop() {
            self.stop = Some(at);
        }
    }

    pub fn feed_faults(&mut self, index: usize, snapshot: &Snapshot) {
        if let Some(channel) = self.channels.get_mut(index) {
            add_new_faults(&mut channel.faults, reported_faults(&channel.profile, &snapshot.readings, snapshot.time));
        }
    }

    /// Takes one sample of one channel. Samples must come in the order of their times.
    pub fn feed(&mut self, index: usize, snapshot: &Snapshot) {
        let method = self.spec.method;
        let Some(channel) = self.channels.get_mut(index) else { return };
        let timing = snapshot.timing;
        let moment = Moment { wall: snapshot.time, steady: timing.answered };
        let value = channel.value_in(snapshot, method);
        let shown =
            if method == ReadingMethod::Clock { value.and(snapshot.drift).map(|ahead| ahead as f64) } else { value };
        channel.add_recent(snapshot.time, shown);
        let answered = self.start.map_or(BEFORE_START, |start| moment.seconds_since(start));
        let took = timing.answered.saturating_sub(timing.asked).as_secs_f64();
        // Both times are compared with Start and Stop, so they are rounded to whole microseconds as those are.
        let asked = to_microseconds(answered - took);
        let reading =
            value.map(|value| TimedValue { value, asked, answered, wall: moment.wall, retried: timing.retried });
        self.add_sample(index, answered, reading);
    }

    /// Notes that a read of one channel failed.
    pub fn feed_failure(&mut self, index: usize, moment: Moment) {
        let Some(channel) = self.channels.get_mut(index) else { return };
        channel.add_recent(moment.wall, None);
        let Some(start) = self.start else { return };
        let time = moment.seconds_since(start);
        let waited = (time - self.last_sample).clamp(0.0, MAX_FAILURE_SECONDS);
        for (_, other) in self.channels.iter_mut().enumerate().filter(|(other, _)| *other != index) {
            other.mean.add_shared_wait(waited);
        }
        self.add_sample(index, time, None);
    }

    pub(super) fn stop_time(&self) -> Option<f64> {
        Some(to_microseconds(self.stop?.seconds_since(self.start?)))
    }

    fn add_sample(&mut self, index: usize, time: f64, reading: Option<TimedValue>) {
        let stop_time = self.stop_time();
        let mean_seconds = self.mean_seconds().map(f64::from);
        self.last_sample = self.last_sample.max(time);
        let channel = &mut self.channels[index];
        match (self.spec.method, mean_seconds) {
            _ if channel.done => {}
            (ReadingMethod::Rise, _) => {
                if let Some(reading) = reading {
                    channel.rise.add(reading, stop_time);
                }
                let awaited_since = if channel.rise.start.is_none() { Some(0.0) } else { stop_time };
                let given_up = reading.is_none() && awaited_since.is_some_and(|since| time > since + MAX_WAIT_SECONDS);
                channel.done = channel.rise.stop.is_some() || given_up;
            }
            _ if time < 0.0 => {}
            (_, Some(end)) if time >= end => {
                channel.mean.close_gap(end);
                channel.done = true;
            }
            (_, Some(_)) => match reading {
                Some(reading) => channel.mean.add(time, reading.value, reading.retried),
                None => channel.mean.add_failure(),
            },
            (_, None) => {
                if let Some(reading) = reading {
                    channel.clock.add(reading);
                }
                channel.done = channel.clock.is_finished(time);
            }
        }
    }

    /// Returns the channel's result in its own unit. During the measurement it is the result so far.
    pub fn reading(&self, channel: &MeasuredChannel) -> Option<f64> {
        match self.spec.method {
            ReadingMethod::Mean { .. } | ReadingMethod::Typed => channel.mean.mean(self.min_valid, self.channels.len()),
            ReadingMethod::Rise if channel.done || self.phase() == Phase::Done => channel.rise.rise(),
            ReadingMethod::Rise => Some(channel.current()? - channel.rise.start?.value),
            ReadingMethod::Clock => channel.clock.offset().map(|offset| offset.seconds),
        }
    }

    /// Returns whether the operator has typed every required value.
    pub fn is_complete(&self, typed: &TypedValues) -> bool {
        (typed.applied.is_some() || !self.spec.is_reference_typed())
            && (typed.flow.is_some() || !self.spec.typed_flow)
            && (self.spec.method != ReadingMethod::Typed || typed.readings.iter().all(Option::is_some))
    }

    /// Returns whether it ended with no reading at all, so that there is nothing to type values for.
    pub fn is_lost(&self) -> bool {
        let unread = self.channels.iter().all(|channel| self.reading(channel).is_none());
        self.phase() == Phase::Done && !self.channels.is_empty() && unread
    }
}

fn to_microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}
