//! The header above every tab shows the device, its state and the tabs.

use egui::{Button, RichText, Stroke, Ui};

use super::device_view::DeviceView;
use super::workspace::{Screen, Workspace};
use crate::text::{Localizer, tr};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, icons, theme};

/// In a narrower pane the tabs have less padding, so that they stay in one row.
const NARROW_WIDTH: f32 = 800.0;

pub fn show(ws: &mut Workspace, screens: &[Box<dyn Screen>], ui: &mut Ui) {
    let t = ws.t;
    let about_site = screens.iter().any(|screen| screen.tab() == Some(ws.tab) && screen.is_about_site());
    ui.horizontal_wrapped(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.spacing_mut().item_spacing.x = 14.0;
        match (ws.current(), ws.selected_device()) {
            _ if about_site && ws.site.name.is_empty() => _ = ui.heading(t.get(ws.tab.name)),
            _ if about_site => _ = ui.heading(&ws.site.name),
            (Some(view), _) => state(t, view, ui),
            (None, Some(stored)) => {
                ui.heading(stored.title(t));
                widgets::muted(ui, widgets::with_icon(icons::STORED, t.get("state-stored")));
            }
            (None, None) => _ = ui.heading("Meterbench"),
        }
    });
    tabs(ws, screens, ui);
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
        let (icon, colour) =
            if view.has_notable_drift() { (icons::WARNING, palette.warning) } else { (icons::CLOCK, palette.muted) };
        chip(ui, widgets::with_icon(icon, tr!(t, "state-drift", shift = t.shift(drift))), colour);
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

fn tabs(ws: &mut Workspace, screens: &[Box<dyn Screen>], ui: &mut Ui) {
    let palette = palette(ui);
    let row = ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        if ui.available_width() < NARROW_WIDTH {
            ui.spacing_mut().button_padding.x = 4.0;
        }
        let tabs = screens.iter().filter_map(|screen| Some((screen.tab()?, screen)));
        for (number, (tab, screen)) in (1..).zip(tabs) {
            let current = ws.tab == tab;
            let name = ws.t.get(tab.name);
            let text = RichText::new(&name).color(if current { palette.accent } else { palette.text });
            let mark = screen.tab_mark(ws);
            let button = match &mark {
                Some(mark) => Button::new((text, mark.text(ui))),
                None => Button::new(text),
            };
            let button = button.wrap_mode(egui::TextWrapMode::Extend).frame_when_inactive(false);
            let button = ui.add(button.min_size(egui::vec2(0.0, theme::ROW)));
            let meaning = mark.map(|mark| mark.meaning + "\n").unwrap_or_default();
            let button = widgets::named(button, &name).on_hover_text(format!("{meaning}Ctrl+{number}"));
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

impl Workspace {
    /// Draws the placeholder of a tab that needs a connected device.
    pub fn show_no_device(&self, ui: &mut Ui) {
        let t = self.t;
        let (title, next) = if self.selected_device().is_some() {
            ("empty-stored", "empty-stored-next")
        } else {
            ("empty-no-device", "empty-no-device-next")
        };
        widgets::placeholder(ui, &t.get(title), &t.get(next), |_| {});
    }
}
