//! `archive`.

use std::path::PathBuf;

use serde_json::{Map, Value as Json, json};

use super::{Console, Failure, LinkArgs, Result, json, output};
use crate::device::Subject;
use crate::job::{ArchiveView, Row, download, find_archive};
use crate::profile::Role;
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
    #[command(flatten)]
    link: LinkArgs,
}

#[derive(clap::Args)]
pub struct PeriodArgs {
    /// A date, or a date and time: 2025-03-14, 14.03.2025 09:00, 2025-03-14T09:00:00
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// As --from; a date takes in its whole day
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
    let (t, period) = (console.t, args.period.period()?);
    if let Some(model) = args.link.model(console)? {
        find_archive(&model, &args.archive)?;
    }
    args.link.with_device(console, |context| {
        let identity = &context.session.device.identity;
        if identity.serial.is_none() && args.link.name.is_none() {
            console.note(tr!(t, "cli-default-name", name = identity.name.as_str()));
        }
        let downloaded = download(context, &args.archive, period.from)?;
        console.note(downloaded.tell(t));
        let device = &context.session.device;
        let view = ArchiveView::load(context.store, &device.profile, &device.key(), &args.archive, period)?;
        if view.archive.spec.unconfirmed {
            console.note(t.get("archive-unconfirmed"));
        }
        if let Some(path) = &args.out {
            archive_sheet(t, &view).save_as(t, console.csv_form(), path)?;
            console.note(tr!(t, "file-saved", path = path.display().to_string()));
        }
        if !console.json {
            return if args.out.is_some() { Ok(()) } else { console.table(&rows(t, &view)) };
        }
        let more = json!({
            "archive": args.archive,
            "new": downloaded.new,
            "damaged": downloaded.damaged,
            "unchecked": downloaded.unchecked,
            "missing": view.missing(),
            "unconfirmed": view.archive.spec.unconfirmed,
            "records": view.records.iter().map(|stored| record(t, &view, stored)).collect::<Vec<_>>(),
        });
        console.say(json::about(device, more))
    })
}

fn record(t: Localizer, view: &ArchiveView, stored: &StoredRecord) -> Json {
    let fields = view.archive.fields.iter().filter(|field| field.role != Some(Role::Time));
    let (values, suspect) = json::values(fields.map(|field| (field, field.read_field(&stored.bytes))));
    let mut record = Map::from_iter([("time".to_owned(), stored.time.map_or(Json::Null, json::time))]);
    record.extend(values);
    let mut record = Json::Object(record);
    if !suspect.is_empty() {
        record["suspect"] = json!(suspect);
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

/// The main columns; a file or JSON has them all.
fn rows(t: Localizer, view: &ArchiveView) -> Vec<Vec<String>> {
    let columns = view.main_columns();
    let line = |time: String, event: Option<String>, cells: Vec<String>| {
        [vec![time], event.into_iter().collect(), cells].concat()
    };
    let headings = line(
        t.get("column-time"),
        view.is_events().then(|| t.get("column-event")),
        columns.iter().map(|field| t.heading(field)).collect(),
    );
    let rows = view.rows.iter().map(|row| match *row {
        Row::Gap { first, count } => vec![t.time(first), tr!(t, "archive-gap", count = count)],
        Row::Record(index) => {
            let record = &view.records[index];
            let cells = columns.iter().map(|field| t.reading(field, &field.read_field(&record.bytes))).collect();
            line(
                record.time.map(|time| t.time(time)).unwrap_or_default(),
                view.is_events().then(|| t.event(&view.event(record))),
                cells,
            )
        }
    });
    std::iter::once(headings).chain(rows).collect()
}
