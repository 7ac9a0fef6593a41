//! Runs the `history` command.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::archive::PeriodArgs;
use super::{Console, LinkArgs, Result, json, output};
use crate::device::DeviceKey;
use crate::job::history::AuditLog;
use crate::job::settings::ResolvedSettings;
use crate::modbus::spaced_hex;
use crate::report::history::history_sheet;
use crate::store::{Action, Outcome, Period, Store};
use crate::text::{HistoryRow, Localize};

/// It needs no device. --device, --serial and --name choose among the stored ones, --demo takes the demo's, and a link takes the device on it.
#[derive(clap::Args)]
pub struct Args {
    /// Only entries with all of these words: an operator, a parameter's id or name, an outcome
    #[arg(long, value_name = "WORDS", default_value = "", hide_default_value = true)]
    search: String,
    #[command(flatten)]
    period: PeriodArgs,
    /// List the automatic backups of settings instead
    #[arg(long, conflicts_with_all = ["search", "out"])]
    snapshots: bool,
    /// Write the entries to this CSV or XLSX file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    output::check_format(console, args.out.as_deref(), &["csv", "xlsx"])?;
    let t = console.t;
    let period = args.period.period()?;
    let store = console.store(args.link.demo);
    args.link.model(console)?;
    let mut linked = None;
    if args.link.endpoint().is_some() {
        linked = Some(args.link.with_device(console, |context| Ok(context.session.device.key()))?);
    }
    if args.snapshots {
        return list_backups(console, &args.link, &store, linked.as_ref(), period);
    }
    let mut history_rows = t.history_rows(&AuditLog::load(&store, console.catalog(), linked.as_ref(), period)?);
    history_rows.retain(|row| args.link.selects(&row.entry.device) && row.matches(&args.search));
    if let Some(path) = &args.out {
        console.save_sheet(history_sheet(t, history_rows.iter()), path)?;
    }
    if history_rows.is_empty() {
        console.note(t.get("history-none"));
    }
    let row = |HistoryRow { entry, device, what, old, new, outcome, .. }: &HistoryRow| {
        [&t.time(entry.time), &entry.operator, device, what, old, new, outcome].map(String::clone).to_vec()
    };
    let rows = std::iter::once(t.history_headings().to_vec()).chain(history_rows.iter().map(row));
    let rows = rows.filter(|_| args.out.is_none() && !history_rows.is_empty());
    console.result(json!({"entries": history_rows.iter().map(entry).collect::<Json>()}), rows)
}

fn list_backups(console: &Console, link: &LinkArgs, store: &Store, only: Option<&DeviceKey>, period: Period) -> Result {
    let t = console.t;
    let mut listed = Vec::new();
    let mut rows = Vec::new();
    for backup in store.backups(only)?.into_iter().rev() {
        let key = backup.settings.identity.key(&backup.settings.model);
        let saved = backup.settings.saved;
        if link.selects(&key) && period.from.is_none_or(|from| saved >= from) && period.to.is_none_or(|to| saved <= to)
        {
            let name = ResolvedSettings::from_catalog(backup.settings, console.catalog())
                .map_or_else(|_| key.model.to_string(), |setup| t.settings_title(&setup));
            let serial = key.tag.parse::<u64>().ok();
            listed.push(
                json!({"number": backup.number, "time": json::time(saved), "device": key.model, "serial": serial}),
            );
            rows.push(vec![format!("snapshot:{}", backup.number), name, backup.cause.tell(t)]);
        }
    }
    console.result(json!({"snapshots": listed}), rows)
}

fn entry(HistoryRow { entry, what, .. }: &HistoryRow) -> Json {
    let (action, id, old, new) = match &entry.action {
        Action::Write { param, old, new } => {
            ("write", Some(param), old.as_ref().map(json::plain), new.as_ref().map(json::plain))
        }
        Action::Command { command, args, old } => {
            ("command", Some(command), old.as_ref().map(json::plain), Some(args.iter().map(json::plain).collect()))
        }
        Action::Raw { pdu } => ("raw", None, None, Some(json!(spaced_hex(pdu)))),
    };
    let outcome = match entry.outcome {
        Outcome::Done => "done",
        Outcome::Refused(_) => "refused",
        Outcome::NotDone => "not-done",
        Outcome::Unknown => "unknown",
    };
    json!({
        "time": json::time(entry.time),
        "operator": entry.operator,
        "device": entry.device.model,
        "serial": entry.device.tag.parse::<u64>().ok(),
        "device_name": entry.device.tag.strip_prefix('@'),
        "action": action,
        "id": id,
        "name": what,
        "old": old,
        "new": new,
        "outcome": outcome,
    })
}
