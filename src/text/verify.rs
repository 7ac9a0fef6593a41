//! Verification in words.

use chrono::{DateTime, NaiveDate};

use super::{Localize, Localizer, tr};
use crate::job::verify::{
    Basis, Compared, Conclusion, DeviceUnderTest, ErrorKind, Finding, Laboratory, MAX_REPEATS, Measured,
    MeasuredChannel, Measurement, Method, Origin, Plan, PlanFault, PlanFlaw, StandardKind, StepRepeat, Tolerance,
    Verdict, VerificationKind, VerifyError,
};
use crate::profile::{Role, parse_number};

const MAX_DECIMALS: usize = 17;

impl Localizer {
    /// `4`, or `4.2` for the second repeat of a step that has several.
    pub fn turn_number(self, plan: &Plan, turn: StepRepeat) -> String {
        match plan.steps.get(turn.step).map(|step| step.repeats()) {
            Some(2..) => format!("{}.{}", turn.step + 1, turn.repeat + 1),
            _ => (turn.step + 1).to_string(),
        }
    }

    pub fn turn_title(self, plan: &Plan, turn: StepRepeat) -> String {
        let title = plan.steps.get(turn.step).map_or("", |step| self.label(&step.title));
        format!("{}. {title}", self.turn_number(plan, turn))
    }

    pub fn subject(self, subject: &DeviceUnderTest) -> String {
        match subject.serial().as_str() {
            "" => format!("{} «{}»", self.label(&subject.model), subject.identity.name),
            serial => format!("{} № {serial}", self.label(&subject.model)),
        }
    }

    pub fn origin(self, origin: &Origin) -> String {
        let which = origin.identity.serial.map_or_else(|| format!("«{}»", origin.identity.name), |n| format!("№ {n}"));
        format!("{} {which}, {}", self.label(&origin.model), self.label(&origin.quantity))
    }

    pub fn amount(self, number: String, unit: Option<&str>) -> String {
        unit.map_or(number.clone(), |unit| format!("{number} {}", self.unit(unit)))
    }

    /// `±0.1 %`.
    pub fn error_limit(self, tolerance: &Tolerance, unit: Option<&str>) -> String {
        self.amount(format!("±{}", self.number(tolerance.limit)), error_unit(tolerance, unit))
    }

    pub fn error_kind(self, tolerance: &Tolerance, unit: Option<&str>) -> String {
        let t = self;
        match tolerance.span {
            Some(span) => tr!(t, "verify-reduced-to", span = self.amount(self.number(span), unit)),
            None => tolerance.kind.tell(t),
        }
    }

    /// With two digits more than its limit, and more still if a failed point would look equal to the limit.
    pub fn point_error(self, measured: &Measured) -> String {
        let Some(error) = measured.error else { return "—".to_owned() };
        // A clock tells whole seconds, and decimals would claim more.
        let whole = measured.basis == Basis::Clock && error.fract() == 0.0;
        let digits = self.fixed(error.abs(), if whole { 0 } else { error_decimals(measured) });
        let zero = digits.bytes().all(|byte| b"0.,".contains(&byte));
        let sign = [["+", "−"][usize::from(error < 0.0)], ""][usize::from(zero)];
        self.amount(format!("{sign}{digits}"), error_unit(&measured.tolerance, measured.unit.as_deref()))
    }

    /// To a hundredth of the allowed error or finer, so that the error can be worked out again from what is printed.
    pub fn point_value(self, measured: &Measured, value: Option<f64>) -> String {
        let Some(value) = value else { return "—".to_owned() };
        let allowed = measured.reference.and_then(|reference| measured.tolerance.allowed(reference));
        let more = error_decimals(measured).saturating_sub(decimals_for(measured.tolerance.limit));
        let decimals = allowed.map_or(6, |allowed| decimals_for(allowed) + more).min(MAX_DECIMALS);
        let rounded = format!("{value:.decimals$}").parse().unwrap_or(value);
        self.amount(self.number(rounded + 0.0), measured.unit.as_deref())
    }

    /// What the reading and the reference rest on.
    pub fn point_basis(self, measured: &Measured) -> String {
        let t = self;
        let total = |total| self.point_value(measured, total);
        let mut parts = vec![self.label(&measured.quantity).to_owned()];
        match measured.basis {
            Basis::Mean { good, missing, deviation } => {
                parts.push(tr!(t, "verify-basis-mean", count = good));
                parts.extend((missing > 0).then(|| tr!(t, "verify-basis-missing", count = missing)));
                parts.extend(deviation.map(|value| tr!(t, "verify-basis-deviation", value = self.brief(value))));
            }
            Basis::Rise { start, stop } => parts.push(format!("{} → {}", total(start), total(stop))),
            Basis::Clock => parts.push(t.get("verify-basis-clock")),
        }
        parts.extend(measured.origin.as_ref().map(|of| tr!(t, "verify-basis-origin", origin = self.origin(of))));
        parts.join("; ")
    }

