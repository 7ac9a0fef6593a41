//! The form for what a protocol says besides the measurements.

use chrono::Local;
use egui::Ui;

use super::fields::{LONG, MEDIUM, SHORT};
use super::{fields, laboratory};
use crate::job::verify::{Details, DeviceUnderTest, Laboratory, Run, VerificationKind};
use crate::text::{Localize, Localizer};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons};

/// Returns whether anything was changed.
pub fn show(ws: &mut Workspace, run: &mut Run, ui: &mut Ui) -> bool {
    let t = ws.t;
    let typed = |run: &mut Run| {
        let instruments: Vec<_> = run.subjects.iter().map(|subject| subject.instrument.clone()).collect();
        let (details, papers) = (run.details.clone(), run.papers());
        (instruments, details, papers.method.clone(), papers.type_number.clone(), *papers.interval_months)
    };
    let before = typed(run);
    ui.heading(t.get("verify-details"));
    widgets::muted(ui, t.get("verify-details-note"));
    for (index, subject) in run.subjects.iter_mut().enumerate() {
        widgets::section(ui, t.subject(subject));
        ui.push_id(index, |ui| fields::flow(ui, |ui| instrument(t, subject, ui)));
    }
    widgets::section(ui, t.get("verify-method-and-conditions"));
    fields::flow(ui, |ui| fields::papers(t, ui, run.papers()));
    conditions(t, &mut run.details, ui);
    widgets::section(ui, t.get("verify-laboratory-title"));
    summary(t, &run.laboratory, ui);
    if ui.button(widgets::with_icon(icons::EDITED, t.get("verify-edit-laboratory"))).clicked() {
        laboratory::open(ws);
    }
    typed(run) != before
}

fn instrument(t: Localizer, subject: &mut DeviceUnderTest, ui: &mut Ui) {
    let instrument = &mut subject.instrument;
    fields::text(ui, &t.get("verify-owner"), LONG, &mut instrument.owner);
    if subject.identity.serial.is_none() {
        fields::text(ui, &t.get("verify-serial"), MEDIUM, &mut instrument.serial);
    }
    fields::text(ui, &t.get("verify-modification"), MEDIUM, &mut instrument.modification);
    fields::text(ui, &t.get("verify-year"), SHORT, &mut instrument.year);
    fields::text(ui, &t.get("verify-sticker"), MEDIUM, &mut instrument.sticker);
    let name = t.get("verify-protocol-number");
    fields::named(ui, &name, MEDIUM, |ui, width| {
        widgets::field(ui, &name, &mut instrument.number, &t.get("verify-next-number"), width)
    });
}

fn conditions(t: Localizer, details: &mut Details, ui: &mut Ui) {
    fields::flow(ui, |ui| {
        let occasions =
            [VerificationKind::Initial, VerificationKind::Periodic].map(|occasion| (occasion, occasion.tell(t)));
        fields::choice(ui, &t.get("verify-occasion"), MEDIUM, &mut details.occasion, occasions);
        fields::text(ui, &t.name_with_unit("verify-temperature", "°C"), MEDIUM, &mut details.temperature);
        fields::text(ui, &t.name_with_unit("verify-pressure", "kPa"), MEDIUM, &mut details.pressure);
        fields::text(ui, &t.name_with_unit("verify-humidity", "%"), MEDIUM, &mut details.humidity);
        fields::text(ui, &t.get("verify-other-conditions"), LONG, &mut details.other_conditions);
        fields::text(ui, &t.get("verify-notes"), LONG, &mut details.notes);
    });
    ui.horizontal_wrapped(|ui| {
        ui.label(t.get("verify-mark") + ":");
        ui.checkbox(&mut details.mark_in_passport, t.get("verify-mark-in-passport"));
        ui.checkbox(&mut details.mark_on_instrument, t.get("verify-mark-on-instrument"));
        ui.add_space(20.0);
        ui.checkbox(&mut details.calibration_used, t.get("verify-calibration-used"));
    });
}

fn summary(t: Localizer, laboratory: &Laboratory, ui: &mut Ui) {
    let names = [&laboratory.name, &laboratory.metrologist].into_iter().chain(laboratory.used().map(|one| &one.name));
    let names: Vec<&str> = names.map(|name| name.trim()).filter(|name| !name.is_empty()).collect();
    if !names.is_empty() {
        ui.label(names.join(" · "));
    }
    if laboratory.used().next().is_none() {
        widgets::told(ui, Tone::Warning, t.get("verify-no-standards"));
    }
    for warning in t.expired_standards(laboratory, Local::now().date_naive()) {
        widgets::told(ui, Tone::Warning, warning);
    }
}
