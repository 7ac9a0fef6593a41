//! The consumption statement.

use std::time::Duration;

use chrono::NaiveDateTime;
use serde::Serialize;

use super::{Document, Fact, Letterhead, device_facts};
use crate::job::reports::{Column, Figure, Interval, Statement, Step};
use crate::profile::{Aggregation, ArchiveKind, Reading};
use crate::report::chart::{Chart, ChartSeries, Drawing, Marks};
use crate::text::{Localizer, tr};

/// What fits across a page beside the time and the remarks. More columns go on in further tables.
const COLUMNS_A_TABLE: usize = 10;
const COLUMNS_UPRIGHT: usize = 5;
/// A longer gap takes one row.
const LISTED_GAP: u64 = 24;
/// A longer gap is left blank in a chart, and not shaded.
const SHADED_GAP: u64 = 2000;
const MAX_CHARTS: usize = 4;

#[derive(Serialize)]
struct Body {
    facts: Vec<Fact>,
    warnings: Vec<String>,
    summary: Vec<[String; 5]>,
    abnormal: Vec<Fact>,
    charts: Vec<Drawing>,
    tables: Vec<Table>,
    wide: bool,
}

#[derive(Serialize)]
struct Table {
    headings: Vec<String>,
    rows: Vec<Row>,
    results: Vec<String>,
}

#[derive(Serialize)]
struct Row {
    time: String,
    /// None at all for a missing interval.
    cells: Vec<String>,
    remark: String,
}

/// One printed column: a field's readings, or a counter's steps.
#[derive(Clone, Copy)]
struct Strip<'a> {
    index: usize,
    column: &'a Column,
    steps: bool,
    decimals: usize,
}

pub fn statement_report(head: Letterhead, statement: &Statement) -> Document {
    let (t, device) = (head.t, &statement.device);
    let strips: Vec<Strip> = readings(statement)
        .filter(|strip| strip.column.listed)
        .flat_map(|strip| [Some(strip), strip.column.stepped.then_some(Strip { steps: true, ..strip })])
        .flatten()
        .collect();
    let mut facts = device_facts(t, &device.profile, &device.identity);
    facts.extend([
        (t.get("statement-archive"), t.label(&statement.archive.spec.name).to_owned()),
        (t.get("statement-period"), format!("{} — {}", t.time(statement.from), t.time(statement.to))),
        (
            t.get("statement-records"),
            tr!(t, "statement-counts", present = statement.present(), missing = statement.missing()),
        ),
    ]);
    let consumed = strips.iter().filter(|strip| strip.steps || strip.column.field.tally == Some(Aggregation::Sum));
    let mut charted: Vec<&Strip> = consumed.filter(|strip| strip.column.result.is_some_and(|sum| sum != 0.0)).collect();
    charted.extend(strips.first().filter(|_| charted.is_empty()));
    let abnormal = readings(statement).filter(Strip::is_abnormal);
    let body = Body {
        facts,
        warnings: warnings(t, statement),
        summary: summary_rows(t, statement),
        abnormal: abnormal.map(|strip| (t.label(&strip.column.field.name).to_owned(), strip.time_spent(t))).collect(),
        charts: charted.into_iter().take(MAX_CHARTS).map(|strip| chart(t, statement, *strip)).collect(),
        tables: strips.chunks(COLUMNS_A_TABLE).map(|strips| table(t, statement, strips)).collect(),
        wide: strips.len() > COLUMNS_UPRIGHT,
    };
    head.page("statement.html", tr!(t, "statement-title", device = t.device(&device.profile, &device.identity)), body)
}

