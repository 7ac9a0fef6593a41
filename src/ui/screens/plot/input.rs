//! Moves the view and the cursors with the pointer and the keyboard.

use egui::{CursorIcon, EventFilter, Key, Modifiers, Response, Ui};
use egui_plot::PlotTransform;

use super::view::{PlotView, TimeSpan};

/// The pointer must be within this distance of a cursor to drag it.
const GRAB_DISTANCE: f32 = 8.0;
const ZOOM_PER_POINT: f64 = 0.004;
const ZOOM_PER_KEY: f64 = 1.5;
/// The steps are fractions of the visible span.
const PAN_PER_KEY: f64 = 0.1;
const CURSOR_PER_KEY: f64 = 0.01;

pub fn handle_input(view: &mut PlotView, span: &TimeSpan, lane: &Response, transform: &PlotTransform, ui: &Ui) {
    by_pointer(view, span, lane, transform, ui);
    if lane.clicked() {
        lane.request_focus();
    }
    if lane.has_focus() {
        let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(lane.id, arrows));
        ui.painter().rect_stroke(lane.rect, 0, ui.visuals().selection.stroke, egui::StrokeKind::Inside);
        by_keys(view, span, ui);
    }
}

/// Dragging moves a cursor or the view, the wheel zooms, and a double click goes back to the newest samples.
fn by_pointer(view: &mut PlotView, span: &TimeSpan, lane: &Response, transform: &PlotTransform, ui: &Ui) {
    let cursor_near = |view: &PlotView, at: egui::Pos2| {
        let distances = view.cursors?.map(|time| (transform.position_from_point_x(time) - at.x).abs());
        Some(usize::from(distances[1] < distances[0])).filter(|nearer| distances[*nearer] <= GRAB_DISTANCE)
    };
    if lane.drag_started() {
        view.dragged_cursor = ui.input(|input| input.pointer.press_origin()).and_then(|at| cursor_near(view, at));
    }
    if let Some(at) = lane.interact_pointer_pos().filter(|_| lane.dragged()) {
        match (view.dragged_cursor, &mut view.cursors) {
            (Some(dragged_cursor), Some(cursors)) => {
                cursors[dragged_cursor] = transform.value_from_position(at).x.clamp(*span.start(), *span.end())
            }
            _ => view.pan(span, -f64::from(lane.drag_delta().x) * transform.dvalue_dpos()[0]),
        }
        ui.ctx().request_repaint();
    } else if lane.double_clicked() {
        view.resume();
        ui.ctx().request_repaint();
    } else if let Some(at) = lane.hover_pos() {
        if cursor_near(view, at).is_some() {
            ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
        let wheel = ui.input_mut(|input| std::mem::take(&mut input.smooth_scroll_delta.y));
        let pinch = ui.input(|input| input.zoom_delta());
        if wheel != 0.0 || pinch != 1.0 {
            let factor = (f64::from(wheel) * ZOOM_PER_POINT).exp() * f64::from(pinch);
            view.zoom(span, transform.value_from_position(at).x, factor);
            ui.ctx().request_repaint();
        }
    }
}

/// Left and right pan, or move cursor A with Shift and B with Ctrl. Up and down zoom, and Home goes back.
fn by_keys(view: &mut PlotView, span: &TimeSpan, ui: &Ui) {
    let presses = |modifiers, key| ui.input_mut(|input| input.count_and_consume_key(modifiers, key)) as f64;
    let sideways = |modifiers| presses(modifiers, Key::ArrowRight) - presses(modifiers, Key::ArrowLeft);
    // A plain key also matches when Shift is held, so it is tested last.
    let [a, b, pan] = [Modifiers::SHIFT, Modifiers::COMMAND, Modifiers::NONE].map(sideways);
    let zoom = presses(Modifiers::NONE, Key::ArrowUp) - presses(Modifiers::NONE, Key::ArrowDown);
    let length = span.end() - span.start();
    for (cursor, steps) in view.cursors.iter_mut().flatten().zip([a, b]).filter(|(_, steps)| *steps != 0.0) {
        *cursor = (*cursor + steps * CURSOR_PER_KEY * length).clamp(*span.start(), *span.end());
    }
    if presses(Modifiers::NONE, Key::Home) > 0.0 {
        view.resume();
    } else if zoom != 0.0 {
        view.zoom(span, span.start() + length / 2.0, ZOOM_PER_KEY.powf(zoom));
    } else if pan != 0.0 {
        view.pan(span, pan * PAN_PER_KEY * length);
    }
}
