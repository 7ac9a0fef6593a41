//! The same job on several devices, one after another.

use std::collections::VecDeque;
use std::sync::Arc;

use super::work::JobOptions;
use super::workspace::Workspace;
use crate::device::DeviceError;
use crate::job::{self, Context, JobError};
use crate::worker::DeviceId;

pub type Outcomes<T> = Vec<(DeviceId, job::Result<T>)>;
type Job<T> = dyn Fn(&mut Context) -> job::Result<T> + Send + Sync;
type Callback<T> = Box<dyn FnOnce(&mut Workspace, Outcomes<T>)>;

struct BatchJob<T> {
    left: VecDeque<DeviceId>,
    outcomes: Outcomes<T>,
    title: (fn(String) -> JobOptions, String),
    job: Arc<Job<T>>,
    then: Callback<T>,
}

impl Workspace {
    /// Every device gets an outcome. A failure does not stop the rest; a cancel is the outcome of all that are left.
    pub fn run_in_turn<T: Send + 'static>(
        &mut self,
        devices: Vec<DeviceId>,
        kind: fn(String) -> JobOptions,
        title: String,
        job: impl Fn(&mut Context) -> job::Result<T> + Send + Sync + 'static,
        then: impl FnOnce(&mut Workspace, Outcomes<T>) + 'static,
    ) {
        BatchJob {
            left: devices.into(),
            outcomes: Vec::new(),
            title: (kind, title),
            job: Arc::new(job),
            then: Box::new(then),
        }
        .next(self, false);
    }
}

impl<T: Send + 'static> BatchJob<T> {
    fn next(mut self, ws: &mut Workspace, cancelled: bool) {
        while let Some(device) = self.left.pop_front() {
            if cancelled || ws.worker_of(device).is_none() {
                self.outcomes.push((device, Err(DeviceError::CANCELLED.into())));
                continue;
            }
            let (job, (kind, text), turn) = (self.job.clone(), &self.title, self.outcomes.len() + 1);
            let title = kind(if turn + self.left.len() > 1 {
                format!("{text} {turn}/{}", turn + self.left.len())
            } else {
                text.clone()
            });
            // A job may keep what it has and end well after a cancel.
            let work =
                move |context: &mut Context| Ok::<_, JobError>((job(context), context.session.cancel.is_cancelled()));
            ws.run(device, title, work, move |ws, ended| {
                let (outcome, cancelled) = ended.unwrap_or_else(|error| (Err(error.clone()), error.is_cancel()));
                self.outcomes.push((device, outcome));
                self.next(ws, cancelled);
            });
            return;
        }
        ws.later(move |ws| (self.then)(ws, self.outcomes));
    }
}
