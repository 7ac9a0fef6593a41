//! Holds the results of a run for one device, and draws the conclusion from them.

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::arithmetic::Verdict;
use super::conditions::Ambient;
use super::details::{Details, Instrument};
use super::examine::{ComparedValue, Examination, ReportedFault, add_new_faults};
use super::plan::{Plan, StepRepeat};
use super::point_result::PointResult;
use super::series::{SeriesResult, judge_series};
use crate::device::{DeviceKey, Identity};
use crate::profile::{Id, Label, Role};

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct DeviceUnderTest {
    pub key: DeviceKey,
    pub model: Label,
    pub about: Option<Label>,
    pub identity: Identity,
    /// The device reports this serial number. It has the leading zeros of the nameplate.
    #[serde(default)]
    pub reported_serial: Option<String>,
    pub instrument: Instrument,
    /// These are the checksums of the settings and the calibration.
    #[serde(rename = "seals")]
    pub checksums: Vec<WatchedValue>,
    /// The settings themselves are watched if the device has no checksum.
    #[serde(default)]
    pub settings: Vec<WatchedValue>,
    #[serde(default)]
    pub faults: Vec<ReportedFault>,
    /// They are in the order in which they were made. Of several attempts at one repeat, the last counts.
    pub attempts: Vec<StepAttempt>,
}

/// This value must not change during a run.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct WatchedValue {
    id: Id,
    pub name: Label,
    pub start: String,
    /// This was read after the last attempt. Once it differs from `start`, it is never updated.
    pub end: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct StepAttempt {
    #[serde(rename = "turn")]
    pub at: StepRepeat,
    pub time: NaiveDateTime,
    #[serde(rename = "finding")]
    pub result: StepResult,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub enum StepResult {
    Manual { passed: bool, note: String },
    Software(Vec<ComparedValue>),
    Point(Box<PointResult>),
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Conclusion {
    Fit,
    Unfit,
    /// A step has no verdict, the conditions are not the method's, or the settings were not read at the end.
    Incomplete,
    /// The settings or the calibration changed during the run.
    Void,
}

#[derive(Clone, Copy)]
pub struct ProtocolLine<'a> {
    pub at: StepRepeat,
    pub attempt: Option<&'a StepAttempt>,
    /// It is false for an attempt that was made again.
    pub counts: bool,
}

impl Conclusion {
    /// Returns whether the device was found either fit or unfit.
    pub fn is_decided(self) -> bool {
        matches!(self, Self::Fit | Self::Unfit)
    }
}

impl StepResult {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Manual { passed, .. } => Verdict::of(Some(*passed)),
            Self::Software(all) => Verdict::of_all(all.iter().map(|one| Verdict::of(one.same))),
            Self::Point(result) => result.verdict,
        }
    }

    /// A repeat that goes into a mean counts as passed, since the mean is judged in its place.
    pub fn effective_verdict(&self) -> Verdict {
        if self.point().is_some_and(|result| result.in_mean) { Verdict::Passed } else { self.verdict() }
    }

    pub fn point(&self) -> Option<&PointResult> {
        if let Self::Point(result) = self { Some(result) } else { None }
    }
}

impl<'a> ProtocolLine<'a> {
    pub fn result(self) -> Option<&'a StepResult> {
        self.attempt.map(|attempt| &attempt.result)
    }

    pub fn point(self) -> Option<&'a PointResult> {
        self.result()?.point()
    }
}

impl WatchedValue {
    pub fn has_changed(&self) -> bool {
        self.end.as_ref().is_some_and(|end| *end != self.start)
    }
}

impl DeviceUnderTest {
    pub(super) fn new(examination: &Examination) -> Self {
        let device = &examination.device;
        let mut new = Self {
            key: device.key(),
            model: device.profile.spec.name.clone(),
            about: device.profile.spec.about.clone(),
            identity: device.identity.clone(),
            reported_serial: None,
            instrument: Instrument::default(),
            checksums: Vec::new(),
            settings: Vec::new(),
            faults: Vec::new(),
            attempts: Vec::new(),
        };
        new.take_examination(examination);
        new
    }

    /// Returns the typed serial number, or else the one that the device reports.
    pub fn serial(&self) -> String {
        let typed = self.instrument.serial.trim();
        match (&self.reported_serial, self.identity.serial) {
            (Some(reported), _) if typed.is_empty() => reported.clone(),
            // A protocol of the first release states the device's own number, whatever was typed.
            (None, Some(serial)) => serial.to_string(),
            _ => typed.to_owned(),
        }
    }

