//! Puts the errors of a plan, a run and its paperwork into words.

use crate::job::verify::{
    FormulaError, FormulaField, MAX_INTERVAL_MONTHS, MAX_MEAN_SECONDS, MAX_REPEATS, MAX_SETPOINTS, Notation,
    PaperworkRemark, PlanError, PlanFault, VerifyError,
};
use crate::text::{Localize, Localizer, tr};

impl Localize for FormulaError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::TooLong => t.get("formula-too-long"),
            Self::Character(c) => tr!(t, "formula-character", character = c.escape_debug().to_string()),
            Self::UnknownName { name, known } if known.is_empty() => tr!(t, "formula-no-names", name = name),
            Self::UnknownName { name, known } => {
                tr!(t, "formula-unknown-name", name = name, known = known.join(", "))
            }
            Self::Brackets => t.get("formula-brackets"),
            Self::Syntax => t.get("formula-syntax"),
            Self::Arguments(function) => tr!(t, "formula-arguments", function = function),
            Self::NotFinite | Self::ValueMissing => t.get("formula-not-finite"),
        }
    }
}

impl Localize for FormulaField {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Reference => t.get("plan-field-reference"),
            Self::Limit => t.get("plan-field-limit"),
            Self::MaxLimit => t.get("plan-field-max-limit"),
            Self::MaxDeviation => t.get("plan-field-max-deviation"),
            Self::MaxVariation => t.get("plan-field-max-variation"),
            Self::RangeEnd(index) => tr!(t, "plan-field-range-end", number = index + 1),
            Self::RangeLimit(index) => tr!(t, "plan-field-range-limit", number = index + 1),
            Self::Nominal(index) => tr!(t, "plan-field-nominal", number = index + 1),
            Self::Flow(index) => tr!(t, "plan-field-flow", number = index + 1),
            Self::BandFrom(index) => tr!(t, "plan-field-band-from", number = index + 1),
            Self::BandTo(index) => tr!(t, "plan-field-band-to", number = index + 1),
        }
    }
}

impl Localize for PlanError {
    fn tell(&self, t: Localizer) -> String {
        let unit =
            |unit: &Option<String>| unit.as_ref().map_or_else(|| t.get("plan-no-unit"), |unit| t.unit(unit).to_owned());
        match self {
            Self::NoSteps => t.get("plan-no-steps"),
            Self::UnknownModel(id) => tr!(t, "plan-unknown-model", id = id.to_string()),
            Self::Interval => tr!(t, "plan-bad-interval", max = MAX_INTERVAL_MONTHS),
            Self::ConstantName(name) => tr!(t, "plan-bad-constant-name", name = name),
            Self::BlankConstant(name) | Self::ConstantNotANumber(name) => {
                tr!(t, "plan-bad-constant", name = name)
            }
            Self::Conditions(ambient) => tr!(t, "plan-bad-conditions", name = ambient.tell(t)),
            Self::BlankScope => t.get("verify-no-scope"),
            Self::NoTitle => t.get("plan-no-title"),
            Self::BlankExpected => t.get("plan-blank-expected"),
            Self::Expected { typed, notation: Notation::Hex { digits, .. } } => {
                tr!(t, "plan-bad-checksum", typed = typed, digits = *digits)
            }
            Self::Expected { typed, notation: Notation::Version } => tr!(t, "plan-bad-version", typed = typed),
            Self::Expected { typed, .. } => tr!(t, "plan-bad-expected-number", typed = typed),
            Self::Blank(FormulaField::Limit) => t.get("plan-blank-limit"),
            Self::Blank(field) => tr!(t, "plan-blank-field", field = field.tell(t)),
            Self::Formula(field, error) => format!("{}: {}", field.tell(t), error.tell(t)),
            Self::Negative(field) => tr!(t, "plan-negative", field = field.tell(t)),
            Self::BlankSpan => t.get("plan-blank-span"),
            Self::SpanNotPositive => t.get("plan-bad-span"),
            Self::Repeats => tr!(t, "plan-bad-repeats", max = MAX_REPEATS),
            Self::Setpoints => tr!(t, "plan-bad-points", max = MAX_SETPOINTS),
            Self::Seconds => tr!(t, "plan-bad-seconds", max = MAX_MEAN_SECONDS),
            Self::OneRepeat => t.get("plan-one-repeat"),
            Self::OneSetpoint => t.get("plan-one-point"),
            Self::RangesNotRising => t.get("plan-ranges-not-rising"),
            Self::Band(index) => tr!(t, "plan-bad-band", number = index + 1),
            Self::NoFlow => t.get("plan-no-flow"),
            Self::NoParam => t.get("plan-no-param"),
            Self::NoSuchParam(id) => tr!(t, "plan-no-such-param", id = id.to_string()),
            Self::Unsuited(id) => tr!(t, "plan-unsuited", id = id.to_string()),
            Self::ClockNotAbsolute => t.get("plan-clock-not-absolute"),
            Self::TwoReferences => t.get("plan-two-references"),
            Self::Units(own, other) => tr!(t, "plan-units", own = unit(own), other = unit(other)),
        }
    }
}

impl Localize for PlanFault {
    fn tell(&self, t: Localizer) -> String {
        match self.step {
            Some(step) => tr!(t, "plan-fault", step = step + 1, error = self.error.tell(t)),
            None => self.error.tell(t),
        }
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
            Self::NotInLaboratory(name) => tr!(t, "verify-not-in-laboratory", name = name),
            Self::CannotSkip(step) => tr!(t, "verify-cannot-skip", step = *step),
            Self::NumberTaken(number) => tr!(t, "verify-number-taken", number = number),
            Self::ChangedElsewhere => t.get("verify-changed-elsewhere"),
        }
    }
}

impl Localize for PaperworkRemark {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NoInterval => t.get("verify-no-interval"),
            Self::Implausible { ambient, typed } => {
                let band = t.band_text(ambient.plausible(), Some(ambient.unit()));
                let value = t.condition(typed, ambient.unit());
                tr!(t, "verify-implausible", name = ambient.tell(t), value = value, band = band)
            }
            Self::OutsideConditions { ambient, typed, allowed } => {
                let band = t.band_text(*allowed, Some(ambient.unit()));
                if ambient.values_in(typed).is_empty() {
                    tr!(t, "verify-condition-needed", name = ambient.tell(t), band = band)
                } else {
                    let value = t.condition(typed, ambient.unit());
                    tr!(t, "verify-outside-conditions", name = ambient.tell(t), value = value, band = band)
                }
            }
            Self::ExpiredStandard { name, until } => {
                tr!(t, "verify-standard-expired", name = name, date = t.date(*until))
            }
            Self::Year(year) => tr!(t, "verify-implausible-year", year = year),
            Self::NoScope => t.get("verify-no-scope"),
            Self::OtherSerial { typed, reported } => {
                tr!(t, "verify-other-serial", typed = typed, reported = reported)
            }
            Self::StickerTaken { sticker, protocol, serial } if protocol.is_empty() => {
                tr!(t, "verify-sticker-twice", sticker = sticker, serial = serial)
            }
            Self::StickerTaken { sticker, protocol, serial } => {
                tr!(t, "verify-sticker-taken", sticker = sticker, serial = serial, protocol = protocol)
            }
        }
    }
}
