//! Runs the system's file dialogs, off the UI thread.

use std::path::{Path, PathBuf};

use super::workspace::Workspace;
use crate::job::settings::{ResolvedSettings, saved_params};
use crate::report::file_stem;
use crate::store::{self, Store};

impl Workspace {
    /// Asks where to save, offering a name made of `about` and this extension.
    pub fn pick_new_file(
        &mut self,
        about: &str,
        extension: &'static str,
        then: impl FnOnce(&mut Workspace, PathBuf) + 'static,
    ) {
        let dialog = self
            .file_dialog
            .clone()
            .set_file_name(format!("{}.{extension}", file_stem(about)))
            .add_filter(extension.to_uppercase(), &[extension]);
        // Some dialogs add no extension. If we add one, it must not overwrite a file that the user was not asked about.
        let complete = move |path: PathBuf| {
            let completed = path.with_added_extension(extension);
            if path.extension().is_some_and(|given| given.eq_ignore_ascii_case(extension)) || completed.exists() {
                path
            } else {
                completed
            }
        };
        self.pick(move || dialog.save_file().map(complete), then);
    }

    pub fn pick_file(&mut self, extensions: &[&str], then: impl FnOnce(&mut Workspace, PathBuf) + 'static) {
        let dialog = self.file_dialog.clone().add_filter(extensions.join(", ").to_uppercase(), extensions);
        self.pick(move || dialog.pick_file(), then);
    }

    pub fn has_settings(&self) -> bool {
        self.current().is_some_and(|view| saved_params(&view.device.profile).next().is_some())
    }

    /// Asks for a settings file and reads it. One that cannot be read is reported.
    pub fn pick_settings(&mut self, then: impl FnOnce(&mut Workspace, PathBuf, ResolvedSettings) + 'static) {
        self.pick_file(&["ron"], |ws, path| {
            let catalog = ws.catalog.clone();
            let open = move |_: &_| ResolvedSettings::open(&path, &catalog).map(|resolved| (path, resolved));
            ws.try_off_thread(open, |ws, (path, resolved)| then(ws, path, resolved));
        });
    }

    /// Asks where to save, writes off the UI thread, and reports the result.
    pub fn save_file(
        &mut self,
        about: &str,
        extension: &'static str,
        write: impl FnOnce(&Store, &Path) -> store::Result<()> + Send + 'static,
    ) {
        self.pick_new_file(about, extension, |ws, path| {
            ws.try_off_thread(move |store| write(store, &path).map(|()| path), Workspace::notify_saved);
        });
    }

    fn pick(
        &mut self,
        dialog: impl FnOnce() -> Option<PathBuf> + Send + 'static,
        then: impl FnOnce(&mut Workspace, PathBuf) + 'static,
    ) {
        #[cfg(test)]
        let dialog = {
            drop(dialog);
            let picked = self.work.picks.pop();
            move || picked
        };
        let show = |_: &Store| dialog();
        self.off_thread(show, |ws, picked| {
            if let Some(path) = picked {
                then(ws, path);
            }
        });
    }
}
