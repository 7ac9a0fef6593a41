//! This dialog lists a device's recordings, and opens, exports or deletes them.

use egui::{RichText, Ui};

use super::state;
use crate::report::measure::export_recording;
use crate::store::Store;
use crate::store::measuring::Recording;
use crate::text::{Localizer, tr};
use crate::ui::shell::{Dialog, Flow, SelectedDevice, Workspace};
use crate::ui::widgets::{self, Tone, icons};

struct RecordingsDialog {
    selected: SelectedDevice,
    /// This is `None` while the list is being read.
    list: Option<Vec<Recording>>,
    opened: bool,
}

pub fn button(ws: &mut Workspace, ui: &mut Ui) {
    if ui.button(widgets::with_icon(icons::OPEN, ws.t.get("recordings-open"))).clicked() {
        open(ws);
    }
}

pub fn open(ws: &mut Workspace) {
    if let Some(selected) = ws.selected_device() {
        let key = selected.key();
        ws.open_dialog(RecordingsDialog { selected, list: None, opened: false });
        list(ws, move |store| store.recordings(&key));
    }
}

fn list(ws: &mut Workspace, read: impl FnOnce(&Store) -> crate::store::Result<Vec<Recording>> + Send + 'static) {
    ws.off_thread(read, |ws, listed| {
        let listed = ws.report_err(listed);
        if let Some(dialog) = ws.dialog::<RecordingsDialog>() {
            dialog.list = listed.or(dialog.list.take()).or(Some(Vec::new()));
        }
    });
}

impl RecordingsDialog {
    /// Draws one recording, and returns whether the user opened it.
    fn entry(&self, ws: &mut Workspace, recording: &Recording, ui: &mut Ui) -> bool {
        let t = ws.t;
        let mut under_way = ws.devices.iter().filter_map(|view| view.monitor.as_ref()?.readout.recording);
        let running = under_way.any(|(id, _)| id == recording.id);
        let length = t.duration((recording.to - recording.from).to_std().unwrap_or_default());
        let when = format!("{} · {length} · {}", t.time(recording.from), tr!(t, "record-rows", count = recording.rows));
        let buttons = |ui: &mut Ui| {
            if running {
                widgets::message(ui, Tone::Plain, t.get("recordings-running"));
            } else if widgets::icon_button(ui, icons::TRASH, &t.get("measure-delete")).clicked() {
                self.delete(ws, recording, &when);
            }
            for extension in ["csv", "xlsx"] {
                if ui.button(widgets::with_icon(icons::EXPORT, extension.to_uppercase())).clicked() {
                    let about = format!("{} {}", self.selected.title(t), recording.from.format("%Y-%m-%d %H-%M-%S"));
                    let recording = recording.clone();
                    ws.save_file(&about, extension, move |store, path| export_recording(t, store, &recording, path));
                }
            }
            let opened = ui.button(t.get("recordings-plot")).clicked();
            widgets::left_aligned(ui, widgets::strong(&when));
            opened
        };
        let opened = widgets::row_from_right(ui, buttons);
        let names: Vec<String> = recording.columns.iter().map(|column| t.column_name(column)).collect();
        widgets::truncated(ui, RichText::new(names.join("; ")).small().weak());
        if opened {
            state::open_recording(ws, self.selected.key(), recording.clone(), 0);
        }
        opened
    }

    fn delete(&self, ws: &mut Workspace, recording: &Recording, when: &str) {
        let t = ws.t;
        let id = recording.id;
        let key = self.selected.key();
        let question = tr!(t, "recordings-delete-question", when = when);
        ws.confirm(t.get("recordings-delete-title"), question, t.get("measure-delete"), move |ws| {
            list(ws, move |store| store.delete_recording(id).and_then(|()| store.recordings(&key)));
        });
    }
}

impl Dialog for RecordingsDialog {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "recordings-title", device = self.selected.title(t))
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let mut opened = false;
        match self.list.as_deref() {
            None => _ = ui.spinner(),
            Some([]) => _ = widgets::muted(ui, ws.t.get("recordings-none")),
            Some(list) => {
                list.iter().for_each(|recording| opened |= widgets::card(ui, |ui| self.entry(ws, recording, ui)))
            }
        }
        self.opened = opened;
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::close_if(self.opened).close_button(ui, ws.t.get("button-close"))
    }
}
