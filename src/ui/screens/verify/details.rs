//! This form takes the details that a protocol states besides the measurements.

use chrono::Local;
use egui::{Panel, ScrollArea, Ui};

use super::conclusion::paperwork;
use super::fields::{self, LONG, MEDIUM, SHORT, WIDE};
use super::laboratory;
use super::open_run::OpenRun;
use crate::job::verify::{Ambient, DeviceUnderTest, Laboratory, OtherMethod, Run, VerificationKind};
use crate::text::{Localize, Localizer};
use crate::ui::shell::Workspace;
use crate::ui::widgets::{self, Tone, icons, theme};

/// Returns whether the user has asked to go on.
pub fn show(ws: &mut Workspace, open: &mut OpenRun, ui: &mut Ui) -> bool {
    let t = ws.t;
    let width = (ui.available_width() * 0.27).min(300.0);
    let margin = egui::Margin { left: theme::GAP as i8, ..egui::Margin::ZERO };
    let side =
        Panel::right("paperwork").resizable(false).exact_size(width).frame(egui::Frame::new().inner_margin(margin));
    let go_on = side.show(ui, |ui| remarks(t, open, ui)).inner;
    // The form works on a copy, so that the run is saved only when something has changed.
    let mut run = open.run().clone();
    ScrollArea::vertical().id_salt("details").auto_shrink(false).show(ui, |ui| {
        for (index, device) in run.devices.iter_mut().enumerate() {
            widgets::section(ui, t.tested_device(device));
            ui.push_id(index, |ui| fields::flow(ui, |ui| instrument(t, device, ui)));
        }
        widgets::section(ui, t.get("verify-method-and-conditions"));
        method_and_conditions(t, &mut run, ui);
        widgets::section(ui, t.get("verify-laboratory-title"));
        choose_from_laboratory(t, &mut run.laboratory, ui);
        if ui.button(widgets::with_icon(icons::EDITED, t.get("verify-edit-laboratory"))).clicked() {
            laboratory::open(ws, open.events.clone());
        }
        widgets::section(ui, t.get("verify-steps-to-do"));
        ui.horizontal_wrapped(|ui| choose_steps(ws, &mut run, ui));
    });
    if run != *open.run() {
        *open.change() = run;
    }
    go_on
}

/// The remarks stay in view beside the fields, so that they are seen before the first step.
fn remarks(t: Localizer, open: &OpenRun, ui: &mut Ui) -> bool {
    let go_on = widgets::primary(ui, true, format!("{} {}", t.get("verify-next"), icons::FOLDED)).clicked();
    widgets::muted(ui, t.get("verify-details-note"));
    ScrollArea::vertical().id_salt("remarks").auto_shrink(false).show(ui, |ui| {
        for (device, check) in open.run().devices.iter().zip(&open.paperwork) {
            let check = check.clone().before_run();
            if !check.is_clean() {
                widgets::section(ui, t.tested_device(device));
                paperwork(t, &check, ui);
            }
        }
    });
    go_on
}

fn instrument(t: Localizer, device: &mut DeviceUnderTest, ui: &mut Ui) {
    let reported = device.reported_serial.clone().unwrap_or_default();
    let instrument = &mut device.instrument;
    fields::text(ui, &t.get("verify-owner"), LONG, &mut instrument.owner);
    fields::hinted_text(ui, &t.get("verify-serial"), &reported, MEDIUM, &mut instrument.serial);
    fields::text(ui, &t.get("verify-year"), SHORT, &mut instrument.year);
    fields::text(ui, &t.get("verify-modification"), MEDIUM, &mut instrument.modification);
    fields::text(ui, &t.get("verify-sticker"), MEDIUM, &mut instrument.sticker);
    let next_number = t.get("verify-next-number");
    fields::hinted_text(ui, &t.get("verify-protocol-number"), &next_number, MEDIUM, &mut instrument.number);
    fields::text(ui, &t.get("verify-structure"), LONG, &mut instrument.structure);
    fields::text(ui, &t.get("verify-inventory"), MEDIUM, &mut instrument.inventory);
}

fn method_and_conditions(t: Localizer, run: &mut Run, ui: &mut Ui) {
    fields::flow(ui, |ui| {
        for ambient in Ambient::ALL {
            let allowed = run.plan().conditions.band(ambient).map(|band| t.band_text(band, None)).unwrap_or_default();
            fields::hinted_text(ui, &t.ambient_heading(ambient), &allowed, MEDIUM, run.details.ambient_mut(ambient));
        }
        let kinds = [VerificationKind::Initial, VerificationKind::Periodic].map(|kind| (kind, kind.tell(t)));
        fields::choice(ui, &t.get("verify-occasion"), MEDIUM, &mut run.details.kind, kinds);
        let types = run.laboratory.types.clone();
        let modification = run.devices.first().map(|device| &device.instrument.modification);
        let shown =
            types.iter().position(|kind| kind.is_stated_in(run.plan()) && Some(&kind.modification) == modification);
        if let Some(kind) = fields::instrument_type(t, ui, &types, shown) {
            run.choose_type(kind);
        }
        fields::metadata(t, ui, run.metadata());
        let details = &mut run.details;
        let methods = OtherMethod::ALL.map(|method| (Some(method), method.tell(t)));
        let methods = std::iter::once((None, t.get("verify-no-other-method"))).chain(methods);
        fields::choice(ui, &t.get("verify-other-method"), WIDE, &mut details.other_method, methods);
        fields::text(ui, &t.get("verify-other-conditions"), WIDE, &mut details.other_conditions);
        fields::text(ui, &t.get("verify-notes"), LONG, &mut details.notes);
    });
    ui.horizontal_wrapped(|ui| {
        ui.label(t.get("verify-mark") + ":");
        ui.checkbox(&mut run.details.mark_in_passport, t.get("verify-mark-in-passport"));
        ui.checkbox(&mut run.details.mark_on_instrument, t.get("verify-mark-on-instrument"));
        ui.add_space(20.0);
        ui.checkbox(&mut run.details.calibration_used, t.get("verify-calibration-used"));
    });
}

fn choose_from_laboratory(t: Localizer, laboratory: &mut Laboratory, ui: &mut Ui) {
    if !laboratory.verifiers.is_empty() {
        let names: Vec<_> = laboratory.verifiers.iter().map(|name| (name.clone(), name.clone())).collect();
        fields::flow(ui, |ui| {
            _ = fields::choice(ui, &t.get("verify-metrologist"), WIDE, &mut laboratory.metrologist, names)
        });
    }
    for standard in &mut laboratory.standards {
        ui.horizontal_wrapped(|ui| {
            ui.checkbox(&mut standard.used, format!("{} {}", standard.name, standard.serial).trim());
            if standard.is_expired(Local::now().date_naive()) {
                widgets::message(ui, Tone::Warning, t.get("verify-expired"));
            }
        });
    }
}

fn choose_steps(ws: &mut Workspace, run: &mut Run, ui: &mut Ui) {
    for step in 0..run.plan().steps.len() {
        let mut included = !run.plan().steps[step].skipped;
        let can_change = !included || run.can_skip(step);
        if ui.add_enabled(can_change, egui::Checkbox::new(&mut included, ws.t.step_title(run.plan(), step))).changed() {
            let result = if included { run.restore(step, &ws.catalog) } else { run.skip(step) };
            ws.report_err(result);
        }
    }
}
