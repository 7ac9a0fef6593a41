//! This dialog shows and edits a settings file without a device.

use std::any::Any;
use std::path::PathBuf;

use egui::Ui;

use super::save::file_name;
use crate::job::InputError;
use crate::job::settings::ResolvedSettings;
use crate::profile::Readings;
use crate::text::{Localize, Localizer, tr};
use crate::ui::screens::{parameters, reports};
use crate::ui::shell::{Dialog, Edits, Flow, Workspace};
use crate::ui::widgets::{self, Tone, icons};

struct FileEditor {
    path: PathBuf,
    /// The file holds these settings.
    saved: ResolvedSettings,
    readings: Readings,
    edits: Edits,
    note: String,
    search: String,
    /// This reports the result of the last save.
    save_status: Option<(Tone, String)>,
}

pub fn open(ws: &mut Workspace, path: PathBuf, resolved: ResolvedSettings) {
    ws.open_dialog(FileEditor::new(path, resolved));
}

pub fn is_unsaved(ws: &Workspace) -> bool {
    ws.dialogs.iter().filter_map(|dialog| (&**dialog as &dyn Any).downcast_ref()).any(FileEditor::is_edited)
}

fn save(ws: &mut Workspace, path: PathBuf, resolved: ResolvedSettings) {
    let t = ws.t;
    let write = move |_: &_| resolved.settings.save_edited(&path, &t.captions(&resolved)).map(|()| (path, resolved));
    ws.off_thread(write, move |ws, saved| match (ws.dialog::<FileEditor>(), saved) {
        (Some(editor), Ok((path, resolved))) => {
            let save_status = Some((Tone::Good, t.file_saved(&path)));
            *editor = FileEditor {
                save_status,
                search: std::mem::take(&mut editor.search),
                ..FileEditor::new(path, resolved)
            };
        }
        (Some(editor), Err(error)) => editor.save_status = Some((Tone::Bad, error.tell(t))),
        (None, saved) => _ = ws.report_err(saved),
    });
}

impl FileEditor {
    fn new(path: PathBuf, saved: ResolvedSettings) -> Self {
        let readings = saved.readings();
        let note = saved.settings.note.clone();
        Self { path, saved, readings, edits: Edits::default(), note, search: String::new(), save_status: None }
    }

    fn is_edited(&self) -> bool {
        self.edits.count(&self.saved.profile, &self.readings) > 0 || self.note != self.saved.settings.note
    }

    fn edited(&self) -> Result<ResolvedSettings, InputError> {
        let mut resolved = self.saved.clone();
        self.edits.checked(&resolved.profile, &self.readings)?.into_iter().for_each(|edit| resolved.set(edit));
        resolved.settings.note.clone_from(&self.note);
        Ok(resolved)
    }
}

impl Dialog for FileEditor {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "file-editor-title", name = self.path.file_name().unwrap_or_default().to_string_lossy())
    }

    fn width(&self) -> f32 {
        920.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(t.settings_title(&self.saved));
        ui.horizontal(|ui| {
            widgets::search_field(ui, &t.get("editor-search"), &mut self.search, 220.0);
            widgets::field(ui, &t.get("settings-note"), &mut self.note, &t.get("settings-note"), f32::INFINITY);
        });
        let list = parameters::ParameterList {
            options: Default::default(),
            profile: &self.saved.profile,
            readings: &self.readings,
            stale: false,
            image: None,
            group: None,
            search: &self.search,
            only_edited: false,
            only_held: true,
        };
        let size = egui::vec2(ui.available_width(), (ui.ctx().content_rect().height() - 230.0).max(120.0));
        ui.allocate_ui(size, |ui| {
            ui.set_min_size(size);
            list.show(t, &mut self.edits, ui);
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let edited = self.edited();
        let here = widgets::primary_write(ui, edited.is_ok() && self.is_edited(), t.get("file-editor-save")).clicked();
        let elsewhere = widgets::button(ui, edited.is_ok(), t.get("file-editor-save-as")).clicked();
        let print =
            widgets::button(ui, edited.is_ok(), widgets::with_icon(icons::PRINT, t.get("action-sheet"))).clicked();
        let flow = Flow::Stay.close_button(ui, t.get("button-close"));
        let save_status = self.save_status.clone().filter(|(tone, _)| *tone == Tone::Bad || !self.is_edited());
        if let Some((tone, text)) = edited.as_ref().err().map(|error| (Tone::Bad, error.tell(t))).or(save_status) {
            widgets::truncated(ui, tone.text(ui, text));
        }
        match edited {
            Ok(resolved) if here => save(ws, self.path.clone(), resolved),
            Ok(resolved) if elsewhere => {
                ws.pick_new_file(&file_name(t, &resolved), "ron", |ws, path| save(ws, path, resolved))
            }
            Ok(resolved) if print => reports::sheet_of(ws, resolved),
            _ => {}
        }
        flow
    }

    /// The dialog stays open until the user agrees to lose the edits.
    fn closed(&mut self, ws: &mut Workspace) {
        if self.is_edited() {
            let t = ws.t;
            ws.open_dialog(std::mem::replace(self, Self::new(self.path.clone(), self.saved.clone())));
            ws.confirm(t.get("file-editor-close"), t.get("file-editor-unsaved"), t.get("close-anyway"), |ws| {
                ws.remove_dialogs::<Self>()
            });
        }
    }
}
