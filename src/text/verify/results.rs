//! Puts the results of a verification into words.

use crate::job::verify::{
    ComparedValue, Conclusion, DeviceUnderTest, NoVerdict, Plan, PointResult, ReadingBasis, SeriesKind, SeriesResult,
    StepResult, ValueOrigin, Verdict, VerificationReport, WatchedValue,
};
use crate::text::{Localize, Localizer, tr};

impl Localizer {
    pub fn tested_device(self, device: &DeviceUnderTest) -> String {
        match device.serial().as_str() {
            "" => format!("{} «{}»", self.label(&device.model), device.identity.name),
            serial => format!("{} № {serial}", self.label(&device.model)),
        }
    }

    pub fn value_origin(self, origin: &ValueOrigin) -> String {
        let which = origin.identity.serial.map_or_else(|| format!("«{}»", origin.identity.name), |n| format!("№ {n}"));
        format!("{} {which}, {}", self.label(&origin.model), self.label(&origin.quantity))
    }

    /// Gives the verdict, or says that the attempt goes into a mean.
    pub fn step_verdict(self, result: &StepResult) -> String {
        if result.point().is_some_and(|point| point.in_mean) {
            self.get("verify-in-mean")
        } else {
            result.verdict().tell(self)
        }
    }

    /// Says how the reading and the reference were obtained.
    pub fn point_basis(self, result: &PointResult) -> String {
        let total = |total| self.point_value(result, total);
        let mut parts = vec![self.label(&result.quantity).to_owned()];
        match result.basis {
            ReadingBasis::Mean { good, missing, deviation } => {
                parts.push(tr!(self, "verify-basis-mean", count = good));
                if missing > 0 {
                    parts.push(tr!(self, "verify-basis-missing", count = missing));
                }
                parts.extend(deviation.map(|value| tr!(self, "verify-basis-deviation", value = self.brief(value))));
            }
            ReadingBasis::Rise { start, stop } => parts.push(format!("{} → {}", total(start), total(stop))),
            ReadingBasis::Clock => parts.push(self.get("verify-basis-clock")),
            ReadingBasis::Typed => parts.push(self.get("verify-basis-typed")),
        }
        let seconds = result.pour.and_then(|pour| pour.seconds);
        parts.extend(seconds.map(|seconds| tr!(self, "verify-basis-duration", seconds = self.fixed(seconds, 2))));
        parts.extend(result.flow.as_ref().map(|flow| tr!(self, "verify-basis-flow", flow = self.quantity_text(flow))));
        parts.extend(
            result.signal.as_ref().map(|one| tr!(self, "verify-basis-signal", signal = self.quantity_text(one))),
        );
        parts.extend(
            result.origin.as_ref().map(|one| tr!(self, "verify-basis-origin", origin = self.value_origin(one))),
        );
        parts.join("; ")
    }

    /// Says why a point has no verdict, or why its verdict is doubtful.
    pub fn point_warning(self, result: &PointResult) -> Option<String> {
        let coarse = result.coarse.map(|step| self.coarse_step(step, result.unit.as_deref()));
        let Some(reason) = result.why_no_verdict() else { return coarse };
        Some(match reason {
            NoVerdict::FewSamples => self.get("verify-why-few-samples"),
            NoVerdict::NoReading => self.get("verify-why-no-reading"),
            NoVerdict::NoReference => self.get("verify-why-no-reference"),
            NoVerdict::ZeroReference => self.get("verify-why-zero-reference"),
            NoVerdict::NoFlow => self.get("verify-why-no-flow"),
            NoVerdict::NoLimit => self.get("verify-why-no-limit"),
            NoVerdict::OutsideBand { value, band } => {
                let band = self.band_text(band, value.unit.as_deref());
                tr!(self, "verify-why-outside-band", value = self.quantity_text(&value), band = band)
            }
            NoVerdict::Skew => {
                let skew = result.pour.and_then(|pour| pour.skew).unwrap_or_default();
                tr!(self, "verify-why-skew", seconds = self.significant_digits(skew, 2))
            }
            NoVerdict::TotalFell => self.get("verify-why-total-fell"),
            NoVerdict::CoarseStep => return coarse,
            NoVerdict::ClockUnsteady => self.get("verify-why-clock-unsteady"),
            NoVerdict::NearLimit => {
                let uncertainty = self.amount(self.significant_digits(result.uncertainty, 2), result.error_unit());
                tr!(self, "verify-why-near-limit", uncertainty = uncertainty)
            }
        })
    }

    pub fn coarse_step(self, step: f64, unit: Option<&str>) -> String {
        tr!(self, "verify-coarse", step = self.amount(self.number(step as f32), unit))
    }

    fn compared_value(self, one: &ComparedValue) -> String {
        let name = one.name.as_ref().map_or_else(|| self.get("about-firmware"), |name| self.label(name).to_owned());
        let found = one.found.clone().unwrap_or_else(|| self.get("verify-not-read"));
        tr!(self, "verify-compared", name = name, found = found, expected = one.expected.as_str())
    }

