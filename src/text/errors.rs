//! Describes errors. A message says what happened and what to try, and gives any raw code last.

use super::{Localize, Localizer, tr};
use crate::device::DeviceError;
use crate::link::{LinkError, OpenFault};
use crate::modbus::{NoReplyCause, UnitId};
use crate::profile::{Id, MAX_NESTING, MAX_PARAMS, SourceError, SyntaxError, ValidationError};
use crate::store::project::{MAX_DEVICES, MAX_LINES};
use crate::store::{BadPeriod, MAX_FILE_BYTES, StoreError, StoreFault};

impl Localize for LinkError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Open { place, fault, detail } => {
                let key = match fault {
                    OpenFault::PortMissing => "open-port-missing",
                    OpenFault::PortBusy => "open-port-busy",
                    OpenFault::PortForbidden => "open-port-forbidden",
                    OpenFault::PortFailed => "open-port-failed",
                    OpenFault::BadAddress => "open-bad-address",
                    OpenFault::Unreachable => "open-unreachable",
                    OpenFault::CannotListen => "open-cannot-listen",
                    OpenFault::NobodyCalled => "open-nobody-called",
                    OpenFault::CallEnded => "open-call-ended",
                    OpenFault::NotRfc2217 => "open-not-rfc2217",
                    OpenFault::SettingsRefused => "open-settings-refused",
                    OpenFault::Dial(fault) => super::links::dial_fault_key(*fault),
                };
                tr!(t, key, place = place.as_str(), detail = detail.as_str())
            }
            Self::Lost(detail) => tr!(t, "link-lost", detail = detail.as_str()),
            Self::NoReply { unit: UnitId::BROADCAST, heard: NoReplyCause::Silence } => t.get("link-no-reply-broadcast"),
            Self::NoReply { unit, heard } => tr!(t, "link-no-reply", unit = *unit, heard = heard.tell(t)),
            Self::Exception(code) => refusal(t, *code, None),
            Self::Unconfirmed(cause) => tr!(t, "link-unconfirmed", cause = cause.tell(t)),
            Self::CallerNotAccepted(caller) => tr!(t, "link-caller-not-accepted", caller = caller.as_str()),
            Self::Cancelled => t.get("link-cancelled"),
        }
    }
}

impl Localize for NoReplyCause {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Silence => t.get("miss-silence"),
            Self::OthersAnswer => t.get("miss-others-answer"),
            Self::OtherLength(bytes) => tr!(t, "miss-other-length", bytes = *bytes),
            Self::Gateway(code) => tr!(t, "miss-gateway", code = *code),
            Self::Echo => t.get("miss-echo"),
            Self::Garbage => t.get("miss-garbage"),
            Self::BadChecksum => t.get("miss-bad-checksum"),
            Self::Incomplete => t.get("miss-incomplete"),
            Self::OtherRequest => t.get("miss-other-request"),
            Self::OtherUnit(unit) => tr!(t, "miss-other-unit", unit = *unit),
        }
    }
}

/// Gives the standard meaning of an exception code.
pub(super) fn exception(t: Localizer, code: u8) -> String {
    t.get(match code {
        1 => "exception-function",
        2 => "exception-address",
        3 => "exception-value",
        4 => "exception-failure",
        5 => "exception-accepted",
        6 => "exception-busy",
        10 | 11 => "exception-gateway",
        _ => "exception-other",
    })
}

fn refusal(t: Localizer, code: u8, words: Option<&str>) -> String {
    tr!(t, "device-refused", words = words.map_or_else(|| exception(t, code), str::to_owned), code = code)
}

pub(super) fn list(ids: &[Id]) -> String {
    ids.iter().map(|id| &**id).collect::<Vec<_>>().join(", ")
}

impl Localize for DeviceError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Link(error) => error.tell(t),
            Self::Refused { code, words } => refusal(t, *code, words.as_ref().map(|words| t.label(words))),
            Self::Ignored { id, address } => {
                tr!(t, "device-ignored", id = id.to_string(), address = address.to_string())
            }
            Self::InProgress => t.get("device-in-progress"),
            Self::AcknowledgedBy(unit) => tr!(t, "device-acknowledged-by", unit = *unit),
            Self::ClockNotSet => t.get("device-clock-not-set"),
            Self::ScaleUnknown => t.get("device-scale-unknown"),
            Self::Malformed => t.get("device-malformed"),
            Self::Unrecognised { unit, candidates } if candidates.is_empty() => {
                tr!(t, "device-unrecognised", unit = *unit)
            }
            Self::Unrecognised { unit, candidates } => {
                tr!(t, "device-candidates", unit = *unit, candidates = list(candidates))
            }
            Self::WrongModel { unit, expected } => {
                tr!(t, "device-wrong-model", unit = *unit, model = t.label(expected))
            }
            Self::Replaced { serial: Some(serial) } => tr!(t, "device-replaced-by", serial = serial.to_string()),
            Self::Replaced { serial: None } => t.get("device-replaced"),
            Self::ReadBackMismatch => t.get("device-not-taken"),
            Self::RolledBack => t.get("device-undone"),
            Self::PartialWrite => t.get("device-torn"),
            Self::Locked => t.get("device-locked"),
            Self::NoPassword => t.get("device-no-password"),
            Self::WrongPassword => t.get("device-wrong-password"),
            Self::NotInEffect => t.get("device-not-in-effect"),
            Self::OtherMeter => t.get("download-other-meter"),
            Self::NoRecordsGiven(failure) => tr!(t, "download-no-records", cause = failure.tell(t)),
            Self::ArchiveChanging => t.get("download-changing"),
            Self::NoClock => t.get("download-no-clock"),
            Self::NotBySerial => t.get("device-not-by-serial"),
            Self::PointersNotRestored(cause) => tr!(t, "device-not-put-back", cause = cause.tell(t)),
            Self::Unsupported => t.get("device-unsupported"),
        }
    }
}

