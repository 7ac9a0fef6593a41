//! Runs `report statement` and `report statements`.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::archive::PeriodArgs;
use super::{Console, Failure, LinkArgs, Result, collect, json, output};
use crate::device::DeviceKey;
use crate::job::collect::DeviceResult;
use crate::job::consumption::{Break, Column, HeatUnit, PressureUnit, TotalReading, Units, Warning};
use crate::job::history::KnownDevice;
use crate::job::statement::{
    Statement, StatementDownload, StatementPeriod, StatementRequest, TimeBalance, project_statements,
};
use crate::job::{Context, JobError};
use crate::report::documents::Letterhead;
use crate::report::documents::statement::{
    SavedStatement, StatementFormat, StatementSaver, column_with_readings, summary_lines, summary_rows,
};
use crate::report::pdf::SaveError;
use crate::store::DataDir;
use crate::store::consumers::Consumer;
use crate::text::{Localize, Localizer, tr};

#[derive(clap::Args)]
pub struct StatementArgs {
    /// hourly, daily, monthly, or another of the device's [default: hourly; with --month, daily if there is one]
    archive: Option<String>,
    #[command(flatten)]
    sheet: SheetArgs,
    /// The fields to list [default: those of the usual form]
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    columns: Vec<String>,
    /// Whom the statement is made out to; remembered for this meter, as are the next two
    #[arg(long, value_name = "TEXT")]
    consumer: Option<String>,
    /// The consumer's address
    #[arg(long, value_name = "TEXT")]
    address: Option<String>,
    /// The contract's number
    #[arg(long, value_name = "TEXT")]
    contract: Option<String>,
    #[command(flatten)]
    link: LinkArgs,
}

#[derive(clap::Args)]
pub struct ProjectArgs {
    /// The project's file
    project: PathBuf,
    #[command(flatten)]
    sheet: SheetArgs,
    /// The archive to use [default: each device's daily one, or else its hourly one]
    #[arg(long, value_name = "ARCHIVE")]
    archive: Option<String>,
    /// Connect to each device and download the period first
    #[arg(long)]
    download: bool,
}

#[derive(clap::Args)]
struct SheetArgs {
    #[command(flatten)]
    period: PeriodArgs,
    /// A report month, such as 2026-11, by the meter's report day and hour
    #[arg(long, value_name = "YYYY-MM", conflicts_with_all = ["from", "to"])]
    month: Option<String>,
    /// Give heat in this unit [default: the meter's own]
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    heat_unit: Option<HeatUnit>,
    /// Give pressure in this unit; kgf is kgf/cm² [default: the meter's own]
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    pressure_unit: Option<PressureUnit>,
    /// A row for each record, where more than two days of hours would have a row for each day
    #[arg(long)]
    every_record: bool,
    /// The file's format [default: by the ending of --out, or else html]
    #[arg(long, ignore_case = true)]
    format: Option<StatementFormat>,
}

impl SheetArgs {
    fn request(&self, t: Localizer, archive: Option<&str>) -> Result<StatementRequest> {
        let period = match &self.month {
            Some(typed) => {
                let refused = |()| Failure::usage(tr!(t, "statement-bad-month", typed = typed.as_str()));
                StatementPeriod::Month(typed.parse().map_err(refused)?)
            }
            None => StatementPeriod::Dates(self.period.period()?),
        };
        Ok(StatementRequest {
            archive: archive.map(Into::into),
            period,
            columns: Vec::new(),
            units: Units { heat: self.heat_unit, pressure: self.pressure_unit },
            every_record: self.every_record,
        })
    }
}

impl StatementArgs {
    fn format(&self, console: &Console, out: Option<&Path>) -> Result<StatementFormat> {
        let endings = match self.sheet.format {
            Some(StatementFormat::Html) => vec!["html", "htm"],
            Some(format) => vec![format.extension()],
            None => vec!["html", "htm", "xlsx", "pdf"],
        };
        output::check_format(console, out, &endings)?;
        Ok(self.sheet.format.or(out.and_then(StatementFormat::of)).unwrap_or_default())
    }

