//! Holds the work that is under way, with the callbacks that wait for it.

use std::time::{Duration, Instant};

use super::device_view::LineId;
use crate::device::Progress;
use crate::job::JobError;
use crate::worker::{DeviceId, Task, TaskState, Urgency};

/// `W` is always the workspace. It is a parameter so that the workspace can hold the queue without a circular import.
type DueCallback<W> = Box<dyn FnOnce(&mut W)>;

/// Identifies a job for as long as it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobId(u64);

/// Sets how a job is shown in the status bar and queued on its line.
pub struct JobOptions {
    pub(super) title: String,
    pub(super) urgency: Urgency,
    /// Closing the window asks first, since it would interrupt this job.
    warns_on_close: bool,
}

impl JobOptions {
    /// The job is urgent and changes nothing.
    pub fn reading(title: String) -> Self {
        Self { title, urgency: Urgency::Now, warns_on_close: false }
    }

    /// The job is urgent and may change the device.
    pub fn writing(title: String) -> Self {
        Self { title, urgency: Urgency::Now, warns_on_close: true }
    }

    /// The job is long and shares the line.
    pub fn background(title: String) -> Self {
        Self { title, urgency: Urgency::Background, warns_on_close: true }
    }
}

pub struct RunningJob<W> {
    pub id: JobId,
    pub title: String,
    pub warns_on_close: bool,
    pub line: LineId,
    pub device: Option<DeviceId>,
    /// This holds the time of the first progress report, and the number of steps that were done then.
    first_step: Option<(Instant, u64)>,
    task: Box<dyn PendingTask<W>>,
}

pub struct WorkQueue<W> {
    pub jobs: Vec<RunningJob<W>>,
    pub(super) promises: Vec<Box<dyn FnMut() -> Option<DueCallback<W>>>>,
    pub(super) later: Vec<DueCallback<W>>,
    started: u64,
    /// A test supplies these paths in place of the system's dialogs.
    #[cfg(test)]
    pub picks: Vec<std::path::PathBuf>,
}

pub(super) trait PendingTask<W> {
    fn state(&self) -> &TaskState;
    fn state_mut(&mut self) -> &mut TaskState;
    fn finish(&mut self) -> Option<DueCallback<W>>;
}

impl<W, T: 'static, E: From<JobError> + 'static, F: FnOnce(&mut W, Result<T, E>) + 'static> PendingTask<W>
    for (Task<T, E>, Option<F>)
{
    fn state(&self) -> &TaskState {
        &self.0.state
    }

    fn state_mut(&mut self) -> &mut TaskState {
        &mut self.0.state
    }

    fn finish(&mut self) -> Option<DueCallback<W>> {
        let result = self.0.poll()?;
        let then = self.1.take()?;
        Some(Box::new(|ws| then(ws, result)))
    }
}

impl<W> RunningJob<W> {
    pub fn state(&self) -> &TaskState {
        self.task.state()
    }

    pub fn state_mut(&mut self) -> &mut TaskState {
        self.task.state_mut()
    }

    /// Returns the progress from 0 to 1, if the job counts its steps.
    pub fn share(&self) -> Option<f32> {
        let Progress::Steps { done, total } = self.state().progress else { return None };
        Some(done as f32 / total.max(1) as f32)
    }

    /// Estimates the time left from the pace so far.
    pub fn time_left(&self) -> Option<Duration> {
        let Progress::Steps { done, total } = self.state().progress else { return None };
        let (since, first) = self.first_step?;
        let elapsed = since.elapsed();
        let steps = done.checked_sub(first).filter(|steps| *steps > 0 && elapsed > Duration::from_millis(500))?;
        Duration::try_from_secs_f64(elapsed.as_secs_f64() * total.saturating_sub(done) as f64 / steps as f64).ok()
    }
}

impl<W> Default for WorkQueue<W> {
    fn default() -> Self {
        Self {
            jobs: Vec::new(),
            promises: Vec::new(),
            later: Vec::new(),
            started: 0,
            #[cfg(test)]
            picks: Vec::new(),
        }
    }
}

impl<W> WorkQueue<W> {
    pub(super) fn track(
        &mut self,
        line: LineId,
        device: Option<DeviceId>,
        options: JobOptions,
        task: Box<dyn PendingTask<W>>,
    ) -> JobId {
        self.started += 1;
        let id = JobId(self.started);
        let JobOptions { title, warns_on_close, .. } = options;
        self.jobs.push(RunningJob { id, title, warns_on_close, line, device, first_step: None, task });
        id
    }

    pub fn job(&self, id: JobId) -> Option<&RunningJob<W>> {
        self.jobs.iter().find(|job| job.id == id)
    }

    pub fn cancel(&self, id: JobId) {
        if let Some(job) = self.job(id) {
            job.state().cancel();
        }
    }

    pub fn is_running(&self, id: Option<JobId>) -> bool {
        id.is_some_and(|id| self.job(id).is_some())
    }

    /// Returns the callbacks whose work has ended.
    pub fn finished(&mut self) -> Vec<DueCallback<W>> {
        let mut due = Vec::new();
        self.jobs.retain_mut(|job| {
            let then = job.task.finish();
            if let Progress::Steps { done, .. } = job.state().progress {
                job.first_step = job.first_step.filter(|(_, first)| *first <= done).or(Some((Instant::now(), done)));
            }
            then.map(|then| due.push(then)).is_none()
        });
        self.promises.retain_mut(|promise| promise().map(|then| due.push(then)).is_none());
        // These run last, so that they do not see a job as gone before its result has been handled.
        due.append(&mut self.later);
        due
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_idle(&self) -> bool {
        self.jobs.is_empty() && self.promises.is_empty() && self.later.is_empty()
    }
}
