//! Saves the last state whenever it changes, so that a crash or a flat battery loses little.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::store::project::LastState;
use crate::store::{self, DataDir};
use crate::ui::shell::Workspace;

const SAVE_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Autosave {
    /// The file holds this state. It is `None` if the file could not be read, and the file is then left untouched.
    written: Option<LastState>,
    changed_at: Option<Instant>,
    writer: Option<JoinHandle<store::Result<()>>>,
    failed: bool,
}

impl Autosave {
    pub fn after(loaded: Option<LastState>) -> Self {
        Self { written: loaded, ..Self::default() }
    }

    pub fn works(&self) -> bool {
        self.written.is_some() && !self.failed
    }

    /// Only one write runs at a time, so that an older state never overwrites a newer one.
    pub fn save_when_settled(&mut self, now: &LastState, ws: &mut Workspace) {
        if let Some(Ok(result)) = self.writer.take_if(|writer| writer.is_finished()).map(JoinHandle::join) {
            self.failed = ws.report_err(result).is_none();
        }
        if self.written.as_ref().is_none_or(|written| written == now) {
            return;
        }
        if self.changed_at.get_or_insert_with(Instant::now).elapsed() < SAVE_AFTER || self.writer.is_some() {
            return ws.ctx.request_repaint_after(SAVE_AFTER);
        }
        let state = now.clone();
        let data_dir = ws.store.data_dir.clone();
        self.writer = Some(std::thread::spawn(move || state.save(&data_dir)));
        self.written = Some(now.clone());
        self.changed_at = None;
    }

    pub fn finish(&mut self, now: &LastState, data_dir: &DataDir) {
        let failed = self.writer.take().map_or(self.failed, |writer| !matches!(writer.join(), Ok(Ok(()))));
        if self.written.as_ref().is_some_and(|written| failed || written != now)
            && let Err(error) = now.save(data_dir)
        {
            tracing::warn!("the last state was not saved: {error}");
        }
    }
}
