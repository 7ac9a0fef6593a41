//! Reads the devices and the references of a run on one line. The command line uses it, since it has sole use of the
//! line.

use std::ops::ControlFlow;
use std::time::Duration;

use super::error::VerifyError;
use super::examine::{Examination, examine, examine_between_points};
use super::measurement::{FAULT_PERIOD, Measurement, Phase};
use super::plan::{Plan, StepRepeat};
use super::run::Run;
use super::timing::Moment;
use crate::device::{self, Device, DeviceError, JobObserver, Session};
use crate::job::{SampleTimer, read_sample, sample_rounds};
use crate::link::{Cancel, Line, TimeSource};

/// While a pour waits for Stop, the keyboard is checked this often.
const STOP_POLL: Duration = Duration::from_millis(2);

pub struct VerificationBus<'a> {
    line: &'a mut Line,
    observer: &'a mut dyn JobObserver,
    cancel: Cancel,
    /// The devices under test come first, then the references.
    devices: Vec<Device>,
    tested: usize,
    /// This holds the index of the device behind each channel of the present measurement.
    channels: Vec<usize>,
}

impl<'a> VerificationBus<'a> {
    pub fn new(
        line: &'a mut Line,
        observer: &'a mut dyn JobObserver,
        cancel: Cancel,
        tested: Vec<Device>,
        references: Vec<Device>,
    ) -> Self {
        let devices = [tested.as_slice(), &references].concat();
        Self { line, observer, cancel, tested: tested.len(), devices, channels: Vec::new() }
    }

    pub fn clock(&self) -> &TimeSource {
        self.line.clock()
    }

    pub fn now(&self) -> Moment {
        Moment::now(self.clock())
    }

    /// Examines each device under test. One that fails does not keep the others from being read.
    pub fn examine(&mut self, plan: &Plan) -> Vec<device::Result<Examination>> {
        (0..self.tested).map(|index| self.with_session(index, |session| examine(session, plan))).collect()
    }

    /// A device that does not answer now is examined again at the end, so its failure is not reported here.
    pub fn examine_between_points(&mut self, run: &mut Run) {
        for index in 0..self.tested {
            if let Ok(examination) = self.with_session(index, |session| examine_between_points(session, run.plan())) {
                run.take_examination(&examination);
            }
        }
    }

    /// A run with a simulated reference counts as simulated.
    pub fn check_references(&mut self, run: &mut Run) -> device::Result<()> {
        for index in self.tested..self.devices.len() {
            run.simulated |= self.with_session(index, |session| session.is_simulated())?;
        }
        Ok(())
    }

    pub fn prepare(&mut self, run: &Run, at: StepRepeat) -> Result<Measurement, VerifyError> {
        let reference = self.devices.iter().position(|device| run.may_refer_to(at.step, device));
        let tested: Vec<&Device> = self.devices[..self.tested].iter().collect();
        let measurement = run.measure(at, &tested, reference.map(|index| &self.devices[index]))?;
        let read = if measurement.spec.param.is_some() { self.tested } else { 0 };
        self.channels = (0..read).chain(reference).collect();
        Ok(measurement)
    }

