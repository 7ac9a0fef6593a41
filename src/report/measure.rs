//! Exports recordings, parts of a plot, averages and alarms as spreadsheets, and a plot as a picture.

use std::path::Path;
use std::time::Duration;

use super::{Cell, Sheet};
use crate::job::measure::Alarm;
use crate::store::measuring::{Average, RecordedRow, Recording, SeriesColumn};
use crate::store::{self, Store, StoreFault, replace_file};
use crate::text::{Localize, Localizer};

/// This number of a recording's rows are in memory at a time.
const BATCH_ROWS: u32 = 4096;

/// The second column counts seconds from the first row. `step` is the planned interval between rows.
pub fn samples_sheet<'a>(
    t: Localizer,
    columns: &[SeriesColumn],
    step: Duration,
    rows: impl Iterator<Item = RecordedRow> + 'a,
) -> Sheet<'a> {
    let mut first = None;
    let cells = move |row: RecordedRow| {
        let elapsed = (row.time - *first.get_or_insert(row.time)).num_milliseconds() as f64 / 1000.0;
        let times = [Cell::time(row.time, step < Duration::from_secs(1)), Cell::Number(elapsed)];
        times.into_iter().chain(row.values.into_iter().map(Cell::number)).collect()
    };
    let headings = [t.get("column-time"), t.get("measure-elapsed")];
    Sheet {
        title: t.get("measure-samples"),
        headings: headings.into_iter().chain(columns.iter().map(|column| t.column_heading(column))).collect(),
        rows: Box::new(rows.map(cells)),
    }
}

/// Exports the rows that the recording had when it was listed. It may go on growing meanwhile.
pub fn export_recording(t: Localizer, store: &Store, recording: &Recording, path: &Path) -> store::Result<()> {
    let mut failure = None;
    let batches = recording
        .runs(BATCH_ROWS)
        .map_while(|run| store.recorded(recording, run).map_err(|error| failure = Some(error)).ok());
    samples_sheet(t, &recording.columns, recording.step, batches.flatten()).save(t, path)?;
    failure.map_or(Ok(()), |error| {
        // An incomplete file is removed, since it could be taken for the whole recording.
        _ = std::fs::remove_file(path);
        Err(error)
    })
}

pub fn averages_sheet(t: Localizer, averages: &[Average]) -> Sheet<'_> {
    let rows = averages.iter().flat_map(move |average| {
        average.results.iter().map(move |(quantity, summary)| {
            let about = [t.quantity(quantity), t.quantity_unit(quantity).to_owned()].map(Cell::Text);
            let figures = [summary.mean, summary.min, summary.max, summary.departure, summary.deviation, summary.share]
                .map(Cell::number);
            let counts = [summary.good, summary.missing].map(|count| Cell::Number(count as f64));
            [average.from, average.to].map(Cell::Time).into_iter().chain(about).chain(figures).chain(counts).collect()
        })
    });
    let before = ["measure-from", "measure-to", "measure-parameter", "measure-unit"].map(|key| t.get(key));
    let after = ["measure-good", "measure-missing"].map(|key| t.get(key));
    Sheet {
        title: t.get("measure-averages"),
        headings: before.into_iter().chain(t.summary_headings()).chain(after).collect(),
        rows: Box::new(rows),
    }
}

pub fn alarms_sheet(t: Localizer, alarms: &[Alarm]) -> Sheet<'_> {
    let row = move |alarm: &Alarm| {
        let times =
            [Some(alarm.began), alarm.ended, alarm.acknowledged].map(|time| time.map_or(Cell::Empty, Cell::Time));
        times.into_iter().chain([Cell::Text(alarm.tell(t))]).collect()
    };
    Sheet {
        title: t.get("measure-alarms"),
        headings: ["measure-from", "measure-to", "alarm-acknowledged", "alarm-what"].map(|key| t.get(key)).into(),
        rows: Box::new(alarms.iter().map(row)),
    }
}

/// Writes a PNG file from rows of red, green, blue and alpha bytes.
pub fn save_picture(path: &Path, [width, height]: [usize; 2], rgba: &[u8]) -> store::Result<()> {
    replace_file(path, |out| {
        let mut encoder = png::Encoder::new(out, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgba);
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(rgba).and(writer.finish()));
        written.map_err(|error| match error {
            png::EncodingError::IoError(error) => error.into(),
            other => StoreFault::Other(other.to_string()),
        })
    })
}
