//! This dialog saves a register list as a user's model.

use egui::Ui;

use crate::job::register_list::{NameAvailability, NewProfile};
use crate::profile::RegisterList;
use crate::store::{Store, load_catalog};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone};

struct SaveProfileDialog {
    list: RegisterList,
    name: String,
    /// This is the result of the last attempt to save.
    outcome: Option<(Tone, String)>,
    focused: bool,
}

pub fn open(ws: &mut Workspace, list: RegisterList) {
    ws.open_dialog(SaveProfileDialog { list, name: String::new(), outcome: None, focused: false });
}

/// The message is shown in the dialog, since a notice would be hidden behind the register list.
fn show_outcome(ws: &mut Workspace, tone: Tone, text: String) {
    match ws.dialog::<SaveProfileDialog>() {
        Some(dialog) => dialog.outcome = Some((tone, text)),
        None => ws.notify(tone, text),
    }
}

fn check(ws: &mut Workspace, profile: NewProfile) {
    let catalog = ws.catalog.clone();
    let look_up = move |store: &Store| {
        profile.availability(&store.data_dir, &catalog).map(|availability| (profile, availability))
    };
    ws.off_thread(look_up, |ws, found| match found {
        Ok((profile, NameAvailability::Free)) => write(ws, profile),
        Ok((profile, NameAvailability::Replaces)) => {
            let t = ws.t;
            let question = tr!(t, "generic-replace-profile", id = profile.id.to_string());
            ws.confirm(t.get("generic-replace-title"), question, t.get("generic-replace-go"), |ws| write(ws, profile));
        }
        Err(error) => show_outcome(ws, Tone::Bad, error.tell(ws.t)),
    });
}

fn write(ws: &mut Workspace, profile: NewProfile) {
    let t = ws.t;
    let name = ws.t.label(&profile.name).to_owned();
    let save = move |store: &Store| profile.save(&store.data_dir).map(|path| (path, load_catalog(&store.data_dir).0));
    ws.off_thread(save, move |ws, saved| match saved {
        Ok((path, catalog)) => {
            ws.catalog = catalog;
            show_outcome(ws, Tone::Good, tr!(t, "generic-saved", name = name, path = path.display().to_string()));
        }
        Err(error) => show_outcome(ws, Tone::Bad, error.tell(t)),
    });
}

impl Dialog for SaveProfileDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("generic-save-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let name = ws.t.get("generic-model-name");
        ui.label(ws.t.get("generic-save-text"));
        let field = widgets::field(ui, &name, &mut self.name, &name, f32::INFINITY);
        if !std::mem::replace(&mut self.focused, true) {
            field.request_focus();
        }
        self.outcome.take_if(|_| field.changed());
        if let Some((tone, text)) = &self.outcome {
            widgets::message(ui, *tone, text);
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        if matches!(self.outcome, Some((Tone::Good, _))) {
            return Flow::Stay.close_button(ui, ws.t.get("button-done"));
        }
        if widgets::primary(ui, !self.name.trim().is_empty(), ws.t.get("generic-save-go")).clicked() {
            check(ws, NewProfile::named(&self.name, self.list.clone()));
        }
        Flow::Stay.close_button(ui, ws.t.get("button-cancel"))
    }
}
