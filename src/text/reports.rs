//! The checks of commissioning, in words.

use super::{Localize, Localizer, tr};
use crate::job::collect::DeviceResult;
use crate::job::reports::{CheckVerdict, Commissioning, Finding, Topic, Unchecked};

impl Localize for Topic {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Link => "check-link",
            Self::Clock => "check-clock",
            Self::Faults => "check-faults",
            Self::Limits => "check-limits",
            Self::Totals => "check-totals",
            Self::Archives => "check-archives",
            Self::Access => "check-access",
            Self::Settings => "check-settings",
        })
    }
}

impl Localize for CheckVerdict {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Passed => "check-passed",
            Self::NotChecked => "check-not-checked",
            Self::Failed => "check-failed",
        })
    }
}

impl Localize for Unchecked {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NotTold => t.get("finding-not-told"),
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
            Ok(done) => {
                let [passed, failed, unchecked] =
                    [CheckVerdict::Passed, CheckVerdict::Failed, CheckVerdict::NotChecked]
                        .map(|verdict| done.count(verdict));
                tr!(t, "check-counts", passed = passed, failed = failed, unchecked = unchecked)
            }
            Err(error) => error.tell(t),
        }
    }
}

impl Localizer {
    /// A sentence, then a line for each thing that it is about.
    pub fn found(self, finding: &Finding) -> Vec<String> {
        let t = self;
        let (sentence, items) = match finding {
            Finding::Link { sent, lost, slowest } => {
                (tr!(t, "finding-link", sent = *sent, lost = *lost, ms = slowest.as_millis() as u64), Vec::new())
            }
            Finding::Clock { drift: None, .. } => (t.get("finding-no-time"), Vec::new()),
            Finding::Clock { drift: Some(drift), allowed } => {
                (tr!(t, "finding-clock", drift = t.shift(*drift), allowed = *allowed), Vec::new())
            }
            Finding::Faults(faults) => {
                (tr!(t, "finding-faults", count = faults.len()), faults.iter().map(|fault| fault.tell(t)).collect())
            }
            Finding::Limits { read, doubtful, senseless } => (
                tr!(t, "finding-limits", read = *read, count = doubtful.len() + senseless.len()),
                doubtful
                    .iter()
                    .map(|(param, reading)| format!("{}: {}", t.label(&param.name), t.reading(param, reading)))
                    .chain(senseless.iter().map(|failed| failed.tell(t)))
                    .collect(),
            ),
            Finding::Totals { watched, .. } if finding.verdict() == CheckVerdict::NotChecked => {
                (tr!(t, "finding-totals-still", time = t.duration(*watched)), Vec::new())
            }
            Finding::Totals { watched, moves } => {
                let line = |(param, by): &(crate::profile::Param, f64)| {
                    let moved = format!("{}{} {}", if *by > 0.0 { "+" } else { "" }, t.brief(*by), t.unit_of(param));
                    format!("{}: {}", t.label(&param.name), if *by == 0.0 { t.get("finding-still") } else { moved })
                };
                (tr!(t, "finding-totals", time = t.duration(*watched)), moves.iter().map(line).collect())
            }
            Finding::Archive { name, newest: None, .. } => {
                (tr!(t, "finding-archive-empty", archive = t.label(name)), Vec::new())
            }
            Finding::Archive { name, newest: Some(time), .. } => {
                (tr!(t, "finding-archive", archive = t.label(name), time = t.time(*time)), Vec::new())
            }
            Finding::Access { open } => (t.get(if *open { "finding-open" } else { "finding-closed" }), Vec::new()),
            Finding::Settings { file, comparison, same_unit } => {
                let compared = comparison.pairs.len();
                let count = comparison.differences().count();
                let told = tr!(t, "finding-settings", file = file.as_str(), compared = compared, count = count);
                let line = |pair: &crate::job::settings::Pair| {
                    let [wanted, held] = comparison.sides.each_ref().map(|side| t.setting(side, &pair.id));
                    tr!(t, "finding-setting", name = t.label(&pair.name), wanted = wanted, held = held)
                };
                let told = if *same_unit { told } else { format!("{told} {}", t.get("finding-other-unit")) };
                (told, comparison.differences().map(line).collect())
            }
            Finding::Unchecked(why) => (why.tell(t), Vec::new()),
        };
        [vec![sentence], items].concat()
    }
}
