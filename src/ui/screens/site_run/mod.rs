//! Runs a job on every device of the project, on all lines at once, and shows its progress.

mod progress;
mod start;
mod state;

use egui::Ui;

use crate::text::tr;
use crate::ui::shell::{Screen, Workspace};
use crate::ui::widgets::{self, Tone};

pub use self::start::run_site;
pub use self::state::SiteRunScreen;

impl Screen for SiteRunScreen {
    fn banner(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let Some(run) = self.running.clone() else { return };
        let t = ws.t;
        let text = tr!(t, "site-running", title = run.title.as_str(), done = run.finished(), all = run.rows().len());
        widgets::banner(ui, Tone::Plain, &text, |ui| {
            if ui.button(t.get("site-stop")).clicked() {
                run.stop(ws);
            }
            if ui.button(t.get("site-details")).clicked() {
                ws.open_dialog(progress::SiteProgressDialog(run.clone()));
            }
        });
    }

    fn unfinished(&self, ws: &Workspace) -> Option<String> {
        self.running.as_ref().map(|run| tr!(ws.t, "close-job", job = run.title.as_str()))
    }

    /// The lines get time to hang up and to end their calls.
    fn exit(&mut self, ws: &mut Workspace) {
        if let Some(run) = &self.running {
            run.stop(ws);
            run.wait_for_lines();
        }
    }
}
