//! The Plot tab: live values or a recording over time.

mod cursors;
mod export;
mod input;
mod lanes;
mod legend;
mod recordings;
mod state;
mod view;

use egui::{RichText, Ui};

pub use self::recordings::{button as recordings_button, open as open_recordings};
pub use self::state::{PlotScreen, TAB, open_recording};
use crate::job::measure::{Traces, time_at};

use self::export::Export;
use self::state::Opened;
use self::view::{Range, View};
use crate::text::{Localizer, tr};
use crate::ui::screens::measure_setup;
use crate::ui::shell::{Screen, Tab, Workspace};
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

impl Screen for PlotScreen {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn logic(&mut self, ws: &mut Workspace) {
        self.views.retain(|device, _| ws.device(*device).is_some());
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let (t, Some(subject)) = (ws.t, ws.selected_device()) else { return ws.show_no_device(ui) };
        let title = subject.title(t);
        let posing = self.picture.is_some();
        let shown = match (self.opened.as_mut().filter(|opened| opened.device == subject.key()), subject.connected) {
            (Some(opened), _) => opened.show(ws, &title, posing, ui),
            (None, Some(device)) => {
                let view = self.views.entry(device).or_insert_with(|| View::of(Range::Last(60.0)));
                show_live(ws, device, view, (&title, posing), ui)
            }
            (None, None) => {
                return widgets::empty(ui, &t.get("plot-stored"), &t.get("plot-stored-next"), |ui| {
                    recordings_button(ws, ui)
                });
            }
        };
        if let Some((area, path)) = shown.zip(self.picture.take()) {
            export::take_picture(ws, area, path);
        }
    }
}

/// Returns where it was drawn.
fn show_live(
    ws: &mut Workspace,
    device: DeviceId,
    view: &mut View,
    (title, posing): (&str, bool),
    ui: &mut Ui,
) -> Option<egui::Rect> {
    let t = ws.t;
    if ws.live(device)?.quantities.is_empty() {
        ui.horizontal(|ui| recordings_button(ws, ui));
        measure_setup::nothing_chosen(ws, device, ui);
        return None;
    }
    let toolbar = |ui: &mut Ui| {
        measure_setup::choose_button(ws, device, ui);
        let traces = &ws.live(device)?.traces;
        view.live_controls(t, traces, ui);
        let export = common_controls(t, traces, view, ui);
        measure_setup::record_button(ws, device, ui);
        recordings_button(ws, ui);
        export
    };
    if let Some(export) = ui.horizontal_wrapped(toolbar).inner {
        export.start(ws, title);
    }
    let live = ws.live(device)?;
    if !live.running {
        widgets::banner(ui, Tone::Warning, &t.get("measure-stopped"), |ui| {
            live.running = ui.button(t.get("plot-poll")).clicked()
        });
    }
    Some(draw(t, title, &live.traces, view, posing, ui))
}

impl Opened {
    fn show(&mut self, ws: &mut Workspace, title: &str, posing: bool, ui: &mut Ui) -> Option<egui::Rect> {
        let t = ws.t;
        let toolbar = |ui: &mut Ui| {
            if widgets::primary(ui, true, widgets::with_icon(icons::CLOSE, t.get("plot-close-recording"))).clicked() {
                ws.later_for(|plot: &mut PlotScreen, _| plot.opened = None);
            }
            let count = Traces::parts(&self.recording).len();
            let mut part = self.part;
            let parts = (0..count).map(|part| (part, tr!(t, "plot-part", part = part + 1, count = count)));
            if count > 1 && widgets::pick(ui, &t.get("plot-parts"), 130.0, &mut part, parts).changed() {
                open_recording(ws, self.device.clone(), self.recording.clone(), part);
            }
            if widgets::button(ui, self.view.is_paused(), t.get("plot-whole")).clicked() {
                self.view.resume();
            }
            let export = common_controls(t, self.traces.as_ref()?, &mut self.view, ui);
            recordings_button(ws, ui);
            export
        };
        if let Some(export) = ui.horizontal_wrapped(toolbar).inner {
            export.start(ws, title);
        }
        let Some(traces) = &self.traces else {
            ui.spinner();
            return None;
        };
        Some(draw(t, &tr!(t, "plot-recording", device = title), traces, &mut self.view, posing, ui))
    }
}

fn common_controls(t: Localizer, traces: &Traces, view: &mut View, ui: &mut Ui) -> Option<Export> {
    let mut cursors = view.cursors.is_some();
    if ui.add_enabled(traces.span().is_some(), egui::Checkbox::new(&mut cursors, t.get("plot-cursors"))).changed() {
        view.show_cursors(cursors, traces);
    }
    let limited = traces.columns().iter().any(|column| column.quantity.channel.limits().next().is_some());
    ui.add_enabled(limited, egui::Checkbox::new(&mut view.limits, t.get("plot-limits")))
        .on_disabled_hover_text(t.get("alarm-none-next"));
    export::menu(t, traces, view, ui)
}

/// All that a picture holds. While `posing` for one, nothing follows the pointer. Returns where it was drawn.
fn draw(t: Localizer, title: &str, traces: &Traces, view: &mut View, posing: bool, ui: &mut Ui) -> egui::Rect {
    let area = ui.available_rect_before_wrap();
    let Some(span) = view.span(traces) else {
        widgets::empty(ui, &t.get("plot-waiting"), &t.get("plot-waiting-next"), |_| {});
        return area;
    };
    let [from, to] = [span.start(), span.end()].map(|x| t.time(time_at(*x)));
    let caption = widgets::cut(ui, RichText::new(format!("{title} · {from} — {to}")).small().weak());
    caption.on_hover_text(t.get("plot-hint"));
    legend::show(t, traces, view, ui);
    if let Some(cursors) = view.cursors {
        let panel =
            egui::Panel::bottom("cursors").frame(egui::Frame::new()).show_separator_line(false).resizable(false);
        panel
            .exact_size(cursors::height(traces, view).min(area.height() * 0.42))
            .show(ui, |ui| cursors::show(t, traces, view, cursors, ui));
    }
    lanes::show(t, traces, view, &span, posing, ui);
    area
}