impl Localize for StoreError {
    fn tell(&self, t: Localizer) -> String {
        format!("{}: {}", self.path.display(), self.fault.tell(t))
    }
}

impl Localize for StoreFault {
    fn tell(&self, t: Localizer) -> String {
        match self {
            StoreFault::Missing => t.get("file-missing"),
            StoreFault::Folder => t.get("file-folder"),
            StoreFault::Forbidden => t.get("file-forbidden"),
            StoreFault::InUse => t.get("file-in-use"),
            StoreFault::DiskFull => t.get("file-disk-full"),
            StoreFault::TooLarge => tr!(t, "file-too-large", megabytes = MAX_FILE_BYTES >> 20),
            StoreFault::NotText => t.get("file-not-text"),
            StoreFault::Locked => t.get("file-locked"),
            StoreFault::Damaged => t.get("file-damaged"),
            StoreFault::Source(error) => error.tell(t),
            StoreFault::IdTaken(id) => tr!(t, "file-id-taken", id = id.to_string()),
            StoreFault::UnknownModel(id) => tr!(t, "project-unknown-model", id = id.to_string()),
            StoreFault::NoDevice => t.get("stored-no-device"),
            StoreFault::NameTaken(name) => tr!(t, "stored-name-taken", name = name.as_str()),
            StoreFault::Crowded => tr!(t, "project-crowded", lines = MAX_LINES, devices = MAX_DEVICES),
            StoreFault::Other(detail) => tr!(t, "file-other", detail = detail.as_str()),
        }
    }
}

impl Localize for BadPeriod {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NotATime(typed) => tr!(t, "period-not-a-time", typed = typed.as_str()),
            Self::Backwards => t.get("period-backwards"),
        }
    }
}

impl Localize for SourceError {
    fn tell(&self, t: Localizer) -> String {
        let (line, reason) = match self {
            Self::Syntax { line, reason } => (Some(*line), reason.tell(t)),
            Self::TooDeep { line } => (Some(*line), tr!(t, "file-too-deep", most = MAX_NESTING)),
            Self::Newer { found, known } => (None, tr!(t, "file-newer", found = *found, known = *known)),
            Self::Invalid { line, id, reason } => (*line, format!("«{id}»: {}", reason.tell(t))),
        };
        line.map_or(reason.clone(), |line| tr!(t, "file-line", line = line.to_string(), reason = reason))
    }
}

impl Localize for SyntaxError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::EndsEarly => t.get("slip-ends-early"),
            Self::GoesOn => t.get("slip-goes-on"),
            Self::NeedsMark(')') => t.get("slip-needs-bracket"),
            Self::NeedsMark(mark) => tr!(t, "slip-needs-mark", mark = mark.to_string()),
            Self::NeedsNumber => t.get("slip-needs-number"),
            Self::NeedsWholeNumber => t.get("slip-needs-whole-number"),
            Self::NumberOutOfRange => t.get("slip-number-out-of-range"),
            Self::NeedsText => t.get("slip-needs-text"),
            Self::NeedsWord => t.get("slip-needs-word"),
            Self::UnknownMember { found, known } => {
                tr!(t, "slip-unknown-member", found = found.as_str(), known = known.join(", "))
            }
            Self::UnknownWord { found, known } => {
                tr!(t, "slip-unknown-word", found = found.as_str(), known = known.join(", "))
            }
            Self::Lacks(member) => tr!(t, "slip-lacks", member = *member),
            Self::Twice(key) => tr!(t, "slip-twice", key = key.as_str()),
            Self::Other(detail) => tr!(t, "slip-other", detail = detail.as_str()),
        }
    }
}

impl Localize for ValidationError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::BadId => t.get("flaw-bad-id"),
            Self::DuplicateId => t.get("flaw-duplicate-id"),
            Self::EmptyName => t.get("flaw-empty-name"),
            Self::Unknown(id) => tr!(t, "flaw-unknown", id = id.to_string()),
            Self::Overlaps(id) => tr!(t, "flaw-overlaps", id = id.to_string()),
            Self::BeyondLastAddress => t.get("flaw-beyond-last-address"),
            Self::TooWide => t.get("flaw-too-wide"),
            Self::BadBits => t.get("flaw-bad-bits"),
            Self::BadScale => t.get("flaw-bad-scale"),
            Self::BadLimits => t.get("flaw-bad-limits"),
            Self::BadFraction => t.get("flaw-bad-fraction"),
            Self::BadExponent => t.get("flaw-bad-exponent"),
            Self::WrongTable => t.get("flaw-wrong-table"),
            Self::NotWritable => t.get("flaw-not-writable"),
            Self::TooMany => tr!(t, "flaw-too-many", most = MAX_PARAMS),
            Self::BadLine => t.get("flaw-bad-line"),
            Self::Archive(error) => error.tell(t),
            Self::MissingRole => t.get("flaw-missing-role"),
        }
    }
}
