//! Runs the `watch` command.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::sampling::{FailureTracker, Sampling};
use super::{Console, Failure, LinkArgs, Result, json, output};
use crate::device::Snapshot;
use crate::job::sample;
use crate::profile::Param;
use crate::report::{Cell, CsvWriter};
use crate::store::{GrowingFile, StoreFault};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    sampling: Sampling,
    /// Also write each sample to this CSV file, as it arrives
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Give the times with milliseconds
    #[arg(long)]
    milliseconds: bool,
    #[command(flatten)]
    link: LinkArgs,
}

pub fn run(console: &Console, args: &Args) -> Result {
    output::check_format(console, args.out.as_deref(), &["csv"])?;
    args.out.iter().try_for_each(|path| output::confirm_replacing_at_terminal(console, path))?;
    let t = console.t;
    args.link.with_device(console, |context| {
        let profile = context.profile();
        let params = args.sampling.params(&profile)?;
        if params.is_empty() {
            return Err(Failure::usage(t.get("cli-nothing-to-watch")));
        }
        let headings: Vec<String> =
            std::iter::once(t.get("column-time")).chain(params.iter().map(|param| t.heading(param))).collect();
        let file_error =
            |error: std::io::Error| StoreFault::from(error).at(args.out.as_deref().unwrap_or(Path::new("")));
        let start = |path: &PathBuf| CsvWriter::start(t, console.csv_form(), GrowingFile::create(path)?, &headings);
        let mut file = args.out.as_ref().map(start).transpose().map_err(file_error)?;
        let mut failures = FailureTracker::default();
        let mut record = || -> Result {
            if !console.json {
                console.say(headings.join("\t"))?;
            }
            sample(context, &params, args.sampling.pace(), |_, snapshot, error| {
                failures.note(console, &profile, snapshot, error);
                if let Some(file) = &mut file {
                    let mut cells = vec![Cell::time(snapshot.time, args.milliseconds)];
                    cells.extend(params.iter().map(|param| Cell::of(t, param, snapshot.get(&param.id))));
                    file.row(&cells).map_err(file_error)?;
                    file.flush().map_err(file_error)?;
                }
                print(console, &params, snapshot, args.milliseconds)
            })
        };
        if args.out.is_some() { console.without_waiting(record) } else { record() }?;
        failures.outcome()
    })
}

fn print(console: &Console, params: &[&Param], snapshot: &Snapshot, milliseconds: bool) -> Result {
    let t = console.t;
    if console.json {
        let (values, suspect) = json::values(params.iter().map(|param| (*param, snapshot.get(&param.id).clone())));
        let millisecond = snapshot.time.and_utc().timestamp_subsec_millis();
        return console.say(json!({"time": json::time(snapshot.time), "millisecond": millisecond, "values": values, "suspect": suspect}));
    }
    let cells: String = params.iter().map(|param| format!("\t{}", t.reading(param, snapshot.get(&param.id)))).collect();
    let fraction = if milliseconds { snapshot.time.format("%.3f").to_string() } else { String::new() };
    console.say(t.time(snapshot.time) + &fraction + &cells)
}
