//! The plots themselves, one above another for each unit, on one time axis.

use egui::{Id, Response, Ui};
use egui_plot::{
    AxisHints, GridInput, GridMark, HLine, LineStyle, Plot, PlotBounds, PlotPoint, PlotTransform, PlotUi, Points, VLine,
};

use super::cursors::NAMES;
use super::input::handle_input;
use super::legend::{colour, swatch};
use super::view::{Span, View};
use crate::job::measure::{PixelBuckets, Traces, seconds_of};
use crate::store::measuring::Column;
use crate::text::Localizer;
use crate::ui::widgets;
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::time_axis::{over_time, trace, value_range};

const MIN_HEIGHT: f32 = 60.0;
/// For the upper half of a label at the top of the first lane.
const HEADROOM: f32 = 7.0;
const TIME_AXIS_HEIGHT: f32 = 20.0;
/// The same for every lane, so that their times line up.
const VALUE_AXIS_WIDTH: f32 = 96.0;

/// The series that share an axis, with their places among all columns.
type Lane<'a> = Vec<(usize, &'a Column)>;

/// Values with no unit may be anything, so only those of one parameter share an axis.
fn sort_into_lanes<'a>(t: Localizer, shown: &[(usize, &'a Column)]) -> Vec<Lane<'a>> {
    let share = |a: &Column, b: &Column| match [a, b].map(|column| t.quantity_unit(&column.quantity)) {
        ["", ""] => a.quantity == b.quantity,
        [first, second] => first == second,
    };
    let mut lanes: Vec<Lane> = Vec::new();
    for &(at, column) in shown {
        match lanes.iter_mut().find(|lane| share(lane[0].1, column)) {
            Some(lane) => lane.push((at, column)),
            None => lanes.push(vec![(at, column)]),
        }
    }
    lanes
}

pub fn show(t: Localizer, traces: &Traces, view: &mut View, span: &Span, posing: bool, ui: &mut Ui) {
    let shown = view.shown(traces);
    let lanes = sort_into_lanes(t, &shown);
    if lanes.is_empty() {
        return widgets::empty(ui, &t.get("plot-all-hidden"), &t.get("plot-all-hidden-next"), |_| {});
    }
    let strips = traces.strips(span, (ui.available_width() - VALUE_AXIS_WIDTH).max(1.0) as usize);
    let height =
        (ui.available_height() - HEADROOM - TIME_AXIS_HEIGHT) / lanes.len() as f32 - ui.spacing().item_spacing.y;
    egui::ScrollArea::vertical().id_salt("lanes").auto_shrink(false).show(ui, |ui| {
        ui.add_space(HEADROOM);
        for (place, lane) in lanes.iter().enumerate() {
            let last = place + 1 == lanes.len();
            let value_axis = AxisHints::new_y().label_spacing(8.0..=12.0);
            let plot = over_time(Plot::new(("lane", place)).custom_y_axes(vec![value_axis]), t)
                .y_grid_spacer(value_marks)
                .height(height.floor().max(MIN_HEIGHT) + if last { TIME_AXIS_HEIGHT } else { 0.0 })
                .min_size(egui::Vec2::ZERO)
                .show_axes([last, true])
                .y_axis_label(t.quantity_unit(&lane[0].1.quantity))
                .y_axis_min_width(VALUE_AXIS_WIDTH)
                .allow_drag(false)
                .allow_zoom(false)
                .allow_scroll(false)
                .allow_boxed_zoom(false)
                .allow_axis_zoom_drag(false)
                .allow_double_click_reset(false)
                .show_x(false)
                .show_y(false);
            let colours: Vec<_> = lane.iter().map(|(at, _)| colour(ui, *at)).collect();
            let ink = palette(ui).text;
            let drawn = plot.show(ui, |plot| {
                let mut values = Vec::new();
                for (&(at, column), colour) in lane.iter().zip(colours) {
                    values.extend(draw_series(traces, at, &strips, colour, plot));
                    for limit in column.quantity.channel.limits().filter(|_| view.limits) {
                        plot.hline(HLine::new("", limit).color(colour).style(LineStyle::dashed_loose()));
                        values.push(limit);
                    }
                }
                let (low, high) = value_range(&values);
                plot.set_plot_bounds(PlotBounds::from_min_max([*span.start(), low], [*span.end(), high]));
                for (time, name) in view.cursors.into_iter().flatten().zip(NAMES) {
                    plot.vline(VLine::new("", time).color(ink).width(1.0));
                    if place == 0 {
                        let label =
                            egui_plot::Text::new("", PlotPoint::new(time, high), widgets::strong(format!(" {name}")));
                        plot.text(label.anchor(egui::Align2::LEFT_TOP).color(ink));
                    }
                }
            });
            widgets::named(drawn.response.clone(), &t.get("plot-lane"));
            handle_input(view, span, &drawn.response, &drawn.transform, ui);
            if !posing && !drawn.response.dragged() {
                point_out(t, traces, &shown, &drawn.response, &drawn.transform, ui);
            }
        }
    });
}

