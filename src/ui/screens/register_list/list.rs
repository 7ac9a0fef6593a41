//! This dialog shows the register list, with each register's wire address and present value.

use egui::{RichText, Ui};

use super::registers::{list_of, set_list};
use super::{form, import, save, table};
use crate::job::register_list::remove;
use crate::profile::{Register, RegisterList};
use crate::text::{Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, icons};
use crate::worker::DeviceId;

struct RegisterListDialog {
    device: DeviceId,
    title: String,
    /// This holds the list before and after the last removal.
    undo: Option<(RegisterList, RegisterList)>,
}

pub fn open(ws: &mut Workspace, device: DeviceId) {
    let title = ws.device(device).map(|view| view.device.identity.name.clone()).unwrap_or_default();
    ws.open_dialog(RegisterListDialog { device, title, undo: None });
}

impl Dialog for RegisterListDialog {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "generic-title", device = self.title.as_str())
    }

    fn width(&self) -> f32 {
        table::WIDTH
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let id = self.device;
        let list = list_of(ws, id);
        self.undo.take_if(|(_, after)| *after != list);
        ui.horizontal_wrapped(|ui| {
            if widgets::primary(ui, true, widgets::with_icon(icons::ADD, t.get("generic-add"))).clicked() {
                form::open(ws, id, None);
            }
            if ui.button(widgets::with_icon(icons::OPEN, t.get("generic-import"))).clicked() {
                import::pick(ws, Some(id));
            }
            if ui.button(widgets::with_icon(icons::COPY, t.get("generic-paste"))).clicked() {
                import::open(ws, Some(id));
            }
            if widgets::button(ui, !list.is_empty(), widgets::with_icon(icons::SAVE, t.get("generic-save"))).clicked() {
                save::open(ws, list.clone());
            }
            if self.undo.is_some()
                && ui.button(widgets::with_icon(icons::UNDO, t.get("generic-undo"))).clicked()
                && let Some((before, _)) = self.undo.take()
            {
                set_list(ws, id, &before);
            }
        });
        let Some(view) = ws.device(id).filter(|_| !list.is_empty()) else {
            widgets::muted(ui, t.get("generic-empty"));
            return;
        };
        let mut edited = None;
        let mut removed = None;
        table::show(t, &list, ui, |ui, index| {
            let Register { id, name, .. } = &list.0[index];
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                if widgets::icon_button(ui, icons::TRASH, &tr!(t, "generic-remove", name = name.as_str())).clicked() {
                    removed = Some(index);
                }
                if widgets::icon_button(ui, icons::EDITED, &tr!(t, "generic-edit", name = name.as_str())).clicked() {
                    edited = Some(index);
                }
                match view.device.profile.param(id).zip(view.readings.get(id)) {
                    Some(_) if view.is_stale() => widgets::truncated(ui, RichText::new(t.get("value-stale")).weak()),
                    Some((param, reading)) => widgets::truncated(ui, t.reading(param, reading)),
                    None => widgets::muted(ui, "…"),
                }
            });
        });
        if edited.is_some() {
            form::open(ws, id, edited);
        }
        if let Some(after) = removed.and_then(|index| ws.report_err(remove(&list, index))) {
            set_list(ws, id, &after);
            self.undo = Some((list, after));
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::Stay.close_button(ui, ws.t.get("button-close"))
    }
}
