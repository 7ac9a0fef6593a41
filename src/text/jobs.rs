//! Describes the results of the common jobs.

use super::errors::list;
use super::{Localize, Localizer, MASK, tr};
use crate::job::{Applied, Change, InputError, JobError, WriteOutcome};
use crate::profile::Reading;

impl Localize for JobError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Device(error) => error.tell(t),
            Self::Store(error) => error.tell(t),
            Self::Input(error) => error.tell(t),
            Self::NoClock => t.get("job-no-clock"),
            Self::Incomplete(downloaded) => tr!(t, "download-incomplete", outcome = downloaded.tell(t)),
            Self::NotErased { archive, downloaded } => {
                tr!(t, "download-not-erased", archive = t.label(archive), outcome = downloaded.tell(t))
            }
            Self::Crashed => t.get("job-crashed"),
        }
    }
}

impl Localize for InputError {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::UnknownParam(name) => tr!(t, "input-unknown-param", name = name.as_str()),
            Self::UnknownCommand(name) => tr!(t, "input-unknown-command", name = name.as_str()),
            Self::UnknownArchive { known, .. } if known.is_empty() => t.get("archive-none"),
            Self::UnknownArchive { name, known } => {
                tr!(t, "input-unknown-archive", name = name.as_str(), known = list(known))
            }
            Self::Value { param, typed, why } => {
                let typed = if param.secret { MASK } else { typed };
                format!("{} = «{typed}»: {}", t.label(&param.name), t.bad_value(param, *why))
            }
            Self::NotWritable { name, reason } => {
                let text = tr!(t, "input-not-writable", name = t.label(name));
                reason.as_ref().map_or(text.clone(), |reason| format!("{text} {}", t.label(reason)))
            }
            Self::NotSupported(name) => tr!(t, "input-not-fitted", name = t.label(name)),
            Self::Repeated(name) => tr!(t, "input-repeated", name = t.label(name)),
            Self::Arguments { command, expected } => {
                let names: Vec<&str> = expected.iter().map(|name| t.label(name)).collect();
                tr!(t, "input-arguments", command = t.label(command), count = names.len(), names = names.join("; "))
            }
            Self::BeyondAllowance { allowed } => tr!(t, "input-beyond-allowance", allowed = *allowed),
            Self::AddressTaken(unit) => tr!(t, "input-address-taken", unit = *unit),
            Self::AnswerAllAddress(unit) => tr!(t, "input-answer-all", unit = *unit),
            Self::OtherModel { given, needed } => {
                tr!(t, "settings-other-model", given = t.label(given), needed = t.label(needed))
            }
            Self::NotConnected => t.get("collect-not-connected"),
            Self::NothingToState(archive) => tr!(t, "statement-nothing", archive = t.label(archive)),
        }
    }
}

/// Gives a text such as `Pulse weight V1: 10 → 2.5 l/pulse`.
impl Localize for Change {
    fn tell(&self, t: Localizer) -> String {
        let Self { param, old, new, .. } = self;
        let new = t.with_unit(param, &Reading::Good(new.clone()));
        format!("{}: {} → {new}", t.label(&param.name), t.reading(param, old))
    }
}

/// Gives only the outcome of the write.
impl Localize for Applied {
    fn tell(&self, t: Localizer) -> String {
        match &self.outcome {
            WriteOutcome::Same => t.get("fate-same"),
            WriteOutcome::Written if !self.change.param.readable() => t.get("fate-acknowledged"),
            WriteOutcome::Written => t.get("fate-written"),
            WriteOutcome::Differs(held) => tr!(t, "fate-differs", held = t.with_unit(&self.change.param, held)),
            WriteOutcome::Failed(error) => tr!(t, "fate-failed", error = error.tell(t)),
            WriteOutcome::Unknown(error) => tr!(t, "fate-unknown", error = error.tell(t)),
            WriteOutcome::Skipped => t.get("fate-skipped"),
        }
    }
}
