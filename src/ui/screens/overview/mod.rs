//! The overview: what the device is, what it measures, and what is wrong with it.

mod task;

use std::collections::HashMap;

use egui::{Align, Layout, RichText, Ui};

use self::task::TaskTrail;
use crate::device::Snapshot;
use crate::job::usually_watched;
use crate::link::Endpoint;
use crate::profile::{GroupKind, Param, Reading, Role};
use crate::text::{Localize, Localizer};
use crate::ui::screens::commands;
use crate::ui::shell::{DeviceView, Screen, Tab, Workspace};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, Tone, icons, theme};
use crate::worker::DeviceId;

pub const TAB: Tab = Tab { name: "tab-overview", help: "help-overview" };

const CARD_WIDTH: f32 = 190.0;
const MAX_CARDS: usize = 24;

#[derive(Default)]
pub struct Overview {
    tasks: HashMap<DeviceId, TaskTrail>,
}

impl Screen for Overview {
    fn tab(&self) -> Option<Tab> {
        Some(TAB)
    }

    fn logic(&mut self, ws: &mut Workspace) {
        self.tasks.retain(|id, _| ws.device(*id).is_some());
    }

    fn device_read(&mut self, view: &DeviceView, snapshot: &Snapshot) {
        self.tasks.entry(view.id).or_default().follow(&view.device.profile, snapshot);
    }

    fn show(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        if ws.current().is_none() {
            return ws.show_no_device(ui);
        }
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if let Some(view) = ws.current() {
                faults(t, view, ui);
                values(t, view, ui);
                self.tasks.entry(view.id).or_default().show(t, view, ui);
            }
            ui.columns(2, |columns| {
                columns[0].vertical(|ui| identity(ws, ui));
                columns[1].vertical(|ui| {
                    clock(ws, ui);
                    quick_actions(ws, ui);
                });
            });
        });
    }
}

fn faults(t: Localizer, view: &DeviceView, ui: &mut Ui) {
    let profile = &view.device.profile;
    let faults: Vec<String> = profile
        .faults(&view.readings)
        .map(|(param, fault)| format!("{}: {}", t.label(&param.name), t.label(&fault.name)))
        .collect();
    let lists = |param: &&Param| {
        [&param.flags, &param.choices].into_iter().flatten().any(|items| items.iter().any(|item| item.fault))
    };
    let mut reporters = profile.of_kind(GroupKind::Live).filter(lists).peekable();
    let all_known = reporters.peek().is_some()
        && reporters.all(|param| view.readings.get(&param.id).and_then(Reading::good).is_some());
    if !faults.is_empty() {
        widgets::banner(ui, Tone::Bad, &faults.join("\n"), |_| {});
    } else if all_known && !view.is_stale() {
        widgets::told(ui, Tone::Good, t.get("overview-no-faults"));
    }
}

fn values(t: Localizer, view: &DeviceView, ui: &mut Ui) {
    let mut params = usually_watched(&view.device.profile);
    params.truncate(MAX_CARDS);
    let most_across = ((ui.available_width() / CARD_WIDTH) as usize).max(1);
    // Rows come out as even as they can: eight cards are four and four, not five and three.
    let across = params.len().div_ceil(params.len().div_ceil(most_across).max(1)).max(most_across.min(3));
    for row in params.chunks(across) {
        ui.columns(across, |columns| {
            let room = columns[0].available_width() - 2.0 * theme::GAP - 4.0;
            let names: Vec<_> = row
                .iter()
                .map(|param| widgets::lines(&columns[0], t.label(&param.name), palette(&columns[0]).muted, room, 2))
                .collect();
            let height = names.iter().map(|name| name.size().y).fold(0.0, f32::max);
            for ((ui, param), name) in columns.iter_mut().zip(row).zip(names) {
                widgets::card(ui, |ui| {
                    ui.vertical(|ui| {
                        let short_by = height - name.size().y;
                        ui.label(name);
                        ui.add_space(short_by);
                        card_value(t, view, param, ui)
                    })
                });
            }
        });
        ui.add_space(2.0);
    }
}

