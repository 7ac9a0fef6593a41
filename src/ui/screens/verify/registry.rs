//! Exports protocols for the state registry.

use egui::Ui;

use crate::job::verify::VerificationReport;
use crate::report::protocol::{RegistryExport, RegistryRefusal};
use crate::store::{self, Store};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone};

/// Shows the warnings of an export that can be written. The export is saved when the user agrees.
struct WarningsDialog {
    warnings: Vec<String>,
    export: Option<RegistryExport>,
}

/// The protocols are checked before the user is asked for a file.
pub fn export(ws: &mut Workspace, numbers: Vec<String>) {
    let make = move |store: &Store| {
        let reports = numbers.iter().map(|number| VerificationReport::load_listed(store, number));
        RegistryExport::of(store, &reports.collect::<store::Result<Vec<_>>>()?)
    };
    ws.try_off_thread(make, |ws, made| match made {
        Ok(export) => match export.warnings(ws.t) {
            warnings if warnings.is_empty() => save(ws, export),
            warnings => ws.open_dialog(WarningsDialog { warnings, export: Some(export) }),
        },
        Err(refusal) => ws.open_dialog(refusal),
    });
}

fn save(ws: &mut Workspace, export: RegistryExport) {
    let name = format!("arshin {}", chrono::Local::now().date_naive());
    ws.pick_new_file(&name, "xml", |ws, path| {
        let write = move |_: &Store| export.save(&path);
        ws.try_off_thread(write, |ws, paths| {
            if let [path] = &paths[..] {
                return ws.notify_saved(path.clone());
            }
            let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
            ws.notify(Tone::Good, tr!(ws.t, "file-saved", path = names.join(", ")));
        });
    });
}

impl Dialog for WarningsDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("registry-title")
    }

    fn body(&mut self, _: &mut Workspace, ui: &mut Ui) {
        for warning in &self.warnings {
            widgets::message(ui, Tone::Warning, warning);
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let agreed = widgets::primary(ui, true, ws.t.get("registry-save")).clicked();
        if let Some(export) = self.export.take_if(|_| agreed) {
            save(ws, export);
        }
        Flow::close_if(agreed).close_button(ui, ws.t.get("button-cancel"))
    }
}

impl Dialog for RegistryRefusal {
    fn title(&self, t: Localizer) -> String {
        t.get("registry-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        ui.add(egui::Label::new(self.tell(ws.t)).selectable(true));
        widgets::muted(ui, ws.t.get("registry-untick"));
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::Stay.close_button(ui, ws.t.get("button-close"))
    }
}
