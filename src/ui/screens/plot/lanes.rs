//! Draws one plot (a lane) for each unit, one above another on a shared time axis.

use egui::{Id, Response, Ui};
use egui_plot::{
    AxisHints, GridInput, GridMark, HLine, LineStyle, Plot, PlotBounds, PlotPoint, PlotTransform, PlotUi, Points, VLine,
};

use super::cursors::NAMES;
use super::input::handle_input;
use super::series::PlotSeries;
use super::view::{PlotView, TimeSpan};
use crate::job::measure::{Traces, seconds_of};
use crate::report::chart::round_step;
use crate::text::Localizer;
use crate::ui::widgets;
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::time_axis::{over_time, trace, value_range};

const MIN_HEIGHT: f32 = 110.0;
/// This leaves room for the upper half of a label at the top of the first lane.
const HEADROOM: f32 = 7.0;
const TIME_AXIS_HEIGHT: f32 = 20.0;
/// Every lane uses this width, so that their times line up.
const VALUE_AXIS_WIDTH: f32 = 96.0;

/// Values with no unit are not comparable, so only those of one parameter share an axis.
fn sort_into_lanes<'a>(t: Localizer, shown: &[&'a PlotSeries<'a>]) -> Vec<Vec<&'a PlotSeries<'a>>> {
    let share = |a: &PlotSeries, b: &PlotSeries| match [a, b].map(|series| t.quantity_unit(&series.column.quantity)) {
        _ if a.as_rise != b.as_rise => false,
        ["", ""] => a.column.quantity == b.column.quantity,
        [first, second] => first == second,
    };
    let mut lanes: Vec<Vec<&PlotSeries>> = Vec::new();
    for &series in shown {
        match lanes.iter_mut().find(|lane| share(lane[0], series)) {
            Some(lane) => lane.push(series),
            None => lanes.push(vec![series]),
        }
    }
    lanes
}

pub fn show(
    t: Localizer,
    traces: &Traces,
    shown: &[&PlotSeries],
    view: &mut PlotView,
    span: &TimeSpan,
    for_picture: bool,
    ui: &mut Ui,
) {
    let lanes = sort_into_lanes(t, shown);
    if lanes.is_empty() {
        return widgets::placeholder(ui, &t.get("plot-all-hidden"), &t.get("plot-all-hidden-next"), |_| {});
    }
    let pixels = (ui.available_width() - VALUE_AXIS_WIDTH).max(1.0) as usize;
    let room = ui.available_height() - TIME_AXIS_HEIGHT - ui.spacing().item_spacing.y;
    let height = (room - HEADROOM) / lanes.len() as f32 - ui.spacing().item_spacing.y;
    let mut frame = None;
    // The time axis stands outside the scrolled part, so that it stays in view.
    let area =
        egui::ScrollArea::vertical().id_salt("lanes").max_height(room).min_scrolled_height(0.0).auto_shrink(false);
    area.show(ui, |ui| {
        ui.add_space(HEADROOM);
        for (place, lane) in lanes.iter().enumerate() {
            let sign = if lane[0].as_rise { "Δ " } else { "" };
            let value_axis = AxisHints::new_y().label_spacing(8.0..=12.0);
            let plot = over_time(Plot::new(("lane", place)).custom_y_axes(vec![value_axis]), t)
                .y_grid_spacer(value_marks)
                .height(height.floor().max(MIN_HEIGHT.min(room - 2.0 * HEADROOM)))
                .min_size(egui::Vec2::ZERO)
                .show_axes([false, true])
                .y_axis_label(format!("{sign}{}", t.quantity_unit(&lane[0].column.quantity)))
                .y_axis_min_width(VALUE_AXIS_WIDTH)
                .allow_drag(false)
                .allow_zoom(false)
                .allow_scroll(false)
                .allow_boxed_zoom(false)
                .allow_axis_zoom_drag(false)
                .allow_double_click_reset(false)
                .show_x(false)
                .show_y(false);
            let colours: Vec<_> = lane.iter().map(|series| series.colour(ui)).collect();
            let text_colour = palette(ui).text;
            let drawn = plot.show(ui, |plot| {
                let mut values = Vec::new();
                for (series, colour) in lane.iter().zip(colours) {
                    values.extend(draw_series(series, span, pixels, colour, plot));
                    for limit in series.column.quantity.channel.limits().filter(|_| view.limits) {
                        plot.hline(HLine::new("", limit).color(colour).style(LineStyle::dashed_loose()));
                        values.push(limit);
                    }
                }
                let (low, high) = value_range(&values);
                plot.set_plot_bounds(PlotBounds::from_min_max([*span.start(), low], [*span.end(), high]));
                for (time, name) in view.cursors.into_iter().flatten().zip(NAMES) {
                    plot.vline(VLine::new("", time).color(text_colour).width(1.0));
                    if place == 0 {
                        let text = widgets::strong(format!(" {name}"));
                        let label = egui_plot::Text::new("", PlotPoint::new(time, high), text);
                        plot.text(label.anchor(egui::Align2::LEFT_TOP).color(text_colour));
                    }
                }
            });
            widgets::named(drawn.response.clone(), &t.get("plot-lane"));
            handle_input(view, span, &drawn.response, &drawn.transform, ui);
            if !for_picture && !drawn.response.dragged() {
                show_hover_values(t, traces, shown, &drawn.response, &drawn.transform, ui);
            }
            frame = Some(drawn.transform);
        }
    });
    if let Some(frame) = frame {
        widgets::time_axis::draw(t, span, frame.frame().x_range(), ui);
    }
}

