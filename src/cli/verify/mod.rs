//! The `verify` command runs a plan, and exports finished protocols.

mod details;
mod guide;
mod point;
mod prompts;
mod results;

use std::path::{Path, PathBuf};

use self::guide::RunGuide;
use super::connect::OpenedLine;
use super::{Console, Failure, LinkArgs, Result};
use crate::device::{DeviceError, DeviceQuery, identify};
use crate::job::verify::{Answers, Examination, Plan, Run, VerificationBus, VerificationReport, VerifyError};
use crate::modbus::UnitId;
use crate::report::protocol::print;
use crate::store::Store;
use crate::text::tr;

#[derive(clap::Args)]
#[group(id = "task", required = true, multiple = false, args = ["plan", "protocol", "list", "example"])]
pub struct Args {
    /// The plan's file
    plan: Option<PathBuf>,
    /// Take the answers from this file, and ask nothing
    #[arg(long, value_name = "FILE", requires = "plan")]
    answers: Option<PathBuf>,
    /// Further devices of the plan's model on the same line; each gets its own protocol
    #[arg(long, value_name = "N", value_delimiter = ',', requires = "plan")]
    also_unit: Vec<UnitId>,
    /// Devices on the same line from which the plan reads its references
    #[arg(long, value_name = "N", value_delimiter = ',', requires = "plan")]
    reference_unit: Vec<UnitId>,
    /// Go on with the interrupted run of this plan on these devices
    #[arg(long, requires = "plan")]
    resume: bool,
    /// Give out finished protocols, by their numbers
    #[arg(long, value_name = "NUMBER", num_args = 1..)]
    protocol: Vec<String>,
    /// List the finished protocols
    #[arg(long, conflicts_with = "out")]
    list: bool,
    /// List only the protocols that hold these words: number, date, device, owner, sticker or verifier
    #[arg(long, value_name = "TEXT", requires = "list")]
    search: Option<String>,
    /// Write a shipped plan to the --out file, to be filled in
    #[arg(long, value_name = "NAME", requires = "out", value_parser = example_names())]
    example: Option<String>,
    /// Save as .html (to print), .xlsx, .csv or .xml (for the state registry); may be repeated
    #[arg(long, value_name = "FILE")]
    out: Vec<PathBuf>,
    #[command(flatten)]
    link: LinkArgs,
}

fn example_names() -> clap::builder::PossibleValuesParser {
    Plan::example_names().collect::<Vec<_>>().into()
}

impl From<VerifyError> for Failure {
    fn from(error: VerifyError) -> Self {
        match error {
            VerifyError::Job(error) => error.into(),
            VerifyError::ChangedElsewhere => Self::failed(error),
            _ => Self::usage(error),
        }
    }
}

pub fn run(console: &Console, args: &Args) -> Result {
    let store = args.link.store(console);
    if let Some(name) = &args.example {
        return args.out.iter().try_for_each(|path| write_example(console, name, path));
    }
    let outputs = results::OutputFiles::new(console, &args.out)?;
    let reports = match &args.plan {
        Some(plan) => verify(console, &store, plan, args)?,
        None if args.list => return results::list(console, &store, args.search.as_deref().unwrap_or_default()),
        None => results::find(console, &store, &args.protocol)?,
    };
    results::show(console, &reports)?;
    outputs.save(console, &store, &reports)?;
    // "Unfit" is a valid result, like "fit". The command fails only if a run gave neither.
    match reports.iter().find(|report| !report.conclusion.is_decided()) {
        Some(report) if args.plan.is_some() => {
            let mut lines = vec![console.t.conclusion(report.conclusion)];
            lines.extend(console.t.conclusion_reasons(report));
            Err(Failure::failed(lines.join("\n")))
        }
        _ => Ok(()),
    }
}

fn write_example(console: &Console, name: &str, path: &Path) -> Result {
    let t = console.t;
    super::output::confirm_replacing(console, path)?;
    Plan::example(name).ok_or(DeviceError::Unsupported)?.save(path)?;
    console.note(t.file_saved(path));
    Ok(())
}

