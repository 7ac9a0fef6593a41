//! Compares two sets of settings. Either side is a file, a backup or a connected device.

use egui::{RichText, Ui};

use super::load::load;
use crate::job::settings::{ComparedSetting, Comparison, ResolvedSettings, Secrets};
use crate::job::{Context, InputError};
use crate::text::{Localize, Localizer};
use crate::ui::shell::{Dialog, Flow, JobOptions, Workspace};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

#[derive(Default)]
struct ComparedSide {
    device: Option<DeviceId>,
    /// This is `None` until the side is chosen and read.
    resolved: Option<ResolvedSettings>,
    error_text: Option<String>,
}

#[derive(Default)]
struct CompareDialog {
    sides: [ComparedSide; 2],
    comparison: Option<Result<Comparison, InputError>>,
    differences_only: bool,
}

/// Opens the dialog with the selected device, if there is one, on the right.
pub fn ask(ws: &mut Workspace) {
    ws.open_dialog(CompareDialog { differences_only: true, ..CompareDialog::default() });
    ws.with_current(|ws, device| read(ws, 1, device));
}

/// `device` is the one that the right side was read from.
pub fn compare(ws: &mut Workspace, comparison: Comparison, device: Option<DeviceId>) {
    let [left, right] = comparison.sides.clone().map(Some);
    let sides = [
        ComparedSide { resolved: left, ..ComparedSide::default() },
        ComparedSide { resolved: right, device, error_text: None },
    ];
    ws.open_dialog(CompareDialog { sides, comparison: Some(Ok(comparison)), differences_only: true });
}

/// With no device, the user chooses the other side.
pub fn compare_with_device(ws: &mut Workspace, resolved: ResolvedSettings, device: Option<DeviceId>) {
    let sides = [ComparedSide { resolved: Some(resolved), ..ComparedSide::default() }, ComparedSide::default()];
    ws.open_dialog(CompareDialog { sides, comparison: None, differences_only: true });
    if let Some(device) = device {
        read(ws, 1, device);
    }
}

fn read(ws: &mut Workspace, index: usize, device: DeviceId) {
    let t = ws.t;
    let take = |context: &mut Context| ResolvedSettings::take(context, Secrets::Leave);
    put(ws, index, ComparedSide { device: Some(device), ..ComparedSide::default() });
    ws.run(device, JobOptions::reading(t.get("job-reading")), take, move |ws, read| {
        if ws.dialog::<CompareDialog>().is_some_and(|dialog| dialog.sides[index].device == Some(device)) {
            let error_text = read.as_ref().err().map(|error| error.tell(t));
            put(ws, index, ComparedSide { device: Some(device), resolved: read.ok(), error_text });
        }
    });
}

fn put(ws: &mut Workspace, index: usize, side: ComparedSide) {
    let Some(dialog) = ws.dialog::<CompareDialog>() else { return };
    dialog.sides[index] = side;
    let [left, right] = &dialog.sides;
    dialog.comparison =
        left.resolved.as_ref().zip(right.resolved.as_ref()).map(|(left, right)| Comparison::new(left, right));
}

fn row(ui: &mut Ui, cell: impl FnMut(usize, &mut Ui)) {
    widgets::three_cells(ui, ui.available_width(), [0.4, 0.3, 0.3], cell);
}

impl ComparedSide {
    fn head(&self, ws: &mut Workspace, index: usize, ui: &mut Ui) {
        let t = ws.t;
        ui.horizontal_wrapped(|ui| {
            let file = ui.button(widgets::with_icon(icons::OPEN, t.get("compare-file")));
            if widgets::named(file, &t.get(["compare-left-file", "compare-right-file"][index])).clicked() {
                ws.pick_settings(move |ws, _, resolved| {
                    put(ws, index, ComparedSide { resolved: Some(resolved), ..ComparedSide::default() })
                });
            }
            let devices: Vec<_> = ws.devices.iter().map(|view| (view.id, view.title(t))).collect();
            ui.add_enabled_ui(!devices.is_empty(), |ui| {
                let menu = ui.menu_button(format!("{} {}", t.get("about-device"), icons::UNFOLDED), |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                    for (device, name) in devices {
                        if widgets::menu_choice(ui.button(name), ui) {
                            ws.later(move |ws| read(ws, index, device));
                        }
                    }
                });
                widgets::named(menu.response, &t.get(["compare-left-device", "compare-right-device"][index]));
            });
        });
        match (&self.resolved, &self.error_text) {
            (Some(resolved), _) => {
                let key = if self.device.is_some() { "compare-in-device" } else { "compare-saved" };
                ui.label(widgets::strong(t.get(key)));
                ui.label(t.settings_title(resolved));
                if !resolved.settings.note.is_empty() {
                    widgets::muted(ui, &resolved.settings.note);
                }
            }
            (_, Some(error_text)) => _ = widgets::message(ui, Tone::Bad, error_text),
            _ => _ = widgets::muted(ui, t.get(if self.device.is_some() { "job-reading" } else { "compare-choose" })),
        }
    }
}

fn pair(t: Localizer, comparison: &Comparison, pair: &ComparedSetting, ui: &mut Ui) {
    row(ui, |index, ui| {
        let text = match index.checked_sub(1).map(|side| t.setting(&comparison.sides[side], &pair.id)) {
            Some(value) if pair.differs() => widgets::strong(value),
            Some(value) => RichText::new(value),
            None if pair.differs() => RichText::new(format!("≠ {}", t.label(&pair.name))).color(palette(ui).warning),
            None => RichText::new(t.label(&pair.name)),
        };
        ui.label(text);
        if index == 0 && pair.own && pair.differs() {
            ui.label(RichText::new(t.get("compare-own")).small().weak());
        }
    });
}

impl Dialog for CompareDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("compare-title")
    }

    fn width(&self) -> f32 {
        860.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        row(ui, |index, ui| match index.checked_sub(1) {
            Some(side) => self.sides[side].head(ws, side, ui),
            None => {
                ui.checkbox(&mut self.differences_only, t.get("compare-only"));
                if let Some(Ok(comparison)) = &self.comparison {
                    let count = comparison.differences().count();
                    widgets::message(ui, if count == 0 { Tone::Good } else { Tone::Warning }, t.differences(count));
                }
            }
        });
        match &self.comparison {
            Some(Ok(comparison)) => {
                let mut group = None;
                for shown in comparison.pairs.iter().filter(|pair| pair.differs() || !self.differences_only) {
                    if group.replace(&shown.group) != Some(&shown.group) {
                        ui.separator();
                        if let Some(name) = &shown.group {
                            ui.label(widgets::strong(t.label(name)).color(palette(ui).accent));
                        }
                    }
                    pair(t, comparison, shown, ui);
                }
            }
            Some(Err(error)) => _ = widgets::message(ui, Tone::Bad, error.tell(t)),
            None => {}
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let flow = Flow::Stay.close_button(ui, t.get("button-close"));
        let differ = matches!(&self.comparison, Some(Ok(comparison)) if comparison.differences().next().is_some());
        let [ComparedSide { resolved: Some(resolved), .. }, ComparedSide { device: Some(device), .. }] = &self.sides
        else {
            return flow;
        };
        if differ && ui.button(t.get("compare-load")).clicked() {
            load(ws, *device, resolved.clone());
            return Flow::Close;
        }
        flow
    }
}
