//! Makes statements off the UI thread, while a dialog offers to cancel.

use std::cell::Cell;
use std::rc::Rc;

use egui::Ui;

use crate::job::JobError;
use crate::link::Cancel;
use crate::report::pdf::SaveError;
use crate::store::Store;
use crate::text::{Localize, Localizer};
use crate::ui::screens::reports::dialog::{ReportDialog, ReportForm};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets;

pub enum MakeError {
    Job(JobError),
    Save(SaveError),
    /// The project has no device that a statement can be made of.
    NoDevices,
}

struct MakingDialog {
    cancel: Cancel,
    done: Rc<Cell<bool>>,
}

/// Marks the work as done when it ends, even by a panic.
struct DoneOnDrop(Rc<Cell<bool>>);

/// After a failure `dialog` opens again as the user left it.
pub fn make<F: ReportForm, T: Send + 'static>(
    ws: &mut Workspace,
    mut dialog: ReportDialog<F>,
    work: impl FnOnce(&Store, &Cancel) -> Result<T, MakeError> + Send + 'static,
    then: impl FnOnce(&mut Workspace, T) + 'static,
) {
    let cancel = Cancel::default();
    let done = DoneOnDrop(Rc::default());
    ws.open_dialog(MakingDialog { cancel: cancel.clone(), done: done.0.clone() });
    let watched = cancel.clone();
    let work = move |store: &Store| work(store, &cancel);
    ws.off_thread(work, move |ws, made| {
        drop(done);
        let t = ws.t;
        dialog.error = Some(match made {
            _ if watched.is_cancelled() => return,
            Ok(made) => return then(ws, made),
            Err(MakeError::Job(error)) => error.tell(t),
            Err(MakeError::Save(error)) => error.tell(t),
            Err(MakeError::NoDevices) => t.get("statements-none"),
        });
        ws.open_dialog(dialog);
    });
}

impl Drop for DoneOnDrop {
    fn drop(&mut self) {
        self.0.set(true);
    }
}

/// Closing the dialog in any way cancels the work.
impl Drop for MakingDialog {
    fn drop(&mut self) {
        if !self.done.get() {
            self.cancel.cancel();
        }
    }
}

impl Dialog for MakingDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("statement-making")
    }

    fn body(&mut self, _: &mut Workspace, ui: &mut Ui) {
        widgets::progress(ui, egui::ProgressBar::new(0.0).animate(true));
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::close_if(self.done.get()).close_button(ui, ws.t.get("button-cancel"))
    }
}

impl From<JobError> for MakeError {
    fn from(error: JobError) -> Self {
        Self::Job(error)
    }
}

impl From<SaveError> for MakeError {
    fn from(error: SaveError) -> Self {
        Self::Save(error)
    }
}
