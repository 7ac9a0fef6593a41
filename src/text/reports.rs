//! Describes the checks of commissioning.

use super::{Localize, Localizer, message_keys, tr};
use crate::job::collect::DeviceResult;
use crate::job::reports::{CheckVerdict, Commissioning, Finding, Topic, Unchecked};

message_keys!(Topic {
    Link => "check-link",
    Clock => "check-clock",
    Faults => "check-faults",
    Limits => "check-limits",
    Totals => "check-totals",
    Archives => "check-archives",
    Access => "check-access",
    Settings => "check-settings",
});

message_keys!(CheckVerdict {
    Passed => "check-passed",
    NotChecked => "check-not-checked",
    Failed => "check-failed",
});

impl Localize for Unchecked {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NotReported => t.get("finding-not-told"),
            Self::NotAsked => t.get("finding-not-asked"),
            Self::NoFile => t.get("finding-no-file"),
            Self::Failed(error) => error.tell(t),
        }
    }
}

/// Gives the number of checks with each verdict, or why none was made.
impl Localize for DeviceResult<Commissioning> {
    fn tell(&self, t: Localizer) -> String {
        match &self.outcome {
            Ok(done) => t.check_counts(|verdict| done.count(verdict)),
            Err(error) => error.tell(t),
        }
    }
}

impl Localizer {
    /// `count` gives the number of checks that have a verdict.
    pub fn check_counts(self, count: impl Fn(CheckVerdict) -> usize) -> String {
        let [passed, failed, unchecked] =
            [CheckVerdict::Passed, CheckVerdict::Failed, CheckVerdict::NotChecked].map(count);
        tr!(self, "check-counts", passed = passed, failed = failed, unchecked = unchecked)
    }

    /// Returns a sentence about the finding, followed by a line for each item that it covers.
    pub fn finding_lines(self, finding: &Finding) -> Vec<String> {
        let mut lines = Vec::new();
        let sentence = match finding {
            Finding::Link { sent, lost, slowest } => {
                tr!(self, "finding-link", sent = *sent, lost = *lost, ms = slowest.as_millis() as u64)
            }
            Finding::Clock { drift: None, .. } => self.get("finding-no-time"),
            Finding::Clock { drift: Some(drift), allowed } => {
                tr!(self, "finding-clock", drift = self.shift(*drift), allowed = *allowed)
            }
            Finding::Faults(faults) => {
                lines.extend(faults.iter().map(|fault| fault.tell(self)));
                tr!(self, "finding-faults", count = faults.len())
            }
            Finding::Limits { read, doubtful, senseless } => {
                for (param, reading) in doubtful {
                    lines.push(format!("{}: {}", self.label(&param.name), self.reading(param, reading)));
                }
                lines.extend(senseless.iter().map(|failed| failed.tell(self)));
                tr!(self, "finding-limits", read = *read, count = lines.len())
            }
            Finding::Totals { watched, .. } if finding.verdict() == CheckVerdict::NotChecked => {
                tr!(self, "finding-totals-still", time = self.duration(*watched))
            }
            Finding::Totals { watched, moves } => {
                for (param, by) in moves {
                    let moved =
                        format!("{}{} {}", if *by > 0.0 { "+" } else { "" }, self.brief(*by), self.unit_of(param));
                    let change = if *by == 0.0 { self.get("finding-still") } else { moved };
                    lines.push(format!("{}: {change}", self.label(&param.name)));
                }
                tr!(self, "finding-totals", time = self.duration(*watched))
            }
            Finding::Archive { name, newest: None, .. } => {
                tr!(self, "finding-archive-empty", archive = self.label(name))
            }
            Finding::Archive { name, newest: Some(time), .. } => {
                tr!(self, "finding-archive", archive = self.label(name), time = self.time(*time))
            }
            Finding::Access { open } => self.get(if *open { "finding-open" } else { "finding-closed" }),
            Finding::Settings { file, comparison, same_device } => {
                for pair in comparison.differences() {
                    let [wanted, held] = comparison.sides.each_ref().map(|side| self.setting(side, &pair.id));
                    lines.push(tr!(
                        self,
                        "finding-setting",
                        name = self.label(&pair.name),
                        wanted = wanted,
                        held = held
                    ));
                }
                let compared = comparison.pairs.len();
                let text =
                    tr!(self, "finding-settings", file = file.as_str(), compared = compared, count = lines.len());
                if *same_device { text } else { format!("{text} {}", self.get("finding-other-unit")) }
            }
            Finding::Unchecked(why) => why.tell(self),
        };
        lines.insert(0, sentence);
        lines
    }
}
