//! Builds the labelled lines that the page and the spreadsheet share.

use crate::job::verify::{Ambient, Conclusion, PaperworkRemark, ProtocolLine, VerificationReport};
use crate::text::{Localize, Localizer, tr};

pub(super) type LabelledValues = Vec<(String, String)>;

struct LabelledLines {
    t: Localizer,
    values: LabelledValues,
}

impl LabelledLines {
    fn new(t: Localizer) -> Self {
        Self { t, values: Vec::new() }
    }

    /// A required line is printed even when it is empty, so that it can be filled in by hand.
    fn always(&mut self, key: &str, value: &str) {
        self.values.push((self.t.get(key), value.trim().to_owned()));
    }

    fn if_given(&mut self, key: &str, value: &str) {
        if !value.trim().is_empty() {
            self.always(key, value);
        }
    }
}

pub(super) fn title(t: Localizer, report: &VerificationReport) -> String {
    tr!(t, "protocol-title", number = report.number.as_str())
}

pub(super) fn head(t: Localizer, report: &VerificationReport) -> LabelledValues {
    let VerificationReport { laboratory, device, plan, details, .. } = report;
    let about = device.about.as_ref().map_or("", |about| t.label(about));
    let mut lines = LabelledLines::new(t);
    lines.always("verify-laboratory", &laboratory.name);
    lines.if_given("verify-address", &laboratory.address);
    lines.if_given("verify-accreditation", &laboratory.accreditation);
    lines.always("verify-instrument", &format!("{about} {}", t.label(&device.model)));
    lines.always("verify-serial", &device.serial());
    lines.if_given("verify-reported-serial", device.other_reported_serial().unwrap_or_default());
    lines.if_given("verify-inventory", &device.instrument.inventory);
    lines.if_given("verify-type-number", &plan.type_number);
    lines.if_given("verify-modification", &device.instrument.modification);
    lines.if_given("verify-structure", &device.instrument.structure);
    lines.if_given("verify-year", &device.instrument.year);
    lines.if_given("about-firmware", device.identity.firmware.as_deref().unwrap_or_default());
    lines.always("verify-owner", &device.instrument.owner);
    lines.always("verify-method", &plan.method);
    lines.always("verify-occasion", &details.kind.tell(t));
    lines.if_given("verify-other-method", &details.other_method.map(|method| method.tell(t)).unwrap_or_default());
    lines.if_given("verify-reduced-scope", &plan.reduced_scope);
    let skipped = (0..plan.steps.len()).filter(|step| plan.steps[*step].skipped).map(|step| t.step_title(plan, step));
    lines.if_given("protocol-skipped", &skipped.collect::<Vec<_>>().join("; "));
    lines.if_given("plan-constants", &t.plan_constants(plan));
    lines.always("protocol-period", &format!("{} — {}", t.time(report.started), t.time(report.finished)));
    lines.values
}

pub(super) fn conditions(t: Localizer, report: &VerificationReport) -> LabelledValues {
    let mut lines = LabelledLines::new(t);
    for ambient in Ambient::ALL {
        let mut value = t.condition(report.details.ambient(ambient), ambient.unit());
        if let Some(band) = report.plan.conditions.band(ambient) {
            value = tr!(t, "protocol-allowed", value = value, band = t.band_text(band, Some(ambient.unit())));
        }
        lines.values.push((ambient.tell(t), value));
    }
    lines.if_given("verify-other-conditions", &report.details.other_conditions);
    lines.values
}

pub(super) fn foot(t: Localizer, report: &VerificationReport) -> LabelledValues {
    let details = &report.details;
    let mut lines = LabelledLines::new(t);
    lines.always("protocol-date", &t.date(report.finished.date()));
    lines.if_given("protocol-valid-until", &report.valid_until.map(|date| t.date(date)).unwrap_or_default());
    if report.conclusion == Conclusion::Fit {
        let places = [
            (details.mark_in_passport, "verify-mark-in-passport"),
            (details.mark_on_instrument, "verify-mark-on-instrument"),
        ];
        let marks: Vec<String> = places.iter().filter(|(set, _)| *set).map(|(_, key)| t.get(key)).collect();
        lines.if_given("verify-mark", &marks.join(", "));
        lines.if_given("verify-cipher", &report.laboratory.cipher);
        lines.if_given("verify-sticker", &report.device.instrument.sticker);
    }
    lines.if_given("verify-notes", &details.notes);
    lines.values
}

/// Each row has the name, the kind, the registry number, the serial number and the last valid day.
pub(super) fn standards(t: Localizer, report: &VerificationReport) -> Vec<[String; 5]> {
    let rows = report.laboratory.standards.iter().map(|standard| {
        let until = standard.valid_until.map(|date| t.date(date)).unwrap_or_default();
        let serial = match (standard.serial.trim(), standard.inventory.trim()) {
            ("", inventory) if !inventory.is_empty() => tr!(t, "protocol-inventory", number = inventory),
            (serial, _) => serial.to_owned(),
        };
        [standard.name.clone(), standard.kind.tell(t), standard.number.clone(), serial, until]
    });
    rows.collect()
}

/// Each row has the name, the value at the start and the value at the end. Unchanged settings share one row.
pub(super) fn watched_values(t: Localizer, report: &VerificationReport) -> Vec<[String; 3]> {
    let device = &report.device;
    let mut rows = Vec::new();
    for value in device.checksums.iter().chain(device.settings.iter().filter(|value| value.has_changed())) {
        let end = match &value.end {
            Some(end) if value.has_changed() => tr!(t, "protocol-value-changed", value = end.as_str()),
            Some(end) => end.clone(),
            None => t.get("verify-not-read"),
        };
        rows.push([t.label(&value.name).to_owned(), value.start.clone(), end]);
    }
    let others: Vec<_> = device.settings.iter().filter(|value| !value.has_changed()).collect();
    if !others.is_empty() {
        let end = if others.iter().all(|value| value.end.is_some()) { "protocol-unchanged" } else { "verify-not-read" };
        rows.push([tr!(t, "protocol-settings", count = others.len()), t.get("protocol-read"), t.get(end)]);
    }
    rows
}

/// Returns the warnings that are printed on the protocol.
pub(super) fn warnings(t: Localizer, report: &VerificationReport) -> Vec<String> {
    use PaperworkRemark::{ExpiredStandard, NoScope, OutsideConditions};
    let is_printed =
        |remark: &PaperworkRemark| matches!(remark, ExpiredStandard { .. } | OutsideConditions { .. } | NoScope);
    let remarks = report.remarks().into_iter().filter(is_printed).map(|remark| remark.tell(t));
    remarks.chain(t.reported_faults(&report.device)).collect()
}

/// Gives the verdict of a line, or why it has none.
pub(super) fn outcome(t: Localizer, line: ProtocolLine) -> String {
    match line.result().map(|result| t.step_verdict(result)) {
        Some(verdict) if line.counts => verdict,
        Some(verdict) => tr!(t, "verify-superseded", verdict = verdict),
        None => t.get("verify-not-done"),
    }
}
