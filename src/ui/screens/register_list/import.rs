//! A CSV file's registers, shown with their wire addresses before they are taken.

use egui::Ui;

use super::registers::{list_of, set_list};
use super::table;
use crate::job::register_list::{BadRegister, ImportError, Imported, import, join};
use crate::profile::RegisterList;
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

struct Preview {
    device: DeviceId,
    imported: Result<Imported, ImportError>,
    /// The device's list with the file's after it; `None` if it has no list yet.
    joined: Option<Result<RegisterList, BadRegister>>,
}

pub fn pick(ws: &mut Workspace, device: DeviceId) {
    ws.pick_file(&["csv", "tsv", "txt"], move |ws, path| {
        let held = list_of(ws, device);
        let read = move |_: &_| {
            let imported = import(&path);
            let joined = imported.as_ref().ok().filter(|_| !held.is_empty()).map(|more| join(&held, &more.list));
            Preview { device, imported, joined }
        };
        ws.off_thread(read, |ws, preview| ws.open_dialog(preview));
    });
}

impl Dialog for Preview {
    fn title(&self, t: Localizer) -> String {
        t.get("generic-import-title")
    }

    fn width(&self) -> f32 {
        if self.imported.is_ok() { table::WIDTH } else { 520.0 }
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let imported = match &self.imported {
            Ok(imported) => imported,
            Err(error) => return drop(widgets::told(ui, Tone::Bad, error.tell(t))),
        };
        ui.label(tr!(t, "generic-import-found", count = imported.list.0.len()));
        t.import_remarks(imported).into_iter().for_each(|remark| _ = widgets::told(ui, Tone::Warning, remark));
        if let Some(Err(why)) = &self.joined {
            widgets::told(ui, Tone::Warning, tr!(t, "generic-import-cannot-join", why = why.tell(t)));
        }
        table::show(t, &imported.list, &t.get("generic-note"), ui, |ui, index| {
            let register = &imported.list.0[index];
            let parts = [(!register.writable).then(|| t.get("state-read-only")), Some(register.note.clone())];
            let parts: Vec<String> = parts.into_iter().flatten().filter(|part| !part.is_empty()).collect();
            widgets::cut(ui, parts.join("; "));
        });
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let Ok(Imported { list, .. }) = &self.imported else { return Flow::Stay.closing(ui, t.get("button-close")) };
        let chosen = match &self.joined {
            None => widgets::primary(ui, true, t.get("generic-import-go")).clicked().then_some(list),
            Some(joined) => {
                let joins = widgets::primary(ui, joined.is_ok(), t.get("generic-import-join")).clicked();
                let replaces = ui.button(t.get("generic-import-replace")).clicked();
                joined.as_ref().ok().filter(|_| joins).or(replaces.then_some(list))
            }
        };
        chosen.into_iter().for_each(|list| set_list(ws, self.device, list));
        Flow::close_if(chosen.is_some()).closing(ui, t.get("button-cancel"))
    }
}
