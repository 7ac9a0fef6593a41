//! Everything that takes time. Screens start it here, and its result comes back to them through a closure.

use std::time::{Duration, Instant};

use poll_promise::Promise;

use super::device_view::LineId;
use super::{App, Workspace};
use crate::device::Progress;
use crate::job::{Context, JobError};
use crate::store::Store;
use crate::worker::{DeviceId, LineContext, Task, TaskState, Urgency};

pub type Callback = Box<dyn FnOnce(&mut App)>;

/// Names a job for as long as it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobId(u64);

/// How a job is shown in the status bar and queued on its line.
pub struct JobOptions {
    text: String,
    urgency: Urgency,
    /// Closing the window would break it off, so that asks first.
    matters: bool,
}

impl JobOptions {
    /// Someone waits for it, and it changes nothing.
    pub fn reading(text: String) -> Self {
        Self { text, urgency: Urgency::Now, matters: false }
    }

    /// Someone waits for it, and it may change the device.
    pub fn writing(text: String) -> Self {
        Self { text, urgency: Urgency::Now, matters: true }
    }

    /// Long work that shares the line.
    pub fn background(text: String) -> Self {
        Self { text, urgency: Urgency::Background, matters: true }
    }
}

pub struct Running {
    pub id: JobId,
    pub title: String,
    pub matters: bool,
    pub line: LineId,
    pub device: Option<DeviceId>,
    /// When its first step was reported, and how many were done then.
    first_step: Option<(Instant, u64)>,
    task: Box<dyn Pending>,
}

#[derive(Default)]
pub struct Work {
    pub jobs: Vec<Running>,
    promises: Vec<Box<dyn FnMut() -> Option<Callback>>>,
    later: Vec<Callback>,
    started: u64,
    /// The paths that a test's user picks, in place of the system's dialogs.
    #[cfg(test)]
    pub picks: Vec<std::path::PathBuf>,
}

trait Pending {
    fn state(&self) -> &TaskState;
    fn state_mut(&mut self) -> &mut TaskState;
    fn finish(&mut self) -> Option<Callback>;
}

impl<T: 'static, E: From<JobError> + 'static, F: FnOnce(&mut App, Result<T, E>) + 'static> Pending
    for (Task<T, E>, Option<F>)
{
    fn state(&self) -> &TaskState {
        &self.0.state
    }

    fn state_mut(&mut self) -> &mut TaskState {
        &mut self.0.state
    }

    fn finish(&mut self) -> Option<Callback> {
        let (result, then) = (self.0.poll()?, self.1.take()?);
        Some(Box::new(|app| then(app, result)))
    }
}

impl Running {
    pub fn state(&self) -> &TaskState {
        self.task.state()
    }

    pub fn state_mut(&mut self) -> &mut TaskState {
        self.task.state_mut()
    }

    /// From 0 to 1, if it counts its steps.
    pub fn share(&self) -> Option<f32> {
        if let Progress::Steps { done, total } = self.state().progress {
            Some(done as f32 / total.max(1) as f32)
        } else {
            None
        }
    }

    /// By its pace so far.
    pub fn time_left(&self) -> Option<Duration> {
        let (Progress::Steps { done, total }, (since, first)) = (&self.state().progress, self.first_step?) else {
            return None;
        };
        let steps =
            done.checked_sub(first).filter(|steps| *steps > 0 && since.elapsed() > Duration::from_millis(500))?;
        Duration::try_from_secs_f64(since.elapsed().as_secs_f64() * total.saturating_sub(*done) as f64 / steps as f64)
            .ok()
    }
}

impl Work {
    pub fn job(&self, id: JobId) -> Option<&Running> {
        self.jobs.iter().find(|job| job.id == id)
    }

    pub fn is_running(&self, id: Option<JobId>) -> bool {
        id.is_some_and(|id| self.job(id).is_some())
    }

    /// What is to be done now that its work has ended.
    pub fn finished(&mut self) -> Vec<Callback> {
        let mut due = Vec::new();
        self.jobs.retain_mut(|job| {
            let then = job.task.finish();
            if let Progress::Steps { done, .. } = job.state().progress {
                job.first_step = job.first_step.filter(|(_, first)| *first <= done).or(Some((Instant::now(), done)));
            }
            then.map(|then| due.push(then)).is_none()
        });
        self.promises.retain_mut(|promise| promise().map(|then| due.push(then)).is_none());
        // Last, since it must not see a job as gone whose result has not been taken in yet.
        due.append(&mut self.later);
        due
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_idle(&self) -> bool {
        self.jobs.is_empty() && self.promises.is_empty() && self.later.is_empty()
    }
}

impl Workspace {
    /// Runs a job on its device's line. The status bar shows it with Cancel; its button wait and password prompt appear by themselves.
    pub fn run<T, E>(
        &mut self,
        device: DeviceId,
        title: JobOptions,
        job: impl FnOnce(&mut Context) -> Result<T, E> + Send + 'static,
        then: impl FnOnce(&mut App, Result<T, E>) + 'static,
    ) -> Option<JobId>
    where
        T: Send + 'static,
        E: From<JobError> + Send + 'static,
    {
        let line = self.line(self.device(device)?.line)?;
        let task = line.worker.run(device, title.urgency, job);
        Some(self.track(line.id, Some(device), title, Box::new((task, Some(then)))))
    }

    /// As [`Self::run`], for work on the line as a whole.
    pub fn run_on_line<T, E>(
        &mut self,
        line: LineId,
        title: JobOptions,
        job: impl FnOnce(LineContext) -> Result<T, E> + Send + 'static,
        then: impl FnOnce(&mut App, Result<T, E>) + 'static,
    ) -> Option<JobId>
    where
        T: Send + 'static,
        E: From<JobError> + Send + 'static,
    {
        let task = self.line(line)?.worker.run_on_line(title.urgency, job);
        Some(self.track(line, None, title, Box::new((task, Some(then)))))
    }

    /// Runs what needs the disk or the database on a thread of its own.
    pub fn off_thread<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Store) -> T + Send + 'static,
        then: impl FnOnce(&mut App, T) + 'static,
    ) {
        let (store, ctx) = (self.store.clone(), self.ctx.clone());
        let (sender, promise) = Promise::new();
        std::thread::spawn(move || {
            sender.send(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&store))));
            ctx.request_repaint();
        });
        let mut waiting = Some((promise, then));
        self.work.promises.push(Box::new(move || {
            let (promise, then) = waiting.take_if(|(promise, _)| promise.ready().is_some())?;
            Some(Box::new(move |app: &mut App| match promise.block_and_take() {
                Ok(result) => then(app, result),
                Err(_) => _ = app.ws.report_err::<()>(Err(JobError::Crashed)),
            }))
        }));
    }

    /// Runs it after this frame, with the whole window in reach.
    pub fn later(&mut self, then: impl FnOnce(&mut App) + 'static) {
        self.work.later.push(Box::new(then));
        self.ctx.request_repaint();
    }

    fn track(&mut self, line: LineId, device: Option<DeviceId>, title: JobOptions, task: Box<dyn Pending>) -> JobId {
        self.work.started += 1;
        let id = JobId(self.work.started);
        self.work.jobs.push(Running {
            id,
            title: title.text,
            matters: title.matters,
            line,
            device,
            first_step: None,
            task,
        });
        self.ctx.request_repaint();
        id
    }
}
