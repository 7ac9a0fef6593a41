//! Makes statements off the UI thread, while a dialog offers to cancel.

use std::rc::{Rc, Weak};

use egui::Ui;

use crate::link::Cancel;
use crate::store::Store;
use crate::text::{Localize, Localizer};
use crate::ui::screens::reports::dialog::{ReportDialog, ReportForm};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets;

/// Any error that can be put into words stops the work.
pub struct MakeError(Box<dyn Localize + Send>);

struct MakingDialog {
    cancel: Cancel,
    /// The work's callback owns the value, so it is dropped when the work ends, even by a panic.
    running: Weak<()>,
}

/// After a failure `dialog` opens again as the user left it.
pub fn make<F: ReportForm, T: Send + 'static>(
    ws: &mut Workspace,
    mut dialog: ReportDialog<F>,
    work: impl FnOnce(&Store, &Cancel) -> Result<T, MakeError> + Send + 'static,
    then: impl FnOnce(&mut Workspace, T) + 'static,
) {
    let cancel = Cancel::default();
    let running = Rc::new(());
    ws.open_dialog(MakingDialog { cancel: cancel.clone(), running: Rc::downgrade(&running) });
    let watched = cancel.clone();
    let work = move |store: &Store| work(store, &cancel);
    ws.off_thread(work, move |ws, made| {
        drop(running);
        dialog.error = Some(match made {
            _ if watched.is_cancelled() => return,
            Ok(made) => return then(ws, made),
            Err(MakeError(error)) => error.tell(ws.t),
        });
        ws.open_dialog(dialog);
    });
}

impl MakingDialog {
    fn is_done(&self) -> bool {
        self.running.upgrade().is_none()
    }
}

/// Closing the dialog in any way cancels the work.
impl Drop for MakingDialog {
    fn drop(&mut self) {
        if !self.is_done() {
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
        Flow::close_if(self.is_done()).close_button(ui, ws.t.get("button-cancel"))
    }
}

impl<E: Localize + Send + 'static> From<E> for MakeError {
    fn from(error: E) -> Self {
        Self(Box::new(error))
    }
}
