//! The Plot tab draws live values or a recording over time.

mod cursors;
mod export;
mod input;
mod lanes;
mod legend;
mod recordings;
mod series;
mod state;
mod view;

use egui::{RichText, Ui};

use self::export::Export;
pub use self::recordings::{button as recordings_button, open as open_recordings};
use self::series::PlotSource;
use self::state::OpenedRecording;
pub use self::state::{PlotScreen, TAB, open_recording};
use self::view::{LiveRange, PlotView};
use crate::job::measure::{Traces, time_at};
use crate::profile::Profile;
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
        let t = ws.t;
        let Some(selected) = ws.selected_device() else { return ws.show_no_device(ui) };
        let title = selected.title(t);
        let for_picture = self.picture.is_some();
        let shown = match (self.opened.as_mut().filter(|opened| opened.device == selected.key()), selected.connected) {
            (Some(opened), _) => opened.show(ws, &selected.profile, &title, for_picture, ui),
            (None, Some(device)) => {
                let view = self.views.entry(device).or_insert_with(|| PlotView::of(LiveRange::Last(60.0)));
                show_live(ws, device, view, &title, for_picture, ui)
            }
            (None, None) => {
                return widgets::placeholder(ui, &t.get("plot-stored"), &t.get("plot-stored-next"), |ui| {
                    recordings_button(ws, ui)
                });
            }
        };
        if let Some((area, path)) = shown.zip(self.picture.take()) {
            export::take_picture(ws, area, path);
        }
    }
}

/// Returns the area of the plot.
fn show_live(
    ws: &mut Workspace,
    device: DeviceId,
    view: &mut PlotView,
    title: &str,
    for_picture: bool,
    ui: &mut Ui,
) -> Option<egui::Rect> {
    let t = ws.t;
    if ws.monitor(device)?.quantities.is_empty() {
        ui.horizontal(|ui| recordings_button(ws, ui));
        measure_setup::nothing_chosen(ws, device, ui);
        return None;
    }
    let toolbar = |ui: &mut Ui| {
        measure_setup::choose_button(ws, device, ui);
        let traces = &ws.monitor(device)?.traces;
        view.live_controls(t, traces, ui);
        let export = common_controls(t, traces, view, ui);
        other_devices(ws, device, view, ui);
        measure_setup::record_button(ws, device, ui);
        recordings_button(ws, ui);
        export
    };
    if let Some(export) = ui.horizontal_wrapped(toolbar).inner {
        export.start(ws, title);
    }
    let monitor = ws.monitor(device)?;
    if !monitor.running {
        widgets::banner(ui, Tone::Warning, &t.get("measure-stopped"), |ui| {
            monitor.running = ui.button(t.get("plot-poll")).clicked()
        });
    }
    view.others.retain(|other| ws.monitor(*other).is_some());
    let source = |id: DeviceId| {
        let shown = ws.device(id)?;
        Some(PlotSource {
            traces: &shown.monitor.as_ref()?.traces,
            profile: &shown.device.profile,
            device: (id != device).then(|| shown.title(t)),
        })
    };
    let sources: Vec<_> = [device].iter().chain(&view.others).copied().filter_map(source).collect();
    Some(draw(t, title, &sources, view, for_picture, ui))
}

fn other_devices(ws: &Workspace, device: DeviceId, view: &mut PlotView, ui: &mut Ui) {
    if ws.devices.len() < 2 {
        return;
    }
    ui.menu_button(widgets::with_icon(icons::ADD, ws.t.get("plot-other-devices")), |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        egui::ScrollArea::vertical().max_height(360.0).show(ui, |ui| {
            for other in ws.devices.iter().filter(|other| other.id != device) {
                widgets::list_checkbox(ui, &mut view.others, &other.id, other.title(ws.t));
            }
        });
    });
}

impl OpenedRecording {
    fn show(
        &mut self,
        ws: &mut Workspace,
        profile: &Profile,
        title: &str,
        for_picture: bool,
        ui: &mut Ui,
    ) -> Option<egui::Rect> {
        let t = ws.t;
        let toolbar = |ui: &mut Ui| {
            if widgets::primary(ui, true, widgets::with_icon(icons::CLOSE, t.get("plot-close-recording"))).clicked() {
                ws.later_for(|plot: &mut PlotScreen, _| plot.opened = None);
            }
            let count = Traces::parts(&self.recording).len();
            let mut part = self.part;
            let parts = (0..count).map(|part| (part, tr!(t, "plot-part", part = part + 1, count = count)));
            if count > 1 && widgets::dropdown(ui, &t.get("plot-parts"), 130.0, &mut part, parts).changed() {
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
        let title = tr!(t, "plot-recording", device = title);
        Some(draw(t, &title, &[PlotSource { traces, profile, device: None }], &mut self.view, for_picture, ui))
    }
}

fn common_controls(t: Localizer, traces: &Traces, view: &mut PlotView, ui: &mut Ui) -> Option<Export> {
    let mut cursors = view.cursors.is_some();
    if ui.add_enabled(traces.span().is_some(), egui::Checkbox::new(&mut cursors, t.get("plot-cursors"))).changed() {
        view.show_cursors(cursors, traces);
    }
    let limited = traces.columns().iter().any(|column| column.quantity.channel.limits().next().is_some());
    ui.add_enabled(limited, egui::Checkbox::new(&mut view.limits, t.get("plot-limits")))
        .on_disabled_hover_text(t.get("alarm-none-next"));
    export::menu(t, traces, view, ui)
}

/// Draws everything that an exported picture holds, and returns its area. While `for_picture`, nothing follows the pointer.
fn draw(
    t: Localizer,
    title: &str,
    sources: &[PlotSource],
    view: &mut PlotView,
    for_picture: bool,
    ui: &mut Ui,
) -> egui::Rect {
    let area = ui.available_rect_before_wrap();
    let Some(traces) = sources.first().map(|first| first.traces) else { return area };
    let Some(span) = view.span(traces) else {
        widgets::placeholder(ui, &t.get("plot-waiting"), &t.get("plot-waiting-next"), |_| {});
        return area;
    };
    let [from, to] = [span.start(), span.end()].map(|x| t.time(time_at(*x)));
    let caption = widgets::truncated(ui, RichText::new(format!("{title} · {from} — {to}")).small().weak());
    caption.on_hover_text(t.get("plot-hint"));
    let all = series::all_series(t, sources);
    let newest = traces.span().map_or(*span.end(), |whole| *whole.end());
    legend::show(t, &all, view, &span, newest, ui);
    let shown: Vec<_> = all.iter().filter(|series| view.is_shown(series)).collect();
    if let Some(cursors) = view.cursors {
        let panel =
            egui::Panel::bottom("cursors").frame(egui::Frame::new()).show_separator_line(false).resizable(false);
        panel
            .exact_size(cursors::height(shown.len()).min(area.height() * 0.42))
            .show(ui, |ui| cursors::show(t, traces, &shown, cursors, ui));
    }
    lanes::show(t, traces, &shown, view, &span, for_picture, ui);
    area
}
