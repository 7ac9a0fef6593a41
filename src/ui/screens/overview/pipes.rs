//! Draws a heat meter's pipes, with the flow, the temperature and the pressure on each. The profile lists the pipes.

use egui::{Align, Align2, Color32, FontId, Layout, Rect, RichText, Stroke, StrokeKind, Ui, UiBuilder, pos2, vec2};

use super::value::LiveValues;
use crate::profile::{Circuit, Param, Pipe, Reading};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, theme};

const PIPE_PITCH: f32 = 46.0;
const PIPE_WIDTH: f32 = 10.0;
const NAME_WIDTH: f32 = 96.0;
const SENSOR_RADIUS: f32 = 10.0;
const VALUE_PITCH: f32 = 22.0;
/// The consumer's box takes this part of the width.
const BOX_SHARE: f32 = 0.36;

pub fn shows(circuit: &Circuit, param: &Param) -> bool {
    let sensors = circuit.pipes.iter().flat_map(|pipe| [Some(pipe.flow), pipe.temperature, pipe.pressure]).flatten();
    sensors.chain(circuit.values.iter().copied()).any(|shown| shown.id == param.id)
}

pub fn show(values: &mut LiveValues, circuit: &Circuit, ui: &mut Ui) {
    let view = values.view;
    let box_height = (circuit.values.len() + 2) as f32 * VALUE_PITCH;
    let height = box_height.max(circuit.pipes.len() as f32 * PIPE_PITCH + theme::GAP);
    let (_, whole) = ui.allocate_space(vec2(ui.available_width(), height));
    let (left, consumer) = whole.split_left_right_at_fraction(1.0 - BOX_SHARE);
    let number = |param: Option<&Param>| view.readings.get(&param?.id).and_then(Reading::number);
    let temperatures: Vec<f64> = circuit.pipes.iter().filter_map(|pipe| number(pipe.temperature)).collect();
    let mean = temperatures.iter().sum::<f64>() / temperatures.len() as f64;
    let pitch = (height - theme::GAP) / circuit.pipes.len() as f32;
    for (index, pipe) in circuit.pipes.iter().enumerate() {
        let axis = left.top() + (index as f32 + 0.5) * pitch + 11.0;
        // The colour only helps to tell warm pipes from cool ones, since each pipe also shows its temperature.
        let colour = match number(pipe.temperature).filter(|_| !view.is_stale()) {
            Some(temperature) if temperature > mean => palette(ui).series[1],
            Some(_) => palette(ui).series[0],
            None => palette(ui).muted,
        };
        let rect = Rect::from_x_y_ranges(left.x_range(), axis - PIPE_WIDTH / 2.0..=axis + PIPE_WIDTH / 2.0);
        draw_pipe(values, pipe, rect, colour, ui);
    }
    draw_consumer(values, circuit, consumer, ui);
    ui.add_space(2.0);
}

fn draw_pipe(values: &mut LiveValues, pipe: &Pipe, rect: Rect, colour: Color32, ui: &mut Ui) {
    let palette = palette(ui);
    let painter = ui.painter().clone();
    painter.rect(rect, 2, colour.gamma_multiply(0.35), Stroke::new(1.0, colour), StrokeKind::Inside);
    let name = Rect::from_min_size(rect.left_top() - vec2(0.0, VALUE_PITCH), vec2(NAME_WIDTH - 4.0, VALUE_PITCH));
    title(ui, name, values.t.label(&pipe.name));
    let step = (rect.width() - NAME_WIDTH) / 3.0;
    for (index, (symbol, param)) in
        [("G", Some(pipe.flow)), ("t", pipe.temperature), ("P", pipe.pressure)].into_iter().enumerate()
    {
        let Some(param) = param else { continue };
        let foot = pos2(rect.left() + NAME_WIDTH + index as f32 * step + SENSOR_RADIUS, rect.top());
        let centre = foot - vec2(0.0, SENSOR_RADIUS + 4.0);
        let outline = Stroke::new(1.2, palette.text);
        painter.line_segment([foot, centre], outline);
        painter.circle(centre, SENSOR_RADIUS, palette.page, outline);
        painter.text(centre, Align2::CENTER_CENTER, symbol, FontId::proportional(12.0), palette.text);
        let label = Rect::from_min_size(
            centre + vec2(SENSOR_RADIUS + 7.0, -VALUE_PITCH / 2.0),
            vec2(step - 2.0 * SENSOR_RADIUS - 9.0, VALUE_PITCH),
        );
        let ui = &mut place(ui, label, Layout::left_to_right(Align::Center));
        let shown = values.format(param, ui);
        widgets::truncated(ui, widgets::strong(&shown.text).color(shown.colour)).on_hover_text(&shown.hint);
        values.unit_label(&shown, param, ui);
    }
}

fn draw_consumer(values: &mut LiveValues, circuit: &Circuit, rect: Rect, ui: &mut Ui) {
    let palette = palette(ui);
    ui.painter().rect(rect, theme::RADIUS, palette.card, Stroke::new(1.0, palette.border), StrokeKind::Inside);
    let inner = rect.shrink2(vec2(theme::GAP, VALUE_PITCH / 2.0));
    let row = |index: usize| {
        Rect::from_min_size(inner.min + vec2(0.0, index as f32 * VALUE_PITCH), vec2(inner.width(), VALUE_PITCH))
    };
    title(ui, row(0), values.t.label(circuit.name));
    for (index, param) in (1..).zip(&circuit.values) {
        let ui = &mut place(ui, row(index), Layout::right_to_left(Align::Center));
        let shown = values.format(param, ui);
        values.unit_label(&shown, param, ui);
        ui.label(widgets::strong(&shown.text).color(shown.colour)).on_hover_text(&shown.hint);
        widgets::left_aligned(ui, RichText::new(values.t.label(&param.name)).weak());
    }
}

fn title(ui: &mut Ui, rect: Rect, name: &str) {
    widgets::truncated(&mut place(ui, rect, Layout::left_to_right(Align::Center)), widgets::strong(name));
}

fn place(ui: &mut Ui, rect: Rect, layout: Layout) -> Ui {
    let mut child = ui.new_child(UiBuilder::new().max_rect(rect).layout(layout));
    child.spacing_mut().item_spacing.x = 4.0;
    child
}
