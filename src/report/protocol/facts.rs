//! The named lines that the page and the spreadsheet share.

use crate::job::verify::{Conclusion, Entry, VerificationReport};
use crate::text::{Localize, Localizer, tr};

pub(super) type LabelledValues = Vec<(String, String)>;

pub(super) fn title(t: Localizer, protocol: &VerificationReport) -> String {
    tr!(t, "protocol-title", number = protocol.number.as_str())
}

/// What every protocol must say stays even when it is empty; the rest is left out then.
fn facts<const N: usize>(t: Localizer, lines: [(&str, String, bool); N]) -> LabelledValues {
    let kept = lines.into_iter().filter(|(_, value, needed)| *needed || !value.trim().is_empty());
    kept.map(|(key, value, _)| (t.get(key), value.trim().to_owned())).collect()
}

pub(super) fn head(t: Localizer, protocol: &VerificationReport) -> LabelledValues {
    let VerificationReport { laboratory, subject, plan, .. } = protocol;
    let about = subject.about.as_ref().map_or("", |about| t.label(about));
    facts(
        t,
        [
            ("verify-laboratory", laboratory.name.clone(), true),
            ("verify-address", laboratory.address.clone(), false),
            ("verify-accreditation", laboratory.accreditation.clone(), false),
            ("verify-instrument", format!("{about} {}", t.label(&subject.model)), true),
            ("verify-serial", subject.serial(), true),
            ("verify-type-number", plan.type_number.clone(), false),
            ("verify-modification", subject.instrument.modification.clone(), false),
            ("verify-year", subject.instrument.year.clone(), false),
            ("about-firmware", subject.identity.firmware.clone().unwrap_or_default(), false),
            ("verify-owner", subject.instrument.owner.clone(), true),
            ("verify-method", plan.method.clone(), true),
            ("verify-occasion", protocol.details.occasion.tell(t), true),
            ("protocol-period", format!("{} — {}", t.time(protocol.started), t.time(protocol.finished)), true),
        ],
    )
}

pub(super) fn conditions(t: Localizer, protocol: &VerificationReport) -> LabelledValues {
    let details = &protocol.details;
    facts(
        t,
        [
            ("verify-temperature", t.condition(&details.temperature, "°C"), true),
            ("verify-pressure", t.condition(&details.pressure, "kPa"), true),
            ("verify-humidity", t.condition(&details.humidity, "%"), true),
            ("verify-other-conditions", details.other_conditions.clone(), false),
        ],
    )
}

pub(super) fn foot(t: Localizer, protocol: &VerificationReport) -> LabelledValues {
    let (details, fit) = (&protocol.details, protocol.conclusion == Conclusion::Fit);
    let marks = [
        (details.mark_in_passport, "verify-mark-in-passport"),
        (details.mark_on_instrument, "verify-mark-on-instrument"),
    ];
    let marks: Vec<String> = marks.iter().filter(|(set, _)| *set && fit).map(|(_, key)| t.get(key)).collect();
    let if_fit = |text: &String| if fit { text.clone() } else { String::new() };
    facts(
        t,
        [
            ("protocol-date", t.date(protocol.finished.date()), true),
            ("protocol-valid-until", protocol.valid_until.map(|date| t.date(date)).unwrap_or_default(), false),
            ("verify-mark", marks.join(", "), false),
            ("verify-cipher", if_fit(&protocol.laboratory.cipher), false),
            ("verify-sticker", if_fit(&protocol.subject.instrument.sticker), false),
            ("verify-notes", details.notes.clone(), false),
        ],
    )
}

/// Name, kind, number, serial number and validity.
pub(super) fn standards(t: Localizer, protocol: &VerificationReport) -> Vec<[String; 5]> {
    let rows = protocol.laboratory.standards.iter().map(|standard| {
        let until = standard.valid_until.map(|date| t.date(date)).unwrap_or_default();
        [standard.name.clone(), standard.kind.tell(t), standard.number.clone(), standard.serial.clone(), until]
    });
    rows.collect()
}

/// Name, value at the start and value at the end.
pub(super) fn seals(t: Localizer, protocol: &VerificationReport) -> Vec<[String; 3]> {
    let rows = protocol.subject.seals.iter().map(|seal| {
        let end = match &seal.end {
            Some(end) if seal.is_broken() => tr!(t, "protocol-seal-changed", value = end.as_str()),
            Some(end) => end.clone(),
            None => t.get("verify-not-read"),
        };
        [t.label(&seal.name).to_owned(), seal.start.clone(), end]
    });
    rows.collect()
}

pub(super) fn warnings(t: Localizer, protocol: &VerificationReport) -> Vec<String> {
    t.expired_standards(&protocol.laboratory, protocol.finished.date())
}

pub(super) fn reasons(t: Localizer, protocol: &VerificationReport) -> Vec<String> {
    let unfit = protocol.conclusion == Conclusion::Unfit;
    if unfit { t.unfit_reasons(&protocol.plan, &protocol.subject) } else { Vec::new() }
}

/// The verdict of a line, or why it has none.
pub(super) fn outcome(t: Localizer, entry: Entry) -> String {
    match entry.attempt.map(|attempt| attempt.finding.verdict().tell(t)) {
        Some(verdict) if entry.counts => verdict,
        Some(verdict) => tr!(t, "verify-superseded", verdict = verdict),
        None => t.get("verify-not-done"),
    }
}
