//! Devices on one line with a run on them, as the tests of verification need.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::device::{Device, DeviceQuery};
use crate::job::verify::{
    Answers, Bus, Finding, Measured, Phase, Plan, Run, SoftwareIdentity, StepRepeat, VerificationReport, VerifyError,
};
use crate::link::{Cancel, LineSettings};
use crate::profile::{Catalog, parse_versioned};
use crate::report::protocol::print;
use crate::sim::{Loopback, Pace, SimBus};
use crate::tests::rig::{Rig, model};
use crate::text::{Lang, Localizer};

pub const RU: Localizer = Localizer(Lang::Ru);
pub const EN: Localizer = Localizer(Lang::En);

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats").join(name)
}

/// Each of `checks` is a step's `check` as a plan's file has it.
pub fn plan(model: &str, checks: &[&str]) -> Plan {
    let steps: String = checks.iter().map(|check| format!("(title: \"Точка\", check: {check}),")).collect();
    let head =
        format!("name: \"План\", model: \"{model}\", method: \"МП 1\", type_number: \"1-20\", interval_months: 48");
    parse_versioned(&format!("(version: 1, {head}, steps: [{steps}])"), 1).unwrap()
}

pub fn turn(step: usize) -> StepRepeat {
    StepRepeat { step, repeat: 0 }
}

pub struct Stand {
    pub rig: Rig,
    pub subjects: Vec<Device>,
    pub references: Vec<Device>,
}

impl Stand {
    /// So many devices of one model under test, then so many as references.
    pub fn new(id: &str, subjects: usize, references: usize) -> Self {
        let model = model(id);
        let bench = SimBus::of(vec![&model; subjects + references], Rig::clock());
        let settings = LineSettings { wire: model.usual_wire(), ..LineSettings::default() };
        let mut rig = Rig::over(Loopback::new(bench.clone(), Pace::Wire), settings, bench);
        let mut all: Vec<Device> = model
            .spec
            .line
            .unit
            .upwards()
            .take(subjects + references)
            .map(|unit| {
                rig.identify(&DeviceQuery { model: Some(model.clone()), unit: Some(unit), ..DeviceQuery::default() })
                    .unwrap()
            })
            .collect();
        Self { references: all.split_off(subjects), subjects: all, rig }
    }

    pub fn set(&self, device: usize, id: &str, number: f64) {
        self.rig.bench.devices()[device].memory().set(id, number);
    }

    fn bus(&mut self) -> Bus<'_> {
        let ends = (&mut self.rig.line, &mut self.rig.user as _, Cancel::default());
        Bus::new(ends, self.subjects.clone(), self.references.clone())
    }

    pub fn examine(&mut self, plan: &Plan) -> Vec<SoftwareIdentity> {
        self.bus().examine(plan).into_iter().flatten().collect()
    }

    /// With every detail that the registry needs.
    pub fn begin(&mut self, plan: &Plan) -> Result<Run, VerifyError> {
        let seen = self.examine(plan);
        let mut run = Run::begin(&self.rig.store, &Catalog::shipped(), plan, &seen)?;
        Answers::load(&sample("verification-answers-1.ron")).unwrap().describe(&mut run);
        Ok(run)
    }

    /// `meanwhile` is called after each round of samples. A rise is stopped after its first.
    pub fn measure_while(
        &mut self,
        run: &mut Run,
        turn: StepRepeat,
        typed: Option<f64>,
        mut meanwhile: impl FnMut(&SimBus),
    ) {
        let bench = self.rig.bench.clone();
        let mut bus = self.bus();
        let mut measurement = bus.prepare(run, turn).unwrap();
        measurement.start(bus.now());
        while measurement.phase() != Phase::Done {
            bus.sample(&mut measurement, |_| false).unwrap();
            meanwhile(&bench);
            bus.pause(Duration::from_millis(250)).unwrap();
            measurement.stop(bus.now());
        }
        run.record(&measurement, typed, bus.now());
    }

    pub fn measure(&mut self, run: &mut Run, turn: StepRepeat, typed: f64) {
        self.measure_while(run, turn, Some(typed), |_| {});
    }

    pub fn finish(&mut self, mut run: Run) -> Vec<VerificationReport> {
        self.examine(run.plan()).iter().for_each(|seen| run.check_seals(seen));
        let store = &self.rig.store;
        run.finish(store, self.rig.clock.wall(), |protocol| print(RU, &store.home, protocol)).unwrap()
    }
}

pub fn measured(run: &Run, subject: usize, turn: StepRepeat) -> Measured {
    match &run.subjects[subject].latest(turn).unwrap().finding {
        Finding::Point(measured) => (**measured).clone(),
        other => panic!("{other:?}"),
    }
}
