//! The register list, with each register's wire address and present value.

use egui::{RichText, Ui};
use egui_extras::Column;

use super::{form, import, list_of, save, set_list};
use crate::job::register_list::{order_word, type_word};
use crate::profile::{Register, RegisterList};
use crate::text::{Localize, Localizer, tr};
use crate::ui::theme::ROW;
use crate::ui::{Dialog, Flow, Workspace, icons, widgets};
use crate::worker::DeviceId;

pub const WIDTH: f32 = 940.0;

struct Registers {
    device: DeviceId,
    title: String,
    /// The list as it was before the last removal, and as that left it.
    undo: Option<(RegisterList, RegisterList)>,
}

pub fn open(ws: &mut Workspace, device: DeviceId) {
    let title = ws.device(device).map(|view| view.device.identity.name.clone()).unwrap_or_default();
    ws.open_dialog(Registers { device, title, undo: None });
}

impl Dialog for Registers {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "generic-title", device = self.title.as_str())
    }

    fn width(&self) -> f32 {
        WIDTH
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let (t, id, list) = (ws.t, self.device, list_of(ws, self.device));
        self.undo.take_if(|(_, after)| *after != list);
        ui.horizontal_wrapped(|ui| {
            if widgets::primary(ui, true, widgets::with_icon(icons::ADD, t.get("generic-add"))).clicked() {
                form::open(ws, id, None);
            }
            if ui.button(widgets::with_icon(icons::OPEN, t.get("generic-import"))).clicked() {
                import::pick(ws, id);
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
        let (mut edited, mut removed) = (None, None);
        table(t, &list, &t.get("generic-value"), ui, |ui, index| {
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
                    Some(_) if view.is_stale() => widgets::cut(ui, RichText::new(t.get("value-stale")).weak()),
                    Some((param, reading)) => widgets::cut(ui, t.reading(param, reading)),
                    None => widgets::muted(ui, "…"),
                }
            });
        });
        if edited.is_some() {
            form::open(ws, id, edited);
        }
        if let Some(index) = removed {
            let mut after = list.clone();
            after.0.remove(index);
            set_list(ws, id, &after);
            self.undo = Some((list, after));
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::Stay.closing(ui, ws.t.get("button-close"))
    }
}

/// `last` fills the last cell of the register with that index.
pub fn table(t: Localizer, list: &RegisterList, last_heading: &str, ui: &mut Ui, mut last: impl FnMut(&mut Ui, usize)) {
    let fixed = [
        ("generic-table", 136.0),
        ("generic-wire-address", 120.0),
        ("generic-type", 76.0),
        ("generic-scale", 80.0),
        ("generic-unit", 62.0),
    ];
    let height = (ui.ctx().content_rect().height() - 240.0).max(3.0 * ROW);
    let table = widgets::table(ui, last_heading)
        .auto_shrink([false, true])
        .max_scroll_height(height)
        .column(Column::remainder().at_least(80.0).clip(true));
    let table = fixed.iter().fold(table, |table, (_, width)| table.column(Column::exact(*width).clip(true)));
    let table = table.column(Column::exact(170.0).clip(true)).header(ROW, |mut row| {
        for key in ["generic-name"].into_iter().chain(fixed.map(|(key, _)| key)) {
            row.col(|ui| _ = widgets::cut(ui, RichText::new(t.get(key)).weak()));
        }
        row.col(|ui| _ = widgets::cut(ui, RichText::new(last_heading).weak()));
    });
    table.body(|body| {
        body.rows(ROW, list.0.len(), |mut row| {
            let (index, register) = (row.index(), &list.0[row.index()]);
            let ordered = register.kind.bytes() > 2 || register.order != Default::default();
            let cells = [
                register.name.clone(),
                register.table.tell(t),
                t.wire_address(register.address),
                format!(
                    "{} {}",
                    type_word(register.kind),
                    if ordered { order_word(register.order) } else { String::new() }
                ),
                register.scale.map(|scale| t.number(scale)).unwrap_or_default(),
                t.unit(&register.unit).to_owned(),
            ];
            cells.into_iter().for_each(|cell| _ = row.col(|ui| _ = widgets::cut(ui, cell)));
            row.col(|ui| last(ui, index));
        })
    });
}