/// Returns the least and the greatest of what it drew.
fn draw_series(
    traces: &Traces,
    column: usize,
    strips: &PixelBuckets,
    colour: egui::Color32,
    plot: &mut PlotUi,
) -> Vec<f64> {
    let (dots, lines): (Vec<_>, Vec<_>) = traces.lines(column, strips).into_iter().partition(|line| line.len() == 1);
    let values = || dots.iter().chain(&lines).flatten().map(|[_, value]| *value);
    let extremes = values().reduce(f64::min).into_iter().chain(values().reduce(f64::max)).collect();
    plot.points(Points::new("", dots.concat()).color(colour).radius(2.0));
    lines.into_iter().for_each(|line| plot.line(trace(line, colour)));
    extremes
}

/// Steps of 1, 2 and 5. The plot's own powers of ten can leave a low lane with no number at all.
fn value_marks(input: GridInput) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    let least = (2.0 * input.base_step_size).max((high - low) / 10.0);
    let power = 10f64.powf(least.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power).find(|step| *step >= least).unwrap_or(10.0 * power);
    let marks = (0..12).map(|n| GridMark { value: ((low / step).ceil() + f64::from(n)) * step, step_size: step });
    marks.filter(|mark| mark.value <= high).collect()
}

/// Marks the sample nearest to the pointer, and lists its values.
fn point_out(
    t: Localizer,
    traces: &Traces,
    shown: &[(usize, &Column)],
    lane: &Response,
    transform: &PlotTransform,
    ui: &Ui,
) {
    let Some(row) = lane.hover_pos().and_then(|at| traces.nearest(transform.value_from_position(at).x)) else { return };
    let frame = *transform.frame();
    let x = transform.position_from_point_x(seconds_of(row.time));
    ui.painter().with_clip_rect(frame).vline(x, frame.y_range(), egui::Stroke::new(1.0, palette(ui).muted));
    let tooltip = egui::Tooltip::always_open(
        ui.ctx().clone(),
        ui.layer_id(),
        Id::unique("under the pointer"),
        egui::PopupAnchor::Pointer,
    );
    tooltip.gap(16.0).show(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.label(widgets::strong(t.instant(row.time)));
        egui::Grid::new("values").min_col_width(0.0).min_row_height(16.0).spacing([6.0, 1.0]).show(ui, |ui| {
            for &(at, column) in shown {
                ui.label(swatch(ui, at));
                ui.label(t.column_name(column));
                let value = t.measured(&column.quantity, row.values[at]);
                ui.label(widgets::strong(format!("{value} {}", t.quantity_unit(&column.quantity))));
                ui.end_row();
            }
        });
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::measure::{chosen, quantities};
    use crate::store::measuring::MonitorConfig;
    use crate::text::Lang;

    #[test]
    fn only_values_of_one_known_unit_share_an_axis() {
        let profile = crate::tests::model("piu-1c");
        let setup = MonitorConfig::default();
        let quantities = quantities(&chosen(&profile, &setup), &setup);
        let columns: Vec<_> =
            quantities.iter().map(|quantity| Column { quantity: quantity.clone(), figure: None }).collect();
        let lanes = sort_into_lanes(Localizer(Lang::En), &columns.iter().enumerate().collect::<Vec<_>>());
        assert_eq!(lanes.iter().map(Vec::len).collect::<Vec<_>>(), [4, 1, 1, 1, 1]);
    }
}
