//! Draws columns of an archive over time.

use egui::Ui;
use egui_plot::{HoverPosition, Plot, PlotUi, Points};

use crate::job::ArchiveView;
use crate::job::consumption::Totals;
use crate::job::measure::{seconds_of, time_at};
use crate::profile::{Id, Param};
use crate::text::{Localizer, tr};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::time_axis::{over_time, trace, value_range};
use crate::ui::widgets::{self, icons};

/// With more points than this in view, each group of them is drawn as its minimum and its maximum.
const MAX_DRAWN: usize = 1000;
const MAX_SERIES: usize = 4;
/// It is the same for every plot, so that their times line up.
const VALUE_AXIS_WIDTH: f32 = 80.0;

#[derive(Default)]
pub struct Chart {
    charted: Option<ChosenSeries>,
    /// A missing interval or value ends a run, so that no line is drawn across it.
    runs: Vec<Vec<[f64; 2]>>,
    range: (f64, f64),
}

/// A series shows a field's own values, or a total's consumption in each interval.
#[derive(Clone, PartialEq)]
pub struct ChosenSeries {
    field: Id,
    as_rise: bool,
}

/// Shows one list for each series, and a button that adds another.
pub fn choose(t: Localizer, view: &ArchiveView, chosen: &mut Vec<ChosenSeries>, ui: &mut Ui) {
    let mut offered = Vec::new();
    for field in view.columns().filter(|field| field.is_quantity()) {
        let charted = |as_rise| ChosenSeries { field: field.id.clone(), as_rise };
        if field.is_total() {
            offered.push((charted(true), tr!(t, "statement-steps", name = t.heading(field))));
        }
        offered.push((charted(false), t.heading(field)));
    }
    chosen.retain(|own| offered.iter().any(|(charted, _)| charted == own));
    let unused = offered
        .iter()
        .map(|(charted, _)| charted)
        .find(|charted| chosen.iter().all(|own| own.field != charted.field))
        .cloned();
    if chosen.is_empty() {
        return chosen.extend(unused);
    }
    let width = if chosen.len() > 1 { 190.0 } else { 300.0 };
    for (index, charted) in chosen.iter_mut().enumerate() {
        let name =
            if index == 0 { t.get("archive-charted") } else { format!("{} {}", t.get("archive-charted"), index + 1) };
        widgets::dropdown(ui, &name, width, charted, offered.clone());
    }
    if chosen.len() > 1 && widgets::icon_button(ui, icons::CLOSE, &t.get("archive-remove-series")).clicked() {
        chosen.pop();
    }
    if chosen.len() < MAX_SERIES
        && unused.is_some()
        && widgets::icon_button(ui, icons::ADD, &t.get("archive-add-series")).clicked()
    {
        chosen.extend(unused);
    }
}

/// Series of one unit share a plot, and the plots share their time axis.
pub fn show(t: Localizer, totals: &Totals, chosen: &[ChosenSeries], series: &mut Vec<Chart>, ui: &mut Ui) {
    let archive = totals.consumption.layout();
    series.resize_with(chosen.len(), Chart::default);
    let mut lanes: Vec<Vec<(usize, &Param)>> = Vec::new();
    for (index, charted) in chosen.iter().enumerate() {
        let Some(field) = archive.field_named(&charted.field) else { continue };
        series[index].prepare(totals, field, charted);
        let is_alike = |(other, own): (usize, &Param)| {
            own.unit.is_some() && own.unit == field.unit && chosen[other].as_rise == charted.as_rise
        };
        match lanes.iter_mut().find(|lane| is_alike(lane[0])) {
            Some(lane) => lane.push((index, field)),
            None => lanes.push(vec![(index, field)]),
        }
    }
    let colours = palette(ui).series;
    if chosen.len() > 1 {
        ui.horizontal_wrapped(|ui| {
            for &(index, field) in lanes.iter().flatten() {
                ui.label(egui::RichText::new(format!("■ {}", t.heading(field))).color(colours[index]));
            }
        });
    }
    let id = ui.make_persistent_id((totals.consumption.profile.id(), &archive.spec.id));
    let height = ui.available_height() / lanes.len().max(1) as f32 - ui.spacing().item_spacing.y;
    for lane in &lanes {
        let (first, field) = lane[0];
        let hover = |at: &HoverPosition| match at {
            HoverPosition::NearDataPoint { position, .. } => {
                Some(format!("{}\n{} {}", t.time(time_at(position.x)), t.number(position.y), t.unit_of(field)))
            }
            HoverPosition::Elsewhere { .. } => None,
        };
        let mut plot = over_time(Plot::new((id, &field.id, chosen[first].as_rise, lane.len())), t)
            .height(height)
            .min_size(egui::Vec2::ZERO)
            .link_axis(id, [true, false])
            .y_axis_label(t.unit_of(field))
            .y_axis_min_width(VALUE_AXIS_WIDTH)
            .label_formatter(hover);
        for (index, _) in lane {
            plot = plot.include_y(series[*index].range.0).include_y(series[*index].range.1);
        }
        plot.show(ui, |plot| lane.iter().for_each(|(index, _)| series[*index].draw(colours[*index], plot)));
    }
}

impl Chart {
    fn prepare(&mut self, totals: &Totals, field: &Param, charted: &ChosenSeries) {
        if self.charted.as_ref() != Some(charted) {
            let course = totals.chart_points(field, charted.as_rise).into_iter();
            let points: Vec<_> = course.map(|point| point.map(|(time, figure)| [seconds_of(time), figure])).collect();
            self.runs = points
                .split(Option::is_none)
                .filter(|run| !run.is_empty())
                .map(|run| run.iter().flatten().copied().collect())
                .collect();
            self.range = value_range(&points.iter().flatten().map(|point| point[1]).collect::<Vec<_>>());
            self.charted = Some(charted.clone());
        }
    }

    fn draw(&self, colour: egui::Color32, plot: &mut PlotUi) {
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
    }
}

fn extremes(points: &[[f64; 2]]) -> impl Iterator<Item = [f64; 2]> + use<> {
    let by_value = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
    let (low, high) = (points.iter().min_by(by_value).copied(), points.iter().max_by(by_value).copied());
    let [first, second] = if low <= high { [low, high] } else { [high, low] };
    first.into_iter().chain(second.filter(|_| first != second))
}
