//! The import file of the state registry, ФГИС «Аршин». One pass writes a result and checks it, so the two cannot differ.

use std::ops::RangeInclusive;

use chrono::Datelike;
use quick_xml::escape::partial_escape;

use crate::job::verify::{Conclusion, StandardKind, VerificationKind, VerificationReport};
use crate::text::{Lang, Localize, Localizer, tr};

const NAMESPACE: &str = "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19";
const MAX_REASONS: usize = 1024;
/// The registry is kept in Russian, whatever the user's language.
const RU: Localizer = Localizer(Lang::Ru);

/// What the registry would not take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RegistryError {
    Simulated,
    /// Neither fit nor unfit.
    NoConclusion,
    Field {
        field: Field,
        flaw: FieldError,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    element: &'static str,
    /// The key of the name under which the user fills it in.
    name: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldError {
    Missing,
    TooLong(usize),
    /// XML cannot hold it.
    ControlCharacter,
    NotACipher,
    NotASticker,
    NotAYear,
}

/// The protocols that keep the file from being written, by their numbers.
#[derive(Debug, PartialEq, Eq)]
pub struct RegistryRefusal(Vec<(String, Vec<RegistryError>)>);

pub fn registry_gaps(protocol: &VerificationReport) -> Vec<RegistryError> {
    Writer::result(protocol).gaps
}

/// All of them, or none.
pub fn registry_file(protocols: &[VerificationReport]) -> Result<String, RegistryRefusal> {
    let (mut results, mut refused) = (String::new(), Vec::new());
    for protocol in protocols {
        let Writer { xml, gaps, .. } = Writer::result(protocol);
        results += &xml;
        refused.extend((!gaps.is_empty()).then(|| (protocol.number.clone(), gaps)));
    }
    let head = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<application xmlns=\"{NAMESPACE}\">\n");
    if refused.is_empty() { Ok(head + &results + "</application>\n") } else { Err(RegistryRefusal(refused)) }
}

struct Writer {
    xml: String,
    depth: usize,
    gaps: Vec<RegistryError>,
}

impl Writer {
    fn result(protocol: &VerificationReport) -> Self {
        let VerificationReport { details, laboratory, plan, subject, .. } = protocol;
        let gaps = protocol.simulated.then_some(RegistryError::Simulated).into_iter().collect();
        let mut writer = Self { xml: String::new(), depth: 1, gaps };
        writer.within("result", |out| {
            out.within("miInfo", |out| out.within("singleMI", |out| out.instrument(protocol)));
            let cipher = made_of(&laboratory.cipher, 'А'..='Я', 1..=3);
            out.formed(("signCipher", "verify-cipher"), &laboratory.cipher, cipher, FieldError::NotACipher);
            out.needed(("miOwner", "verify-owner"), &subject.instrument.owner, 512);
            out.leaf("vrfDate", protocol.finished.date());
            protocol.valid_until.into_iter().for_each(|date| out.leaf("validDate", date));
            out.leaf("type", if details.occasion == VerificationKind::Initial { 1 } else { 2 });
            out.leaf("calibration", details.calibration_used);
            out.conclusion(protocol);
            out.needed(("docTitle", "verify-method"), &plan.method, 128);
            out.optional(("metrologist", "verify-metrologist"), &laboratory.metrologist, 128);
            out.within("means", |out| out.means(protocol));
            out.within("conditions", |out| {
                out.needed(("temperature", "verify-temperature"), &RU.condition(&details.temperature, "°C"), 128);
                out.needed(("pressure", "verify-pressure"), &RU.condition(&details.pressure, "kPa"), 128);
                // The registry spells it so.
                out.needed(("hymidity", "verify-humidity"), &RU.condition(&details.humidity, "%"), 128);
                out.optional(("other", "verify-other-conditions"), &details.other_conditions, 128);
            });
            out.optional(("additional_info", "verify-notes"), &details.notes, 1024);
        });
        writer
    }

    fn instrument(&mut self, protocol: &VerificationReport) {
        let typed = &protocol.subject.instrument;
        self.needed(("mitypeNumber", "verify-type-number"), &protocol.plan.type_number, 32);
        self.needed(("manufactureNum", "verify-serial"), &protocol.subject.serial(), 128);
        if !typed.year.trim().is_empty() {
            let past = typed.year.trim().parse().is_ok_and(|year| (1000..=protocol.finished.year()).contains(&year));
            let good = past && made_of(&typed.year, '0'..='9', 4..=4);
            self.formed(("manufactureYear", "verify-year"), &typed.year, good, FieldError::NotAYear);
        }
        self.needed(("modification", "verify-modification"), &typed.modification, 128);
    }

