//! The test stand holds simulated devices on one line, and performs a run on them.

use std::time::Duration;

use crate::device::{Device, DeviceQuery};
use crate::job::verify::{
    Answers, Examination, Measurement, Plan, PointResult, Run, StepRepeat, TypedValues, VerificationBus,
    VerificationReport, VerifyError,
};
use crate::link::Cancel;
use crate::profile::{Catalog, parse_versioned};
use crate::report::protocol::print;
use crate::sim::{Signal, SimBus};
use crate::tests::{RU, Rig, assert_contains, format_sample, model};

pub const PRESSURE: &str = "Point((taken: Mean(seconds: 2), param: \"p1\", error: Reduced, span: 1.6, limit: 0.1))";
/// This total rises by exactly one in each second.
pub const ONE_A_SECOND: Signal = Signal::Rise(0.0, 3600.0);

/// Each of `checks` is a step's `check` as a plan's file has it.
pub fn plan(model: &str, checks: &[&str]) -> Plan {
    plan_with(model, "", checks)
}

/// `members` are further members of the plan, each followed by a comma.
pub fn plan_with(model: &str, members: &str, checks: &[&str]) -> Plan {
    let steps: String = checks.iter().map(|check| format!("(title: \"Точка\", check: {check}),")).collect();
    let head =
        format!("name: \"План\", model: \"{model}\", method: \"МП 1\", type_number: \"1-20\", interval_months: 48");
    parse_versioned(&format!("(version: 2, {head}, {members} steps: [{steps}])"), 2).unwrap()
}

pub fn step(step: usize) -> StepRepeat {
    StepRepeat { step, ..StepRepeat::default() }
}

pub fn applied(value: f64) -> TypedValues {
    TypedValues { applied: Some(value), ..TypedValues::default() }
}

pub fn result(run: &Run, device: usize, at: StepRepeat) -> PointResult {
    run.devices[device].latest(at).unwrap().result.point().unwrap().clone()
}

pub struct Stand {
    pub rig: Rig,
    pub tested: Vec<Device>,
    pub references: Vec<Device>,
    /// The devices are taken for real ones, so that their protocols can go to the registry.
    pub treat_as_real: bool,
}

impl Stand {
    /// The first devices are under test, and the others are references of the same model.
    pub fn new(id: &str, tested: usize, references: usize) -> Self {
        Self::with_setup(id, tested, references, |_| {})
    }

    /// `prepare` changes the devices before they are identified.
    pub fn with_setup(id: &str, tested: usize, references: usize, prepare: impl FnOnce(&SimBus)) -> Self {
        let model = model(id);
        let bus = SimBus::of(vec![&model; tested + references], Rig::clock());
        if let Some(serial) = model.with_role(&crate::profile::Role::Serial) {
            (1..tested + references).for_each(|device| bus.set_value(device, &serial.id, device as f64));
        }
        prepare(&bus);
        let mut rig = Rig::wired_for(&model, bus);
        let query = |unit| DeviceQuery { model: Some(model.clone()), unit: Some(unit), ..DeviceQuery::default() };
        let units = model.spec.line.unit.upwards().take(tested + references);
        let mut all: Vec<Device> = units.map(|unit| rig.identify(&query(unit)).unwrap()).collect();
        Self { references: all.split_off(tested), tested: all, rig, treat_as_real: true }
    }

    /// Begins a run of these steps on one device of the model.
    pub fn with_run(model: &str, checks: &[&str]) -> (Self, Run) {
        Self::with_plan(&plan(model, checks))
    }

    pub fn with_plan(plan: &Plan) -> (Self, Run) {
        let mut stand = Self::new(&plan.model, 1, 0);
        let run = stand.begin(plan).unwrap();
        (stand, run)
    }

    pub fn set(&self, device: usize, id: &str, number: f64) {
        self.rig.bus.set_value(device, id, number);
    }

    pub fn drive(&self, device: usize, id: &str, signal: Signal) {
        self.rig.bus.devices()[device].memory().drive(id, signal);
    }

