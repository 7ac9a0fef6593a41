//! Writes one result for the import file of the state registry, ФГИС «Аршин».
//!
//! One pass both writes a result and checks it, so the two cannot differ.

use std::ops::RangeInclusive;

use chrono::Datelike;
use quick_xml::escape::partial_escape;

use crate::job::verify::{
    Ambient, Conclusion, PaperworkRemark, Standard, StandardKind, VerificationKind, VerificationReport,
    paperwork_remarks,
};
use crate::store::{self, Store};
use crate::text::{Lang, Localize, Localizer, tr};

const MAX_REASONS: usize = 1024;
/// The registry is kept in Russian, whatever the user's language.
const RU: Localizer = Localizer(Lang::Ru);

/// These errors keep a protocol out of the file. A field is given by the message key of its label.
#[derive(Clone, Debug, PartialEq)]
pub enum RegistryError {
    Simulated,
    /// The instrument is neither fit nor unfit.
    NoConclusion,
    ExpiredStandard(PaperworkRemark),
    Field(&'static str, FieldError),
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

/// A warning is shown to the user, but the file is still written.
#[derive(Clone, Debug, PartialEq)]
pub enum RegistryWarning {
    /// Editions of the registry's schema differ on whether these two are needed.
    NoSticker,
    NoOwner,
    Paperwork(PaperworkRemark),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct RegistryCheck {
    pub errors: Vec<RegistryError>,
    pub warnings: Vec<RegistryWarning>,
    pub(super) xml: String,
}

/// This holds the tag of an XML element and the message key of its field's label.
#[derive(Clone, Copy)]
struct XmlElement(&'static str, &'static str);

/// Gives one check for each protocol. The database is asked whether a sticker is already in use.
pub fn check_for_registry(store: &Store, reports: &[VerificationReport]) -> store::Result<Vec<RegistryCheck>> {
    let check = |(report, remarks): (&VerificationReport, Vec<PaperworkRemark>)| {
        let mut check = RegistryCheck::default();
        if report.simulated {
            check.errors.push(RegistryError::Simulated);
        }
        for remark in remarks {
            match remark {
                PaperworkRemark::ExpiredStandard { .. } => check.errors.push(RegistryError::ExpiredStandard(remark)),
                _ => check.warnings.push(RegistryWarning::Paperwork(remark)),
            }
        }
        let mut writer = ResultWriter { report, check, depth: 1 };
        writer.parent("result", ResultWriter::result);
        writer.check
    };
    Ok(reports.iter().zip(paperwork_remarks(store, reports)?).map(check).collect())
}

impl RegistryCheck {
    /// Before the first step there is no conclusion yet, and that is no error.
    pub fn before_run(mut self) -> Self {
        self.errors.retain(|error| *error != RegistryError::NoConclusion);
        self
    }

    pub fn is_clean(&self) -> bool {
        self.errors.is_empty() && self.warnings.is_empty()
    }

    /// Returns whether to ask for the details again. Many instruments rightly have no sticker or no interval.
    pub fn needs_correction(&self) -> bool {
        let is_real = !self.errors.contains(&RegistryError::Simulated);
        let matters = |warning: &RegistryWarning| match warning {
            RegistryWarning::Paperwork(PaperworkRemark::OutsideConditions { .. }) => true,
            RegistryWarning::NoSticker | RegistryWarning::Paperwork(PaperworkRemark::NoInterval) => false,
            _ => is_real,
        };
        is_real && !self.errors.is_empty() || self.warnings.iter().any(matters)
    }
}

struct ResultWriter<'a> {
    report: &'a VerificationReport,
    check: RegistryCheck,
    depth: usize,
}

impl ResultWriter<'_> {
    fn result(&mut self) {
        let VerificationReport { details, laboratory, plan, device, finished, valid_until, .. } = self.report;
        self.parent("miInfo", |out| out.parent("singleMI", Self::instrument));
        let is_cipher = is_made_of(&laboratory.cipher, 'А'..='Я', 1..=3);
        self.with_format(
            XmlElement("signCipher", "verify-cipher"),
            &laboratory.cipher,
            is_cipher,
            FieldError::NotACipher,
        );
        if device.instrument.owner.trim().is_empty() {
            self.check.warnings.push(RegistryWarning::NoOwner);
        }
        self.optional(XmlElement("miOwner", "verify-owner"), &device.instrument.owner, 512);
        self.leaf("vrfDate", finished.date());
        if let Some(date) = valid_until {
            self.leaf("validDate", date);
        }
        self.leaf("type", if details.kind == VerificationKind::Initial { 1 } else { 2 });
        self.leaf("calibration", details.calibration_used);
        match self.report.conclusion {
            Conclusion::Fit => self.parent("applicable", Self::mark),
            Conclusion::Unfit => self.parent("inapplicable", Self::reasons),
            Conclusion::Incomplete | Conclusion::Void => self.check.errors.push(RegistryError::NoConclusion),
        }
        self.required(XmlElement("docTitle", "verify-method"), &plan.method, 128);
        self.optional(XmlElement("metrologist", "verify-metrologist"), &laboratory.metrologist, 128);
        self.parent("means", Self::means);
        self.parent("conditions", Self::conditions);
        self.optional(XmlElement("structure", "verify-structure"), &device.instrument.structure, 1024);
        // Without this text, a verification with skipped steps would look like a full one.
        if plan.lacks_scope() || !plan.reduced_scope.trim().is_empty() {
            let scope = XmlElement("characteristics", "verify-reduced-scope");
            self.parent("brief_procedure", |out| out.required(scope, &plan.reduced_scope, 1024));
        }
        self.optional(XmlElement("additional_info", "verify-notes"), &details.notes, 1024);
    }

    fn instrument(&mut self) {
        let report = self.report;
        let typed = &report.device.instrument;
        self.required(XmlElement("mitypeNumber", "verify-type-number"), &report.plan.type_number, 32);
        self.serial_or_inventory("verify-serial", &report.device.serial(), &typed.inventory);
        if !typed.year.trim().is_empty() {
            let is_past = typed.year.trim().parse().is_ok_and(|year| (1000..=report.finished.year()).contains(&year));
            let is_year = is_past && is_made_of(&typed.year, '0'..='9', 4..=4);
            self.with_format(XmlElement("manufactureYear", "verify-year"), &typed.year, is_year, FieldError::NotAYear);
        }
        self.required(XmlElement("modification", "verify-modification"), &typed.modification, 128);
    }

    fn serial_or_inventory(&mut self, serial_name: &'static str, serial: &str, inventory: &str) {
        if serial.trim().is_empty() && !inventory.trim().is_empty() {
            self.required(XmlElement("inventoryNum", "verify-inventory"), inventory, 128);
        } else {
            self.required(XmlElement("manufactureNum", serial_name), serial, 128);
        }
    }

    fn mark(&mut self) {
        let report = self.report;
        let sticker = &report.device.instrument.sticker;
        if sticker.trim().is_empty() {
            self.check.warnings.push(RegistryWarning::NoSticker);
        } else {
            let is_sticker = is_made_of(sticker, '0'..='9', 11..=11);
            self.with_format(XmlElement("stickerNum", "verify-sticker"), sticker, is_sticker, FieldError::NotASticker);
        }
        self.leaf("signPass", report.details.mark_in_passport);
        self.leaf("signMi", report.details.mark_on_instrument);
    }

    /// The user cannot edit this text, so it is cut to the maximum length.
    fn reasons(&mut self) {
        let mut reasons = RU.unfit_reasons(self.report).join("; ").replace(is_invalid_in_xml, " ");
        if reasons.chars().count() > MAX_REASONS {
            reasons = reasons.chars().take(MAX_REASONS - 1).chain(['…']).collect();
        }
        self.leaf("reasons", reasons);
    }

    fn means(&mut self) {
        let report = self.report;
        if report.laboratory.standards.is_empty() && report.details.other_method.is_none() {
            self.refuse("verify-standards", FieldError::Missing);
        }
        for kind in StandardKind::ALL {
            let list = match kind {
                StandardKind::Registered => "uve",
                StandardKind::InstrumentAsStandard => "mieta",
                StandardKind::Instrument => "mis",
            };
            let standards: Vec<&Standard> = report.laboratory.standards.iter().filter(|one| one.kind == kind).collect();
            if !standards.is_empty() {
                self.parent(list, |out| standards.into_iter().for_each(|standard| out.standard(standard)));
            }
        }
        if let Some(method) = report.details.other_method {
            self.leaf("oMethod", method as u8);
        }
    }

    fn standard(&mut self, standard: &Standard) {
        if standard.kind == StandardKind::Instrument {
            self.parent("mi", |out| {
                out.required(XmlElement("typeNum", "registry-standard-number"), &standard.number, 32);
                out.serial_or_inventory("registry-standard-serial", &standard.serial, &standard.inventory);
            });
        } else {
            self.required(XmlElement("number", "registry-standard-number"), &standard.number, 32);
        }
    }

    fn conditions(&mut self) {
        let details = &self.report.details;
        for ambient in Ambient::ALL {
            let element = match ambient {
                Ambient::Temperature => XmlElement("temperature", "verify-temperature"),
                Ambient::Pressure => XmlElement("pressure", "verify-pressure"),
                // The registry's schema has this spelling.
                Ambient::Humidity => XmlElement("hymidity", "verify-humidity"),
            };
            self.required(element, &RU.condition(details.ambient(ambient), ambient.unit()), 128);
        }
        self.optional(XmlElement("other", "verify-other-conditions"), &details.other_conditions, 128);
    }

    fn parent(&mut self, element: &str, fill: impl FnOnce(&mut Self)) {
        let indent = "  ".repeat(self.depth);
        self.check.xml += &format!("{indent}<{element}>\n");
        self.depth += 1;
        fill(self);
        self.depth -= 1;
        self.check.xml += &format!("{indent}</{element}>\n");
    }

    fn leaf(&mut self, element: &str, value: impl ToString) {
        let indent = "  ".repeat(self.depth);
        let text = partial_escape(value.to_string());
        self.check.xml += &format!("{indent}<{element}>{text}</{element}>\n");
    }

    fn required(&mut self, XmlElement(element, name): XmlElement, text: &str, max: usize) {
        match text.trim() {
            "" => self.refuse(name, FieldError::Missing),
            text if text.chars().count() > max => self.refuse(name, FieldError::TooLong(max)),
            text if text.contains(is_invalid_in_xml) => self.refuse(name, FieldError::ControlCharacter),
            text => self.leaf(element, text),
        }
    }

    fn optional(&mut self, element: XmlElement, text: &str, max: usize) {
        if !text.trim().is_empty() {
            self.required(element, text, max);
        }
    }

    fn with_format(&mut self, element: XmlElement, text: &str, is_well_formed: bool, error: FieldError) {
        if is_well_formed || text.trim().is_empty() {
            self.required(element, text, usize::MAX);
        } else {
            self.refuse(element.1, error);
        }
    }

    fn refuse(&mut self, name: &'static str, error: FieldError) {
        let error = RegistryError::Field(name, error);
        if !self.check.errors.contains(&error) {
            self.check.errors.push(error);
        }
    }
}

fn is_made_of(text: &str, characters: RangeInclusive<char>, length: RangeInclusive<usize>) -> bool {
    text.trim().chars().all(|c| characters.contains(&c)) && length.contains(&text.trim().chars().count())
}

fn is_invalid_in_xml(c: char) -> bool {
    c.is_control() && !"\t\n".contains(c) || "\u{FFFE}\u{FFFF}".contains(c)
}

impl Localize for RegistryError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Simulated => t.get("registry-simulated"),
            Self::NoConclusion => t.get("registry-no-conclusion"),
            Self::ExpiredStandard(remark) => remark.tell(t),
            Self::Field(name, error) => format!("{}: {}", t.get(name), error.tell(t)),
        }
    }
}

impl Localize for FieldError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Missing => t.get("registry-missing"),
            Self::TooLong(max) => tr!(t, "registry-too-long", max = *max),
            Self::ControlCharacter => t.get("registry-control"),
            Self::NotACipher => t.get("registry-not-a-cipher"),
            Self::NotASticker => t.get("registry-not-a-sticker"),
            Self::NotAYear => t.get("registry-not-a-year"),
        }
    }
}

impl Localize for RegistryWarning {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NoSticker => t.get("registry-no-sticker"),
            Self::NoOwner => t.get("registry-no-owner"),
            Self::Paperwork(remark) => remark.tell(t),
        }
    }
}