    fn remember_consumer(&self, data_dir: &DataDir, device: &DeviceKey) -> Result {
        let saved = Consumer::load(data_dir, device)?;
        let consumer = Consumer {
            name: self.consumer.clone().unwrap_or(saved.name),
            address: self.address.clone().unwrap_or(saved.address),
            contract: self.contract.clone().unwrap_or(saved.contract),
        };
        Ok(consumer.save(data_dir, device)?)
    }
}

impl From<SaveError> for Failure {
    fn from(error: SaveError) -> Self {
        if let SaveError::Store(error) = error { error.into() } else { Self::failed(error) }
    }
}

/// Returns the file that it wrote. If some records could not be downloaded, it fails after writing it.
pub fn one(console: &Console, args: &StatementArgs, head: Letterhead, out: Option<&Path>) -> Result<PathBuf> {
    let t = console.t;
    let link = &args.link;
    let archive = args.archive.as_deref().or(args.sheet.month.is_none().then_some("hourly"));
    let mut request = args.sheet.request(t, archive)?;
    request.columns = args.columns.iter().map(|id| id.as_str().into()).collect();
    let now = head.made;
    let store = link.store(console);
    let saver = StatementSaver::new(head, &store.data_dir, args.format(console, out)?, &console.cancel)?;
    let mut incomplete = None;
    let device = if link.is_given() {
        link.with_device(console, |context| {
            match request.download(context) {
                Err(error @ JobError::Incomplete(_)) => incomplete = Some(error),
                downloaded => console.note(downloaded?.tell(t)),
            }
            Ok(KnownDevice { profile: context.profile(), identity: context.session.device.identity.clone() })
        })?
    } else {
        stored_device(console, link)?
    };
    args.remember_consumer(&store.data_dir, &device.key())?;
    let prepared = incomplete.clone().map(StatementDownload::failed).unwrap_or_default();
    let statement = prepared.statement(&store, &device, &request, now)?;
    let path = saver.save(&statement, out)?;

    let mut lines = summary_lines(t, &statement);
    lines.extend(statement.warnings.iter().map(|warning| format!("! {}", warning.tell(t))));
    lines.push(t.file_saved(&path));
    let rows = summary_rows(t, &statement).into_iter().map(Vec::from);
    console.result(as_json(t, &statement, &path), rows.chain(lines.into_iter().map(|line| vec![line])))?;
    incomplete.map_or(Ok(path), |error| Err(error.into()))
}

/// Returns the summary that it wrote, and a failure if some statement could not be made.
pub fn of_project(
    console: &Console,
    args: &ProjectArgs,
    mut head: Letterhead,
    out: Option<&Path>,
    site_given: bool,
) -> Result<(PathBuf, Result)> {
    let t = console.t;
    let request = args.sheet.request(t, args.archive.as_deref())?;
    let project = console.store(false).load_project(&args.project)?;
    if !site_given && !project.name.is_empty() {
        head.signatories.site.clone_from(&project.name);
    }
    let now = head.made;
    let store = console.store(false);
    let saver = StatementSaver::new(head, &store.data_dir, args.sheet.format.unwrap_or_default(), &console.cancel)?;
    let devices = if args.download {
        let work = |context: &mut Context| StatementDownload::download(context, &request);
        collect::for_each_device(console, &project, &args.project, work)?
    } else {
        StatementDownload::without_download(&project, console.catalog())
    };
    let mut statements = project_statements(&store, console.catalog(), devices, &request, now)?.peekable();
    if statements.peek().is_none() {
        return Err(Failure::usage(t.get("statements-none")));
    }
    let (summary, results) = saver.save_all(statements, out)?;

    let mut lines = Vec::new();
    for result in &results {
        lines.push(format!("{}: {}", result.site_device.tell(t), SavedStatement::status(t, result)));
        lines.extend(SavedStatement::details(t, result).into_iter().map(|detail| format!("  {detail}")));
    }
    lines.push(SavedStatement::counts(t, &results));
    lines.push(t.file_saved(&summary));
    let entry = |result: &DeviceResult<SavedStatement>| {
        let mut entry = collect::about(t, result);
        let saved = result.outcome.as_ref().ok();
        entry["file"] = json!(saved.map(|saved| saved.file.to_string_lossy()));
        entry["warnings"] = warnings(t, saved.map_or(&[], |saved| &saved.warnings));
        entry
    };
    let result = json!({"devices": results.iter().map(entry).collect::<Json>(), "file": summary.to_string_lossy()});
    console.result(result, lines.into_iter().map(|line| vec![line]))?;
    let all_made = results.iter().all(|result| result.outcome.is_ok());
    Ok((summary, if all_made { Ok(()) } else { Err(Failure::failed(SavedStatement::counts(t, &results))) }))
}

