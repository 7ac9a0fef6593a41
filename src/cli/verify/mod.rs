//! `verify`: runs a plan, and gives out finished protocols.

mod describe;
mod guide;
mod results;

use std::path::{Path, PathBuf};

use self::guide::Guide;
use super::connect::Opened;
use super::{Console, Failure, LinkArgs, Result};
use crate::device::{DeviceError, DeviceQuery, identify};
use crate::job::verify::{Answers, Bus, Conclusion, Plan, Run, SoftwareIdentity, VerificationReport, VerifyError};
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
    fn from(obstacle: VerifyError) -> Self {
        match obstacle {
            VerifyError::Job(error) => error.into(),
            VerifyError::Overtaken => Self::failed(obstacle),
            _ => Self::usage(obstacle),
        }
    }
}

pub fn run(console: &Console, args: &Args) -> Result {
    let store = console.store(args.link.demo);
    if let Some(name) = &args.example {
        return args.out.iter().try_for_each(|path| write_example(console, name, path));
    }
    let outputs = results::Outputs::new(console, &args.out)?;
    let protocols = match &args.plan {
        Some(plan) => verify(console, &store, plan, args)?,
        None if args.list => return results::list(console, &store),
        None => results::find(console, &store, &args.protocol)?,
    };
    results::show(console, &protocols)?;
    outputs.save(console, &store, &protocols)?;
    // Unfit is an answer like fit. Only a run that gave neither has failed.
    let open = protocols.iter().find(|one| matches!(one.conclusion, Conclusion::Incomplete | Conclusion::Void));
    open.filter(|_| args.plan.is_some())
        .map_or(Ok(()), |one| Err(Failure::failed(console.t.conclusion(one.conclusion))))
}

fn write_example(console: &Console, name: &str, path: &Path) -> Result {
    let (t, shown) = (console.t, path.display().to_string());
    super::output::confirm_replacing(console, path)?;
    Plan::example(name).ok_or(DeviceError::Unsupported)?.save(path)?;
    console.note(tr!(t, "file-saved", path = shown));
    Ok(())
}

fn verify(console: &Console, store: &Store, plan: &Path, args: &Args) -> Result<Vec<VerificationReport>> {
    let (t, plan) = (console.t, Plan::load(plan)?);
    let answers = args.answers.as_deref().map(Answers::load).transpose()?;
    check(console, &plan, answers.as_ref(), args)?;

    let mut link = args.link.clone();
    link.device.get_or_insert_with(|| plan.model.to_string());
    let Opened { mut line, mut terminal, seek } = link.open(console)?;
    let mut find = |seek: &DeviceQuery| identify(&mut line, &mut terminal, &console.cancel, console.catalog(), seek);
    let at = |unit: UnitId, model| DeviceQuery { model, unit: Some(unit), serial: None, name: None, ..seek.clone() };
    let mut subjects = vec![find(&seek)?];
    for unit in &args.also_unit {
        subjects.push(find(&at(*unit, seek.model.clone()))?);
    }
    let mut references = Vec::new();
    for (unit, model) in args.reference_unit.iter().zip(plan.reference_models()) {
        references.push(find(&at(*unit, Some(console.model(model)?)))?);
    }
    // Two names are no proof of two devices where there are no serial numbers.
    let units: Vec<UnitId> = subjects.iter().chain(&references).map(|device| device.route.unit).collect();
    if units.iter().enumerate().any(|(index, unit)| units[..index].contains(unit)) {
        return Err(VerifyError::SameDevice.into());
    }

    let mut bus = Bus::new((&mut line, &mut terminal, console.cancel.clone()), subjects, references);
    let seen = bus.examine(&plan).into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut run = open_run(console, store, &plan, &seen, args.resume)?;
    for turn in plan.turns().filter(|turn| turn.repeat == 0 && plan.point(*turn).is_some()) {
        bus.prepare(&run, turn)?;
    }
    run.save(store)?;
    let guided = Guide { console, store, answers: answers.as_ref(), bus: &mut bus, run: &mut run }.lead();
    let finished = guided.and_then(|()| Ok(run.finish(store, bus.now(), |one| print(t, &store.home, one))?));
    finished.inspect_err(|_| console.note(t.get("verify-cli-kept")))
}

/// All that can be known to be wrong before the line is touched.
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
    let gaps = answers.map(|answers| answers.gaps(plan, args.also_unit.len() + 1)).unwrap_or_default();
    let lines: Vec<String> =
        gaps.iter().map(|(step, member)| tr!(t, "verify-cli-no-answer", step = step + 1, member = *member)).collect();
    if lines.is_empty() { Ok(()) } else { Err(Failure::usage(lines.join("\n"))) }
}

fn open_run(console: &Console, store: &Store, plan: &Plan, seen: &[SoftwareIdentity], resume: bool) -> Result<Run> {
    let t = console.t;
    let same = |run: &Run| run.plan() == plan && run.is_of(seen.iter().map(|one| &one.device));
    match (Run::unfinished(store)?.into_iter().find(same), resume) {
        (Some(mut run), true) => {
            seen.iter().for_each(|one| run.check_seals(one));
            Ok(run)
        }
        (None, true) => Err(Failure::usage(t.get("verify-cli-nothing-to-resume"))),
        (earlier, false) => {
            earlier.inspect(|run| console.note(tr!(t, "verify-cli-could-resume", time = t.time(run.started))));
            Ok(Run::begin(store, console.catalog(), plan, seen)?)
        }
    }
}
