//! The laboratory and its standards, entered once.

use chrono::Local;
use egui::Ui;

use super::fields::{LONG, MEDIUM};
use super::{Verify, fields};
use crate::job::verify::{Laboratory, Standard, StandardKind};
use crate::text::{Localize, Localizer};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone, icons};

struct Form(Laboratory);

pub fn open(ws: &mut Workspace) {
    ws.off_thread(
        |store| Laboratory::load(&store.home),
        |ws, loaded| {
            if let Some(mut laboratory) = ws.report_err(loaded) {
                laboratory.standards.extend(laboratory.standards.is_empty().then(Standard::default));
                ws.open_dialog(Form(laboratory));
            }
        },
    );
}

impl Dialog for Form {
    fn title(&self, t: Localizer) -> String {
        t.get("verify-laboratory-title")
    }

    fn width(&self) -> f32 {
        830.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let (t, laboratory) = (ws.t, &mut self.0);
        widgets::muted(ui, t.get("verify-laboratory-note"));
        fields::flow(ui, |ui| {
            fields::text(ui, &t.get("verify-laboratory"), LONG, &mut laboratory.name);
            fields::text(ui, &t.get("verify-address"), LONG, &mut laboratory.address);
            fields::text(ui, &t.get("verify-metrologist"), LONG, &mut laboratory.metrologist);
            fields::text(ui, &t.get("verify-accreditation"), MEDIUM, &mut laboratory.accreditation);
            fields::text(ui, &t.get("verify-cipher"), MEDIUM, &mut laboratory.cipher);
        });
        widgets::section(ui, t.get("verify-standards"));
        let mut index = 0;
        laboratory.standards.retain_mut(|one| {
            index += 1;
            ui.push_id(index, |ui| widgets::card(ui, |ui| standard(t, one, ui))).inner
        });
        if ui.button(widgets::with_icon(icons::ADD, t.get("verify-add-standard"))).clicked() {
            laboratory.standards.push(Standard::default());
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::close_if(widgets::primary(ui, true, ws.t.get("button-done")).clicked())
    }

    /// What was typed is kept even on Escape, and goes into the run that is under way.
    fn closed(&mut self, ws: &mut Workspace) {
        let mut laboratory = std::mem::take(&mut self.0);
        laboratory.standards.retain(|standard| *standard != Standard::default());
        ws.off_thread_for(
            move |store| (laboratory.save(&store.home), laboratory),
            |verify: &mut Verify, ws, (saved, laboratory)| {
                ws.report_err(saved);
                if let Some(guided) = &mut verify.guided {
                    guided.run.laboratory = laboratory;
                    guided.keeper.note_change();
                }
            },
        );
    }
}

/// Returns whether it stays in the list.
fn standard(t: Localizer, standard: &mut Standard, ui: &mut Ui) -> bool {
    ui.set_width(ui.available_width());
    let mut dated = true;
    fields::flow(ui, |ui| {
        fields::text(ui, &t.get("verify-standard-name"), LONG, &mut standard.name);
        let kinds = StandardKind::ALL.map(|kind| (kind, kind.tell(t)));
        fields::choice(ui, &t.get("verify-standard-kind"), 250.0, &mut standard.kind, kinds);
        fields::text(ui, &t.get("verify-standard-number"), MEDIUM, &mut standard.number);
        fields::text(ui, &t.get("verify-serial"), MEDIUM, &mut standard.serial);
        dated = fields::date(t, ui, &t.get("verify-standard-until"), &mut standard.valid_until);
    });
    let row = ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut standard.used, t.get("verify-standard-used"));
        let removed = ui.small_button(widgets::with_icon(icons::TRASH, t.get("verify-remove-standard"))).clicked();
        if !dated {
            widgets::told(ui, Tone::Bad, t.get("verify-needs-date"));
        } else if standard.is_expired(Local::now().date_naive()) {
            widgets::told(ui, Tone::Warning, t.get("verify-expired"));
        }
        !removed
    });
    row.inner
}
