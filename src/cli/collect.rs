//! `collect`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Value as Json, json};

use super::connect::wait_for_call;
use super::observer::CliObserver;
use super::{Console, Failure, Result};
use crate::device::DeviceQuery;
use crate::job::collect::{Collected, DeviceResult, Fetched, SiteDevice, SiteRun, collect};
use crate::job::{self, Context};
use crate::link::{self, list_ports};
use crate::store::project::{Address, Project};
use crate::text::{Localize, Localizer};

#[derive(clap::Args)]
pub struct Args {
    project: PathBuf,
    /// How long to wait on a line whose device calls us
    #[arg(long, value_name = "SECONDS", default_value_t = CALL_WAIT_SECONDS)]
    wait: u32,
}

pub const CALL_WAIT_SECONDS: u32 = 60;

pub fn run(console: &Console, args: &Args) -> Result {
    let t = console.t;
    let visits = tour(console, &Project::load(&args.project)?, &args.project, args.wait, collect)?;
    let listed: Json = visits.iter().map(|visit| entry(t, visit)).collect();
    console.result(json!({"devices": listed}), visits.iter().map(|visit| vec![visit.stop.tell(t), visit.tell(t)]))?;
    let summary = t.collected_in_all(&visits);
    match visits.iter().all(DeviceResult::is_complete) {
        true if console.json => Ok(()),
        true => console.say(summary),
        false => Err(Failure::failed(summary)),
    }
}

/// Does the work on each device of the project.
pub fn tour<T>(
    console: &Console,
    project: &Project,
    path: &Path,
    call_wait: u32,
    work: impl FnMut(&mut Context) -> job::Result<T>,
) -> Result<Vec<DeviceResult<T>>> {
    let tour = SiteRun {
        project,
        path,
        ports: &list_ports(),
        catalog: console.catalog(),
        store: &console.store(false),
        host: &mut CliObserver::new(console, None),
        cancel: &console.cancel,
        open: &mut |endpoint, settings| {
            if let Some(line) = link::open(endpoint, settings.clone()) {
                return Ok((line, None));
            }
            let wait = Duration::from_secs(call_wait.into());
            let call = wait_for_call(console, &endpoint.to_string(), settings, &DeviceQuery::default(), wait)?;
            Ok((call.line, call.caller.ok()))
        },
    };
    Some(tour.run(work))
        .filter(|visits| !visits.is_empty())
        .ok_or_else(|| Failure::usage(console.t.get("collect-empty")))
}

/// The fields that say which device of a site it is, and why it failed if it did.
pub fn about<T>(t: Localizer, DeviceResult { stop, outcome }: &DeviceResult<T>) -> Json {
    let SiteDevice { model, name, serial, place, address, .. } = stop;
    let unit = if let Address::Unit(unit) = address { Some(unit) } else { None };
    let error = outcome.as_ref().err().map(|error| error.tell(t));
    json!({"device": model, "name": name, "line": place, "unit": unit, "serial": serial, "error": error})
}

fn entry(t: Localizer, visit: &DeviceResult<Collected>) -> Json {
    let mut entry = about(t, visit);
    entry["complete"] = json!(visit.is_complete());
    if let Ok(collected) = &visit.outcome {
        let archive = |Fetched { id, outcome, .. }: &Fetched| match outcome {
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
