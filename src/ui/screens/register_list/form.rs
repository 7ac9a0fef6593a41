//! This dialog adds or changes one register.

use egui::Ui;

use super::registers::{list_of, set_list};
use crate::job::register_list::{BadRegister, NUMBER_TYPES, ORDERS, RegisterDraft, parse_address, put, type_word};
use crate::modbus::{RegisterAddress, Table};
use crate::profile::{Id, Order, Type};
use crate::text::{Localize, Localizer};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

const FIELD: f32 = 290.0;
const USUAL_TEXT_BYTES: u16 = 16;

struct RegisterDialog {
    device: DeviceId,
    /// `None` adds a register.
    index: Option<usize>,
    draft: RegisterDraft,
    /// This is the length of a text, as it was typed.
    length: String,
    /// This draft was refused for this reason.
    refused: Option<(RegisterDraft, BadRegister)>,
    focused: bool,
    /// These are the other registers that can hold a power of ten, each with its name.
    exponents: Vec<(Id, String)>,
}

/// A new register starts with the byte order of the last one, since a device uses one order throughout.
pub fn open(ws: &mut Workspace, device: DeviceId, index: Option<usize>) {
    let list = list_of(ws, device);
    let fresh = || RegisterDraft {
        order: list.0.last().map(|last| last.order).unwrap_or_default(),
        ..RegisterDraft::default()
    };
    let draft = index.and_then(|index| list.0.get(index)).map_or_else(fresh, RegisterDraft::of);
    let text_bytes = if let Some(Type::Text(bytes)) = draft.kind { bytes } else { USUAL_TEXT_BYTES };
    let length = text_bytes.to_string();
    let others =
        list.0.iter().enumerate().filter(|(other, register)| Some(*other) != index && register.kind.is_signed());
    let exponents = others.map(|(_, register)| (register.id.clone(), register.name.clone())).collect();
    ws.open_dialog(RegisterDialog { device, index, draft, exponents, length, refused: None, focused: false });
}

impl RegisterDialog {
    fn place(&self) -> Result<RegisterAddress, BadRegister> {
        parse_address(&self.draft.address, self.draft.table, self.draft.kind)
    }

    fn table(&self) -> Option<Table> {
        self.draft.table.or(self.place().ok().map(|place| place.table))
    }

    /// Returns the draft without the fields that are hidden for a bit or a text.
    fn shown(&self) -> RegisterDraft {
        let draft = self.draft.clone();
        let without_scale = RegisterDraft {
            bits: String::new(),
            scale: String::new(),
            scale_from: None,
            offset: String::new(),
            unit: String::new(),
            ..draft.clone()
        };
        match draft.kind {
            _ if self.table().is_some_and(Table::holds_bits) => {
                RegisterDraft { kind: Some(Type::Bool), order: Order::Abcd, ..without_scale }
            }
            Some(Type::Text(_)) => {
                let kind = Some(Type::Text(self.length.trim().parse().unwrap_or(0)));
                RegisterDraft { kind, ..without_scale }
            }
            Some(Type::Bool) if self.draft.table.is_none() => {
                RegisterDraft { kind: Some(Type::U16), table: self.table(), ..draft }
            }
            _ => draft,
        }
    }

    fn address_rows(&mut self, t: Localizer, ui: &mut Ui) {
        let name = widgets::field_row(ui, &t.get("generic-name"), &mut self.draft.name, "", FIELD);
        if !std::mem::replace(&mut self.focused, true) {
            name.request_focus();
        }
        let hint = t.get("generic-address-hint");
        widgets::field_row(ui, &t.get("generic-address"), &mut self.draft.address, &hint, FIELD);
        let tables = Table::ALL.map(|table| (Some(table), table.tell(t)));
        let tables = [(None, t.get("generic-by-address"))].into_iter().chain(tables);
        widgets::dropdown_row(ui, &t.get("generic-table"), FIELD, &mut self.draft.table, tables);
    }

