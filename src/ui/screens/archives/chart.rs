//! One column of an archive over time.

use egui::Ui;
use egui_plot::{HoverPosition, Plot, Points};

use crate::job::ArchiveView;
use crate::job::consumption::Totals;
use crate::job::measure::{seconds_of, time_at};
use crate::profile::Id;
use crate::text::{Localizer, tr};
use crate::ui::widgets;
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::time_axis::{over_time, trace, value_range};

/// Beyond so many points in view, each group of them is drawn as its least and its greatest.
const MAX_DRAWN: usize = 1000;

#[derive(Default)]
pub struct Chart {
    charted: Option<Charted>,
    /// A missing interval or value ends a run, so that no line is drawn across it.
    runs: Vec<Vec<[f64; 2]>>,
    range: (f64, f64),
}

/// What the chart shows: a field's own values, or a total's consumption in each interval.
#[derive(Clone, PartialEq)]
pub struct Charted {
    field: Id,
    as_rise: bool,
}

pub fn choose(t: Localizer, view: &ArchiveView, chosen: &mut Option<Charted>, ui: &mut Ui) {
    let mut offered = Vec::new();
    for field in view.columns().filter(|field| field.is_quantity()) {
        let charted = |as_rise| Some(Charted { field: field.id.clone(), as_rise });
        if field.is_total() {
            offered.push((charted(true), tr!(t, "statement-steps", name = t.heading(field))));
        }
        offered.push((charted(false), t.heading(field)));
    }
    if offered.iter().all(|(charted, _)| charted != chosen) {
        *chosen = offered.first().and_then(|(charted, _)| charted.clone());
    }
    widgets::pick(ui, &t.get("archive-charted"), 300.0, chosen, offered);
}

impl Chart {
    pub fn show(&mut self, t: Localizer, totals: &Totals, charted: &Charted, ui: &mut Ui) {
        let archive = totals.consumption.layout();
        let Some(field) = archive.field_named(&charted.field) else { return };
        if self.charted.as_ref() != Some(charted) {
            let course = totals.course(field, charted.as_rise).into_iter();
            let points: Vec<_> = course.map(|point| point.map(|(time, figure)| [seconds_of(time), figure])).collect();
            self.runs = points
                .split(Option::is_none)
                .filter(|run| !run.is_empty())
                .map(|run| run.iter().flatten().copied().collect())
                .collect();
            self.range = value_range(&points.iter().flatten().map(|point| point[1]).collect::<Vec<_>>());
            self.charted = Some(charted.clone());
        }
        let colour = palette(ui).series[0];
        let hover = |at: &HoverPosition| match at {
            HoverPosition::NearDataPoint { position, .. } => {
                Some(format!("{}\n{} {}", t.time(time_at(position.x)), t.number(position.y), t.unit_of(field)))
            }
            HoverPosition::Elsewhere { .. } => None,
        };
        let plot = Plot::new((totals.consumption.profile.id(), &archive.spec.id, &field.id, charted.as_rise))
            .y_axis_label(t.unit_of(field))
            .include_y(self.range.0)
            .include_y(self.range.1)
            .label_formatter(hover);
        over_time(plot, t).show(ui, |plot| {
            let [from, to] = if plot.auto_bounds().x {
                [f64::MIN, f64::MAX]
            } else {
                [plot.plot_bounds().min()[0], plot.plot_bounds().max()[0]]
            };
            let in_view = self.runs.iter().map(|run| {
                let end = run.len().min(run.partition_point(|point| point[0] <= to) + 1);
                &run[run.partition_point(|point| point[0] < from).saturating_sub(1).min(end)..end]
            });
            let group = in_view.clone().map(<[_]>::len).sum::<usize>().div_ceil(MAX_DRAWN).max(1);
            for run in in_view {
                match run {
                    [single] => plot.points(Points::new("", vec![*single]).color(colour).radius(2.5)),
                    _ => plot.line(trace(run.chunks(group).flat_map(extremes).collect(), colour)),
                }
            }
        });
    }
}

fn extremes(points: &[[f64; 2]]) -> impl Iterator<Item = [f64; 2]> + use<> {
    let by_value = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
    let (low, high) = (points.iter().min_by(by_value).copied(), points.iter().max_by(by_value).copied());
    let [first, second] = if low <= high { [low, high] } else { [high, low] };
    first.into_iter().chain(second.filter(|_| first != second))
}
