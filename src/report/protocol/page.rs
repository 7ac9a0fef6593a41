//! The printed protocol.

use std::path::Path;

use serde::Serialize;

use super::facts::{self, LabelledValues};
use crate::job::verify::{Conclusion, Entry, Finding, Measured, Verdict, VerificationReport};
use crate::report::chart::{Chart, ChartSeries, Drawing, Marks};
use crate::report::html::Page;
use crate::store::signatories::Signatories;
use crate::store::{self, DataDir, Store, replace_file};
use crate::text::{Localizer, tr};

/// So many numbers fit under the chart.
const MAX_LABELS: usize = 24;
/// In per cent of the limit. One gross error would otherwise press the limits and all other points into a line.
const CHART_EDGE: f64 = 400.0;

#[derive(Serialize)]
struct ProtocolBody {
    /// Stands on every sheet, so it is a string of the style sheet.
    running_title: String,
    head: LabelledValues,
    standards: Vec<[String; 5]>,
    conditions: LabelledValues,
    checks: Vec<ProtocolRow>,
    points: Vec<ProtocolRow>,
    chart: Option<Drawing>,
    seals: Vec<[String; 3]>,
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
    /// A class of the style sheet.
    look: &'static str,
}

/// Made once, when the run is finished.
pub fn print(t: Localizer, home: &DataDir, protocol: &VerificationReport) -> store::Result<String> {
    let (points, checks): (Vec<Entry>, Vec<Entry>) = protocol
        .subject
        .entries(&protocol.plan)
        .into_iter()
        .partition(|entry| protocol.plan.point(entry.turn).is_some());
    let rows = |entries: &[Entry]| entries.iter().map(|entry| row(t, protocol, *entry)).collect();
    let laboratory = &protocol.laboratory;
    let page = Page {
        template: "protocol.html",
        title: facts::title(t, protocol),
        made: protocol.finished,
        simulated: protocol.simulated,
        signatories: Signatories {
            organisation: laboratory.name.clone(),
            operator: laboratory.metrologist.clone(),
            ..Signatories::default()
        },
        body: ProtocolBody {
            running_title: facts::title(t, protocol).chars().map(|c| format!("\\{:06x}", u32::from(c))).collect(),
            head: facts::head(t, protocol),
            standards: facts::standards(t, protocol),
            conditions: facts::conditions(t, protocol),
            checks: rows(&checks),
            points: rows(&points),
            chart: chart(t, protocol, &points),
            seals: facts::seals(t, protocol),
            warnings: facts::warnings(t, protocol),
            fit: protocol.conclusion == Conclusion::Fit,
            conclusion: t.conclusion(protocol.conclusion),
            reasons: facts::reasons(t, protocol),
            foot: facts::foot(t, protocol),
        },
    };
    page.render(t, home)
}

/// The page as it was first printed, byte for byte.
pub fn save_page(store: &Store, number: &str, path: &Path) -> store::Result<()> {
    let page = store.protocol_page(number)?;
    replace_file(path, |out| Ok(out.write_all(page.as_bytes())?))
}

fn row(t: Localizer, protocol: &VerificationReport, entry: Entry) -> ProtocolRow {
    let finding = entry.attempt.map(|attempt| &attempt.finding);
    let row = ProtocolRow {
        number: t.turn_number(&protocol.plan, entry.turn),
        title: t.label(&protocol.plan.steps[entry.turn.step].title).to_owned(),
        time: entry.attempt.map(|attempt| t.time(attempt.time)).unwrap_or_default(),
        outcome: facts::outcome(t, entry),
        look: match finding.map(Finding::verdict) {
            _ if !entry.counts => "earlier",
            Some(Verdict::Passed) => "good",
            _ => "bad",
        },
        ..ProtocolRow::default()
    };
    match finding {
        Some(Finding::Point(measured)) => ProtocolRow {
            found: vec![
                t.point_basis(measured),
                tr!(t, "protocol-error-of-kind", kind = t.error_kind(&measured.tolerance, measured.unit.as_deref())),
            ],
            warning: t.point_warning(measured),
            reference: t.point_value(measured, measured.reference),
            reading: t.point_value(measured, measured.reading),
            error: t.point_error(measured),
            limit: t.error_limit(&measured.tolerance, measured.unit.as_deref()),
            ..row
        },
        _ => ProtocolRow { found: finding.map(|finding| t.finding(finding)).unwrap_or_default(), ..row },
    }
}

/// Each error as a share of its own limit, so that points of any kind and unit stand on one chart.
fn chart(t: Localizer, protocol: &VerificationReport, points: &[Entry]) -> Option<Drawing> {
    let counted = points.iter().filter(|entry| entry.counts).filter_map(|entry| match &entry.attempt?.finding {
        Finding::Point(measured) if measured.error.is_some() => Some((entry.turn, &**measured)),
        _ => None,
    });
    let placed: Vec<_> = (1..).map(f64::from).zip(counted).collect();
    let end = placed.last()?.0 + 0.5;
    let share = |measured: &Measured| Some(100.0 * measured.error? / measured.tolerance.limit);
    let cut = placed.iter().any(|(_, (_, measured))| share(measured).is_some_and(|share| share.abs() > CHART_EDGE));
    let dots = |verdict, name: String| {
        let of = placed.iter().filter(|(_, (_, measured))| measured.verdict == verdict);
        let points: Vec<_> = of
            .map(|(at, (_, measured))| (*at, share(measured).map(|share| share.clamp(-CHART_EDGE, CHART_EDGE))))
            .collect();
        ChartSeries { name: if points.is_empty() { String::new() } else { name }, marks: Marks::Dots, points }
    };
    let limit =
        |level, name| ChartSeries { name, marks: Marks::Limit, points: vec![(0.5, Some(level)), (end, Some(level))] };
    let labelled = placed.iter().step_by(placed.len().div_ceil(MAX_LABELS));
    let chart = Chart {
        title: if cut { tr!(t, "protocol-chart-cut", edge = CHART_EDGE) } else { t.get("protocol-chart") },
        series: vec![
            dots(Verdict::Passed, t.get("verify-passed")),
            dots(Verdict::Failed, t.get("verify-failed")),
            limit(100.0, t.get("protocol-chart-limit")),
            limit(-100.0, String::new()),
        ],
        x_labels: labelled.map(|(at, (turn, _))| (*at, t.turn_number(&protocol.plan, *turn))).collect(),
    };
    Some(chart.draw(t))
}