    /// Describes the result without its verdict.
    pub fn step_result(self, result: &StepResult) -> Vec<String> {
        match result {
            StepResult::Manual { note, .. } if note.is_empty() => Vec::new(),
            StepResult::Manual { note, .. } => vec![note.clone()],
            StepResult::Software(all) => all.iter().map(|one| self.compared_value(one)).collect(),
            StepResult::Point(point) => vec![tr!(
                self,
                "verify-point-line",
                reading = self.point_value(point, point.reading),
                reference = self.point_value(point, point.reference),
                error = self.point_error(point),
                limit = self.point_limit(point),
            )],
        }
    }

    /// Gives `12 mA: variation`.
    pub fn series_name(self, plan: &Plan, series: &SeriesResult) -> String {
        let point = self.setpoint_name(plan, series.after);
        let point = if series.kind == SeriesKind::Variation { without_arrow(&point) } else { &point };
        let has_several = plan.point(series.after.step).is_some_and(|spec| spec.setpoint_count() > 1);
        if has_several { format!("{point}: {}", series.kind.tell(self)) } else { series.kind.tell(self) }
    }

    /// Gives `variation 0.470 % against a limit of ≤ 0.25 %`.
    pub fn series_result(self, series: &SeriesResult) -> String {
        let found = format!("{} {}", series.kind.tell(self), self.series_value(series));
        match series.tolerance.limit {
            Some(_) => tr!(self, "verify-series-line", found = found, limit = self.series_limit(series)),
            None => found,
        }
    }

    pub fn series_with_verdict(self, series: &SeriesResult) -> String {
        let verdict = series.verdict.map(|verdict| format!(": {}", verdict.tell(self))).unwrap_or_default();
        self.series_result(series) + &verdict
    }

    /// Says why a series has no verdict although all its repeats are valid.
    pub fn series_warning(self, series: &SeriesResult) -> Option<String> {
        let key = if series.tolerance.limit.is_some() { "verify-why-series-near-limit" } else { "verify-why-no-limit" };
        (series.verdict == Some(Verdict::Undecided) && series.value.is_some()).then(|| self.get(key))
    }

    /// Lists the steps that failed, with their figures.
    pub fn unfit_reasons(self, report: &VerificationReport) -> Vec<String> {
        let plan = &report.plan;
        let mut reasons = Vec::new();
        for at in plan.repeats() {
            if let Some(attempt) = report.device.latest(at)
                && attempt.result.verdict() == Verdict::Failed
            {
                let found = match &attempt.result {
                    StepResult::Software(all) => {
                        all.iter().filter(|one| one.same == Some(false)).map(|one| self.compared_value(one)).collect()
                    }
                    other => self.step_result(other),
                };
                let title = self.repeat_title(plan, at);
                reasons.push(if found.is_empty() { title } else { format!("{title}: {}", found.join("; ")) });
            }
            for series in report.series_after(at).filter(|series| series.verdict == Some(Verdict::Failed)) {
                let title = self.point_title(plan, at);
                let title = if series.kind == SeriesKind::Variation { without_arrow(&title) } else { &title };
                reasons.push(format!("{}. {title}: {}", at.step + 1, self.series_result(series)));
            }
        }
        reasons
    }

    /// Says why the conclusion is not "fit". Conditions and the scope are among the remarks on the paperwork.
    pub fn conclusion_reasons(self, report: &VerificationReport) -> Vec<String> {
        match report.conclusion {
            Conclusion::Fit => Vec::new(),
            Conclusion::Unfit => self.unfit_reasons(report),
            Conclusion::Void => report.device.watched().filter_map(|value| self.changed_value(value)).collect(),
            Conclusion::Incomplete => {
                let is_open = |at: &_| {
                    report.device.verdict_at(*at) == Verdict::Undecided
                        || report.series_after(*at).any(|series| self.series_warning(series).is_some())
                };
                let open: Vec<String> =
                    report.plan.repeats().filter(is_open).map(|at| self.repeat_number(&report.plan, at)).collect();
                let mut reasons = Vec::new();
                if !open.is_empty() {
                    reasons.push(tr!(self, "verify-open-steps", steps = open.join(", ")));
                }
                if !report.device.was_read_at_end() {
                    reasons.push(self.get("verify-not-read-at-end"));
                }
                reasons
            }
        }
    }

    fn changed_value(self, value: &WatchedValue) -> Option<String> {
        let end = value.end.as_ref().filter(|_| value.has_changed())?;
        Some(format!("{}: {} → {end}", self.label(&value.name), value.start))
    }

    /// Lists the faults that the device has reported about itself during the run.
    pub fn reported_faults(self, device: &DeviceUnderTest) -> Option<String> {
        let faults = device.faults.iter().map(|fault| {
            format!("{} ({}, {})", self.label(&fault.name), self.label(&fault.param), fault.time.format("%H:%M:%S"))
        });
        let faults: Vec<String> = faults.collect();
        (!faults.is_empty()).then(|| tr!(self, "verify-device-faults", faults = faults.join("; ")))
    }

    /// Gives the conclusion as a sentence.
    pub fn conclusion(self, conclusion: Conclusion) -> String {
        self.get(match conclusion {
            Conclusion::Fit => "verify-fit-long",
            Conclusion::Unfit => "verify-unfit-long",
            Conclusion::Incomplete => "verify-incomplete-long",
            Conclusion::Void => "verify-void-long",
        })
    }
}

/// A variation belongs to both directions, so the name of its point has no arrow.
fn without_arrow(point: &str) -> &str {
    point.trim_end_matches([' ', '↓'])
}