    fn conclusion(&mut self, protocol: &VerificationReport) {
        match protocol.conclusion {
            Conclusion::Fit => self.within("applicable", |out| {
                let sticker = &protocol.subject.instrument.sticker;
                if !sticker.trim().is_empty() {
                    let good = made_of(sticker, '0'..='9', 11..=11);
                    out.formed(("stickerNum", "verify-sticker"), sticker, good, FieldError::NotASticker);
                }
                out.leaf("signPass", protocol.details.mark_in_passport);
                out.leaf("signMi", protocol.details.mark_on_instrument);
            }),
            // These words are ours and nobody can shorten them afterwards, so they are cut to fit.
            Conclusion::Unfit => self.within("inapplicable", |out| {
                let mut reasons =
                    RU.unfit_reasons(&protocol.plan, &protocol.subject).join("; ").replace(unfit_for_xml, " ");
                if reasons.chars().count() > MAX_REASONS {
                    reasons = reasons.chars().take(MAX_REASONS - 1).chain(['…']).collect();
                }
                out.leaf("reasons", reasons);
            }),
            Conclusion::Incomplete | Conclusion::Void => self.gaps.push(RegistryError::NoConclusion),
        }
    }

    fn means(&mut self, protocol: &VerificationReport) {
        let standards = &protocol.laboratory.standards;
        if standards.is_empty() {
            self.note(("means", "verify-standards"), FieldError::Missing);
        }
        let lists = [
            (StandardKind::Registered, "uve"),
            (StandardKind::InstrumentAsStandard, "mieta"),
            (StandardKind::Instrument, "mis"),
        ];
        for (kind, list) in lists.into_iter().filter(|(kind, _)| standards.iter().any(|one| one.kind == *kind)) {
            self.within(list, |out| {
                for standard in standards.iter().filter(|standard| standard.kind == kind) {
                    match kind {
                        StandardKind::Instrument => out.within("mi", |out| {
                            out.needed(("typeNum", "registry-standard-number"), &standard.number, 32);
                            out.needed(("manufactureNum", "registry-standard-serial"), &standard.serial, 128);
                        }),
                        _ => out.needed(("number", "registry-standard-number"), &standard.number, 32),
                    }
                }
            });
        }
    }

    fn within(&mut self, element: &str, fill: impl FnOnce(&mut Self)) {
        let indent = "  ".repeat(self.depth);
        self.xml += &format!("{indent}<{element}>\n");
        self.depth += 1;
        fill(self);
        self.depth -= 1;
        self.xml += &format!("{indent}</{element}>\n");
    }

    fn leaf(&mut self, element: &str, value: impl ToString) {
        let (indent, text) = ("  ".repeat(self.depth), partial_escape(value.to_string()));
        self.xml += &format!("{indent}<{element}>{text}</{element}>\n");
    }

    fn needed(&mut self, field: (&'static str, &'static str), text: &str, most: usize) {
        match text.trim() {
            "" => self.note(field, FieldError::Missing),
            text if text.chars().count() > most => self.note(field, FieldError::TooLong(most)),
            text if text.contains(unfit_for_xml) => self.note(field, FieldError::ControlCharacter),
            text => self.leaf(field.0, text),
        }
    }

    fn optional(&mut self, field: (&'static str, &'static str), text: &str, most: usize) {
        if !text.trim().is_empty() {
            self.needed(field, text, most);
        }
    }

    fn formed(&mut self, field: (&'static str, &'static str), text: &str, good: bool, flaw: FieldError) {
        if good || text.trim().is_empty() { self.needed(field, text, usize::MAX) } else { self.note(field, flaw) }
    }

    fn note(&mut self, (element, name): (&'static str, &'static str), flaw: FieldError) {
        let gap = RegistryError::Field { field: Field { element, name }, flaw };
        if !self.gaps.contains(&gap) {
            self.gaps.push(gap);
        }
    }
}

fn made_of(text: &str, characters: RangeInclusive<char>, length: RangeInclusive<usize>) -> bool {
    text.trim().chars().all(|c| characters.contains(&c)) && length.contains(&text.trim().chars().count())
}

fn unfit_for_xml(c: char) -> bool {
    c.is_control() && !"\t\n".contains(c) || "\u{FFFE}\u{FFFF}".contains(c)
}

impl Localize for RegistryError {
    fn tell(&self, t: Localizer) -> String {
        let (field, flaw) = match self {
            Self::Simulated => return t.get("registry-simulated"),
            Self::NoConclusion => return t.get("registry-no-conclusion"),
            Self::Field { field, flaw } => (field, flaw),
        };
        let flaw = match flaw {
            FieldError::Missing => t.get("registry-missing"),
            FieldError::TooLong(most) => tr!(t, "registry-too-long", most = *most),
            FieldError::ControlCharacter => t.get("registry-control"),
            FieldError::NotACipher => t.get("registry-not-a-cipher"),
            FieldError::NotASticker => t.get("registry-not-a-sticker"),
            FieldError::NotAYear => t.get("registry-not-a-year"),
        };
        format!("{} ({}): {flaw}", t.get(field.name), field.element)
    }
}

impl Localize for RegistryRefusal {
    fn tell(&self, t: Localizer) -> String {
        let mut lines = vec![t.get("registry-refused")];
        for (number, gaps) in &self.0 {
            lines.push(tr!(t, "protocol-title", number = number.as_str()) + ":");
            lines.extend(gaps.iter().map(|gap| format!("  {}", gap.tell(t))));
        }
        lines.join("\n")
    }
}
