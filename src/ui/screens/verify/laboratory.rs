//! This dialog edits the laboratory, its verifiers, standards and instrument types.

use chrono::Local;
use egui::Ui;

use super::events::{Outbox, ScreenEvent};
use super::fields::{self, LONG, MEDIUM, WIDE};
use crate::job::verify::{InstrumentType, Laboratory, Standard, StandardKind};
use crate::store::Store;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone, icons};

struct LaboratoryDialog {
    laboratory: Laboratory,
    events: Outbox<ScreenEvent>,
}

pub fn open(ws: &mut Workspace, events: Outbox<ScreenEvent>) {
    let load = |store: &Store| Laboratory::load(&store.data_dir);
    ws.try_off_thread(load, |ws, mut laboratory| {
        if laboratory.standards.is_empty() {
            laboratory.standards.push(Standard::default());
        }
        if laboratory.verifiers.is_empty() {
            laboratory.verifiers.push(String::new());
        }
        ws.open_dialog(LaboratoryDialog { laboratory, events });
    });
}

impl Dialog for LaboratoryDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("verify-laboratory-title")
    }

    fn width(&self) -> f32 {
        850.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let laboratory = &mut self.laboratory;
        widgets::muted(ui, t.get("verify-laboratory-note"));
        fields::flow(ui, |ui| {
            fields::text(ui, &t.get("verify-laboratory"), LONG, &mut laboratory.name);
            fields::text(ui, &t.get("verify-address"), LONG, &mut laboratory.address);
            fields::text(ui, &t.get("verify-accreditation"), LONG, &mut laboratory.accreditation);
            fields::text(ui, &t.get("verify-cipher"), MEDIUM, &mut laboratory.cipher);
        });
        widgets::section(ui, t.get("verify-verifiers"));
        fields::flow(ui, |ui| {
            for (number, name) in (1..).zip(&mut laboratory.verifiers) {
                fields::text(ui, &tr!(t, "verify-verifier-number", number = number), WIDE, name);
            }
        });
        add_button(ui, &t.get("verify-add-verifier"), &mut laboratory.verifiers);
        widgets::section(ui, t.get("verify-standards"));
        ui.push_id("standards", |ui| cards(ui, &mut laboratory.standards, |one, ui| standard(t, one, ui)));
        add_button(ui, &t.get("verify-add-standard"), &mut laboratory.standards);
        widgets::section(ui, t.get("verify-types"));
        ui.push_id("types", |ui| cards(ui, &mut laboratory.types, |one, ui| instrument_type(t, one, ui)));
        add_button(ui, &t.get("verify-add-type"), &mut laboratory.types);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::close_if(widgets::primary(ui, true, ws.t.get("button-done")).clicked())
    }

    /// What was typed is kept even on Escape, and goes into the run that is under way.
    fn closed(&mut self, ws: &mut Workspace) {
        let mut laboratory = std::mem::take(&mut self.laboratory);
        laboratory.remove_blanks();
        let events = self.events.clone();
        let save = move |store: &Store| (laboratory.save(&store.data_dir), laboratory);
        ws.off_thread(save, move |ws, (saved, laboratory)| {
            ws.report_err(saved);
            events.post(ws, ScreenEvent::LaboratoryChanged(Box::new(laboratory)));
        });
    }
}

fn add_button<T: Default>(ui: &mut Ui, name: &str, list: &mut Vec<T>) {
    if ui.button(widgets::with_icon(icons::ADD, name)).clicked() {
        list.push(T::default());
    }
}

/// `show` returns whether the item is to be removed.
fn cards<T>(ui: &mut Ui, list: &mut Vec<T>, show: impl Fn(&mut T, &mut Ui) -> bool) {
    fields::removable(list, |index, item| ui.push_id(index, |ui| widgets::card(ui, |ui| show(item, ui))).inner);
}

fn remove_button(t: Localizer, ui: &mut Ui) -> bool {
    ui.small_button(widgets::with_icon(icons::TRASH, t.get("verify-remove-from-list"))).clicked()
}

fn standard(t: Localizer, standard: &mut Standard, ui: &mut Ui) -> bool {
    let mut is_date = true;
    fields::flow(ui, |ui| {
        fields::text(ui, &t.get("verify-standard-name"), LONG, &mut standard.name);
        let kinds = StandardKind::ALL.map(|kind| (kind, kind.tell(t)));
        fields::choice(ui, &t.get("verify-standard-kind"), WIDE, &mut standard.kind, kinds);
        fields::text(ui, &t.get("verify-standard-number"), MEDIUM, &mut standard.number);
        fields::text(ui, &t.get("verify-serial"), MEDIUM, &mut standard.serial);
        fields::text(ui, &t.get("verify-inventory"), MEDIUM, &mut standard.inventory);
        is_date = fields::date(t, ui, &t.get("verify-standard-until"), &mut standard.valid_until);
    });
    let row = ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut standard.used, t.get("verify-standard-used"));
        let removed = remove_button(t, ui);
        if !is_date {
            widgets::message(ui, Tone::Bad, t.get("verify-needs-date"));
        } else if standard.is_expired(Local::now().date_naive()) {
            widgets::message(ui, Tone::Warning, t.get("verify-expired"));
        }
        removed
    });
    row.inner
}

fn instrument_type(t: Localizer, kind: &mut InstrumentType, ui: &mut Ui) -> bool {
    fields::flow(ui, |ui| {
        fields::text(ui, &t.get("verify-type-name"), LONG, &mut kind.name);
        fields::text(ui, &t.get("verify-type-number"), MEDIUM, &mut kind.type_number);
        fields::text(ui, &t.get("verify-modification"), MEDIUM, &mut kind.modification);
        fields::text(ui, &t.get("verify-method"), LONG, &mut kind.method);
        fields::interval(t, ui, &mut kind.interval_months);
    });
    remove_button(t, ui)
}