/// For each listed field: its name, opening, closing, what it comes to, and how that was found.
pub fn summary_rows(t: Localizer, statement: &Statement) -> Vec<[String; 5]> {
    let row = |strip: Strip| {
        let Column { field, opening, closing, result, .. } = strip.column;
        let [opening, closing] = [opening, closing].map(|end| {
            end.map(|(time, number)| format!("{} ({})", strip.number(t, Some(number)), stamp(t, time)))
                .unwrap_or_default()
        });
        let how = t.get(match field.tally {
            Some(Aggregation::Mean) => "statement-mean",
            Some(Aggregation::Min) => "statement-min",
            Some(Aggregation::Max) => "statement-max",
            Some(Aggregation::Total | Aggregation::AbnormalTotal) if strip.column.resets.is_empty() => "statement-rise",
            Some(Aggregation::Total | Aggregation::AbnormalTotal) => "statement-rise-reset",
            _ => "statement-sum",
        });
        [t.heading(field), opening, closing, strip.number(t, *result), how]
    };
    readings(statement).filter(|strip| strip.column.listed).map(row).collect()
}

fn readings(statement: &Statement) -> impl Iterator<Item = Strip<'_>> {
    statement.columns.iter().enumerate().map(|(index, column)| {
        let figures = statement.intervals.iter().filter_map(|interval| figure(interval, index));
        let greatest =
            figures.filter_map(|figure| figure.reading.number()).fold(0.0, |most, number| number.abs().max(most));
        let whole = column.field.kind.int_range().is_some()
            && column.field.scale.is_none()
            && column.field.tally != Some(Aggregation::Mean);
        let decimals = if whole {
            0
        } else if greatest > 0.0 && greatest < 0.1 {
            6
        } else {
            3
        };
        Strip { index, column, steps: false, decimals }
    })
}

fn figure(interval: &Interval, index: usize) -> Option<&Figure> {
    if let Interval::Record { figures, .. } = interval { figures.get(index) } else { None }
}

fn stamp(t: Localizer, time: NaiveDateTime) -> String {
    format!("{} {}", t.date(time.date()), time.format("%H:%M"))
}

fn warnings(t: Localizer, statement: &Statement) -> Vec<String> {
    let repeated =
        statement.intervals.iter().any(|interval| matches!(interval, Interval::Record { repeated: true, .. }));
    let general = [
        statement.archive.spec.unconfirmed.then(|| t.get("archive-unconfirmed")),
        (statement.missing() > 0).then(|| tr!(t, "statement-missing", count = statement.missing())),
        repeated.then(|| t.get("statement-repeated")),
    ];
    let of_column = |Column { field, resets, unusable, .. }: &Column| {
        let name = t.label(&field.name);
        [
            resets
                .first()
                .map(|time| tr!(t, "statement-resets", name = name, count = resets.len(), time = stamp(t, *time))),
            (*unusable > 0).then(|| tr!(t, "statement-unusable", name = name, count = *unusable)),
        ]
    };
    general.into_iter().chain(statement.columns.iter().flat_map(of_column)).flatten().collect()
}

fn table(t: Localizer, statement: &Statement, strips: &[Strip]) -> Table {
    let mut rows = Vec::new();
    let missing = |time: String, remark: String| Row { time, cells: Vec::new(), remark };
    for interval in &statement.intervals {
        match *interval {
            Interval::Missing { first, count } if count > LISTED_GAP => {
                let last = stamp(t, statement.later(first, count - 1));
                rows.push(missing(stamp(t, first), tr!(t, "statement-gap", count = count, last = last)));
            }
            Interval::Missing { first, count } => {
                rows.extend(
                    (0..count).map(|step| missing(stamp(t, statement.later(first, step)), t.get("absent-no-data"))),
                );
            }
            Interval::Record { time, ref figures, ref faults, repeated } => {
                let reset = strips.iter().any(|strip| figures[strip.index].step == Some(Step::Reset));
                let bridged = strips
                    .iter()
                    .any(|strip| strip.steps && matches!(figures[strip.index].step, Some(Step::RoseOverGap(_))));
                let marks =
                    [(reset, "statement-reset"), (bridged, "statement-bridged"), (repeated, "statement-repeats")];
                let marks = marks.into_iter().filter(|(holds, _)| *holds).map(|(_, key)| t.get(key));
                rows.push(Row {
                    time: stamp(t, time),
                    cells: strips.iter().map(|strip| strip.cell(t, &figures[strip.index])).collect(),
                    remark: marks
                        .chain(faults.iter().map(|fault| t.label(fault).to_owned()))
                        .collect::<Vec<_>>()
                        .join("; "),
                });
            }
        }
    }
    let result = |strip: &Strip| {
        if strip.column.is_counter() && !strip.steps { String::new() } else { strip.number(t, strip.column.result) }
    };
    Table {
        headings: strips.iter().map(|strip| strip.heading(t)).collect(),
        rows,
        results: strips.iter().map(result).collect(),
    }
}