    fn verification_bus(&mut self) -> VerificationBus<'_> {
        let line = &mut self.rig.line;
        let user = &mut self.rig.user;
        VerificationBus::new(line, user, Cancel::default(), self.tested.clone(), self.references.clone())
    }

    fn examine(&mut self, plan: &Plan) -> Vec<Examination> {
        self.verification_bus().examine(plan).into_iter().flatten().collect()
    }

    /// The run has every detail that the registry needs.
    pub fn begin(&mut self, plan: &Plan) -> Result<Run, VerifyError> {
        let examinations = self.examine(plan);
        let mut run = Run::begin(&self.rig.store, &Catalog::shipped(), plan, &examinations)?;
        Answers::load(&format_sample("verification-answers-1.ron")).unwrap().apply_details(&mut run)?;
        Ok(run)
    }

    /// A rise lasts for `seconds`. `meanwhile` gets the seconds since Start after each round of samples.
    pub fn measure_while(
        &mut self,
        run: &mut Run,
        at: StepRepeat,
        seconds: u64,
        typed: TypedValues,
        mut meanwhile: impl FnMut(&SimBus, f64),
    ) {
        let bus = self.rig.bus.clone();
        let mut verification = self.verification_bus();
        let mut measurement = verification.prepare(run, at).unwrap();
        let start = verification.now();
        measurement.start(start);
        let show = |_: &Measurement| meanwhile(&bus, (bus.clock.now() - start.steady).as_secs_f64());
        verification.complete(&mut measurement, || Some(start.plus(Duration::from_secs(seconds))), show).unwrap();
        run.record(&measurement, &typed, verification.now().wall);
        verification.examine_between_points(run);
    }

    pub fn measure(&mut self, run: &mut Run, at: StepRepeat, reference: f64) {
        self.measure_while(run, at, 0, applied(reference), |_, _| {});
    }

    /// Measures the first step while the first device reads this pressure.
    pub fn measure_pressure(&mut self, run: &mut Run, reading: f64, reference: f64) {
        self.set(0, "p1", reading);
        self.measure(run, step(0), reference);
    }

    pub fn compare_software(&mut self, run: &mut Run, at: StepRepeat) {
        let examinations = self.examine(run.plan());
        run.compare_software(at, &examinations[0]);
    }

    /// The first device's total starts at `from`, and is set to `to` in the middle of the pour.
    pub fn dose(&mut self, run: &mut Run, at: StepRepeat, id: &str, [from, to]: [f64; 2], typed: TypedValues) {
        self.set(0, id, from);
        self.measure_while(run, at, 4, typed, |bus, time| bus.set_value(0, id, if time < 2.0 { from } else { to }));
    }

    pub fn finish(&mut self, mut run: Run) -> Vec<VerificationReport> {
        self.examine(run.plan()).iter().for_each(|examination| run.take_examination(examination));
        run.simulated &= !self.treat_as_real;
        let store = &self.rig.store;
        run.finish(store, self.rig.clock.wall(), |report| print(RU, &store.data_dir, report)).unwrap()
    }

    /// Finishes the run, and returns the first device's report.
    pub fn report(&mut self, run: Run) -> VerificationReport {
        self.finish(run).remove(0)
    }

    /// Verifies an АДИ's pressure at 0.8 MPa. `change` is called just before the run is finished.
    pub fn verified(&mut self, pressure: f64, change: impl FnOnce(&mut Run)) -> VerificationReport {
        let mut run = self.begin(&plan("adi", &[PRESSURE])).unwrap();
        self.measure_pressure(&mut run, pressure, 0.8);
        change(&mut run);
        self.report(run)
    }

    #[track_caller]
    pub fn assert_printed(&self, report: &VerificationReport, parts: &[&str]) {
        assert_contains(&self.page(report), parts);
    }

    pub fn page(&self, report: &VerificationReport) -> String {
        self.rig.store.protocol_page(&report.number).unwrap()
    }
}
