//! Runs the `settings load` command.

use std::io::IsTerminal;
use std::path::PathBuf;

use serde_json::json;

use super::{print_foreign_changes, source};
use crate::cli::write::{print_planned, print_results, review_and_apply};
use crate::cli::{Console, Failure, LinkArgs, Result};
use crate::job::settings::{LoadPlan, ResolvedSettings, SkipReason, edits_to_retry, edits_to_undo};
use crate::job::{Applied, Context, DeviceQueue, apply, merge_retry};
use crate::modbus::UnitId;
use crate::profile::{Param, Role};
use crate::text::{Localize, tr};

#[derive(clap::Args)]
pub struct Args {
    /// A file, snapshot:N from `history --snapshots`, or unit:N for another device on the link
    file: PathBuf,
    /// Also write these of the unit's own values: address, speed, serial number, totals, calibration
    #[arg(long, value_name = "ID", value_delimiter = ',', conflicts_with = "units")]
    with: Vec<String>,
    /// Also write all of the unit's own values but the clock
    #[arg(long, conflicts_with = "units")]
    with_own: bool,
    /// Load the rest of a file that has invalid values
    #[arg(long)]
    skip_invalid: bool,
    /// If a write fails half-way, put the old values back
    #[arg(long)]
    undo_on_failure: bool,
    /// Show what would be written, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Load into these devices in turn: 1,2,5
    #[arg(long, value_name = "N", value_delimiter = ',', conflicts_with_all = ["unit", "serial", "name"])]
    units: Vec<UnitId>,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    let setup = source(console, &args.link, &args.file)?;
    if let Some(model) = args.link.model(console)? {
        setup.for_model(&model)?;
    }
    if let Some(id) = args.with.iter().find(|id| !setup.settings.values.contains_key(id.as_str())) {
        return Err(Failure::usage(tr!(t, "load-not-in-file", id = id.as_str())));
    }
    if setup.settings.simulated && !args.link.demo {
        console.note(t.get("settings-simulated"));
    }
    if args.units.is_empty() {
        return args.link.with_device(console, |context| load(console, context, &setup, args));
    }
    let queue = DeviceQueue::new(&args.units).run(&console.cancel, |unit| load_unit(console, **unit, &setup, args));
    let mut done = 0;
    for (_, loaded) in queue.into_outcomes() {
        done += usize::from(loaded.unwrap_or(Ok(false))?);
    }
    if done == args.units.len() {
        Ok(())
    } else {
        Err(Failure::failed(tr!(t, "load-some-failed", done = done, all = args.units.len())))
    }
}

/// Loads one of several units and prints the result. Returns whether it succeeded.
fn load_unit(console: &Console, unit: UnitId, setup: &ResolvedSettings, args: &Args) -> Result<bool> {
    let t = console.t;
    let name = tr!(t, "load-unit", unit = unit);
    console.note(&name);
    let loaded = args.link.at_unit(unit).with_device(console, |context| load(console, context, setup, args));
    let error = loaded.err().map(|failure| failure.tell(t));
    let text = error.clone().unwrap_or_else(|| t.get("outcome-done"));
    let json = json!({"unit": unit, "loaded": error.is_none() && !args.dry_run, "error": error});
    // No more devices are changed once their results cannot be shown.
    console.result_line(json, format!("{name}: {text}")).inspect_err(|_| console.cancel.cancel())?;
    Ok(error.is_none())
}

fn load(console: &Console, context: &mut Context, setup: &ResolvedSettings, args: &Args) -> Result {
    let t = console.t;
    let plan = LoadPlan::plan(context, setup)?;
    print_foreign_changes(console.t, context)?;
    let picked = |param: &Param| {
        args.with.iter().any(|id| param.id == id.as_str()) || args.with_own && param.role != Some(Role::Clock)
    };
    plan.skipped.iter().for_each(|skipped| console.note(format!("{}  {}", skipped.id, skipped.tell(t))));
    for change in plan.own.iter().filter(|change| !picked(&change.param)) {
        console.note(tr!(t, "load-own-left", id = change.param.id.to_string(), change = change.tell(t)));
    }
    console.note(plan.tell(t));
    if !args.skip_invalid && plan.skipped.iter().any(|skipped| matches!(skipped.why, SkipReason::Invalid(_))) {
        return Err(Failure::usage(t.get("load-invalid")));
    }
    if args.dry_run {
        return print_planned(console, context, &plan.picked(picked).cloned().collect::<Vec<_>>());
    }
    let mut results = review_and_apply(console, context, &plan.edits(picked))?;
    while !edits_to_retry(&results).is_empty() && !console.cancel.is_cancelled() {
        match next_step(console, &results, args) {
            NextStep::Retry => {
                let again = apply(context, &edits_to_retry(&results))?;
                merge_retry(&mut results, again);
            }
            NextStep::Undo => {
                let undone = apply(context, &edits_to_undo(&results))?;
                print_results(console, context, &undone)?;
                return Err(Failure::failed(t.get("load-undone")));
            }
            NextStep::Leave => {
                if let Some(backup) = context.store.backups(Some(&context.session.device.key()))?.first() {
                    console.note(tr!(t, "load-failed-hint", number = backup.number.to_string()));
                }
                break;
            }
        }
    }
    print_results(console, context, &results)
}

enum NextStep {
    Retry,
    Undo,
    Leave,
}

/// Decides what to do after a load has failed half-way.
fn next_step(console: &Console, results: &[Applied], args: &Args) -> NextStep {
    let t = console.t;
    if !args.undo_on_failure && (console.unattended() || !std::io::stdin().is_terminal()) {
        return NextStep::Leave;
    }
    results.iter().for_each(|applied| console.note(format!("{}  {}", applied.change.tell(t), applied.tell(t))));
    if args.undo_on_failure {
        return NextStep::Undo;
    }
    match console.ask(&t.get("load-failed-ask")).as_deref() {
        Some("r" | "R") => NextStep::Retry,
        Some("u" | "U") => NextStep::Undo,
        _ => NextStep::Leave,
    }
}
