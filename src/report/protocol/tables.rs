//! Builds the tables of errors for the printed protocol. Each has only the columns that its steps need.

use serde::Serialize;

use super::labelled;
use crate::job::verify::{
    PointResult, PointSpec, ProtocolLine, ReadingBasis, ReadingMethod, SeriesKind, SeriesResult, Verdict,
    VerificationReport,
};
use crate::text::{Localize, Localizer, tr};

#[derive(Serialize)]
pub(super) struct ErrorTable {
    headings: Vec<String>,
    steps: Vec<StepRows>,
}

#[derive(Serialize)]
struct StepRows {
    title: String,
    /// This names the parameter, the formulas and the source of the reference.
    rules: String,
    rows: Vec<FigureRow>,
}

#[derive(Serialize)]
struct FigureRow {
    number: String,
    name: String,
    figures: Vec<String>,
    outcome: String,
    note: Option<String>,
    /// This is a class of the style sheet.
    look: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FigureColumn {
    Time,
    Signal,
    Flow,
    Duration,
    TotalAtStart,
    TotalAtStop,
    Samples,
    Scatter,
    Reference,
    Reading,
    Error,
    Limit,
}

/// Steps that follow each other and have the same columns share a table.
pub(super) fn error_tables(t: Localizer, report: &VerificationReport) -> Vec<ErrorTable> {
    let all_lines = report.device.lines(&report.plan);
    let mut tables: Vec<ErrorTable> = Vec::new();
    for step in 0..report.plan.steps.len() {
        let lines: Vec<ProtocolLine> = all_lines.iter().copied().filter(|line| line.at.step == step).collect();
        let Some(spec) = report.plan.point(step).filter(|_| !lines.is_empty()) else { continue };
        let results: Vec<&PointResult> = lines.iter().filter_map(|line| line.point()).collect();
        let columns = columns_of(spec, &results);
        let headings: Vec<String> = columns.iter().map(|column| column.heading(t, spec, &results)).collect();
        let rows = StepRows {
            title: t.step_title(&report.plan, step),
            rules: rules(t, spec, &results),
            rows: rows_of(t, report, &lines, &columns),
        };
        let fits = |table: &&mut ErrorTable| {
            table.headings == headings || results.is_empty() && table.headings.len() == headings.len()
        };
        match tables.last_mut().filter(fits) {
            Some(table) => table.steps.push(rows),
            None => tables.push(ErrorTable { headings, steps: vec![rows] }),
        }
    }
    tables
}

fn columns_of(spec: &PointSpec, results: &[&PointResult]) -> Vec<FigureColumn> {
    let mut columns = vec![FigureColumn::Time];
    if spec.signal.is_some() {
        columns.push(FigureColumn::Signal);
    }
    // The flow of a dose of pulses has no meaning, so it is shown only if the plan uses it.
    let is_pour =
        spec.method == ReadingMethod::Rise && spec.signal.is_none() && results.iter().any(|one| one.flow.is_some());
    if spec.uses_flow() || is_pour {
        columns.push(FigureColumn::Flow);
    }
    match spec.method {
        ReadingMethod::Rise => {
            columns.extend([FigureColumn::Duration, FigureColumn::TotalAtStart, FigureColumn::TotalAtStop])
        }
        ReadingMethod::Mean { .. } => columns.extend([FigureColumn::Samples, FigureColumn::Scatter]),
        ReadingMethod::Clock | ReadingMethod::Typed => {}
    }
    columns.extend([FigureColumn::Reference, FigureColumn::Reading, FigureColumn::Error, FigureColumn::Limit]);
    columns
}

fn rules(t: Localizer, spec: &PointSpec, results: &[&PointResult]) -> String {
    let first = results.first();
    let mut parts = Vec::new();
    match first {
        Some(first) if first.basis == ReadingBasis::Typed => parts.push(t.get("verify-basis-typed")),
        Some(first) => parts.push(t.label(&first.quantity).to_owned()),
        None => {}
    }
    if spec.method == ReadingMethod::Clock {
        parts.push(t.get("verify-basis-clock"));
    }
    parts.extend(t.step_rules(spec, first.and_then(|first| first.unit.as_deref())));
    for origin in results.iter().filter_map(|result| result.origin.as_ref()) {
        let origin = tr!(t, "verify-basis-origin", origin = t.value_origin(origin));
        if !parts.contains(&origin) {
            parts.push(origin);
        }
    }
    parts.join("; ")
}

fn rows_of(
    t: Localizer,
    report: &VerificationReport,
    lines: &[ProtocolLine],
    columns: &[FigureColumn],
) -> Vec<FigureRow> {
    let mut rows = Vec::new();
    let mut variations = Vec::new();
    for line in lines.iter().copied() {
        rows.push(FigureRow {
            number: t.repeat_number(&report.plan, line.at),
            name: t.setpoint_name(&report.plan, line.at),
            figures: columns.iter().map(|column| column.figure(t, line)).collect(),
            outcome: labelled::outcome(t, line),
            note: line.point().and_then(|result| t.point_warning(result)),
            look: line_class(line),
        });
        for series in report.series_below(line) {
            let list = if series.kind == SeriesKind::Variation { &mut variations } else { &mut rows };
            list.push(series_row(t, report, series));
        }
    }
    // The downward pass takes the points in reverse, but the variations are listed in the plan's order.
    rows.extend(variations.into_iter().rev());
    rows
}

pub(super) fn line_class(line: ProtocolLine) -> &'static str {
    match line.result() {
        _ if !line.counts => "earlier",
        Some(result) if result.verdict() == Verdict::Passed => "good",
        Some(result) if result.effective_verdict() == Verdict::Passed => "muted",
        _ => "bad",
    }
}

