//! This dialog edits the name and the notes of the site or of a device.

use egui::{TextEdit, Ui};

use super::site::{SiteEntry, SiteKey};
use super::state::ProjectScreen;
use crate::text::Localizer;
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets;

/// These limit the part of a device's notes that is shown above its overview.
const SHOWN_LINES: usize = 3;
const SHOWN_CHARS: usize = 300;

struct NotesDialog {
    /// This is `None` for the site.
    entry: Option<SiteKey>,
    name: String,
    /// The data of a device with no serial number is stored under its name, so renaming would separate it from its
    /// archives.
    name_is_fixed: bool,
    notes: String,
    customer: String,
}

pub fn of_site(project: &mut ProjectScreen, ws: &mut Workspace) {
    let site = &project.site;
    ws.open_dialog(NotesDialog {
        entry: None,
        name: site.name.clone(),
        name_is_fixed: false,
        notes: site.notes.clone(),
        customer: site.customer.clone(),
    });
}

pub fn of_selected(project: &mut ProjectScreen, ws: &mut Workspace) {
    if let Some(&SiteEntry { key, .. }) = ws.current_id().and_then(|id| project.site.entry_of(id)) {
        of_entry(project, ws, key);
    }
}

pub fn of_entry(project: &mut ProjectScreen, ws: &mut Workspace, key: SiteKey) {
    let Some(device) = project.site.entry_mut(key).map(|entry| &entry.device) else { return };
    let name = device.name.clone();
    let notes = device.notes.clone();
    let name_is_fixed = device.serial.is_none();
    ws.open_dialog(NotesDialog { entry: Some(key), name, name_is_fixed, notes, customer: String::new() });
}

pub fn excerpt(notes: &str) -> String {
    let shown: String =
        notes.lines().take(SHOWN_LINES).collect::<Vec<_>>().join("\n").chars().take(SHOWN_CHARS).collect();
    if shown.len() < notes.len() { shown + "…" } else { shown }
}

impl Dialog for NotesDialog {
    fn title(&self, t: Localizer) -> String {
        t.get(if self.entry.is_some() { "project-device-title" } else { "project-site-title" })
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let name = t.get(if self.entry.is_some() { "name-field" } else { "project-site-name" });
        let notes = t.get("project-notes");
        ui.label(&name);
        ui.add_enabled_ui(!self.name_is_fixed, |ui| widgets::field(ui, &name, &mut self.name, "", f32::INFINITY));
        if self.name_is_fixed {
            widgets::muted(ui, t.get("project-name-fixed"));
        }
        if self.entry.is_none() {
            ui.label(t.get("page-customer"));
            widgets::field(ui, &t.get("page-customer"), &mut self.customer, "", f32::INFINITY);
        }
        ui.label(&notes);
        let field = TextEdit::multiline(&mut self.notes).desired_rows(6).desired_width(f32::INFINITY);
        widgets::named(ui.add(field), &notes);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let done = widgets::primary(ui, true, ws.t.get("button-done")).clicked();
        if done {
            let key = self.entry;
            let name = self.name.trim().to_owned();
            let notes = self.notes.trim().to_owned();
            let customer = self.customer.trim().to_owned();
            ws.later_for(move |project: &mut ProjectScreen, ws| {
                let site = &mut project.site;
                let Some(key) = key else {
                    site.name = name;
                    site.notes = notes;
                    site.customer = customer;
                    return;
                };
                let Some(entry) = site.entry_mut(key) else { return };
                if let Some(view) =
                    entry.connected().and_then(|id| ws.device_mut(id)).filter(|_| entry.device.serial.is_some())
                {
                    view.label.clone_from(&name);
                }
                entry.device.name = name;
                entry.device.notes = notes;
            });
        }
        Flow::close_if(done).close_button(ui, ws.t.get("button-cancel"))
    }
}
