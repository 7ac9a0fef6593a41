//! Writes the protocol as a spreadsheet, with its figures as unrounded numbers.

use super::labelled::{self, LabelledValues};
use crate::job::verify::{
    PointResult, PointSpec, ProtocolLine, ReadingBasis, SeriesResult, StepResult, VerificationReport,
};
use crate::report::{Cell, Sheet};
use crate::text::{Localize, Localizer};

/// Scripts rely on the places of the columns, so a new one goes to the end.
const COLUMNS: [&str; 21] = [
    "protocol-step",
    "column-time",
    "protocol-outcome",
    "protocol-reference",
    "protocol-reading",
    "protocol-unit",
    "protocol-deviation",
    "protocol-error",
    "protocol-limit",
    "protocol-error-unit",
    "protocol-error-kind",
    "protocol-found",
    "protocol-warning",
    "protocol-rules",
    "protocol-signal",
    "protocol-flow",
    "protocol-duration-seconds",
    "protocol-total-start",
    "protocol-total-start-time",
    "protocol-total-stop",
    "protocol-total-stop-time",
];
const ERROR_COLUMN: usize = 7;
const FOUND_COLUMN: usize = 11;
const STANDARD_COLUMNS: [&str; 5] = [
    "verify-standard-name",
    "verify-standard-kind",
    "verify-standard-number",
    "verify-serial",
    "verify-standard-until",
];

pub fn protocol_sheet(t: Localizer, report: &VerificationReport) -> Sheet<'static> {
    let texts = |texts: &[String]| texts.iter().cloned().map(Cell::Text).collect::<Vec<_>>();
    let keyed = |keys: &[&str]| keys.iter().map(|key| Cell::Text(t.get(key))).collect::<Vec<_>>();
    // The empty cell leaves room for a long name.
    let named = |values: LabelledValues| {
        values.into_iter().map(|(name, value)| vec![Cell::Text(name), Cell::Empty, Cell::Text(value)])
    };
    let lone = |lines: Vec<String>| lines.into_iter().map(|line| vec![Cell::Text(line)]);

    let mut rows: Vec<Vec<Cell>> = Vec::new();
    if report.simulated {
        rows.push(keyed(&["page-simulated"]));
    }
    rows.extend(named(labelled::head(t, report)));
    rows.extend(named(labelled::conditions(t, report)));
    rows.extend([Vec::new(), keyed(&STANDARD_COLUMNS)]);
    rows.extend(labelled::standards(t, report).iter().map(|standard| texts(standard)));
    rows.extend(lone(labelled::warnings(t, report)));
    rows.extend([Vec::new(), keyed(&COLUMNS)]);
    for line in report.device.lines(&report.plan) {
        rows.push(line_cells(t, report, line));
        rows.extend(report.series_below(line).into_iter().map(|series| series_cells(t, report, series)));
    }
    let watched = labelled::watched_values(t, report);
    if !watched.is_empty() {
        rows.extend([Vec::new(), keyed(&["protocol-seal", "protocol-seal-start", "protocol-seal-end"])]);
        rows.extend(watched.iter().map(|value| texts(value)));
    }
    rows.extend([Vec::new(), texts(&[t.conclusion(report.conclusion)])]);
    rows.extend(lone(t.conclusion_reasons(report)));
    rows.extend(named(labelled::foot(t, report)));
    rows.extend(named(vec![(t.get("verify-metrologist"), report.laboratory.metrologist.clone())]));

    let mut headings = vec![String::new(); COLUMNS.len()];
    headings[0] = labelled::title(t, report);
    Sheet { title: t.get("protocol-sheet"), headings, rows: Box::new(rows.into_iter()) }
}

fn unit_cell(t: Localizer, unit: Option<&str>) -> Cell {
    Cell::Text(unit.map_or("", |unit| t.unit(unit)).to_owned())
}

fn line_cells(t: Localizer, report: &VerificationReport, line: ProtocolLine) -> Vec<Cell> {
    let mut cells = vec![
        Cell::Text(t.repeat_title(&report.plan, line.at)),
        line.attempt.map_or(Cell::Empty, |attempt| Cell::Time(attempt.time)),
        Cell::Text(labelled::outcome(t, line)),
    ];
    match (line.result(), report.plan.point(line.at.step)) {
        (Some(StepResult::Point(result)), Some(spec)) => cells.extend(point_cells(t, spec, result)),
        (Some(result), _) => {
            cells.resize(FOUND_COLUMN, Cell::Empty);
            cells.push(Cell::Text(t.step_result(result).join("; ")));
        }
        (None, _) => {}
    }
    cells
}

fn point_cells(t: Localizer, spec: &PointSpec, result: &PointResult) -> Vec<Cell> {
    let unit = result.unit.as_deref();
    let mut cells = vec![
        Cell::number(result.reference),
        Cell::number(result.reading),
        unit_cell(t, unit),
        Cell::number(if let ReadingBasis::Mean { deviation, .. } = result.basis { deviation } else { None }),
        Cell::number(result.error),
        Cell::number(result.tolerance.limit),
        unit_cell(t, result.error_unit()),
        Cell::Text(t.error_kind(&result.tolerance, unit)),
        Cell::Text(t.point_basis(result)),
        t.point_warning(result).map_or(Cell::Empty, Cell::Text),
        Cell::Text(t.step_rules(spec, unit).join("; ")),
        Cell::number(result.signal.as_ref().map(|signal| signal.value)),
        Cell::number(result.flow.as_ref().map(|flow| flow.value)),
    ];
    if let ReadingBasis::Rise { start, stop } = result.basis {
        let pour = result.pour.unwrap_or_default();
        cells.push(Cell::number(pour.seconds));
        for (total, time) in [(start, pour.start_time), (stop, pour.stop_time)] {
            cells.extend([Cell::number(total), time.map_or(Cell::Empty, Cell::Time)]);
        }
    }
    cells
}

fn series_cells(t: Localizer, report: &VerificationReport, series: &SeriesResult) -> Vec<Cell> {
    let title = format!("{}, {}", t.step_title(&report.plan, series.after.step), t.series_name(&report.plan, series));
    let verdict = series.verdict.map_or(Cell::Empty, |verdict| Cell::Text(verdict.tell(t)));
    let mut cells = vec![Cell::Text(title), Cell::Empty, verdict];
    cells.resize(ERROR_COLUMN, Cell::Empty);
    cells.extend([Cell::number(series.value), Cell::number(series.tolerance.limit)]);
    cells.push(unit_cell(t, series.error_unit()));
    cells
}