fn verify(console: &Console, store: &Store, plan: &Path, args: &Args) -> Result<Vec<VerificationReport>> {
    let t = console.t;
    let mut plan = Plan::load(plan)?;
    let answers = args.answers.as_deref().map(Answers::load).transpose()?;
    if let Some(answers) = &answers {
        answers.apply_scope(&mut plan)?;
    }
    check(console, &plan, answers.as_ref(), args)?;

    let mut link = args.link.clone();
    link.device.get_or_insert_with(|| plan.model.to_string());
    let OpenedLine { mut line, mut observer, query, .. } = link.open(console)?;
    let mut find = |query: &DeviceQuery| identify(&mut line, &mut observer, &console.cancel, console.catalog(), query);
    let at = |unit: UnitId, model| DeviceQuery { model, unit: Some(unit), serial: None, name: None, ..query.clone() };
    let mut tested = vec![find(&query)?];
    for unit in &args.also_unit {
        tested.push(find(&at(*unit, query.model.clone()))?);
    }
    let mut references = Vec::new();
    for (unit, model) in args.reference_unit.iter().zip(plan.reference_models()) {
        references.push(find(&at(*unit, Some(console.model(model)?)))?);
    }
    // Devices with no serial number are told apart only by their addresses.
    let units: Vec<UnitId> = tested.iter().chain(&references).map(|device| device.route.unit).collect();
    if units.iter().enumerate().any(|(index, unit)| units[..index].contains(unit)) {
        return Err(VerifyError::SameDevice.into());
    }

    let mut bus = VerificationBus::new(&mut line, &mut observer, console.cancel.clone(), tested, references);
    let examinations = bus.examine(&plan).into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut run = open_run(console, store, &plan, &examinations, args.resume)?;
    bus.check_references(&mut run)?;
    if let Some(answers) = &answers {
        answers.apply_details(&mut run)?;
    }
    // A step that these devices cannot do is refused now, and not an hour into the run.
    for at in run.plan().repeats().filter(|at| run.plan().point(at.step).is_some()) {
        bus.prepare(&run, at)?;
    }
    run.save(store)?;
    let mut finish = || -> Result<_> {
        RunGuide { console, store, answers: answers.as_ref(), bus: &mut bus, run: &mut run }.perform()?;
        Ok(run.finish(store, bus.now().wall, |report| print(t, &store.data_dir, report))?)
    };
    finish().inspect_err(|_| console.note(t.get("verify-cli-kept")))
}

/// Finds every error that can be found before the line is opened.
fn check(console: &Console, plan: &Plan, answers: Option<&Answers>, args: &Args) -> Result {
    let t = console.t;
    let faults = plan.faults(console.catalog());
    if !faults.is_empty() {
        return Err(VerifyError::Plan(faults).into());
    }
    let models = plan.reference_models();
    if models.len() != args.reference_unit.len() {
        let listed = models.iter().map(|model| model.to_string()).collect::<Vec<_>>().join(", ");
        return Err(Failure::usage(tr!(t, "verify-cli-references", count = models.len(), models = listed)));
    }
    let missing = answers.map(|answers| answers.missing(plan, args.also_unit.len() + 1)).unwrap_or_default();
    let lines: Vec<String> =
        missing.iter().map(|one| tr!(t, "verify-cli-no-answer", step = one.step + 1, member = one.member)).collect();
    if lines.is_empty() { Ok(()) } else { Err(Failure::usage(lines.join("\n"))) }
}

fn open_run(console: &Console, store: &Store, plan: &Plan, examinations: &[Examination], resume: bool) -> Result<Run> {
    let t = console.t;
    let is_same = |run: &Run| run.plan().has_same_steps(plan) && run.is_of(examinations.iter().map(|one| &one.device));
    match (Run::unfinished(store)?.into_iter().find(is_same), resume) {
        (Some(mut run), true) => {
            examinations.iter().for_each(|examination| run.take_examination(examination));
            Ok(run)
        }
        (None, true) => Err(Failure::usage(t.get("verify-cli-nothing-to-resume"))),
        (earlier, false) => {
            if let Some(run) = earlier {
                console.note(tr!(t, "verify-cli-could-resume", time = t.time(run.started)));
            }
            Ok(Run::begin(store, console.catalog(), plan, examinations)?)
        }
    }
}
