//! One column of an archive over time.

use egui::Ui;
use egui_plot::{HoverPosition, Plot, Points};

use crate::job::measure::{seconds_of, time_at};
use crate::job::{ArchiveView, Row};
use crate::profile::Id;
use crate::text::Localizer;
use crate::ui::widgets;
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::time_axis::{over_time, trace, value_range};

/// Beyond so many points in view, each group of them is drawn as its least and its greatest.
const MAX_DRAWN: usize = 1000;

#[derive(Default)]
pub struct Chart {
    field: Option<Id>,
    /// A missing interval or value ends a run, so that no line is drawn across it.
    runs: Vec<Vec<[f64; 2]>>,
    range: (f64, f64),
}

pub fn choose(t: Localizer, view: &ArchiveView, chosen: &mut Option<Id>, ui: &mut Ui) {
    let fields = || view.columns().filter(|field| field.is_quantity());
    if fields().all(|field| Some(&field.id) != chosen.as_ref()) {
        *chosen = fields().next().map(|field| field.id.clone());
    }
    widgets::pick(
        ui,
        &t.get("archive-charted"),
        300.0,
        chosen,
        fields().map(|field| (Some(field.id.clone()), t.heading(field))),
    );
}

impl Chart {
    pub fn show(&mut self, t: Localizer, view: &ArchiveView, id: &Id, ui: &mut Ui) {
        let Some(field) = view.columns().find(|field| field.id == *id) else { return };
        if self.field.as_ref() != Some(id) {
            let point = |row: &Row| match *row {
                Row::Record(index) => Some([
                    seconds_of(view.records[index].time?),
                    field.read_field(&view.records[index].bytes).number()?,
                ]),
                Row::Gap { .. } => None,
            };
            let points: Vec<Option<[f64; 2]>> = view.rows.iter().map(point).collect();
            self.runs = points
                .split(Option::is_none)
                .filter(|run| !run.is_empty())
                .map(|run| run.iter().flatten().copied().collect())
                .collect();
            self.range = value_range(&points.iter().flatten().map(|point| point[1]).collect::<Vec<_>>());
            self.field = Some(id.clone());
        }
        let colour = palette(ui).series[0];
        let hover = |at: &HoverPosition| match at {
            HoverPosition::NearDataPoint { position, .. } => {
                Some(format!("{}\n{} {}", t.time(time_at(position.x)), t.number(position.y), t.unit_of(field)))
            }
            HoverPosition::Elsewhere { .. } => None,
        };
        let plot = Plot::new((view.profile.id(), &view.archive.spec.id, id))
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