fn warnings(t: Localizer, warnings: &[Warning]) -> Json {
    warnings.iter().map(|warning| json!({"kind": warning.kind(), "text": warning.tell(t)})).collect()
}

fn as_json(t: Localizer, statement: &Statement, path: &Path) -> Json {
    let value = |reading: Option<TotalReading>| reading.map(|reading| reading.value);
    let time = |reading: Option<TotalReading>| reading.map(|reading| json::time(reading.time));
    let reset = |found: &Break| {
        let Break { before, after, cause } = found;
        json!({"time": json::time(after.time), "before": before.value, "after": after.value, "cause": cause.id()})
    };
    let column = |column: &Column| {
        let linked = statement.readings.of_amount(&column.field.id);
        let total = column_with_readings(statement, column);
        json!({
            "id": column.field.id,
            "unit": column.field.unit,
            "opening": value(total.opening),
            "closing": value(total.closing),
            "result": column.result,
            "resets": total.breaks.iter().map(reset).collect::<Json>(),
            "opening_time": time(total.opening),
            "closing_time": time(total.closing),
            "by_readings": linked.and_then(|linked| linked.total.result),
            "unusable": if column.not_measured { 0 } else { column.unusable.len() },
        })
    };
    let balance = |balance: &TimeBalance| {
        let name = balance.name.as_ref().map(|name| t.label(name));
        json!({"name": name, "period": balance.period, "work": balance.work, "idle": balance.idle})
    };
    json!({
        "device": statement.device.profile.id(),
        "serial": statement.device.identity.serial,
        "archive": statement.archive().spec.id,
        "from": json::time(statement.consumption.from()),
        "to": json::time(statement.consumption.to()),
        "records": statement.present(),
        "missing": statement.missing(),
        "left_out": statement.left_out(),
        "columns": statement.columns.iter().map(column).collect::<Json>(),
        "hours": statement.balances.iter().map(balance).collect::<Json>(),
        "warnings": warnings(t, &statement.warnings),
        "file": path.to_string_lossy(),
    })
}

fn stored_device(console: &Console, link: &LinkArgs) -> Result<KnownDevice> {
    let t = console.t;
    let mut devices = KnownDevice::all(&console.store(false), console.catalog())?;
    link.model(console)?;
    devices.retain(|device| link.selects(&device.key()) && !device.profile.archives.is_empty());
    let choice = |KnownDevice { profile, identity }: &KnownDevice| {
        let which = identity
            .serial
            .map_or_else(|| format!("--name \"{}\"", identity.name), |serial| format!("--serial {serial}"));
        format!("\n  --device {} {which}", profile.id())
    };
    match &devices[..] {
        [] => Err(Failure::usage(t.get("stored-none"))),
        [device] => Ok(device.clone()),
        _ => Err(Failure::usage(tr!(t, "stored-several", choices = devices.iter().map(choice).collect::<String>()))),
    }
}
