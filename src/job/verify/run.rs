//! A run is a verification under way. It holds the plan, the devices and the results so far.

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::arithmetic::Verdict;
use super::channel::MeasuredChannel;
use super::details::Details;
use super::device_under_test::{Conclusion, DeviceUnderTest, StepAttempt, StepResult};
use super::error::VerifyError;
use super::examine::{Examination, add_new_faults};
use super::laboratory::{InstrumentType, Laboratory};
use super::measurement::{Measurement, Phase, TypedValues};
use super::plan::{Plan, PlanMetadata, StepKind, StepRepeat};
use super::plan_error::{PlanError, PlanFault};
use super::point::{PointSpec, ReadingMethod};
use crate::device::Device;
use crate::profile::Catalog;
use crate::store::verification::RunDraft;
use crate::store::{self, Store};

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Run {
    /// This is its place in the database. It is `None` until the run is first saved.
    #[serde(skip)]
    pub draft: Option<RunDraft>,
    plan: Plan,
    pub simulated: bool,
    pub started: NaiveDateTime,
    pub laboratory: Laboratory,
    pub details: Details,
    #[serde(rename = "subjects")]
    pub devices: Vec<DeviceUnderTest>,
}

impl Run {
    /// A plan with a blank in it does not run.
    pub fn begin(
        store: &Store,
        catalog: &Catalog,
        plan: &Plan,
        examinations: &[Examination],
    ) -> Result<Self, VerifyError> {
        let started = examinations.first().ok_or(VerifyError::OtherDevices)?.time;
        for (index, Examination { device, .. }) in examinations.iter().enumerate() {
            if *device.profile.id() != plan.model {
                let found = device.profile.spec.name.clone();
                return Err(VerifyError::OtherModel { found, planned: plan.model.clone() });
            }
            if examinations[..index].iter().any(|other| other.device.key() == device.key()) {
                return Err(VerifyError::SameDevice);
            }
            let faults = plan.faults_on(&device.profile, catalog);
            if !faults.is_empty() {
                return Err(VerifyError::Plan(faults));
            }
        }
        Ok(Self {
            draft: None,
            plan: plan.clone(),
            simulated: store.data_dir.is_demo() || examinations.iter().any(|examination| examination.simulated),
            started,
            laboratory: Laboratory::load(&store.data_dir)?,
            details: Details::default(),
            devices: examinations.iter().map(DeviceUnderTest::new).collect(),
        })
    }

    /// The newest comes first.
    pub fn unfinished(store: &Store) -> store::Result<Vec<Self>> {
        Ok(store.runs()?.into_iter().map(|(draft, run)| Self { draft: Some(draft), ..run }).collect())
    }

    pub fn save(&mut self, store: &Store) -> Result<(), VerifyError> {
        self.draft = Some(store.save_run(self.draft, self)?.ok_or(VerifyError::ChangedElsewhere)?);
        Ok(())
    }

