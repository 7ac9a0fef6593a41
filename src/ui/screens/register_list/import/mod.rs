//! The mapping dialog shows a list as a table, with the guesses for the user to correct and the device's live values.

mod choices;
mod grid;
mod live;
mod state;

use std::time::Duration;

use egui::Ui;

use self::live::LivePreview;
use self::state::OpenList;
use super::registers::{list_of, set_list};
use super::save;
use crate::job::Context;
use crate::job::register_list::{ListFile, RememberedMappings, preview};
use crate::store::Store;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, JobOptions, Workspace};
use crate::ui::widgets::theme::ROW;
use crate::ui::widgets::{self, Tone, icons};
use crate::worker::DeviceId;

const WORDS_WIDTH: f32 = 256.0;
/// The dialog's title, buttons and margins take this much of the window's height.
const FRAME_HEIGHT: f32 = 140.0;

#[derive(Default)]
struct MappingDialog {
    /// This generic device gives the live values and may take the list.
    device: Option<DeviceId>,
    list: Option<OpenList>,
    /// This says why the last file or text could not be opened.
    failure: Option<String>,
    live: LivePreview,
}

/// Opens the dialog with no list yet.
pub fn open(ws: &mut Workspace, device: Option<DeviceId>) {
    ws.open_dialog(MappingDialog { device, ..MappingDialog::default() });
}

/// Asks for a file, and shows it in the dialog.
pub fn pick(ws: &mut Workspace, device: Option<DeviceId>) {
    let t = ws.t;
    ws.pick_file(&["csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods"], move |ws, path| {
        load(ws, device, move || ListFile::open(&path).map_err(|error| error.tell(t)));
    });
}

fn load(
    ws: &mut Workspace,
    device: Option<DeviceId>,
    read: impl FnOnce() -> Result<ListFile, String> + Send + 'static,
) {
    let device_list = device.map(|device| list_of(ws, device)).unwrap_or_default();
    // A file of mappings that cannot be read is reported when the next mapping is saved.
    let work = move |store: &Store| {
        Ok(OpenList::new(read()?, RememberedMappings::load(&store.data_dir).unwrap_or_default(), device_list))
    };
    ws.off_thread(work, move |ws, loaded| {
        if ws.dialog::<MappingDialog>().is_none() {
            open(ws, device);
        }
        let Some(screen) = ws.dialog::<MappingDialog>() else { return };
        screen.failure = None;
        match loaded {
            Ok(list) => screen.list = Some(list),
            Err(failure) => screen.failure = Some(failure),
        }
    });
}

fn remember(ws: &mut Workspace, list: &OpenList) {
    let Some(shape) = list.result.header.shape() else { return };
    let mapping = list.mapping.clone();
    ws.try_off_thread(move |store| RememberedMappings::remember(&store.data_dir, shape, &mapping), |_, _| {});
}

impl MappingDialog {
    fn source_bar(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.horizontal_wrapped(|ui| {
            if ui.button(widgets::with_icon(icons::OPEN, t.get("mapping-open"))).clicked() {
                pick(ws, self.device);
            }
            if ui.button(widgets::with_icon(icons::COPY, t.get("mapping-paste"))).clicked() {
                ui.ctx().send_viewport_cmd(egui::ViewportCommand::RequestPaste);
            }
            let Some(list) = &mut self.list else { return };
            if list.file.sheets.len() > 1 {
                let name = t.get("mapping-sheet");
                ui.label(&name);
                let mut sheet = list.sheet;
                let names = list.file.sheets.iter().map(|sheet| sheet.name.clone()).enumerate();
                if widgets::dropdown(ui, &name, 200.0, &mut sheet, names).changed() {
                    list.show_sheet(sheet);
                }
            }
            if list.is_remembered {
                widgets::message(ui, Tone::Plain, t.get("mapping-remembered"));
                if ui.button(t.get("mapping-forget")).clicked() {
                    list.guess_again();
                }
            }
        });
        // Text that is pasted into a field is not a new list.
        let pasted_text =
            |event: &egui::Event| if let egui::Event::Paste(text) = event { Some(text.clone()) } else { None };
        let pasted = ui.input(|input| input.events.iter().find_map(pasted_text));
        if let Some(text) = pasted.filter(|text| !ui.ctx().text_edit_focused() && text.contains(['\t', '\n', ';', ',']))
        {
            load(ws, self.device, move || ListFile::of_bytes(text.as_bytes()).map_err(|fault| fault.tell(t)));
        }
    }