    /// Reads every channel in rounds, for as long as `go_on` says so after each. It fails only on a cancel.
    pub fn sample(
        &mut self,
        measurement: &mut Measurement,
        mut keep_sampling: impl FnMut(&Measurement) -> bool,
    ) -> device::Result<()> {
        let clock = self.clock().clone();
        let cancel = self.cancel.clone();
        let mut faults_due = Duration::ZERO;
        sample_rounds(&clock, &cancel, measurement.period(), || {
            let mut result = self.read_round(measurement, &mut || None);
            if result.is_ok() && measurement.wants_faults() && clock.now() >= faults_due {
                result = self.read_faults(measurement);
                faults_due = clock.now() + FAULT_PERIOD;
            }
            if result.is_ok() && keep_sampling(measurement) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(result)
            }
        })?
    }

    /// Samples a started measurement until it is done. For a rise, `stop_at` gives the moment of Stop once it is known.
    pub fn complete(
        &mut self,
        measurement: &mut Measurement,
        mut stop_at: impl FnMut() -> Option<Moment>,
        mut show: impl FnMut(&Measurement),
    ) -> device::Result<()> {
        let mut is_open = |so_far: &Measurement| {
            show(so_far);
            so_far.phase() != Phase::Done
        };
        if measurement.phase() != Phase::Done {
            self.sample(measurement, |so_far| is_open(so_far) && !so_far.can_stop())?;
        }
        if measurement.can_stop() {
            self.follow_pour(measurement, &mut stop_at, &mut is_open)?;
            self.sample(measurement, is_open)?;
        }
        Ok(())
    }

    /// Samples until Stop, since the readings before it show whether the total was still moving.
    fn follow_pour(
        &mut self,
        measurement: &mut Measurement,
        stop_at: &mut dyn FnMut() -> Option<Moment>,
        show: &mut dyn FnMut(&Measurement) -> bool,
    ) -> device::Result<()> {
        let clock = self.clock().clone();
        let mut timer = SampleTimer::new(measurement.period());
        timer.postpone(clock.now(), Duration::ZERO);
        let mut round_time = Duration::ZERO;
        loop {
            if let Some(at) = stop_at() {
                measurement.stop(at);
            }
            let started = clock.now();
            let stop = measurement.stop.map(|stop| stop.steady);
            // A round that ran past Stop would delay the readings that count.
            if let Some(stop) = stop.filter(|stop| *stop < timer.due().max(started) + 2 * round_time) {
                return Ok(clock.pause_until(stop, &self.cancel)?);
            }
            if started >= timer.due() {
                self.read_round(measurement, stop_at)?;
                round_time = (clock.now() - started).min(measurement.period());
                timer.advance(started, clock.now());
                show(measurement);
            } else {
                let until = if stop.is_some() { timer.due() } else { started + STOP_POLL };
                clock.pause_until(until, &self.cancel)?;
            }
        }
    }

    fn read_round(
        &mut self,
        measurement: &mut Measurement,
        stop_at: &mut dyn FnMut() -> Option<Moment>,
    ) -> device::Result<()> {
        for (channel, device) in self.channels.clone().into_iter().enumerate() {
            let param = &measurement.channels[channel].param;
            let read = self.with_session(device, |session| read_sample(session, [param]));
            // Stop may have been pressed during the read. Such a read must not count as one made before Stop.
            if let Some(at) = stop_at() {
                measurement.stop(at);
            }
            match read {
                Ok(snapshot) => measurement.feed(channel, &snapshot),
                Err(error @ DeviceError::CANCELLED) => return Err(error),
                Err(_) => measurement.feed_failure(channel, self.now()),
            }
        }
        Ok(())
    }

    fn read_faults(&mut self, measurement: &mut Measurement) -> device::Result<()> {
        for (channel, device) in self.channels.clone().into_iter().enumerate() {
            // Asking a silent device once more would only take time from the others.
            if device >= self.tested || measurement.channels[channel].current().is_none() {
                continue;
            }
            let ids = measurement.channels[channel].fault_ids();
            match self.with_session(device, |session| session.read_ids(&ids)) {
                Ok(snapshot) => measurement.feed_faults(channel, &snapshot),
                Err(error @ DeviceError::CANCELLED) => return Err(error),
                Err(_) => {}
            }
        }
        Ok(())
    }

    fn with_session<T>(
        &mut self,
        index: usize,
        work: impl FnOnce(&mut Session) -> device::Result<T>,
    ) -> device::Result<T> {
        let device = &mut self.devices[index];
        let mut session = Session::new(self.line, self.observer, device.clone(), self.cancel.clone());
        let result = work(&mut session);
        *device = session.device;
        result
    }
}