    /// Why a point has no verdict, or why its verdict is doubtful.
    pub fn point_warning(self, measured: &Measured) -> Option<String> {
        let t = self;
        match (measured.reading, measured.reference, measured.error) {
            (None, ..) if matches!(measured.basis, Basis::Mean { .. }) => Some(t.get("verify-why-few-samples")),
            (None, ..) => Some(t.get("verify-why-no-reading")),
            (_, None, _) => Some(t.get("verify-why-no-reference")),
            (.., None) => Some(t.get("verify-why-zero-reference")),
            _ => measured.coarse.map(|step| self.coarse_step(step, measured.unit.as_deref())),
        }
    }

    pub fn coarse_step(self, step: f64, unit: Option<&str>) -> String {
        let t = self;
        tr!(t, "verify-coarse", step = self.amount(self.number(step as f32), unit))
    }

    pub fn compared(self, one: &Compared) -> String {
        let t = self;
        let name = one.name.as_ref().map_or_else(|| t.get("about-firmware"), |name| self.label(name).to_owned());
        let found = one.found.clone().unwrap_or_else(|| t.get("verify-not-read"));
        tr!(t, "verify-compared", name = name, found = found, expected = one.expected.as_str())
    }

    /// What was found, with no verdict.
    pub fn finding(self, finding: &Finding) -> Vec<String> {
        let t = self;
        match finding {
            Finding::Manual { note, .. } => Some(note.clone()).filter(|note| !note.is_empty()).into_iter().collect(),
            Finding::Software(all) => all.iter().map(|one| self.compared(one)).collect(),
            Finding::Point(measured) => vec![tr!(
                t,
                "verify-point-line",
                reading = self.point_value(measured, measured.reading),
                reference = self.point_value(measured, measured.reference),
                error = self.point_error(measured),
                limit = self.error_limit(&measured.tolerance, measured.unit.as_deref()),
            )],
        }
    }

    /// The steps that failed, with their figures.
    pub fn unfit_reasons(self, plan: &Plan, subject: &DeviceUnderTest) -> Vec<String> {
        let failed = plan.turns().filter_map(|turn| subject.latest(turn));
        let reason = |turn, finding: &Finding| {
            let found = match finding {
                Finding::Software(all) => {
                    all.iter().filter(|one| one.same == Some(false)).map(|one| self.compared(one)).collect()
                }
                _ => self.finding(finding),
            };
            let title = self.turn_title(plan, turn);
            if found.is_empty() { title } else { format!("{title}: {}", found.join("; ")) }
        };
        let failed = failed.filter(|attempt| attempt.finding.verdict() == Verdict::Failed);
        failed.map(|attempt| reason(attempt.turn, &attempt.finding)).collect()
    }

    /// A bare number gets the usual unit; anything else stands as it was typed.
    pub fn condition(self, typed: &str, unit: &str) -> String {
        self.amount(typed.trim().to_owned(), parse_number(typed).map(|_| unit))
    }

    pub fn name_with_unit(self, key: &str, unit: &str) -> String {
        format!("{}, {}", self.get(key), self.unit(unit))
    }

    /// A channel's last sample. A clock that is taken as a total shows its time.
    pub fn live_reading(self, measurement: &Measurement, channel: &MeasuredChannel) -> String {
        let t = self;
        let Some(value) = channel.current() else { return t.get("verify-no-sample") };
        let clock = channel.param.role == Some(Role::Clock) && measurement.taken == Method::Rise;
        match DateTime::from_timestamp(value as i64, 0).filter(|_| clock) {
            Some(time) => self.time(time.naive_utc()),
            None => self.live_value(measurement, value),
        }
    }

    /// Steady in width, and fine enough to show a small part of a tight limit.
    pub fn live_value(self, measurement: &Measurement, value: f64) -> String {
        let size = measurement.channels.first().and_then(MeasuredChannel::current).unwrap_or(value);
        let decimals = match measurement.taken {
            _ if measurement.channels.iter().all(|channel| channel.param.role == Some(Role::Clock)) => 0,
            Method::Rise => 5,
            _ => measurement.tolerance.allowed(size).map_or(6, decimals_for).clamp(2, 6),
        };
        self.amount(self.fixed(value, decimals), measurement.unit())
    }

    pub fn expired_standards(self, laboratory: &Laboratory, on: NaiveDate) -> Vec<String> {
        let t = self;
        let expired = laboratory.used().filter(|standard| standard.is_expired(on));
        let dated = expired.filter_map(|standard| Some((standard.name.as_str(), self.date(standard.valid_until?))));
        dated.map(|(name, date)| tr!(t, "verify-standard-expired", name = name, date = date)).collect()
    }
}