pub(super) fn series_class(series: &SeriesResult) -> &'static str {
    if series.is_acceptable() { "good" } else { "bad" }
}

/// Its name spans the columns before the last two, so it has only those two figures.
fn series_row(t: Localizer, report: &VerificationReport, series: &SeriesResult) -> FigureRow {
    FigureRow {
        number: String::new(),
        name: t.series_name(&report.plan, series),
        figures: vec![t.series_figure(series), t.series_limit_figure(series)],
        outcome: series.verdict.map(|verdict| verdict.tell(t)).unwrap_or_default(),
        note: t.series_warning(series),
        look: series_class(series),
    }
}

impl FigureColumn {
    fn heading(self, t: Localizer, spec: &PointSpec, results: &[&PointResult]) -> String {
        let unit = results.first().and_then(|first| first.unit.as_deref());
        let flow_unit = results.iter().find_map(|result| result.flow.as_ref()?.unit.as_deref());
        let error_unit = spec.error.unit(unit);
        let is_rise = spec.method == ReadingMethod::Rise;
        match self {
            Self::Time => t.get("column-time"),
            Self::Signal => t.name_with_unit("protocol-signal", spec.applied_unit(unit)),
            Self::Flow => t.name_with_unit("protocol-flow", flow_unit),
            Self::Duration => t.name_with_unit("protocol-duration", Some("s")),
            Self::TotalAtStart => t.name_with_unit("protocol-total-start", unit),
            Self::TotalAtStop => t.name_with_unit("protocol-total-stop", unit),
            Self::Samples => t.get("protocol-samples"),
            Self::Scatter => t.name_with_unit("protocol-deviation", unit),
            Self::Reference => t.name_with_unit("protocol-reference", unit),
            Self::Reading => t.name_with_unit(if is_rise { "protocol-rise" } else { "protocol-reading" }, unit),
            Self::Error => t.name_with_unit("protocol-error", error_unit),
            Self::Limit => t.name_with_unit("protocol-limit", error_unit),
        }
    }

    fn figure(self, t: Localizer, line: ProtocolLine) -> String {
        let Some((attempt, result)) = line.attempt.zip(line.point()) else {
            return String::new();
        };
        let figure = match (self, result.basis) {
            (Self::Time, _) => {
                let time = result.pour.and_then(|pour| pour.start_time).unwrap_or(attempt.time);
                Some(time.format("%H:%M:%S").to_string())
            }
            (Self::Signal, _) => result.signal.as_ref().map(|signal| t.significant_digits(signal.value, 8)),
            (Self::Flow, _) => result.flow.as_ref().map(|flow| t.significant_digits(flow.value, 4)),
            (Self::Duration, _) => result.pour.and_then(|pour| pour.seconds).map(|seconds| t.fixed(seconds, 2)),
            (Self::TotalAtStart, ReadingBasis::Rise { start, .. }) => Some(t.point_value_figure(result, start)),
            (Self::TotalAtStop, ReadingBasis::Rise { stop, .. }) => Some(t.point_value_figure(result, stop)),
            (Self::Samples, ReadingBasis::Mean { good, missing: 0, .. }) => Some(good.to_string()),
            (Self::Samples, ReadingBasis::Mean { good, missing, .. }) => {
                Some(tr!(t, "protocol-samples-of", good = good, all = good + missing))
            }
            (Self::Scatter, ReadingBasis::Mean { deviation, .. }) => {
                deviation.map(|value| t.significant_digits(value, 2))
            }
            (Self::Reference, _) => Some(t.point_value_figure(result, result.reference)),
            (Self::Reading, _) => Some(t.point_value_figure(result, result.reading)),
            (Self::Error, _) => Some(t.point_error_figure(result)),
            (Self::Limit, _) => Some(t.point_limit_figure(result)),
            _ => None,
        };
        figure.unwrap_or_else(|| "—".to_owned())
    }
}
