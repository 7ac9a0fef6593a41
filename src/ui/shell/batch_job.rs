//! Runs a [`DeviceQueue`] on the workers, without blocking the window.

use std::sync::Arc;

use super::work::JobOptions;
use super::workspace::Workspace;
use crate::device::DeviceError;
use crate::job::{self, Context, DeviceQueue, JobError};
use crate::worker::DeviceId;

pub type Outcomes<T> = Vec<(DeviceId, job::Result<T>)>;
type Job<T> = dyn Fn(&mut Context) -> job::Result<T> + Send + Sync;
type BatchCallback<T> = Box<dyn FnOnce(&mut Workspace, Outcomes<T>)>;

struct BatchJob<T> {
    queue: DeviceQueue<DeviceId, job::Result<T>>,
    options: fn(String) -> JobOptions,
    title: String,
    job: Arc<Job<T>>,
    then: BatchCallback<T>,
}

impl Workspace {
    /// Every device gets an outcome. A failure does not stop the rest, and a cancel becomes the outcome of all that are
    /// left.
    pub fn run_in_turn<T: Send + 'static>(
        &mut self,
        devices: Vec<DeviceId>,
        options: fn(String) -> JobOptions,
        title: String,
        job: impl Fn(&mut Context) -> job::Result<T> + Send + Sync + 'static,
        then: impl FnOnce(&mut Workspace, Outcomes<T>) + 'static,
    ) {
        let queue = DeviceQueue::new(devices);
        BatchJob { queue, options, title, job: Arc::new(job), then: Box::new(then) }.next(self);
    }
}

impl<T: Send + 'static> BatchJob<T> {
    fn next(mut self, ws: &mut Workspace) {
        let Some(&device) = self.queue.current() else {
            return ws.later(move |ws| (self.then)(ws, self.queue.into_results().collect()));
        };
        if ws.worker_of(device).is_none() {
            self.queue.record(Err(DeviceError::CANCELLED.into()), false);
            return self.next(ws);
        }
        let title = match self.queue.position() {
            (_, 1) => self.title.clone(),
            (number, total) => format!("{} {number}/{total}", self.title),
        };
        let job = self.job.clone();
        let work =
            move |context: &mut Context| Ok::<_, JobError>((job(context), context.session.cancel.is_cancelled()));
        ws.run(device, (self.options)(title), work, move |ws, ended| {
            let (outcome, cancelled) = ended.unwrap_or_else(|error| (Err(error.clone()), error.is_cancel()));
            self.queue.record(outcome, cancelled);
            self.next(ws);
        });
    }
}