    fn value_rows(&mut self, t: Localizer, ui: &mut Ui) {
        let draft = &mut self.draft;
        let text = draft.kind.filter(|kind| matches!(kind, Type::Text(_)));
        let kinds = NUMBER_TYPES.into_iter().chain(draft.table.map(|_| Type::Bool)).map(|kind| (kind, type_word(kind)));
        let kinds = kinds.chain([(text.unwrap_or(Type::Text(USUAL_TEXT_BYTES)), t.get("generic-text"))]);
        let mut kind = draft.kind.filter(|kind| *kind != Type::Bool || draft.table.is_some()).unwrap_or(Type::U16);
        if widgets::dropdown_row(ui, &t.get("generic-type"), FIELD, &mut kind, kinds) {
            draft.kind = Some(kind);
        }
        let order_keys = ["generic-order-abcd", "generic-order-cdab", "generic-order-badc", "generic-order-dcba"];
        let orders = ORDERS.into_iter().zip(order_keys.map(|key| t.get(key)));
        widgets::dropdown_row(ui, &t.get("generic-order"), FIELD, &mut draft.order, orders);
        if text.is_some() {
            widgets::field_row(ui, &t.get("generic-text-length"), &mut self.length, "", FIELD);
        } else {
            widgets::field_row(ui, &t.get("generic-bits"), &mut draft.bits, &t.get("generic-bits-hint"), FIELD);
            widgets::field_row(ui, &t.get("generic-scale"), &mut draft.scale, "1", FIELD);
            if !self.exponents.is_empty() {
                let others = self.exponents.iter().map(|(id, name)| (Some(id.clone()), name.clone()));
                let options = [(None, t.get("generic-no-register"))].into_iter().chain(others);
                widgets::dropdown_row(ui, &t.get("generic-scale-from"), FIELD, &mut draft.scale_from, options);
            }
            widgets::field_row(ui, &t.get("generic-offset"), &mut draft.offset, "0", FIELD);
            widgets::field_row(ui, &t.get("generic-unit"), &mut draft.unit, "", FIELD);
        }
    }
}

impl Dialog for RegisterDialog {
    fn title(&self, t: Localizer) -> String {
        t.get(if self.index.is_some() { "generic-edit-title" } else { "generic-new-title" })
    }

    fn width(&self) -> f32 {
        440.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        widgets::form(ui, "register", |ui| {
            self.address_rows(t, ui);
            if !self.table().is_some_and(Table::holds_bits) {
                self.value_rows(t, ui);
            }
            widgets::field_row(ui, &t.get("generic-note"), &mut self.draft.note, "", FIELD);
            if !matches!(self.table(), Some(Table::Input | Table::Discrete)) {
                ui.label("");
                ui.horizontal(|ui| {
                    ui.checkbox(&mut self.draft.read_only, t.get("generic-read-only"));
                    let write_only = egui::Checkbox::new(&mut self.draft.write_only, t.get("generic-write-only"));
                    ui.add_enabled(!self.draft.read_only, write_only);
                });
                ui.end_row();
            }
        });
        match self.place() {
            Ok(place) => _ = ui.label(widgets::strong(place.tell(t))),
            Err(_) if self.draft.address.trim().is_empty() => {}
            Err(why) => return drop(widgets::message(ui, Tone::Bad, why.tell(t))),
        }
        if let Some((_, why)) = self.refused.as_ref().filter(|(tried, _)| *tried == self.shown()) {
            widgets::message(ui, Tone::Bad, why.tell(t));
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let name = ws.t.get(if self.index.is_some() { "generic-form-apply" } else { "generic-form-add" });
        let mut taken = false;
        if widgets::primary(ui, true, name).clicked() {
            let draft = self.shown();
            match put(&list_of(ws, self.device), self.index, &draft) {
                Ok(list) => {
                    set_list(ws, self.device, &list);
                    taken = true;
                }
                Err(why) => self.refused = Some((draft, why)),
            }
        }
        Flow::close_if(taken).close_button(ui, ws.t.get("button-cancel"))
    }
}
