//! Shows the end of a run: the conclusions, and the mistakes in the paperwork.

use chrono::Local;
use egui::{ScrollArea, Ui};

use super::open_run::{ExamineFor, OpenRun};
use super::tones::conclusion_tone;
use crate::job::verify::VerificationReport;
use crate::report::protocol::RegistryCheck;
use crate::text::{Localize, Localizer};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

/// Returns whether the user has asked to go back to the details.
pub fn show(ws: &mut Workspace, open: &mut OpenRun, ui: &mut Ui) -> bool {
    let t = ws.t;
    // Until the checksums have been read, there is no conclusion to show.
    if open.busy {
        ui.spinner();
        return false;
    }
    let buttons = ui.horizontal_wrapped(|ui| {
        if widgets::primary(ui, true, widgets::with_icon(icons::CHECK, t.get("verify-finish"))).clicked() {
            open.examine(ws, ExamineFor::Finishing);
        }
        ui.button(widgets::with_icon(icons::EDITED, t.get("verify-to-details"))).clicked()
    });
    ScrollArea::vertical().id_salt("conclusion").auto_shrink(false).show(ui, |ui| {
        for (index, report) in open.run().preview(Local::now().naive_local()).iter().enumerate() {
            widgets::card(ui, |ui| {
                findings(t, report, ui);
                if let Some(check) = open.paperwork.get(index) {
                    paperwork(t, check, ui);
                }
            });
        }
    });
    buttons.inner
}

fn findings(t: Localizer, report: &VerificationReport, ui: &mut Ui) {
    let device = &report.device;
    ui.label(widgets::strong(t.tested_device(device)));
    ui.label(conclusion_tone(report.conclusion).text(ui, t.conclusion(report.conclusion)).size(theme::TITLE));
    for reason in t.conclusion_reasons(report) {
        ui.label(reason);
    }
    if let Some(date) = report.valid_until {
        ui.label(format!("{} {}", t.get("protocol-valid-until"), t.date(date)));
    }
    if device.watched().next().is_some() && device.was_read_at_end() && !device.is_void() {
        widgets::muted(ui, t.get("verify-settings-unchanged"));
    }
    if let Some(faults) = t.reported_faults(device) {
        widgets::message(ui, Tone::Warning, faults);
    }
}

pub fn paperwork(t: Localizer, check: &RegistryCheck, ui: &mut Ui) {
    for warning in &check.warnings {
        widgets::message(ui, Tone::Warning, warning.tell(t));
    }
    if !check.errors.is_empty() {
        widgets::message(ui, Tone::Warning, t.get("registry-would-refuse"));
    }
    for error in &check.errors {
        ui.label(format!("• {}", error.tell(t)));
    }
}
