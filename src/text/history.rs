//! The history, backups and collecting, in words.

use super::{Localize, Localizer, MASK, tr};
use crate::job::collect::{Collected, DeviceResult, SiteDevice};
use crate::job::history::{AuditLog, ForeignChange};
use crate::modbus::spaced_hex;
use crate::profile::{Reading, Value};
use crate::store::project::Address;
use crate::store::snapshots::BackupReason;
use crate::store::{Action, Entry, Outcome};

/// One entry of the history.
pub struct HistoryRow {
    pub entry: Entry,
    pub device: String,
    pub what: String,
    pub old: String,
    /// The new value, or a command's arguments.
    pub new: String,
    pub outcome: String,
    /// The old and the new value and their unit, if a quantity was written.
    pub figures: Option<([Option<f64>; 2], String)>,
}

impl HistoryRow {
    /// Whether each word of `search` is somewhere in it, in any case.
    pub fn matches(&self, search: &str) -> bool {
        let id = match &self.entry.action {
            Action::Write { param: id, .. } | Action::Command { command: id, .. } => id,
            Action::Raw { .. } => "",
        };
        let all = [id, &self.entry.operator, &self.device, &self.what, &self.old, &self.new, &self.outcome]
            .join(" ")
            .to_lowercase();
        search.to_lowercase().split_whitespace().all(|word| all.contains(word))
    }
}

impl Localizer {
    pub fn history_rows(self, journal: &AuditLog) -> Vec<HistoryRow> {
        journal.entries.iter().map(|entry| self.history_row(journal, entry)).collect()
    }

    fn history_row(self, journal: &AuditLog, entry: &Entry) -> HistoryRow {
        let t = self;
        let filed = journal.devices.get(&entry.device);
        let told = |param: Option<&crate::profile::Param>, value: Option<&Value>| match (param, value) {
            (Some(param), _) if param.secret => MASK.to_owned(),
            (Some(param), Some(value)) => t.with_unit(param, &Reading::Good(value.clone())),
            (None, Some(value)) => t.plain(value),
            (_, None) => String::new(),
        };
        let (what, old, new) = match &entry.action {
            Action::Write { param: id, old, new } => {
                let param = filed.and_then(|filed| filed.profile.param(id));
                (
                    param.map_or(&**id, |param| t.label(&param.name)).to_owned(),
                    told(param, old.as_ref()),
                    told(param, new.as_ref()),
                )
            }
            Action::Command { command: id, args, old } => {
                let command = filed.and_then(|filed| filed.profile.command(id));
                let arg =
                    |(index, value)| told(command.and_then(|command| command.args.get::<usize>(index)), Some(value));
                let name = command.map_or(&**id, |command| t.label(&command.spec.name));
                (
                    tr!(t, "history-command", name = name),
                    old.as_ref()
                        .map_or_else(String::new, |old| old.time().map_or_else(|| t.plain(old), |time| t.time(time))),
                    args.iter().enumerate().map(arg).collect::<Vec<_>>().join("; "),
                )
            }
            Action::Raw { pdu } => (t.get("history-raw"), String::new(), spaced_hex(pdu)),
        };
        let device = filed.map_or_else(
            || format!("{} {}", entry.device.model, entry.device.tag),
            |filed| t.device(&filed.profile, &filed.identity),
        );
        let figures = match &entry.action {
            Action::Write { param: id, old, new } => filed
                .and_then(|filed| filed.profile.param(id))
                .filter(|param| param.is_quantity() && !param.secret)
                .map(|param| ([old, new].map(|value| value.as_ref()?.number()), t.unit_of(param).to_owned())),
            _ => None,
        };
        HistoryRow { entry: entry.clone(), device, what, old, new, outcome: entry.outcome.tell(t), figures }
    }

    /// Time, operator, device, what, old, new and outcome.
    pub fn history_headings(self) -> [String; 7] {
        [
            "column-time",
            "history-operator",
            "about-device",
            "history-what",
            "history-old",
            "history-new",
            "history-outcome",
        ]
        .map(|key| self.get(key))
    }

    /// A line for each setting that was changed.
    pub fn foreign_lines(self, change: &ForeignChange) -> Vec<String> {
        let [before, after] = &change.comparison.sides;
        let line = |pair: &crate::job::settings::Pair| {
            format!(
                "{}: {} → {}",
                self.label(&pair.name),
                self.setting(before, &pair.id),
                self.setting(after, &pair.id)
            )
        };
        change.comparison.differences().map(line).collect()
    }

    pub fn collected_in_all(self, visits: &[DeviceResult<Collected>]) -> String {
        let t = self;
        let new: u64 = visits.iter().flat_map(|visit| &visit.outcome).map(Collected::new_records).sum();
        tr!(
            t,
            "collect-summary",
            done = visits.iter().filter(|visit| visit.is_complete()).count(),
            all = visits.len(),
            new = new
        )
    }
}

impl Localize for Outcome {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::Done => t.get("outcome-done"),
            Self::Refused(code) => tr!(t, "outcome-refused", code = *code),
            Self::NotDone => t.get("outcome-not-done"),
            Self::Unknown => t.get("outcome-unknown"),
        }
    }
}

impl Localize for BackupReason {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::BeforeWrite => "backup-before-write",
            Self::BeforeOthers => "backup-before-others",
        })
    }
}

/// Gives the summary, without the list of changes.
impl Localize for ForeignChange {
    fn tell(&self, t: Localizer) -> String {
        let told = tr!(t, "foreign-change", since = t.time(self.since), count = self.comparison.differences().count());
        if self.maybe_ours { format!("{told} {}", t.get("foreign-maybe-ours")) } else { told }
    }
}

/// `АДИ № 170523 «Ввод 1» (COM4, address 1)`.
impl Localize for SiteDevice {
    fn tell(&self, t: Localizer) -> String {
        let serial = self.serial.or(if let Address::Serial(serial) = self.address { Some(serial) } else { None });
        let place = match self.address {
            Address::Unit(unit) => tr!(t, "collect-place", place = self.place.as_str(), unit = unit),
            Address::Serial(_) => self.place.clone(),
        };
        // A device that the user has not named has its place as its name, which is not repeated.
        let name = (!self.name.is_empty() && !self.name.starts_with(&format!("{} #", self.place)))
            .then(|| format!("«{}»", self.name));
        let parts = [
            Some(t.label(&self.model_name).to_owned()),
            serial.map(|serial| format!("№ {serial}")),
            name,
            Some(format!("({place})")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

/// Gives the result, without the device's name.
impl Localize for DeviceResult<Collected> {
    fn tell(&self, t: Localizer) -> String {
        let collected = match &self.outcome {
            Ok(collected) => collected,
            Err(error) => return error.tell(t),
        };
        let new = collected.new_records();
        let mut told = vec![if collected.archives.is_empty() {
            t.get("archive-none")
        } else {
            tr!(t, "download-new", count = new)
        }];
        let mut last_error = None;
        for archive in &collected.archives {
            let remark = match &archive.outcome {
                Ok(downloaded) => {
                    (downloaded.damaged > 0).then(|| tr!(t, "download-damaged", count = downloaded.damaged))
                }
                Err(error) => (last_error.replace(error) != Some(error)).then(|| error.tell(t)),
            };
            told.extend(remark.map(|remark| format!("{}: {remark}", t.label(&archive.name))));
        }
        told.extend(
            collected
                .changed
                .as_ref()
                .map(|change| format!("{} {}.", change.tell(t), t.foreign_lines(change).join("; "))),
        );
        told.join(" ")
    }
}
