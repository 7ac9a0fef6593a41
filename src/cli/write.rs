//! Runs the `write` command, and the review that comes before every write of settings.

use serde_json::json;

use super::{Console, Failure, LinkArgs, Result, json};
use crate::job::{
    Applied, Change, Context, Edit, WriteOutcome, apply, check_edits_offline, checks_failing_after, parse_edits, review,
};
use crate::profile::Reading;
use crate::text::{Localize, tr};

#[derive(clap::Args)]
pub struct Args {
    #[arg(value_name = "ID=VALUE", required = true)]
    edits: Vec<String>,
    /// Show old and new values, and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    let pairs = split_edits(console, &args.edits)?;
    // With the model known, a bad value is refused before the line is even opened.
    if let Some(model) = args.link.model(console)? {
        check_edits_offline(&model, &pairs)?;
    }
    args.link.with_device(console, |context| {
        let edits = parse_edits(&context.profile(), &pairs)?;
        if args.dry_run {
            let changes = review(context, &edits)?;
            return print_planned(console, context, &changes);
        }
        let results = review_and_apply(console, context, &edits)?;
        print_results(console, context, &results)
    })
}

/// Splits each `ID=VALUE` into its two parts.
pub fn split_edits<'a>(console: &Console, edits: &'a [String]) -> Result<Vec<(&'a str, &'a str)>> {
    let t = console.t;
    edits.iter().map(|edit| edit.split_once('=').ok_or_else(|| Failure::usage(t.get("cli-needs-equals")))).collect()
}

/// Prints the result of a dry run.
pub fn print_planned(console: &Console, context: &mut Context, changes: &[Change]) -> Result {
    let warnings = warn_of_implausible(console, context, changes)?;
    let listed = changes.iter().map(|change| entry(change, if change.changes_anything() { "planned" } else { "same" }));
    let json =
        json::about(&context.session.device, json!({"results": listed.collect::<Vec<_>>(), "warnings": warnings}));
    console.result(json, changes.iter().map(|change| vec![change.tell(console.t)]))
}

/// Prints the plausibility checks that the changes would fail, and returns them for the JSON.
fn warn_of_implausible(console: &Console, context: &mut Context, changes: &[Change]) -> Result<Vec<String>> {
    let t = console.t;
    let warnings: Vec<String> = checks_failing_after(context, changes)?.iter().map(|failed| failed.tell(t)).collect();
    for warning in &warnings {
        console.note(tr!(t, "sense-warning", text = warning.as_str()));
    }
    Ok(warnings)
}

/// Shows the old and new values, asks for confirmation, and writes.
pub fn review_and_apply(console: &Console, context: &mut Context, edits: &[Edit]) -> Result<Vec<Applied>> {
    let t = console.t;
    let changes: Vec<Change> = review(context, edits)?.into_iter().filter(Change::changes_anything).collect();
    if !changes.is_empty() {
        for change in &changes {
            console.note(change.tell(t));
            change.param.note.iter().for_each(|note| console.note(format!("  {}", t.label(note))));
        }
        warn_of_implausible(console, context, &changes)?;
        let device = &context.session.device;
        console.confirm(&tr!(t, "cli-write-question", device = t.device(&device.profile, &device.identity)))?;
    }
    Ok(apply(context, edits)?)
}

/// Fails unless every parameter now holds what was asked.
pub fn print_results(console: &Console, context: &Context, results: &[Applied]) -> Result {
    let t = console.t;
    let listed = results.iter().map(|applied| {
        let result = match applied.outcome {
            WriteOutcome::Same => "same",
            WriteOutcome::Written => "written",
            WriteOutcome::Differs(_) => "differs",
            WriteOutcome::Failed(_) => "failed",
            WriteOutcome::Unknown(_) => "unknown",
            WriteOutcome::Skipped => "skipped",
        };
        let mut listed = entry(&applied.change, result);
        if !applied.change.param.readable() {
            listed["write_only"] = json!(true);
        }
        listed["text"] = json!(applied.tell(t));
        listed
    });
    let rows = results
        .iter()
        .map(|applied| vec![applied.change.param.id.to_string(), applied.change.tell(t), applied.tell(t)]);
    console.result(json::about(&context.session.device, json!({"results": listed.collect::<Vec<_>>()})), rows)?;
    match results.iter().find(|applied| !applied.outcome.is_good() && applied.outcome != WriteOutcome::Skipped) {
        Some(applied) => Err(Failure::failed(format!("{}: {}", t.label(&applied.change.param.name), applied.tell(t)))),
        None => Ok(()),
    }
}

fn entry(Change { param, old, new, .. }: &Change, result: &str) -> serde_json::Value {
    json!({"id": param.id, "old": json::reading(param, old), "new": json::reading(param, &Reading::Good(new.clone())), "result": result})
}
