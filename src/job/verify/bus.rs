//! The devices of a run and its references on one line, for a front that has the line to itself.

use std::ops::ControlFlow;
use std::time::Duration;

use super::{EVERY, Measurement, Plan, Run, SoftwareIdentity, StepRepeat, VerifyError, examine};
use crate::device::{self, Device, DeviceError, JobObserver, Session};
use crate::job::{read_sample, sample_rounds};
use crate::link::{Cancel, Line, LinkError};
use crate::profile::Param;

pub struct Bus<'a> {
    line: &'a mut Line,
    host: &'a mut dyn JobObserver,
    cancel: Cancel,
    /// Those under test, then the references.
    stations: Vec<Device>,
    subjects: usize,
    /// The station behind each channel of the present measurement.
    channels: Vec<usize>,
}

impl<'a> Bus<'a> {
    pub fn new(
        (line, host, cancel): (&'a mut Line, &'a mut dyn JobObserver, Cancel),
        subjects: Vec<Device>,
        references: Vec<Device>,
    ) -> Self {
        let count = subjects.len();
        let stations = [subjects, references].concat();
        Self { line, host, cancel, stations, subjects: count, channels: Vec::new() }
    }

    pub fn now(&self) -> chrono::NaiveDateTime {
        self.line.clock().wall()
    }

    pub fn pause(&self, time: Duration) -> Result<(), LinkError> {
        let clock = self.line.clock();
        clock.pause_until(clock.now() + time, &self.cancel)
    }

    fn subjects(&self) -> Vec<&Device> {
        self.stations[..self.subjects].iter().collect()
    }

    /// Each device under test in turn; one that fails does not keep the others from being read.
    pub fn examine(&mut self, plan: &Plan) -> Vec<device::Result<SoftwareIdentity>> {
        (0..self.subjects).map(|index| self.with(index, |session| examine(session, plan))).collect()
    }

    pub fn prepare(&mut self, run: &Run, turn: StepRepeat) -> Result<Measurement, VerifyError> {
        let reference = self.stations.iter().position(|station| run.may_refer_to(turn, station));
        self.channels = (0..self.subjects).chain(reference).collect();
        run.measure(turn, &self.subjects(), reference.map(|index| &self.stations[index]))
    }

    /// Reads every channel in rounds, for as long as `go_on` says so after each. It fails only on a cancel.
    pub fn sample(
        &mut self,
        measurement: &mut Measurement,
        mut go_on: impl FnMut(&Measurement) -> bool,
    ) -> device::Result<()> {
        let clock = self.line.clock().clone();
        let cancel = self.cancel.clone();
        let params: Vec<Param> = measurement.channels.iter().map(|channel| channel.param.clone()).collect();
        sample_rounds(&clock, &cancel, EVERY, || {
            for (channel, (station, param)) in self.channels.clone().into_iter().zip(&params).enumerate() {
                match self.with(station, |session| read_sample(session, [param])) {
                    Ok(snapshot) => measurement.feed(channel, snapshot.time, Some(&snapshot)),
                    Err(error) if error == DeviceError::CANCELLED => return ControlFlow::Break(Err(error)),
                    Err(_) => measurement.feed(channel, clock.wall(), None),
                }
            }
            if go_on(measurement) { ControlFlow::Continue(()) } else { ControlFlow::Break(Ok(())) }
        })?
    }

    fn with<T>(&mut self, index: usize, work: impl FnOnce(&mut Session) -> device::Result<T>) -> device::Result<T> {
        let station = &mut self.stations[index];
        let mut session = Session::new(self.line, self.host, station.clone(), self.cancel.clone());
        let result = work(&mut session);
        *station = session.device;
        result
    }
}
