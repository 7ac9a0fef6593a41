//! Above every tab: which device this is, how it stands, and the tabs.

use egui::{Button, RichText, Stroke, Ui};

use super::device_view::DeviceView;
use super::workspace::Workspace;
use crate::device::{DeviceError, DeviceQuery};
use crate::text::{Localize, Localizer, tr};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, Tone, icons, theme};

/// A drift of more than this is pointed out. It is a matter of display and no tolerance.
const NOTABLE_DRIFT_SECONDS: i64 = 60;

pub fn show(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    ui.horizontal_wrapped(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.spacing_mut().item_spacing.x = 14.0;
        match (ws.current(), ws.selected_device()) {
            (Some(view), _) => state(t, view, ui),
            (None, Some(stored)) => {
                ui.heading(stored.title(t));
                widgets::muted(ui, widgets::with_icon(icons::STORED, t.get("state-stored")));
            }
            (None, None) => _ = ui.heading("Meterbench"),
        }
    });
    tabs(ws, ui);
    trouble(ws, ui);
}

fn state(t: Localizer, view: &DeviceView, ui: &mut Ui) {
    let palette = palette(ui);
    let device = &view.device;
    let chip = |ui: &mut Ui, text: String, colour| ui.add(egui::Label::new(RichText::new(text).color(colour)).extend());
    ui.heading(view.title(t));
    if let Some(firmware) = &device.identity.firmware {
        chip(ui, tr!(t, "state-firmware", version = firmware.as_str()), palette.muted);
    }
    match view.is_online() {
        true => chip(ui, format!("● {}", t.get("state-online")), palette.good),
        false => chip(ui, format!("○ {}", t.get("state-offline")), palette.bad),
    };
    if let Some(drift) = view.drift.filter(|_| !view.is_stale()) {
        let colour = if drift.abs() > NOTABLE_DRIFT_SECONDS { palette.warning } else { palette.muted };
        chip(ui, widgets::with_icon(icons::CLOCK, tr!(t, "state-drift", shift = t.shift(drift))), colour);
    }
    let (icon, key, colour) = match device.profile.access_open(&view.readings).filter(|_| !view.is_stale()) {
        Some(true) => (icons::UNLOCKED, "state-open", palette.warning),
        Some(false) => (icons::LOCKED, "state-locked", palette.muted),
        None if !device.profile.spec.open_when.is_empty() => (icons::LOCKED, "state-access-unknown", palette.muted),
        None if device.profile.spec.read_only.is_some() => (icons::LOCKED, "state-read-only", palette.muted),
        None => return,
    };
    chip(ui, widgets::with_icon(icon, t.get(key)), colour);
}

fn tabs(ws: &mut Workspace, ui: &mut Ui) {
    let palette = palette(ui);
    let row = ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for (number, tab) in (1..).zip(ws.tabs.clone()) {
            let current = ws.tab == tab;
            let name = RichText::new(ws.t.get(tab.name)).color(if current { palette.accent } else { palette.text });
            let button = ui
                .add(Button::new(name).frame_when_inactive(false).min_size(egui::vec2(0.0, theme::ROW)))
                .on_hover_text(format!("Ctrl+{number}"));
            if current {
                ui.painter().hline(button.rect.x_range(), button.rect.bottom(), Stroke::new(2.5, palette.accent));
            }
            if button.clicked() {
                ws.tab = tab;
            }
        }
    });
    ui.painter().hline(ui.max_rect().x_range(), row.response.rect.bottom() + 1.5, Stroke::new(1.0, palette.border));
    ui.add_space(5.0);
}

fn trouble(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    let Some((view, error)) = ws.current().and_then(|view| Some((view, view.trouble.clone()?))) else { return };
    let line = view.line;
    let route = view.device.route;
    let replaced = matches!(error, DeviceError::Replaced { .. });
    let text = if replaced { error.tell(t) } else { tr!(t, "state-retrying", error = error.tell(t)) };
    widgets::banner(ui, Tone::Bad, &text, |ui| {
        if replaced && ui.button(t.get("state-connect-anew")).clicked() {
            ws.connect(
                line,
                DeviceQuery { unit: Some(route.unit), likely_framing: Some(route.framing), ..DeviceQuery::default() },
            );
        }
    });
}

impl Workspace {
    /// What a tab that needs a connected device shows without one.
    pub fn show_no_device(&self, ui: &mut Ui) {
        let t = self.t;
        let (title, next) = if self.selected_device().is_some() {
            ("empty-stored", "empty-stored-next")
        } else {
            ("empty-no-device", "empty-no-device-next")
        };
        widgets::empty(ui, &t.get(title), &t.get(next), |_| {});
    }
}