/// Returns the minimum and the maximum of what it drew.
fn draw_series(
    series: &PlotSeries,
    span: &TimeSpan,
    pixels: usize,
    colour: egui::Color32,
    plot: &mut PlotUi,
) -> Vec<f64> {
    let origin = series.origin(span);
    let mut lines = series.traces.lines(series.index, &series.traces.pixel_buckets(span, pixels));
    for [_, value] in lines.iter_mut().flatten() {
        *value -= origin;
    }
    let (dots, lines): (Vec<_>, Vec<_>) = lines.into_iter().partition(|line| line.len() == 1);
    let values = || dots.iter().chain(&lines).flatten().map(|[_, value]| *value);
    let extremes = values().reduce(f64::min).into_iter().chain(values().reduce(f64::max)).collect();
    plot.points(Points::new("", dots.concat()).color(colour).radius(2.0));
    lines.into_iter().for_each(|line| plot.line(trace(line, colour)));
    extremes
}

/// Gives marks in steps of 1, 2 and 5. The plot's default powers of ten can leave a low lane with no label.
fn value_marks(input: GridInput) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    let step = round_step((2.0 * input.base_step_size).max((high - low) / 10.0));
    let marks = (0..12).map(|n| GridMark { value: ((low / step).ceil() + f64::from(n)) * step, step_size: step });
    marks.filter(|mark| mark.value <= high).collect()
}

/// Marks the sample nearest to the pointer, and lists its values.
fn show_hover_values(
    t: Localizer,
    traces: &Traces,
    shown: &[&PlotSeries],
    lane: &Response,
    transform: &PlotTransform,
    ui: &Ui,
) {
    let Some(row) = lane.hover_pos().and_then(|at| traces.nearest(transform.value_from_position(at).x)) else { return };
    let frame = *transform.frame();
    let x = transform.position_from_point_x(seconds_of(row.time));
    ui.painter().with_clip_rect(frame).vline(x, frame.y_range(), egui::Stroke::new(1.0, palette(ui).muted));
    let id = Id::unique("under the pointer");
    let tooltip = egui::Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), id, egui::PopupAnchor::Pointer);
    tooltip.gap(16.0).show(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.label(widgets::strong(t.instant(row.time)));
        egui::Grid::new("values").min_col_width(0.0).min_row_height(16.0).spacing([6.0, 1.0]).show(ui, |ui| {
            for series in shown {
                ui.label(series.swatch(ui));
                ui.label(&series.name);
                ui.label(widgets::strong(series.amount(t, series.value_at(seconds_of(row.time)))));
                ui.end_row();
            }
        });
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::measure::{chosen, quantities};
    use crate::store::measuring::{MonitorConfig, SeriesColumn};
    use crate::text::Lang;
    use crate::ui::screens::plot::series::{PlotSource, all_series};

    #[test]
    fn only_values_of_one_known_unit_share_an_axis() {
        let profile = crate::tests::model("piu-1c");
        let config = MonitorConfig::default();
        let quantities = quantities(&chosen(&profile, &config), &config);
        let columns: Vec<_> =
            quantities.iter().map(|quantity| SeriesColumn { quantity: quantity.clone(), figure: None }).collect();
        let mut traces = Traces::default();
        traces.show(columns, config.every());
        let t = Localizer(Lang::En);
        let series = all_series(t, &[PlotSource { traces: &traces, profile: &profile, device: None }]);
        let lanes = sort_into_lanes(t, &series.iter().collect::<Vec<_>>());
        assert_eq!(lanes.iter().map(Vec::len).collect::<Vec<_>>(), [4, 1, 1, 1, 1]);
    }
}
