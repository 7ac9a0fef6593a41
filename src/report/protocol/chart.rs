//! Draws the protocol's chart. Each error is a share of its own limit, so that points of any kind and unit share one
//! axis.

use crate::job::verify::{StepRepeat, Verdict, VerificationReport};
use crate::report::chart::{Chart, ChartSeries, Drawing, Marks};
use crate::text::{Localizer, tr};

/// This number of labels fits under the chart.
const MAX_LABELS: usize = 16;
/// The chart is cut at this percentage of the limit, since one gross error would otherwise flatten all other points.
const EDGE: f64 = 400.0;

struct ChartPoint {
    at: StepRepeat,
    share: f64,
    verdict: Verdict,
}

pub(super) fn error_chart(t: Localizer, report: &VerificationReport) -> Option<Drawing> {
    let dot = |at: StepRepeat| {
        let result = report.device.latest(at)?.result.point()?;
        let share = 100.0 * result.error? / result.tolerance.limit.filter(|limit| *limit > 0.0)?;
        (result.verdict != Verdict::Undecided || result.in_mean).then_some(ChartPoint {
            at,
            share,
            verdict: result.verdict,
        })
    };
    let dots: Vec<(f64, ChartPoint)> = (1..).map(f64::from).zip(report.plan.repeats().filter_map(dot)).collect();
    let end = dots.last()?.0 + 0.5;
    let series = |verdict: Verdict, key: &str| {
        let chosen = dots.iter().filter(|(_, dot)| dot.verdict == verdict);
        let points: Vec<_> = chosen.map(|(x, dot)| (*x, Some(dot.share.clamp(-EDGE, EDGE)))).collect();
        ChartSeries { name: if points.is_empty() { String::new() } else { t.get(key) }, marks: Marks::Dots, points }
    };
    let limit =
        |level, name| ChartSeries { name, marks: Marks::Limit, points: vec![(0.5, Some(level)), (end, Some(level))] };
    let is_cut = dots.iter().any(|(_, dot)| dot.share.abs() > EDGE);
    let labelled = dots.iter().step_by(dots.len().div_ceil(MAX_LABELS));
    let chart = Chart {
        title: if is_cut { tr!(t, "protocol-chart-cut", edge = EDGE) } else { t.get("protocol-chart") },
        series: vec![
            series(Verdict::Passed, "verify-passed"),
            series(Verdict::Failed, "verify-failed"),
            series(Verdict::Undecided, "verify-in-mean"),
            limit(100.0, t.get("protocol-chart-limit")),
            limit(-100.0, String::new()),
        ],
        x_labels: labelled.map(|(x, dot)| (*x, t.repeat_number(&report.plan, dot.at))).collect(),
    };
    Some(chart.draw(t))
}