    fn read_live_values(&mut self, ws: &mut Workspace, device: DeviceId, in_view: &[usize]) {
        let now = |ws: &Workspace| ws.ctx.input(|input| input.time);
        ws.ctx.request_repaint_after(Duration::from_millis(500));
        let Some(list) = &self.list else { return };
        let Some(asked) = self.live.begin_read(&list.result, in_view, now(ws)) else { return };
        let wanted = asked.clone();
        let options = JobOptions::reading(ws.t.get("mapping-reading"));
        let job = move |context: &mut Context| preview(context, &wanted);
        ws.run(device, options, job, move |ws, result| {
            let now = now(ws);
            if let Some(screen) = ws.dialog::<MappingDialog>() {
                screen.live.end_read(asked, result, now);
            }
        });
    }
}

impl Dialog for MappingDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("generic-import-title")
    }

    fn width(&self) -> f32 {
        if self.list.is_some() { f32::INFINITY } else { 520.0 }
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let top = ui.cursor().top();
        self.device.take_if(|device| ws.device(*device).is_none());
        self.source_bar(ws, ui);
        if let Some(failure) = &self.failure {
            widgets::message(ui, Tone::Bad, failure);
        }
        let Some(list) = &mut self.list else {
            ui.label(t.get("mapping-empty"));
            return;
        };
        choices::conventions(t, list, ui);
        choices::questions(t, list, ui);
        choices::summary(t, list, ui);
        if let Some(Err(why)) = &list.joined {
            widgets::message(ui, Tone::Warning, tr!(t, "generic-import-cannot-join", why = why.tell(t)));
        }
        let height = (ui.ctx().content_rect().height() - FRAME_HEIGHT - (ui.cursor().top() - top)).max(6.0 * ROW);
        let live = self.device.map(|_| &self.live);
        let mut in_view = Vec::new();
        ui.horizontal_top(|ui| {
            let column = egui::Layout::top_down(egui::Align::Min);
            let table_size = egui::vec2(ui.available_width() - WORDS_WIDTH, height);
            ui.allocate_ui_with_layout(table_size, column, |ui| {
                egui::ScrollArea::horizontal().id_salt("columns").auto_shrink([false, true]).show(ui, |ui| {
                    in_view = grid::show(t, list, live, height - 2.5 * ROW, ui);
                });
            });
            ui.allocate_ui_with_layout(egui::vec2(ui.available_width(), height), column, |ui| {
                let area = egui::ScrollArea::vertical().id_salt("words").max_height(height).auto_shrink(false);
                area.show(ui, |ui| choices::words_and_remarks(t, list, ui));
            });
        });
        if list.refresh() {
            ui.ctx().request_repaint();
        } else if let Some(device) = self.device {
            self.read_live_values(ws, device, &in_view);
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let Some(list) = &self.list else { return Flow::Stay.close_button(ui, t.get("button-close")) };
        let ready = list.fault.is_none();
        let mut taken = None;
        if self.device.is_some() {
            if let Some(joined) = &list.joined
                && widgets::button(ui, joined.is_ok(), t.get("generic-import-join")).clicked()
            {
                taken = joined.clone().ok();
            }
            let key = if list.joined.is_some() { "generic-import-replace" } else { "generic-import-go" };
            if widgets::button(ui, ready, t.get(key)).clicked() {
                taken = Some(list.result.registers());
            }
        }
        if widgets::button(ui, ready, t.get("generic-save")).clicked() {
            remember(ws, list);
            save::open(ws, list.result.registers());
        }
        if let Some((device, registers)) = self.device.zip(taken.as_ref()) {
            remember(ws, list);
            set_list(ws, device, registers);
        }
        let flow = Flow::close_if(taken.is_some()).close_button(ui, t.get("button-close"));
        if self.device.is_none() {
            widgets::truncated(ui, egui::RichText::new(t.get("mapping-no-preview")).weak());
        } else if let Some(error) = &self.live.failure {
            widgets::truncated(ui, Tone::Warning.text(ui, tr!(t, "mapping-preview-failed", error = error.tell(t))));
        }
        flow
    }
}
