//! Keeps the writes of a run in order, though each is done on a thread of its own.

use std::sync::{Arc, Mutex, PoisonError};

use crate::job::verify::{Run, VerifyError};
use crate::store::Store;
use crate::store::verification::RunDraft;

pub struct RunSaver {
    last_write: Arc<Mutex<LastWrite>>,
    writes: u64,
}

struct LastWrite {
    number: u64,
    /// This identifies the run as the database had it after that write.
    draft: Option<RunDraft>,
}

impl RunSaver {
    pub fn new(run: &Run) -> Self {
        Self { last_write: Arc::new(Mutex::new(LastWrite { number: 0, draft: run.draft })), writes: 0 }
    }

    /// Returns a closure that does `work` on a copy of the run, on any thread. It gives `None` if a later one has
    /// already run.
    pub fn write<T, W>(
        &mut self,
        run: &Run,
        work: W,
    ) -> impl FnOnce(&Store) -> Option<Result<T, VerifyError>> + use<T, W>
    where
        W: FnOnce(&mut Run, &Store) -> Result<T, VerifyError>,
    {
        self.writes += 1;
        let number = self.writes;
        let last_write = self.last_write.clone();
        let mut run = run.clone();
        move |store| {
            let mut last = last_write.lock().unwrap_or_else(PoisonError::into_inner);
            if last.number > number {
                return None;
            }
            run.draft = last.draft;
            let result = work(&mut run, store);
            *last = LastWrite { number, draft: run.draft };
            Some(result)
        }
    }
}
