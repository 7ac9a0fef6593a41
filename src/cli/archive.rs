//! Runs the `archive` command.

use std::path::PathBuf;

use serde_json::{Map, Value as Json, json};

use super::{Console, Failure, LinkArgs, Result, archive_check, json, output};
use crate::device::{self, Address, Download, Downloaded, FailedPosition, Subject};
use crate::job::archive_check::{ArchiveCheck, check_archive, download_companions};
use crate::job::{ArchiveRow, ArchiveView, JobError, download_as, find_archive};
use crate::profile::{Param, Role};
use crate::report::archive_sheet;
use crate::store::{Period, StoredRecord};
use crate::text::{Localize, Localizer, tr};

#[derive(clap::Args)]
pub struct Args {
    /// hourly, daily, monthly, events, or another of the device's
    #[arg(value_name = "ARCHIVE")]
    archive: String,
    #[command(flatten)]
    period: PeriodArgs,
    /// Write the records to this CSV or XLSX file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Ask for every position again, although it is stored or known to be empty
    #[arg(long)]
    refetch: bool,
    /// Compare the records with the meter's totals, other archives and clock; exits with 1 if something does not agree
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    link: LinkArgs,
}

#[derive(clap::Args)]
pub struct PeriodArgs {
    /// A date, or a date and time: 2025-03-14, 14.03.2025 09:00, 2025-03-14T09:00:00
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// As --from; a date includes its whole day
    #[arg(long, value_name = "T")]
    to: Option<String>,
}

impl PeriodArgs {
    pub fn period(&self) -> Result<Period> {
        Period::parse(self.from.as_deref().unwrap_or_default(), self.to.as_deref().unwrap_or_default())
            .map_err(Failure::usage)
    }
}

pub fn run(console: &Console, args: &Args) -> Result {
    output::check_format(console, args.out.as_deref(), &["csv", "xlsx"])?;
    let t = console.t;
    let period = args.period.period()?;
    if let Some(model) = args.link.model(console)? {
        find_archive(&model, &args.archive)?;
    }
    args.link.with_device(console, |context| {
        let identity = &context.session.device.identity;
        if identity.serial.is_none() && args.link.name.is_none() {
            console.note(tr!(t, "cli-default-name", name = identity.name.as_str()));
        }
        if args.check {
            download_companions(context, &args.archive, period.from)?;
        }
        let wanted = Download { refetch: args.refetch, ..Download::since(period.from) };
        // Whatever could be read is stored, so it is shown before the failure is reported.
        let downloaded = match download_as(context, &args.archive, wanted) {
            Err(JobError::Incomplete(downloaded)) => *downloaded,
            other => other?,
        };
        if downloaded.is_complete() {
            console.note(downloaded.tell(t));
        }
        let check = if args.check { Some(check_archive(context, &args.archive, period)?) } else { None };
        let device = &context.session.device;
        let view = ArchiveView::load(context.store, &device.profile, &device.key(), &args.archive, period)?;
        if view.archive.spec.unconfirmed {
            console.note(t.get("archive-unconfirmed"));
        }
        if let Some(path) = &args.out {
            console.save_sheet(archive_sheet(t, &view), path)?;
        }
        if view.missing() > 0 {
            console.note(tr!(t, "archive-lacking", count = view.missing()));
        }
        match &check {
            _ if console.json => console.say(json::about(device, as_json(t, &view, &downloaded, check.as_ref())))?,
            Some(check) => archive_check::print(console, check)?,
            None if args.out.is_none() => console.table(&rows(t, &view))?,
            None => {}
        }
        if !downloaded.is_complete() {
            return Err(JobError::Incomplete(downloaded.into()).into());
        }
        check.map_or(Ok(()), archive_check::verdict)
    })
}

fn as_json(t: Localizer, view: &ArchiveView, downloaded: &Downloaded, check: Option<&ArchiveCheck>) -> Json {
    let mut result = json!({
        "archive": view.archive.spec.id,
        "new": downloaded.new,
        "complete": downloaded.is_complete(),
        "failed": downloaded.failed.iter().map(failed_position).collect::<Json>(),
        "damaged": downloaded.damaged,
        "blank": downloaded.blank,
        "unchecked": downloaded.unchecked,
        "missing": view.missing(),
        "older_remain": downloaded.older_remain,
        "unconfirmed": view.archive.spec.unconfirmed,
        "records": view.records.iter().map(|stored| record(t, view, stored)).collect::<Vec<_>>(),
    });
    if let Some(check) = check {
        result["checks"] = archive_check::as_json(t, check);
    }
    result
}

fn failed_position(position: &FailedPosition) -> Json {
    let exception = if let device::Failure::Refused(code) = position.failure { Some(code) } else { None };
    let mut entry = json!({"file": position.file, "exception": exception});
    match position.address {
        Address::Slot(slot) => entry["slot"] = json!(slot),
        Address::Time(time) => entry["time"] = json::time(time),
        Address::Depth(depth) => entry["depth"] = json!(depth),
        Address::Descriptor => {}
    }
    entry
}

fn record(t: Localizer, view: &ArchiveView, stored: &StoredRecord) -> Json {
    let fields = view.archive.fields.iter().filter(|field| field.role != Some(Role::Time));
    let fields = fields.map(|field| view.field_as_stored(field, stored));
    let (values, suspect) = json::values(fields.clone().map(|field| (field, field.read_field(&stored.bytes))));
    let mut record = Map::from_iter([("time".to_owned(), stored.time.map_or(Json::Null, json::time))]);
    record.extend(values);
    let mut record = Json::Object(record);
    if !suspect.is_empty() {
        record["suspect"] = json!(suspect);
    }
    let current = view.profile.archive(&view.archive.spec.id);
    let had_other_unit =
        |field: &&Param| current.and_then(|now| now.field_named(&field.id)).is_some_and(|now| now.unit != field.unit);
    for field in fields.filter(had_other_unit) {
        record["units"][&*field.id] = json!(field.unit);
    }
    if view.is_events() {
        let event = view.event(stored);
        record["text"] = json!(t.event(&event));
        if let Some(end) = view.archive.field(&Role::End) {
            record[&*end.id] = event.ending.and_then(|ending| ending.time()).map_or(Json::Null, json::time);
        }
        if let Some(change) = &event.change {
            record["parameter"] =
                if let Some(Subject::Param(param)) = &change.subject { json!(param.id) } else { Json::Null };
            [record["old"], record["new"]] =
                [&change.old, &change.new].map(|reading| reading.held().map_or(Json::Null, json::plain));
        }
    }
    record
}

/// The table has only the main columns. A file or JSON has them all.
fn rows(t: Localizer, view: &ArchiveView) -> Vec<Vec<String>> {
    let columns = view.main_columns();
    let mut headings = vec![t.get("column-time")];
    headings.extend(view.is_events().then(|| t.get("column-event")));
    headings.extend(columns.iter().map(|field| t.heading(field)));
    let rows = view.rows.iter().map(|row| match *row {
        ArchiveRow::Gap { first, count } => vec![t.time(first), tr!(t, "archive-gap", count = count)],
        ArchiveRow::Record(index) => {
            let record = &view.records[index];
            let mut cells = vec![record.time.map(|time| t.time(time)).unwrap_or_default()];
            cells.extend(view.is_events().then(|| t.event(&view.event(record))));
            cells.extend(columns.iter().map(|field| t.reading(field, &view.read(field, record))));
            cells
        }
    });
    std::iter::once(headings).chain(rows).collect()
}
