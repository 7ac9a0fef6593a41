//! What keeps a plan from running, or a run from going on.

use super::{Check, ErrorKind, MAX_REPEATS, Method, Plan, Point};
use crate::device::DeviceError;
use crate::job::JobError;
use crate::profile::{Catalog, Id, Label, Profile};
use crate::store::StoreError;

const LONGEST_MEAN_SECONDS: u32 = 86_400;
pub const LONGEST_INTERVAL_MONTHS: u32 = 600;

#[derive(Clone, Debug, PartialEq)]
pub struct PlanFault {
    /// `None` for the plan as a whole.
    pub step: Option<usize>,
    pub flaw: PlanFlaw,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PlanFlaw {
    NoSteps,
    UnknownModel(Id),
    Interval {
        most: u32,
    },
    NoTitle,
    BlankExpected,
    BlankLimit,
    BlankSpan,
    /// A limit or a span.
    NotPositive,
    Nominal,
    Repeats,
    Seconds {
        most: u32,
    },
    NoSuchParam(Id),
    /// It cannot be measured in the step's way.
    Unsuited(Id),
    ClockNotAbsolute,
    Units(String, String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum VerifyError {
    Job(JobError),
    Plan(Vec<PlanFault>),
    OtherModel {
        found: Label,
        planned: Id,
    },
    /// One device stands in two places, such as under test and as the reference.
    SameDevice,
    /// The devices at hand are not those that the run began with.
    OtherDevices,
    NoReference(Id),
    NumberTaken(String),
    /// Another copy of the program has gone on with this run, or finished it.
    Overtaken,
}

impl From<JobError> for VerifyError {
    fn from(error: JobError) -> Self {
        Self::Job(error)
    }
}

impl From<DeviceError> for VerifyError {
    fn from(error: DeviceError) -> Self {
        Self::Job(error.into())
    }
}

impl From<StoreError> for VerifyError {
    fn from(error: StoreError) -> Self {
        Self::Job(error.into())
    }
}

impl Plan {
    /// All that keeps it from running on any device of its model.
    pub fn faults(&self, catalog: &Catalog) -> Vec<PlanFault> {
        match catalog.get(&self.model) {
            Some(profile) => self.faults_on(profile, catalog),
            None => vec![PlanFault { step: None, flaw: PlanFlaw::UnknownModel(self.model.clone()) }],
        }
    }

    /// With a profile that is fitted to a device, this also finds what that device lacks.
    pub(super) fn faults_on(&self, profile: &Profile, catalog: &Catalog) -> Vec<PlanFault> {
        let interval = self.interval_months.is_some_and(|months| !(1..=LONGEST_INTERVAL_MONTHS).contains(&months));
        let whole = [
            self.steps.is_empty().then_some(PlanFlaw::NoSteps),
            interval.then_some(PlanFlaw::Interval { most: LONGEST_INTERVAL_MONTHS }),
        ];
        let mut faults: Vec<_> = whole.into_iter().flatten().map(|flaw| PlanFault { step: None, flaw }).collect();
        for (index, step) in self.steps.iter().enumerate() {
            let mut flaws = vec![step.title.ru.trim().is_empty().then_some(PlanFlaw::NoTitle)];
            match &step.check {
                Check::Manual => {}
                Check::Software(expected) => {
                    let blank = expected.is_empty() || expected.iter().any(|one| one.value.trim().is_empty());
                    flaws.push(blank.then_some(PlanFlaw::BlankExpected));
                    flaws.extend(expected.iter().filter_map(|one| one.param.as_ref()).map(|id| {
                        let there = profile.param(id).is_some_and(|param| param.readable() && !param.secret);
                        (!there).then(|| PlanFlaw::NoSuchParam(id.clone()))
                    }));
                }
                Check::Point(point) => {
                    flaws.extend(point.number_flaws());
                    let reference = point.reference.as_ref().map(|source| {
                        catalog.get(&source.model).ok_or_else(|| PlanFlaw::UnknownModel(source.model.clone()))
                    });
                    let fit = reference.transpose().and_then(|reference| point.fits(profile, reference.map(|r| &**r)));
                    flaws.push(fit.err());
                }
            }
            faults.extend(flaws.into_iter().flatten().map(|flaw| PlanFault { step: Some(index), flaw }));
        }
        faults
    }
}

impl Point {
    fn number_flaws(&self) -> [Option<PlanFlaw>; 7] {
        let reduced = self.error == ErrorKind::Reduced;
        let bad = |number: Option<f64>| number.is_some_and(|number| !(number.is_finite() && number > 0.0));
        let seconds = matches!(self.taken, Method::Mean { seconds } if !(1..=LONGEST_MEAN_SECONDS).contains(&seconds));
        [
            self.limit.is_none().then_some(PlanFlaw::BlankLimit),
            (reduced && self.span.is_none()).then_some(PlanFlaw::BlankSpan),
            (bad(self.limit) || reduced && bad(self.span)).then_some(PlanFlaw::NotPositive),
            self.nominal.is_some_and(|nominal| !nominal.is_finite()).then_some(PlanFlaw::Nominal),
            (!(1..=MAX_REPEATS).contains(&self.repeats)).then_some(PlanFlaw::Repeats),
            seconds.then_some(PlanFlaw::Seconds { most: LONGEST_MEAN_SECONDS }),
            (self.taken == Method::Clock && self.error != ErrorKind::Absolute).then_some(PlanFlaw::ClockNotAbsolute),
        ]
    }

    /// Whether the device and the reference have their parameters, and in one unit.
    pub(super) fn fits(&self, profile: &Profile, reference: Option<&Profile>) -> Result<(), PlanFlaw> {
        let unit = |profile: &Profile, id: &Id| match profile.param(id).filter(|param| param.readable()) {
            Some(param) if self.taken.suits(param) => Ok(Method::unit(param).map(str::to_owned)),
            Some(_) => Err(PlanFlaw::Unsuited(id.clone())),
            None => Err(PlanFlaw::NoSuchParam(id.clone())),
        };
        let own = unit(profile, &self.param)?;
        let other = reference.zip(self.reference.as_ref()).map(|(profile, source)| unit(profile, &source.param));
        match own.zip(other.transpose()?.flatten()) {
            Some((own, other)) if own != other => Err(PlanFlaw::Units(own, other)),
            _ => Ok(()),
        }
    }
}
