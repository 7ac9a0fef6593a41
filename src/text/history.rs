//! Describes the history of writes, backups and changes by other programs.

use super::{Localize, Localizer, MASK, message_keys, tr};
use crate::job::history::{AuditLog, ForeignChange};
use crate::job::settings::ComparedSetting;
use crate::modbus::spaced_hex;
use crate::profile::{Param, Reading, Value};
use crate::store::backups::BackupReason;
use crate::store::{Action, HistoryEntry, Outcome};

/// Holds one entry of the history with its texts.
pub struct HistoryRow {
    pub entry: HistoryEntry,
    pub device: String,
    pub what: String,
    pub old: String,
    /// This is the new value, or a command's arguments.
    pub new: String,
    pub outcome: String,
    /// If a quantity was written, this holds the old and the new value and their unit.
    pub figures: Option<([Option<f64>; 2], String)>,
}

impl HistoryRow {
    /// Tells whether the row contains each word of `search`, ignoring case.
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
    pub fn history_rows(self, log: &AuditLog) -> Vec<HistoryRow> {
        log.entries.iter().map(|entry| self.history_row(log, entry)).collect()
    }

    fn history_row(self, log: &AuditLog, entry: &HistoryEntry) -> HistoryRow {
        let known = log.devices.get(&entry.device);
        let text = |param: Option<&Param>, value: Option<&Value>| match (param, value) {
            (Some(param), _) if param.secret => MASK.to_owned(),
            (Some(param), Some(value)) => self.with_unit(param, &Reading::Good(value.clone())),
            (None, Some(value)) => self.plain(value),
            (_, None) => String::new(),
        };
        let mut figures = None;
        let (what, old, new) = match &entry.action {
            Action::Write { param: id, old, new } => {
                let param = known.and_then(|known| known.profile.param(id));
                if let Some(param) = param.filter(|param| param.is_quantity() && !param.secret) {
                    figures = Some(([old, new].map(|value| value.as_ref()?.number()), self.unit_of(param).to_owned()));
                }
                let name = param.map_or(&**id, |param| self.label(&param.name));
                (name.to_owned(), text(param, old.as_ref()), text(param, new.as_ref()))
            }
            Action::Command { command: id, args, old } => {
                let command = known.and_then(|known| known.profile.command(id));
                let arg =
                    |(index, value)| text(command.and_then(|command| command.args.get::<usize>(index)), Some(value));
                let name = command.map_or(&**id, |command| self.label(&command.spec.name));
                let args = args.iter().enumerate().map(arg).collect::<Vec<_>>().join("; ");
                (tr!(self, "history-command", name = name), text(None, old.as_ref()), args)
            }
            Action::Raw { pdu } => (self.get("history-raw"), String::new(), spaced_hex(pdu)),
        };
        let device = match known {
            Some(known) => self.device(&known.profile, &known.identity),
            None => format!("{} {}", entry.device.model, entry.device.tag),
        };
        HistoryRow { entry: entry.clone(), device, what, old, new, outcome: entry.outcome.tell(self), figures }
    }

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

    /// Returns a line for each setting that was changed.
    pub fn foreign_change_lines(self, change: &ForeignChange) -> Vec<String> {
        let line = |pair: &ComparedSetting| {
            let [before, after] = change.comparison.sides.each_ref().map(|side| self.setting(side, &pair.id));
            format!("{}: {before} → {after}", self.label(&pair.name))
        };
        change.comparison.differences().map(line).collect()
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

message_keys!(BackupReason {
    BeforeWrite => "backup-before-write",
    BeforeOthers => "backup-before-others",
});

/// Gives the summary, without the list of changes.
impl Localize for ForeignChange {
    fn tell(&self, t: Localizer) -> String {
        let text = tr!(t, "foreign-change", since = t.time(self.since), count = self.comparison.differences().count());
        if self.maybe_ours { format!("{text} {}", t.get("foreign-maybe-ours")) } else { text }
    }
}
