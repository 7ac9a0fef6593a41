//! A verification under way: a plan, the devices, and all that has been found so far.

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::{
    Attempt, Check, Details, DeviceUnderTest, Finding, Laboratory, MeasuredChannel, Measurement, Method, Phase, Plan,
    PlanFault, PlanFlaw, PlanMetadata, SoftwareIdentity, StepRepeat, Verdict, VerifyError,
};
use crate::device::Device;
use crate::profile::{Catalog, Id};
use crate::store::verification::RunDraft;
use crate::store::{self, Store};

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Run {
    /// Where it is kept; `None` until it is first saved.
    #[serde(skip)]
    pub draft: Option<RunDraft>,
    plan: Plan,
    pub simulated: bool,
    pub started: NaiveDateTime,
    pub laboratory: Laboratory,
    pub details: Details,
    pub subjects: Vec<DeviceUnderTest>,
}

impl Run {
    /// A plan with a blank in it does not run.
    pub fn begin(
        store: &Store,
        catalog: &Catalog,
        plan: &Plan,
        seen: &[SoftwareIdentity],
    ) -> Result<Self, VerifyError> {
        let started = seen.first().ok_or(VerifyError::OtherDevices)?.time;
        for (index, SoftwareIdentity { device, .. }) in seen.iter().enumerate() {
            if *device.profile.id() != plan.model {
                let found = device.profile.spec.name.clone();
                return Err(VerifyError::OtherModel { found, planned: plan.model.clone() });
            }
            if seen[..index].iter().any(|other| other.device.key() == device.key()) {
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
            simulated: store.home.is_demo(),
            started,
            laboratory: Laboratory::load(&store.home)?,
            details: Details::default(),
            subjects: seen.iter().map(DeviceUnderTest::new).collect(),
        })
    }

    /// The newest first.
    pub fn unfinished(store: &Store) -> store::Result<Vec<Self>> {
        Ok(store.runs()?.into_iter().map(|(draft, run)| Self { draft: Some(draft), ..run }).collect())
    }

    pub fn save(&mut self, store: &Store) -> Result<(), VerifyError> {
        self.draft = Some(store.save_run(self.draft, self)?.ok_or(VerifyError::Overtaken)?);
        Ok(())
    }

    /// The steps cannot change once the run has begun.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// What the plan says for the protocol alone may be filled in to the last.
    pub fn papers(&mut self) -> PlanMetadata<'_> {
        self.plan.papers()
    }

    /// Whether these are its devices, in its order.
    pub fn is_of<'a>(&self, devices: impl IntoIterator<Item = &'a Device>) -> bool {
        devices.into_iter().map(Device::key).eq(self.subjects.iter().map(|subject| subject.key.clone()))
    }

    pub fn is_tried(&self, turn: StepRepeat) -> bool {
        self.subjects.iter().all(|subject| subject.latest(turn).is_some())
    }

    /// The first that is not yet tried on every device.
    pub fn next_turn(&self) -> Option<StepRepeat> {
        self.plan.turns().find(|turn| !self.is_tried(*turn))
    }

    /// The worst of the devices' verdicts.
    pub fn verdict(&self, turn: StepRepeat) -> Verdict {
        Verdict::of_all(self.subjects.iter().map(|subject| subject.verdict(turn)))
    }

    /// The outcome of a manual check on one device.
    pub fn answer(&mut self, turn: StepRepeat, subject: usize, passed: bool, note: &str, time: NaiveDateTime) {
        if let (Some(Check::Manual), Some(subject)) =
            (self.plan.steps.get(turn.step).map(|step| &step.check), self.subjects.get_mut(subject))
        {
            subject.add(Attempt { turn, time, finding: Finding::Manual { passed, note: note.trim().to_owned() } });
        }
    }

    /// Holds one device's software against what the step expects.
    pub fn compare_software(&mut self, turn: StepRepeat, seen: &SoftwareIdentity) {
        let Some(Check::Software(expected)) = self.plan.steps.get(turn.step).map(|step| &step.check) else { return };
        let finding = Finding::Software(expected.iter().map(|one| seen.compare(one)).collect());
        if let Some(subject) = self.subject_of(seen) {
            subject.add(Attempt { turn, time: seen.time, finding });
            subject.check_seals(seen);
        }
    }

    /// Must follow the last attempt before a device that has checksums can be found fit.
    pub fn check_seals(&mut self, seen: &SoftwareIdentity) {
        if let Some(subject) = self.subject_of(seen) {
            subject.check_seals(seen);
        }
    }

    fn subject_of(&mut self, seen: &SoftwareIdentity) -> Option<&mut DeviceUnderTest> {
        self.subjects.iter_mut().find(|subject| subject.key == seen.device.key())
    }

    /// Whether this device could give the point its reference.
    pub fn may_refer_to(&self, turn: StepRepeat, device: &Device) -> bool {
        let source = self.plan.point(turn).and_then(|point| point.reference.as_ref());
        source.is_some_and(|source| source.model == *device.profile.id())
            && self.subjects.iter().all(|subject| subject.key != device.key())
    }

    /// Gets a point ready. `devices` are the run's own, in its order.
    pub fn measure(
        &self,
        turn: StepRepeat,
        devices: &[&Device],
        reference: Option<&Device>,
    ) -> Result<Measurement, VerifyError> {
        let flawed = |flaw| VerifyError::Plan(vec![PlanFault { step: Some(turn.step), flaw }]);
        let point = self.plan.point(turn).ok_or_else(|| flawed(PlanFlaw::BlankLimit))?;
        if !self.is_of(devices.iter().copied()) {
            return Err(VerifyError::OtherDevices);
        }
        let mut sources: Vec<(&Device, &Id)> = devices.iter().map(|device| (*device, &point.param)).collect();
        let reference = reference.filter(|device| self.may_refer_to(turn, device));
        if let Some(source) = &point.reference {
            sources.push((reference.ok_or_else(|| VerifyError::NoReference(source.model.clone()))?, &source.param));
        }
        for device in devices {
            point.fits(&device.profile, reference.map(|device| &*device.profile)).map_err(flawed)?;
        }
        let channels: Vec<MeasuredChannel> = sources
            .iter()
            .filter_map(|(device, id)| Some(MeasuredChannel::new(device, device.profile.param(id)?)))
            .collect();
        // A unit can depend on a device's settings, and all of them are held against one reference.
        let units: Vec<&str> = channels.iter().filter_map(|channel| Method::unit(&channel.param)).collect();
        if let Some(other) = units.iter().find(|unit| **unit != units[0]) {
            return Err(flawed(PlanFlaw::Units(units[0].to_owned(), (*other).to_owned())));
        }
        Ok(Measurement {
            turn,
            taken: point.taken,
            tolerance: point.tolerance().ok_or_else(|| flawed(PlanFlaw::BlankLimit))?,
            channels,
            subjects: devices.len(),
            least: self.plan.least_good,
            phase: Phase::Ready,
        })
    }

    /// Takes a measurement that is done; any other leaves no trace.
    pub fn record(&mut self, measurement: &Measurement, typed: Option<f64>, time: NaiveDateTime) {
        if measurement.phase() == Phase::Done {
            for (subject, measured) in self.subjects.iter_mut().zip(measurement.results(typed)) {
                subject.add(Attempt { turn: measurement.turn, time, finding: Finding::Point(Box::new(measured)) });
            }
        }
    }
}