fn card_value(t: Localizer, view: &DeviceView, param: &Param, ui: &mut Ui) {
    let palette = palette(ui);
    ui.set_width(ui.available_width());
    let reading = view.readings.get(&param.id).unwrap_or(&Reading::Absent(crate::profile::Absence::NotRead));
    let (icon, colour) = match reading {
        Reading::Suspect(..) => (icons::WARNING, palette.warning),
        Reading::Absent(_) => ("", palette.muted),
        Reading::Good(_) if view.is_stale() => (icons::STALE, palette.muted),
        Reading::Good(_) => ("", palette.text),
    };
    let size = if reading.good().is_some() && param.is_quantity() { theme::FIGURE } else { theme::BODY };
    ui.allocate_ui_with_layout(egui::vec2(ui.available_width(), 28.0), Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        widgets::muted(ui, reading.good().map_or("", |_| t.unit_of(param)));
        let figure = RichText::new(widgets::with_icon(icon, t.brief_reading(param, reading)).trim_start())
            .font(theme::strong(size))
            .color(colour);
        widgets::cut(ui, figure).on_hover_ui(|ui| {
            _ = ui.label(if view.is_stale() { t.get("value-stale") } else { t.with_unit(param, reading) })
        });
    });
}

fn identity(ws: &Workspace, ui: &mut Ui) {
    let (t, Some(view)) = (ws.t, ws.current()) else { return };
    let device = &view.device;
    let route = view.device.route;
    let not_given = || t.get("about-not-given");
    let serial_line = ws.line(view.line).is_some_and(|line| line.endpoint.as_ref().is_some_and(Endpoint::sets_speed));
    let way = [
        ws.line(view.line).map(|line| line.name(t)),
        serial_line.then(|| route.wire.to_string()),
        Some(route.framing.tell(t)),
    ];
    let mut rows = vec![
        (t.get("port-model"), t.label(&device.profile.spec.name).to_owned()),
        (t.get("about-serial"), device.identity.serial.map_or_else(not_given, |serial| serial.to_string())),
        (t.get("about-firmware"), device.identity.firmware.clone().unwrap_or_else(not_given)),
        (t.get("about-unit"), route.unit.to_string()),
        (t.get("about-line"), way.into_iter().flatten().collect::<Vec<_>>().join(" · ")),
    ];
    let checksums = device.profile.readable().filter(|param| matches!(param.role, Some(Role::Software | Role::Seal)));
    rows.extend(
        checksums.filter_map(|param| {
            Some((t.label(&param.name).to_owned(), t.reading(param, view.readings.get(&param.id)?)))
        }),
    );
    widgets::section(ui, t.get("about-device"));
    pairs(ui, rows);
    if let Some(reason) = &device.profile.spec.read_only {
        widgets::told(ui, Tone::Plain, t.label(reason));
    }
}

/// Names on the left, values on the right; a long name gives way to its value.
fn pairs(ui: &mut Ui, rows: impl IntoIterator<Item = (String, String)>) {
    for (name, value) in rows {
        ui.allocate_ui_with_layout(
            egui::vec2(ui.available_width().min(440.0) - 16.0, 18.0),
            Layout::right_to_left(Align::Center),
            |ui| {
                ui.add(egui::Label::new(value).selectable(true).truncate());
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| widgets::cut(ui, RichText::new(name).weak()));
            },
        );
    }
}

fn clock(ws: &mut Workspace, ui: &mut Ui) {
    let (t, Some(view)) = (ws.t, ws.current()) else { return };
    let Some(param) = view.device.profile.with_role(&Role::Clock) else { return };
    widgets::section(ui, t.get("overview-clock"));
    let fresh = |text: Option<String>| {
        if view.is_stale() { t.get("value-stale") } else { text.unwrap_or_else(|| "—".to_owned()) }
    };
    let time = view.readings.get(&param.id).map(|reading| t.reading(param, reading));
    pairs(
        ui,
        [(t.get("clock-device"), fresh(time)), (t.get("clock-drift"), fresh(view.drift.map(|drift| t.shift(drift))))],
    );
    ui.horizontal_wrapped(|ui| {
        for action in [commands::SET_CLOCK, commands::CORRECT_CLOCK] {
            if (action.enabled)(ws) && ui.button(t.get(action.key)).clicked() {
                ws.later(action.run);
            }
        }
    });
}

fn quick_actions(ws: &mut Workspace, ui: &mut Ui) {
    widgets::section(ui, ws.t.get("overview-actions"));
    ui.horizontal_wrapped(|ui| {
        for action in ws.actions() {
            if let Some(icon) = action.quick.filter(|_| (action.enabled)(ws))
                && ui.button(widgets::with_icon(icon, ws.t.get(action.key))).clicked()
            {
                ws.later(action.run);
            }
        }
    });
}
