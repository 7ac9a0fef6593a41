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
        let t = self;
        let [passed, failed, unchecked] =
            [CheckVerdict::Passed, CheckVerdict::Failed, CheckVerdict::NotChecked].map(count);
        tr!(t, "check-counts", passed = passed, failed = failed, unchecked = unchecked)
    }

    /// Returns a sentence about the finding, followed by a line for each item that it covers.
    pub fn finding_lines(self, finding: &Finding) -> Vec<String> {
        let t = self;
        let mut lines = Vec::new();
        let sentence = match finding {
            Finding::Link { sent, lost, slowest } => {
                tr!(t, "finding-link", sent = *sent, lost = *lost, ms = slowest.as_millis() as u64)
            }
            Finding::Clock { drift: None, .. } => t.get("finding-no-time"),
            Finding::Clock { drift: Some(drift), allowed } => {
                tr!(t, "finding-clock", drift = t.shift(*drift), allowed = *allowed)
            }
            Finding::Faults(faults) => {
                lines.extend(faults.iter().map(|fault| fault.tell(t)));
                tr!(t, "finding-faults", count = faults.len())
            }
            Finding::Limits { read, doubtful, senseless } => {
                for (param, reading) in doubtful {
                    lines.push(format!("{}: {}", t.label(&param.name), t.reading(param, reading)));
                }
                lines.extend(senseless.iter().map(|failed| failed.tell(t)));
                tr!(t, "finding-limits", read = *read, count = lines.len())
            }
            Finding::Totals { watched, .. } if finding.verdict() == CheckVerdict::NotChecked => {
                tr!(t, "finding-totals-still", time = t.duration(*watched))
            }
            Finding::Totals { watched, moves } => {
                for (param, by) in moves {
                    let moved = format!("{}{} {}", if *by > 0.0 { "+" } else { "" }, t.brief(*by), t.unit_of(param));
                    let change = if *by == 0.0 { t.get("finding-still") } else { moved };
                    lines.push(format!("{}: {change}", t.label(&param.name)));
                }
                tr!(t, "finding-totals", time = t.duration(*watched))
            }
            Finding::Archive { name, newest: None, .. } => tr!(t, "finding-archive-empty", archive = t.label(name)),
            Finding::Archive { name, newest: Some(time), .. } => {
                tr!(t, "finding-archive", archive = t.label(name), time = t.time(*time))
            }
            Finding::Access { open } => t.get(if *open { "finding-open" } else { "finding-closed" }),
            Finding::Settings { file, comparison, same_device } => {
                for pair in comparison.differences() {
                    let [wanted, held] = comparison.sides.each_ref().map(|side| t.setting(side, &pair.id));
                    lines.push(tr!(t, "finding-setting", name = t.label(&pair.name), wanted = wanted, held = held));
                }
                let compared = comparison.pairs.len();
                let text = tr!(t, "finding-settings", file = file.as_str(), compared = compared, count = lines.len());
                if *same_device { text } else { format!("{text} {}", t.get("finding-other-unit")) }
            }
            Finding::Unchecked(why) => why.tell(t),
        };
        lines.insert(0, sentence);
        lines
    }
}