    /// The steps and their limits cannot change once the run has begun.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn metadata(&mut self) -> PlanMetadata<'_> {
        self.plan.metadata()
    }

    /// The verifier and the standards that were chosen for this run stay chosen.
    pub fn update_laboratory(&mut self, laboratory: Laboratory) {
        let old = std::mem::replace(&mut self.laboratory, laboratory);
        if self.laboratory.verifiers.contains(&old.metrologist) {
            self.laboratory.metrologist = old.metrologist;
        }
        for standard in &mut self.laboratory.standards {
            if let Some(same) =
                old.standards.iter().find(|old| old.name == standard.name && old.serial == standard.serial)
            {
                standard.used = same.used;
            }
        }
    }

    pub fn choose_type(&mut self, kind: &InstrumentType) {
        kind.fill(self.plan.metadata());
        for device in &mut self.devices {
            device.instrument.modification = kind.modification.clone();
        }
    }

    /// A step that has a result stays, so that a failure cannot be left out of the record.
    pub fn can_skip(&self, step: usize) -> bool {
        let mut attempts = self.devices.iter().flat_map(|device| &device.attempts);
        self.plan.steps.get(step).is_some_and(|step| !step.skipped) && !attempts.any(|attempt| attempt.at.step == step)
    }

    pub fn skip(&mut self, step: usize) -> Result<(), VerifyError> {
        if self.can_skip(step) {
            self.plan.steps[step].skipped = true;
        }
        let skipped = self.plan.steps.get(step).is_some_and(|step| step.skipped);
        if skipped { Ok(()) } else { Err(VerifyError::CannotSkip(step + 1)) }
    }

    /// A step that the plan skipped may have blanks, so it is checked now.
    pub fn restore(&mut self, step: usize, catalog: &Catalog) -> Result<(), VerifyError> {
        let mut plan = self.plan.clone();
        if let Some(step) = plan.steps.get_mut(step) {
            step.skipped = false;
        }
        let faults: Vec<_> = plan.faults(catalog).into_iter().filter(|fault| fault.step == Some(step)).collect();
        if !faults.is_empty() {
            return Err(VerifyError::Plan(faults));
        }
        self.plan = plan;
        Ok(())
    }

    /// Returns whether these are its devices, in its order.
    pub fn is_of<'a>(&self, devices: impl IntoIterator<Item = &'a Device>) -> bool {
        devices.into_iter().map(Device::key).eq(self.devices.iter().map(|device| device.key.clone()))
    }

    pub fn has_attempts(&self) -> bool {
        self.devices.iter().any(|device| !device.attempts.is_empty())
    }

    pub fn is_attempted(&self, at: StepRepeat) -> bool {
        self.devices.iter().all(|device| device.latest(at).is_some())
    }

    /// Returns the first repeat that some device has no attempt at.
    pub fn next_repeat(&self) -> Option<StepRepeat> {
        self.plan.repeats().find(|at| !self.is_attempted(*at))
    }

    /// Returns whether the repeat, and each series that ends with it, has passed on every device.
    pub fn has_passed(&self, at: StepRepeat) -> bool {
        self.devices.iter().all(|device| {
            let mut series = device.series(&self.plan).into_iter().filter(|series| series.after == at);
            device.verdict_at(at) == Verdict::Passed && series.all(|series| series.is_acceptable())
        })
    }

    pub fn conclusion(&self, device: &DeviceUnderTest) -> Conclusion {
        device.conclusion(&self.plan, &self.details)
    }

    /// Records the outcome of a manual check on one device.
    pub fn answer(&mut self, at: StepRepeat, device: usize, passed: bool, note: &str, time: NaiveDateTime) {
        let is_manual = self.plan.steps.get(at.step).is_some_and(|step| step.check == StepKind::Manual);
        if is_manual && let Some(device) = self.devices.get_mut(device) {
            device.add(StepAttempt { at, time, result: StepResult::Manual { passed, note: note.trim().to_owned() } });
        }
    }

    /// Compares one device's software with what the step expects.
    pub fn compare_software(&mut self, at: StepRepeat, examination: &Examination) {
        let Some(StepKind::Software(expected)) = self.plan.steps.get(at.step).map(|step| &step.check) else { return };
        let result = StepResult::Software(expected.iter().map(|one| examination.compare(one)).collect());
        if let Some(device) = self.device_of(examination) {
            device.add(StepAttempt { at, time: examination.time, result });
        }
        self.take_examination(examination);
    }

    /// An examination must follow the last attempt before a device can be found fit.
    pub fn take_examination(&mut self, examination: &Examination) {
        self.simulated |= examination.simulated;
        if let Some(device) = self.device_of(examination) {
            device.take_examination(examination);
        }
    }

    fn device_of(&mut self, examination: &Examination) -> Option<&mut DeviceUnderTest> {
        self.devices.iter_mut().find(|device| device.key == examination.device.key())
    }

    /// Returns whether this device could give the step its reference.
    pub fn may_refer_to(&self, step: usize, device: &Device) -> bool {
        let source = self.plan.point(step).and_then(|point| point.reference.as_ref());
        source.is_some_and(|source| source.model == *device.profile.id())
            && self.devices.iter().all(|tested| tested.key != device.key())
    }

    /// Prepares the measurement of a point. `devices` are the run's own, in its order.
    pub fn measure(
        &self,
        at: StepRepeat,
        devices: &[&Device],
        reference: Option<&Device>,
    ) -> Result<Measurement, VerifyError> {
        let in_step = |error| VerifyError::Plan(vec![PlanFault { step: Some(at.step), error }]);
        let spec = self.plan.point(at.step).ok_or_else(|| in_step(PlanError::NoParam))?;
        if !self.is_of(devices.iter().copied()) {
            return Err(VerifyError::OtherDevices);
        }
        let first = devices.first().ok_or(VerifyError::OtherDevices)?;
        let unit = spec.reading_unit(&first.profile);
        let mut channels = device_channels(spec, devices, unit).map_err(in_step)?;
        if let Some(source) = &spec.reference {
            let reference = reference.filter(|device| self.may_refer_to(at.step, device));
            let reference = reference.ok_or_else(|| VerifyError::NoReference(source.model.clone()))?;
            let param = spec.suited_param(&reference.profile, &source.param).map_err(in_step)?;
            spec.check_units(unit, param).map_err(in_step)?;
            channels.push(MeasuredChannel::new(reference, param));
        }
        Ok(Measurement::new(&self.plan, at, spec, unit, channels))
    }

    /// Records a measurement that is done. An unfinished one is ignored.
    pub fn record(&mut self, measurement: &Measurement, typed: &TypedValues, time: NaiveDateTime) {
        if measurement.phase() != Phase::Done {
            return;
        }
        let at = measurement.at;
        let Some(step) = self.plan.steps.get(at.step) else { return };
        for (index, device) in self.devices.iter_mut().enumerate() {
            let result = StepResult::Point(Box::new(measurement.result(index, typed, &step.title)));
            device.add(StepAttempt { at, time, result });
            if let Some(channel) = measurement.device_channel(index) {
                add_new_faults(&mut device.faults, channel.faults.clone());
            }
        }
    }
}

fn device_channels(
    spec: &PointSpec,
    devices: &[&Device],
    unit: Option<&str>,
) -> Result<Vec<MeasuredChannel>, PlanError> {
    let mut channels = Vec::new();
    for device in devices {
        let Some(param) = spec.device_param(&device.profile)? else { continue };
        // A unit can depend on a device's settings, and the plan's limits are in one unit for all devices.
        let own_unit = spec.reading_unit(&device.profile);
        if own_unit != unit {
            return Err(PlanError::units(unit, own_unit));
        }
        if spec.method == ReadingMethod::Typed {
            spec.check_units(unit, param)?;
        }
        channels.push(MeasuredChannel::new(device, param));
    }
    Ok(channels)
}
