//! Reports results and errors to the user as notices.

use std::path::PathBuf;

use super::notices::{self, Notice};
use super::workspace::Workspace;
use crate::job::JobError;
use crate::text::Localize;
use crate::ui::widgets::Tone;

impl Workspace {
    /// Shows a message at the foot of the window.
    pub fn notify(&mut self, tone: Tone, text: String) {
        let notice = Notice::new(tone, text, self.reporting_job.clone(), self.current_id());
        notices::add(&mut self.notices, notice);
        self.ctx.request_repaint();
    }

    /// Reports that a file was saved, and offers to open it or to show it in its folder.
    pub fn notify_saved(&mut self, path: PathBuf) {
        self.notify_about_file(Tone::Good, "", path);
    }

    /// Works like [`Self::notify_saved`], with the sentence `lead` in front.
    pub fn notify_about_file(&mut self, tone: Tone, lead: &str, path: PathBuf) {
        let saved = self.t.file_saved(&path);
        let notice = Notice::new(tone, format!("{lead} {saved}").trim().to_owned(), None, None);
        notices::add(&mut self.notices, notice.with_file(path));
        self.ctx.request_repaint();
    }

    /// Shows the error, or returns the value.
    pub fn report_err<T>(&mut self, result: Result<T, impl Localize>) -> Option<T> {
        result.map_err(|error| self.notify(Tone::Bad, error.tell(self.t))).ok()
    }

    /// Works like [`Self::report_err`], but does not report the user's own cancel.
    pub fn report_unless_cancelled<T>(&mut self, result: Result<T, JobError>) -> Option<T> {
        if result.as_ref().is_err_and(JobError::is_cancel) { None } else { self.report_err(result) }
    }

    /// A new connection ends the errors that came before it.
    pub fn dismiss_errors(&mut self) {
        self.notices.retain(|notice| notice.tone != Tone::Bad);
    }
}
