//! The `watch` command.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::json;

use super::{Console, Failure, LinkArgs, Result, json, output};
use crate::device::{DeviceError, Snapshot};
use crate::job::{InputError, sample, select, usually_watched};
use crate::profile::{Absence, Id, Param, Profile, Reading};
use crate::report::{Cell, CsvWriter};
use crate::store::{Fault, GrowingFile};
use crate::text::Localize;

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

#[derive(clap::Args)]
pub struct Sampling {
    /// Parameters or groups [default: those of the overview]
    #[arg(value_name = "ID")]
    names: Vec<String>,
    /// Time from one sample to the next; 0 is as fast as the line goes
    #[arg(long, value_name = "MS", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(0..=86_400_000))]
    every: u64,
    /// Stop after so many samples [default: on Ctrl+C]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
}

impl Sampling {
    pub fn params<'a>(&self, profile: &'a Profile) -> Result<Vec<&'a Param>, InputError> {
        if self.names.is_empty() { Ok(usually_watched(profile)) } else { select(profile, &self.names) }
    }

    /// Whether it was asked for by its own id.
    pub fn names(&self, param: &Param) -> bool {
        self.names.iter().any(|name| param.id == name.as_str())
    }

    pub fn pace(&self) -> (Duration, Option<u64>) {
        (Duration::from_millis(self.every), self.count)
    }
}

/// Follows the failures of a run of samples.
#[derive(Default)]
pub struct FailureTracker {
    answered: bool,
    last: Option<DeviceError>,
    /// The ignored parameters that have been named.
    ignored: BTreeSet<Id>,
}

impl FailureTracker {
    /// Prints a failure once, however long it lasts.
    pub fn note(&mut self, console: &Console, error: Option<DeviceError>) {
        self.answered |= error.is_none();
        if let Some(error) = error.as_ref().filter(|_| error != self.last) {
            console.note(error.tell(console.t));
        }
        self.last = error;
    }

    /// Names each parameter that the device ignores while it gives the others, once in a run.
    pub fn note_ignored(&mut self, console: &Console, profile: &Profile, snapshot: &Snapshot) {
        let ignored = snapshot.readings.iter().filter(|(_, reading)| **reading == Reading::Absent(Absence::Ignored));
        for (id, _) in ignored {
            if self.last.is_none()
                && self.ignored.insert(id.clone())
                && let Some(error) = snapshot.failure_of(profile, id)
            {
                console.note(error.tell(console.t));
            }
        }
    }

    /// The run has failed only if no sample at all was read.
    pub fn outcome(self) -> Result {
        self.last.filter(|_| !self.answered).map_or(Ok(()), |error| Err(Failure::failed(error)))
    }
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
        let disk = |error: std::io::Error| Fault::from(error).at(args.out.as_deref().unwrap_or(Path::new("")));
        let mut file = args
            .out
            .as_ref()
            .map(|path| CsvWriter::start(t, console.csv_form(), GrowingFile::create(path)?, &headings))
            .transpose()
            .map_err(disk)?;
        let mut silence = FailureTracker::default();
        let mut record = || -> Result {
            if !console.json {
                console.say(headings.join("\t"))?;
            }
            sample(context, &params, args.sampling.pace(), |_, snapshot, error| {
                silence.note(console, error);
                silence.note_ignored(console, &profile, snapshot);
                if let Some(file) = &mut file {
                    let cells = params.iter().map(|param| Cell::of(t, param, snapshot.get(&param.id)));
                    file.row(
                        &std::iter::once(Cell::time(snapshot.time, args.milliseconds)).chain(cells).collect::<Vec<_>>(),
                    )
                    .and_then(|()| file.flush())
                    .map_err(disk)?;
                }
                print(console, &params, snapshot, args.milliseconds)
            })
        };
        if args.out.is_some() { console.without_waiting(record) } else { record() }?;
        silence.outcome()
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
