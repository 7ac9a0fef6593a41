//! Renders the printed protocol.

use std::path::Path;

use serde::Serialize;

use super::chart::error_chart;
use super::labelled::{self, LabelledValues};
use super::tables::{ErrorTable, error_tables, line_class, series_class};
use crate::job::verify::{Conclusion, ProtocolLine, SeriesResult, StepResult, VerificationReport};
use crate::report::chart::Drawing;
use crate::report::html::Page;
use crate::store::signatories::Signatories;
use crate::store::{self, DataDir, Store, replace_file};
use crate::text::{Localize, Localizer};

/// A user's own template may use any of these members, so none is ever removed or renamed.
#[derive(Serialize)]
struct ProtocolBody {
    /// The style sheet prints it on every page, so it is escaped as a CSS string.
    running_title: String,
    head: LabelledValues,
    standards: Vec<[String; 5]>,
    conditions: LabelledValues,
    checks: Vec<ProtocolRow>,
    tables: Vec<ErrorTable>,
    /// These are the same results as `tables`, in one list with fixed columns.
    points: Vec<ProtocolRow>,
    chart: Option<Drawing>,
    #[serde(rename = "seals")]
    watched: Vec<[String; 3]>,
    warnings: Vec<String>,
    fit: bool,
    conclusion: String,
    reasons: Vec<String>,
    foot: LabelledValues,
}

#[derive(Default, Serialize)]
struct ProtocolRow {
    number: String,
    title: String,
    time: String,
    found: Vec<String>,
    warning: Option<String>,
    reference: String,
    reading: String,
    error: String,
    limit: String,
    outcome: String,
    /// This is a class of the style sheet.
    look: &'static str,
}

/// The page is made once, when the run is finished.
pub fn print(t: Localizer, data_dir: &DataDir, report: &VerificationReport) -> store::Result<String> {
    let mut checks = Vec::new();
    let mut points = Vec::new();
    for line in report.device.lines(&report.plan) {
        let rows = if report.plan.point(line.at.step).is_some() { &mut points } else { &mut checks };
        rows.push(line_row(t, report, line));
        rows.extend(report.series_below(line).into_iter().map(|series| series_row(t, report, series)));
    }
    let title = labelled::title(t, report);
    let body = ProtocolBody {
        running_title: title.chars().map(|c| format!("\\{:06x}", u32::from(c))).collect(),
        head: labelled::head(t, report),
        standards: labelled::standards(t, report),
        conditions: labelled::conditions(t, report),
        checks,
        tables: error_tables(t, report),
        points,
        chart: error_chart(t, report),
        watched: labelled::watched_values(t, report),
        warnings: labelled::warnings(t, report),
        fit: report.conclusion == Conclusion::Fit,
        conclusion: t.conclusion(report.conclusion),
        reasons: t.conclusion_reasons(report),
        foot: labelled::foot(t, report),
    };
    let signatories = Signatories {
        organisation: report.laboratory.name.clone(),
        operator: report.laboratory.metrologist.clone(),
        ..Signatories::default()
    };
    let page = Page {
        template: "protocol.html",
        title,
        made: report.finished,
        simulated: report.simulated,
        signatories,
        body,
    };
    page.render(t, data_dir)
}

/// Saves the page as it was first printed, byte for byte.
pub fn save_page(store: &Store, number: &str, path: &Path) -> store::Result<()> {
    let page = store.protocol_page(number)?;
    replace_file(path, |out| Ok(out.write_all(page.as_bytes())?))
}

fn line_row(t: Localizer, report: &VerificationReport, line: ProtocolLine) -> ProtocolRow {
    let row = ProtocolRow {
        number: t.repeat_number(&report.plan, line.at),
        title: t.point_title(&report.plan, line.at),
        time: line.attempt.map(|attempt| t.time(attempt.time)).unwrap_or_default(),
        outcome: labelled::outcome(t, line),
        look: line_class(line),
        ..ProtocolRow::default()
    };
    match (line.result(), report.plan.point(line.at.step)) {
        (Some(StepResult::Point(result)), Some(spec)) => ProtocolRow {
            found: [vec![t.point_basis(result)], t.step_rules(spec, result.unit.as_deref())].concat(),
            warning: t.point_warning(result),
            reference: t.point_value(result, result.reference),
            reading: t.point_value(result, result.reading),
            error: t.point_error(result),
            limit: t.point_limit(result),
            ..row
        },
        (Some(result), _) => ProtocolRow { found: t.step_result(result), ..row },
        (None, _) => row,
    }
}

fn series_row(t: Localizer, report: &VerificationReport, series: &SeriesResult) -> ProtocolRow {
    ProtocolRow {
        title: t.series_name(&report.plan, series),
        warning: t.series_warning(series),
        error: t.series_value(series),
        limit: t.series_limit(series),
        outcome: series.verdict.map(|verdict| verdict.tell(t)).unwrap_or_default(),
        look: series_class(series),
        ..ProtocolRow::default()
    }
}
