//! Saves a run after every change, off the UI thread and in order.

use std::sync::{Arc, Mutex, PoisonError};

use super::Verify;
use crate::job::verify::{Run, VerifyError};
use crate::store::Store;
use crate::store::verification::RunDraft;
use crate::ui::shell::Workspace;

pub struct RunSaver {
    /// The number of the last write, and the run as the database then had it.
    written: Arc<Mutex<(u64, Option<RunDraft>)>>,
    writes: u64,
    changed: bool,
    saving: bool,
    pub failure: Option<VerifyError>,
}

impl RunSaver {
    pub fn new(run: &Run) -> Self {
        Self { written: Arc::new(Mutex::new((0, run.draft))), writes: 0, changed: false, saving: false, failure: None }
    }

    pub fn note_change(&mut self) {
        self.changed = true;
    }

    pub fn follow(&mut self, ws: &mut Workspace, run: &Run) {
        if self.changed && !self.saving {
            self.saving = true;
            let write = self.write(run, Run::save);
            ws.off_thread_for(write, |verify: &mut Verify, _, saved| {
                if let Some(guided) = &mut verify.guided {
                    (guided.keeper.saving, guided.keeper.failure) = (false, saved.and_then(Result::err));
                }
            });
        }
    }

    /// Waits for the disk.
    pub fn flush(&mut self, store: &Store, run: &Run) {
        if let Some(Err(error)) = self.write(run, Run::save)(store) {
            tracing::error!("a verification was not saved: {error:?}");
        }
    }

    /// Work on the run as it is now, to be done on any thread. It gives `None` if later work has gone before it.
    pub fn write<T, W>(
        &mut self,
        run: &Run,
        work: W,
    ) -> impl FnOnce(&Store) -> Option<Result<T, VerifyError>> + use<T, W>
    where
        W: FnOnce(&mut Run, &Store) -> Result<T, VerifyError>,
    {
        (self.writes, self.changed) = (self.writes + 1, false);
        let (written, number, mut run) = (self.written.clone(), self.writes, run.clone());
        move |store| {
            let mut written = written.lock().unwrap_or_else(PoisonError::into_inner);
            (written.0 < number).then(|| {
                run.draft = written.1;
                let result = work(&mut run, store);
                *written = (number, run.draft);
                result
            })
        }
    }
}
