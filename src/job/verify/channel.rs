//! A channel samples one parameter of one device for one attempt at a point.
//!
//! It uses the device's own readings. The user's corrections are never applied to them.

use std::collections::VecDeque;
use std::sync::Arc;

use chrono::{NaiveDateTime, TimeDelta};

use super::clock_offset::ClockReading;
use super::examine::ReportedFault;
use super::mean::MeanReading;
use super::point::ReadingMethod;
use super::point_result::ValueOrigin;
use super::rise::RiseReading;
use crate::device::{Device, Snapshot};
use crate::job::measure::Statistics;
use crate::profile::{Id, Param, Profile, Value};

/// The spread is calculated over this time.
const RECENT: TimeDelta = TimeDelta::seconds(10);

pub struct MeasuredChannel {
    pub origin: ValueOrigin,
    pub param: Param,
    pub(super) profile: Arc<Profile>,
    recent: VecDeque<(NaiveDateTime, Option<f64>)>,
    pub(super) mean: MeanReading,
    pub(super) rise: RiseReading,
    pub(super) clock: ClockReading,
    pub(super) faults: Vec<ReportedFault>,
    pub(super) done: bool,
}

impl MeasuredChannel {
    pub(super) fn new(device: &Device, param: &Param) -> Self {
        Self {
            origin: ValueOrigin {
                model: device.profile.spec.name.clone(),
                identity: device.identity.clone(),
                quantity: param.name.clone(),
            },
            param: param.clone(),
            profile: device.profile.clone(),
            recent: VecDeque::new(),
            mean: MeanReading::default(),
            rise: RiseReading::default(),
            clock: ClockReading::default(),
            faults: Vec::new(),
            done: false,
        }
    }

    /// Returns the last sample, or `None` if it was missing.
    pub fn current(&self) -> Option<f64> {
        self.recent.back()?.1
    }

    /// Returns the difference between the maximum and the minimum of the recent samples.
    pub fn spread(&self) -> Option<f64> {
        let recent: Statistics = self.recent.iter().map(|(_, value)| *value).collect();
        (recent.good() > 1).then_some(recent.max()? - recent.min()?)
    }

    /// Returns the parameters through which its device reports faults.
    pub fn fault_ids(&self) -> Vec<Id> {
        self.profile.fault_params().map(|param| param.id.clone()).collect()
    }

    /// A time is given in seconds from 1970.
    pub(super) fn value_in(&self, snapshot: &Snapshot, method: ReadingMethod) -> Option<f64> {
        match snapshot.get(&self.param.id).good()? {
            Value::Time(time) => Some(time.and_utc().timestamp() as f64),
            // The shortest decimal form of a large `f32` differs from its exact value, which would distort the rise.
            Value::F32(total) if method == ReadingMethod::Rise => Some(f64::from(*total)),
            value => value.number(),
        }
    }

    pub(super) fn add_recent(&mut self, time: NaiveDateTime, value: Option<f64>) {
        self.recent.retain(|(then, _)| (time - *then).abs() < RECENT);
        self.recent.push_back((time, value));
    }
}