fn error_unit<'a>(tolerance: &Tolerance, unit: Option<&'a str>) -> Option<&'a str> {
    if tolerance.kind == ErrorKind::Absolute { unit } else { Some("%") }
}

/// Three significant digits of it.
fn decimals_for(limit: f64) -> usize {
    (2.0 - (limit.log10() + 1e-9).floor()).clamp(0.0, MAX_DECIMALS as f64) as usize
}

fn error_decimals(measured: &Measured) -> usize {
    let (size, limit) = (measured.error.unwrap_or(0.0).abs(), measured.tolerance.limit);
    let truthful = |decimals: &usize| {
        let shown: f64 = format!("{size:.decimals$}").parse().unwrap_or(size);
        (shown > limit) == (measured.verdict == Verdict::Failed)
    };
    (decimals_for(limit)..=MAX_DECIMALS).find(truthful).unwrap_or(decimals_for(limit))
}

impl Localize for Verdict {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Passed => "verify-passed",
            Self::Failed => "verify-failed",
            Self::Undecided => "verify-undecided",
        })
    }
}

impl Localize for Conclusion {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Fit => "verify-fit",
            Self::Unfit => "verify-unfit",
            Self::Incomplete => "verify-incomplete",
            Self::Void => "verify-void",
        })
    }
}

impl Localizer {
    /// As a sentence.
    pub fn conclusion(self, conclusion: Conclusion) -> String {
        self.get(match conclusion {
            Conclusion::Fit => "verify-fit-long",
            Conclusion::Unfit => "verify-unfit-long",
            Conclusion::Incomplete => "verify-incomplete-long",
            Conclusion::Void => "verify-void-long",
        })
    }
}

impl Localize for ErrorKind {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Absolute => "verify-absolute",
            Self::Relative => "verify-relative",
            Self::Reduced => "verify-reduced",
        })
    }
}

impl Localize for VerificationKind {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Initial => "verify-initial",
            Self::Periodic => "verify-periodic",
        })
    }
}

impl Localize for StandardKind {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Registered => "verify-standard-registered",
            Self::InstrumentAsStandard => "verify-standard-as-standard",
            Self::Instrument => "verify-standard-instrument",
        })
    }
}

impl Localize for PlanFlaw {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NoSteps => t.get("plan-no-steps"),
            Self::UnknownModel(id) => tr!(t, "plan-unknown-model", id = id.to_string()),
            Self::Interval { most } => tr!(t, "plan-bad-interval", most = *most),
            Self::NoTitle => t.get("plan-no-title"),
            Self::BlankExpected => t.get("plan-blank-expected"),
            Self::BlankLimit => t.get("plan-blank-limit"),
            Self::BlankSpan => t.get("plan-blank-span"),
            Self::NotPositive => t.get("plan-not-positive"),
            Self::Nominal => t.get("plan-bad-nominal"),
            Self::Repeats => tr!(t, "plan-bad-repeats", most = MAX_REPEATS),
            Self::Seconds { most } => tr!(t, "plan-bad-seconds", most = *most),
            Self::NoSuchParam(id) => tr!(t, "plan-no-such-param", id = id.to_string()),
            Self::Unsuited(id) => tr!(t, "plan-unsuited", id = id.to_string()),
            Self::ClockNotAbsolute => t.get("plan-clock-not-absolute"),
            Self::Units(own, other) => tr!(t, "plan-units", own = t.unit(own), other = t.unit(other)),
        }
    }
}

impl Localize for PlanFault {
    fn tell(&self, t: Localizer) -> String {
        let flaw = self.flaw.tell(t);
        self.step.map_or(flaw.clone(), |step| tr!(t, "plan-fault", step = step + 1, flaw = flaw))
    }
}

impl Localize for VerifyError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Job(error) => error.tell(t),
            Self::Plan(faults) => {
                let lines = faults.iter().map(|fault| fault.tell(t));
                std::iter::once(t.get("plan-does-not-run")).chain(lines).collect::<Vec<_>>().join("\n")
            }
            Self::OtherModel { found, planned } => {
                tr!(t, "verify-other-model", found = t.label(found), planned = planned.to_string())
            }
            Self::SameDevice => t.get("verify-same-device"),
            Self::OtherDevices => t.get("verify-other-devices"),
            Self::NoReference(model) => tr!(t, "verify-no-reference", model = model.to_string()),
            Self::NumberTaken(number) => tr!(t, "verify-number-taken", number = number.as_str()),
            Self::Overtaken => t.get("verify-overtaken"),
        }
    }
}
