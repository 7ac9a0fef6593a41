//! The widest hourly archive, on the screen and in a spreadsheet.

use std::time::Duration;

use chrono::{DateTime, TimeDelta};

use super::support::{noise, show_frames, show_memory, show_time, simulated, timed};
use crate::device::{Batch, Device, Record};
use crate::job::ArchiveView;
use crate::job::consumption::Totals;
use crate::job::history::KnownDevice;
use crate::job::statement::{Statement, StatementPeriod, StatementRequest};
use crate::link::TimeSource;
use crate::profile::{Archive, Role, Value};
use crate::report::archive_sheet;
use crate::store::{Period, Store};
use crate::text::tr;
use crate::ui::bench::{HeadlessApp, MIDDLE, archives};

const MODEL: &str = "tsp-6";
const ARCHIVE: &str = "hourly";
const HOURS_A_YEAR: u32 = 8766;

/// Every quantity differs from hour to hour, and a float has all its digits: the worst case for text and for packing.
fn record(archive: &Archive, hour: u32) -> Record {
    let time = DateTime::UNIX_EPOCH.naive_utc() + TimeDelta::hours(i64::from(hour) + 1);
    let mut bytes = vec![0; archive.fields.iter().map(|field| field.span().end).max().unwrap() as usize];
    archive.field(&Role::Time).unwrap().write_field(&Value::Time(time), &mut bytes).unwrap();
    for (place, field) in (0..).zip(&archive.fields).filter(|(_, field)| field.is_quantity()) {
        let rise = if field.is_total() { f64::from(hour) * 60.0 } else { 0.0 };
        let number = noise(hour * 100 + place) * 60.0 + rise;
        let whole = field.kind.int_range().is_some() && field.scale.is_none();
        field.write_field(&if whole { Value::Int(number as i128) } else { Value::F64(number) }, &mut bytes).unwrap();
    }
    Record::timed(archive, bytes)
}

fn fill(store: &Store, device: &Device, hours: u32) {
    let archive = device.profile.archive(ARCHIVE).unwrap();
    for first in (0..hours).step_by(1000) {
        let records = (first..hours.min(first + 1000)).map(|hour| record(archive, hour)).collect();
        store.keep(device, ARCHIVE, &Batch { records, checkpoint: String::new() }).unwrap();
    }
}

pub fn table(years: u32) {
    let mut stage = HeadlessApp::new();
    let device = stage.connect(simulated(MODEL));
    let hours = years * HOURS_A_YEAR;
    fill(&stage.ws().store.clone(), &device, hours);
    let counted = tr!(stage.ws().t, "archive-records", count = hours as usize);
    stage.ws().tab = archives::TAB;
    let open = |_| {
        stage.ws().later_for(|screen: &mut archives::Archives, _| *screen = Default::default());
        (timed(|| stage.until(|stage| stage.texts().contains(&counted))), timed(|| stage.settle()))
    };
    let (opening, totals): (Vec<Duration>, Vec<Duration>) = (0..3).map(open).unzip();
    show_frames("opening", opening.into_iter());
    show_frames("the totals follow after", totals.into_iter());
    show_frames("scrolling", (0..300).map(|_| stage.wheel(MIDDLE, -60.0)));
    stage.click("archive-all-columns");
    show_frames("scrolling all columns", (0..300).map(|_| stage.wheel(MIDDLE, -60.0)));
    stage.click("archive-chart");
    show_frames("chart", (0..100).map(|_| stage.wheel(MIDDLE, 10.0)));
    show_memory("memory");
}

/// The calculation alone, with the reading of the database: the viewer's totals, and a month's statement.
pub fn totals(years: u32) {
    let mut stage = HeadlessApp::new();
    let device = stage.connect(simulated(MODEL));
    let store = stage.ws().store.clone();
    fill(&store, &device, years * HOURS_A_YEAR);
    let archive = device.profile.archive(ARCHIVE).unwrap();
    let now = TimeSource::Real.wall();
    let add_up = || Totals::load(&store, &device.profile, &device.key(), archive, Period::default(), now).unwrap();
    show_frames("totals of every column", (0..5).map(|_| timed(|| _ = add_up().unwrap())));
    let known = KnownDevice { profile: device.profile.clone(), identity: device.identity.clone() };
    let period = StatementPeriod::Month("1970-06".parse().unwrap());
    let request = StatementRequest { archive: Some(ARCHIVE.into()), period, ..StatementRequest::default() };
    let state = || Statement::make(&store, &known, &request, now).unwrap();
    show_frames("a month's statement", (0..5).map(|_| timed(|| _ = state())));
    show_memory("memory");
}

pub fn xlsx(cells: u32) {
    let mut stage = HeadlessApp::new();
    let device = stage.connect(simulated(MODEL));
    let t = stage.ws().t;
    let store = stage.ws().store.clone();
    let load = || ArchiveView::load(&store, &device.profile, &device.key(), ARCHIVE, Period::default()).unwrap();
    let columns = archive_sheet(t, &load()).headings.len() as u32;
    fill(&store, &device, cells.div_ceil(columns));
    let view = load();
    let path = store.data_dir.root().join("archive.xlsx");
    show_time("saving", timed(|| archive_sheet(t, &view).save(t, &path).unwrap()));
    println!("  {} rows of {columns}, {} bytes", view.records.len(), path.metadata().unwrap().len());
    show_memory("memory");
}