fn chart(t: Localizer, statement: &Statement, strip: Strip) -> Drawing {
    let (mut points, mut times, mut slot) = (Vec::new(), Vec::new(), 0);
    for interval in &statement.intervals {
        match *interval {
            Interval::Missing { first, count } => {
                let shaded = if count > SHADED_GAP { 0..1 } else { 0..count };
                points.extend(shaded.clone().map(|step| ((slot + step) as f64, None)));
                times.extend(shaded.map(|step| (slot + step, statement.later(first, step))));
                slot += count;
            }
            Interval::Record { time, ref figures, .. } => {
                points.push((slot as f64, strip.plotted(&figures[strip.index])));
                times.push((slot, time));
                slot += 1;
            }
        }
    }
    let hourly = !matches!(statement.archive.spec.kind, ArchiveKind::Daily | ArchiveKind::Monthly);
    let label = |time: NaiveDateTime| if hourly && slot <= 168 { stamp(t, time) } else { t.date(time.date()) };
    let (every, mut due) = (slot.div_ceil(6).next_multiple_of(if hourly && slot > 168 { 24 } else { 1 }), 0);
    // A label near the right edge would be cut off.
    times.retain(|(at, _)| {
        *at >= due && *at * 100 <= slot * 93 && {
            due = at + every;
            true
        }
    });
    let x_labels = times.into_iter().map(|(at, time)| (at as f64, label(time))).collect();
    Chart {
        title: strip.heading(t),
        series: vec![ChartSeries { name: String::new(), marks: Marks::Bars, points }],
        x_labels,
    }
    .draw(t)
}

impl Strip<'_> {
    fn is_abnormal(&self) -> bool {
        matches!(self.column.field.tally, Some(Aggregation::Abnormal | Aggregation::AbnormalTotal))
    }

    fn heading(self, t: Localizer) -> String {
        let name = t.heading(&self.column.field);
        if self.steps { tr!(t, "statement-steps", name = name) } else { name }
    }

    fn number(self, t: Localizer, number: Option<f64>) -> String {
        number.map_or_else(|| "—".to_owned(), |number| t.fixed(number, self.decimals))
    }

    fn cell(self, t: Localizer, figure: &Figure) -> String {
        match (self.steps, figure.step, &figure.reading) {
            (true, Some(Step::Rose(by) | Step::RoseOverGap(by)), _) => self.number(t, Some(by)),
            (true, ..) | (_, _, Reading::Absent(_)) => self.number(t, None),
            (_, _, Reading::Suspect(value, _)) => format!("{} ?", t.plain(value)),
            (_, _, reading) => self.number(t, reading.number()),
        }
    }

    /// A rise over several intervals would stand out as a peak that never was.
    fn plotted(self, figure: &Figure) -> Option<f64> {
        match figure.step {
            _ if !self.steps => figure.reading.number(),
            Some(Step::Rose(by)) => Some(by),
            _ => None,
        }
    }

    fn time_spent(self, t: Localizer) -> String {
        let Column { field, result, .. } = self.column;
        let seconds = [("s", 1.0), ("min", 60.0), ("h", 3600.0)]
            .into_iter()
            .find(|(unit, _)| field.unit.as_deref() == Some(unit));
        let span =
            result.zip(seconds).and_then(|(amount, (_, seconds))| Duration::try_from_secs_f64(amount * seconds).ok());
        let told = format!("{} {}", self.number(t, *result), t.unit_of(field));
        span.filter(|_| result.is_some_and(|amount| amount >= 60.0))
            .map_or(told.clone(), |span| format!("{told} ({})", t.duration(span)))
    }
}