    /// Returns the number that the device reports, if its digits differ from the typed ones.
    pub fn other_reported_serial(&self) -> Option<&str> {
        let digits: String = self.serial().chars().filter(char::is_ascii_digit).collect();
        self.reported_serial.as_deref().filter(|own| own.trim_start_matches('0') != digits.trim_start_matches('0'))
    }

    pub fn latest(&self, at: StepRepeat) -> Option<&StepAttempt> {
        self.attempts.iter().rfind(|attempt| attempt.at == at)
    }

    pub fn attempts_at(&self, at: StepRepeat) -> impl DoubleEndedIterator<Item = &StepAttempt> {
        self.attempts.iter().filter(move |attempt| attempt.at == at)
    }

    pub fn verdict_at(&self, at: StepRepeat) -> Verdict {
        self.latest(at).map_or(Verdict::Undecided, |attempt| attempt.result.effective_verdict())
    }

    pub fn series(&self, plan: &Plan) -> Vec<SeriesResult> {
        judge_series(plan, |at| self.latest(at)?.result.point())
    }

    /// Returns a line for every attempt in the plan's order, and a line for each repeat that had none.
    pub fn lines(&self, plan: &Plan) -> Vec<ProtocolLine<'_>> {
        let mut lines = Vec::new();
        for at in plan.repeats() {
            let mut attempts: Vec<&StepAttempt> = self.attempts_at(at).collect();
            let last = attempts.pop();
            for earlier in attempts {
                lines.push(ProtocolLine { at, attempt: Some(earlier), counts: false });
            }
            lines.push(ProtocolLine { at, attempt: last, counts: true });
        }
        lines
    }

    pub fn watched(&self) -> impl Iterator<Item = &WatchedValue> {
        self.checksums.iter().chain(&self.settings)
    }

    pub fn is_void(&self) -> bool {
        self.watched().any(WatchedValue::has_changed)
    }

    pub fn was_read_at_end(&self) -> bool {
        self.watched().all(|value| value.end.is_some())
    }

    pub fn conclusion(&self, plan: &Plan, details: &Details) -> Conclusion {
        let (points, checks): (Vec<_>, Vec<_>) = plan.repeats().partition(|at| plan.point(at.step).is_some());
        let of_checks = Verdict::of_all(checks.iter().map(|at| self.verdict_at(*at)));
        let of_series = self.series(plan).into_iter().filter_map(|series| series.verdict);
        let of_points = Verdict::of_all(points.iter().map(|at| self.verdict_at(*at)).chain(of_series));
        let conditions_hold = Ambient::ALL.into_iter().all(|one| plan.conditions.allows(one, details.ambient(one)));
        let is_whole = self.was_read_at_end() && !plan.lacks_scope() && plan.repeats().next().is_some();
        match (of_checks, of_points) {
            _ if self.is_void() => Conclusion::Void,
            (Verdict::Failed, _) => Conclusion::Unfit,
            // An error that was measured outside the method's conditions can neither pass nor fail the device.
            _ if !conditions_hold => Conclusion::Incomplete,
            (_, Verdict::Failed) => Conclusion::Unfit,
            (Verdict::Passed, Verdict::Passed) if is_whole => Conclusion::Fit,
            _ => Conclusion::Incomplete,
        }
    }

    pub(super) fn take_examination(&mut self, examination: &Examination) {
        self.reported_serial = examination.plate_serial();
        add_new_faults(&mut self.faults, examination.faults());
        // An examination that began before the last attempt can show a change, but it cannot rule one out.
        let is_after_attempts = self.attempts.last().is_none_or(|attempt| attempt.time <= examination.time);
        for (param, now) in examination.watched_values() {
            let list = if param.role == Some(Role::Seal) { &mut self.checksums } else { &mut self.settings };
            match list.iter_mut().find(|value| value.id == param.id) {
                Some(value) if value.has_changed() || !is_after_attempts && value.start == now => {}
                Some(value) => value.end = Some(now),
                None => {
                    list.push(WatchedValue { id: param.id.clone(), name: param.name.clone(), start: now, end: None })
                }
            }
        }
    }

    /// The watched values may change during an attempt, so they must be read again after it.
    pub(super) fn add(&mut self, attempt: StepAttempt) {
        for value in self.checksums.iter_mut().chain(&mut self.settings).filter(|value| !value.has_changed()) {
            value.end = None;
        }
        self.attempts.push(attempt);
    }
}
