//! Runs the `collect` command.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Value as Json, json};

use super::site_progress::SiteProgress;
use super::{Console, Failure, Result};
use crate::job::collect::{
    Collected, DEFAULT_CALL_WAIT, DeviceResult, FetchedArchive, SiteDevice, SiteEvent, SiteRun, collect,
};
use crate::job::{self, Context};
use crate::link::{self, list_ports};
use crate::store::project::{Address, Project};
use crate::text::{Localize, Localizer};

#[derive(clap::Args)]
pub struct Args {
    project: PathBuf,
    /// How long to wait for the next device that calls us
    #[arg(long, value_name = "SECONDS", default_value_t = CALL_WAIT_SECONDS)]
    wait: u32,
    /// Record every exchange to this file, with passwords masked
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,
}

const CALL_WAIT_SECONDS: u32 = DEFAULT_CALL_WAIT.as_secs() as u32;

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    let project = console.store(false).load_project(&args.project)?;
    console.start_capture(args.capture.as_deref())?;
    let results = run_site(console, &project, &args.project, args.wait, collect, DeviceResult::is_complete)?;
    let listed: Json = results.iter().map(|result| entry(t, result)).collect();
    let lines = by_line(&project, &results);
    let json = json!({"devices": listed, "lines": lines.iter().map(|results| line_entry(results)).collect::<Json>()});
    console.result(json, lines.iter().flat_map(|results| line_rows(t, results, lines.len() > 1)))?;
    let summary = t.collect_summary(&results);
    match results.iter().all(DeviceResult::is_complete) {
        true if console.json => Ok(()),
        true => console.say(summary),
        false => Err(Failure::failed(summary)),
    }
}

/// Does the work on each device of the project.
pub fn for_each_device<T: Send>(
    console: &Console,
    project: &Project,
    path: &Path,
    work: impl Fn(&mut Context) -> job::Result<T> + Sync,
) -> Result<Vec<DeviceResult<T>>> {
    run_site(console, project, path, CALL_WAIT_SECONDS, work, |result| result.outcome.is_ok())
}

fn run_site<T: Send>(
    console: &Console,
    project: &Project,
    path: &Path,
    call_wait: u32,
    work: impl Fn(&mut Context) -> job::Result<T> + Sync,
    is_complete: fn(&DeviceResult<T>) -> bool,
) -> Result<Vec<DeviceResult<T>>> {
    let run = SiteRun {
        project,
        path,
        ports: &list_ports(),
        catalog: console.catalog(),
        data_dir: &console.store(false).data_dir,
        cancel: &console.cancel,
        call_wait: Duration::from_secs(call_wait.into()),
        accepts_callers: console.unattended(),
        recorder: &console.recorder,
        open: &link::open,
    };
    let progress = SiteProgress::new(console.t, project, run.catalog);
    let results = run.run(work, |event: SiteEvent<T>| progress.show(event, is_complete));
    if results.is_empty() { Err(Failure::usage(console.t.get("collect-empty"))) } else { Ok(results) }
}

/// Groups the results by line, and leaves out the lines that have no devices.
fn by_line<'a, T>(project: &Project, mut results: &'a [DeviceResult<T>]) -> Vec<&'a [DeviceResult<T>]> {
    let counts = project.lines.iter().map(|line| line.devices.len()).filter(|count| *count > 0);
    counts.filter_map(|count| results.split_off(..count)).collect()
}

fn line_entry(results: &[DeviceResult<Collected>]) -> Json {
    json!({
        "line": results.first().map(|result| &result.site_device.place),
        "devices": results.len(),
        "complete": results.iter().filter(|result| result.is_complete()).count(),
        "new": results.iter().flat_map(|result| &result.outcome).map(Collected::new_records).sum::<u64>(),
    })
}

/// Returns a row for each device. With `with_total`, a line that has several devices also gets a row of totals.
fn line_rows(t: Localizer, results: &[DeviceResult<Collected>], with_total: bool) -> Vec<Vec<String>> {
    let mut rows: Vec<_> = results.iter().map(|result| vec![result.site_device.tell(t), result.tell(t)]).collect();
    if with_total && let [first, _, ..] = results {
        rows.push(vec![first.site_device.place.clone(), t.collect_summary(results)]);
    }
    rows
}

/// Returns the fields that identify a site's device, and its error if it failed.
pub fn about<T>(t: Localizer, DeviceResult { site_device, outcome }: &DeviceResult<T>) -> Json {
    let SiteDevice { model, name, serial, place, address, .. } = site_device;
    let unit = if let Address::Unit(unit) = address { Some(unit) } else { None };
    let error = outcome.as_ref().err().map(|error| error.tell(t));
    json!({"device": model, "name": name, "line": place, "unit": unit, "serial": serial, "error": error})
}

fn entry(t: Localizer, result: &DeviceResult<Collected>) -> Json {
    let mut entry = about(t, result);
    entry["complete"] = json!(result.is_complete());
    if let Ok(collected) = &result.outcome {
        let archive = |FetchedArchive { id, outcome, .. }: &FetchedArchive| match outcome {
            Ok(downloaded) => json!({"archive": id, "new": downloaded.new, "damaged": downloaded.damaged}),
            Err(error) => json!({"archive": id, "error": error.tell(t)}),
        };
        let changed = collected.changed.iter().flat_map(|change| change.comparison.differences());
        entry["serial"] = json!(collected.device.identity.serial);
        entry["new"] = json!(collected.new_records());
        entry["archives"] = collected.archives.iter().map(archive).collect();
        entry["changed"] = changed.map(|pair| json!(pair.id)).collect();
    }
    entry
}
