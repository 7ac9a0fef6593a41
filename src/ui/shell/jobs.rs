//! Starts a screen's work and delivers its result. The UI thread never waits.

use std::any::Any;

use poll_promise::Promise;

use super::device_view::LineId;
use super::notices::JobOrigin;
use super::work::{JobId, JobOptions};
use super::workspace::{Screen, Workspace};
use crate::job::{Context, JobError};
use crate::store::{self, Store};
use crate::text::{Localize, tr};
use crate::worker::{DeviceId, LineContext};

impl Workspace {
    /// Runs a job on its device's line. The status bar shows it with a Stop button, and its prompts appear
    /// automatically.
    pub fn run<T, E>(
        &mut self,
        device: DeviceId,
        options: JobOptions,
        job: impl FnOnce(&mut Context) -> Result<T, E> + Send + 'static,
        then: impl FnOnce(&mut Workspace, Result<T, E>) + 'static,
    ) -> Option<JobId>
    where
        T: Send + 'static,
        E: From<JobError> + Send + 'static,
    {
        let origin = JobOrigin { device, title: options.title.clone(), work: Any::type_id(&job) };
        self.notices.retain(|notice| notice.origin.as_ref() != Some(&origin));
        let then = |ws: &mut Workspace, result| {
            ws.reporting_job = Some(origin);
            then(ws, result);
        };
        let line = self.line(self.device(device)?.line)?;
        let task = line.worker.run(device, options.urgency, job);
        self.ctx.request_repaint();
        Some(self.work.track(line.id, Some(device), options, Box::new((task, Some(then)))))
    }

    /// Runs an urgent job that only reads. An error is reported, and `then` runs only on success.
    pub fn read_device<T: Send + 'static>(
        &mut self,
        device: DeviceId,
        job: impl FnOnce(&mut Context) -> Result<T, JobError> + Send + 'static,
        then: impl FnOnce(&mut Workspace, T) + 'static,
    ) {
        self.run(device, JobOptions::reading(self.t.get("job-reading")), job, |ws, result| {
            if let Some(value) = ws.report_unless_cancelled(result) {
                then(ws, value);
            }
        });
    }

    /// Works like [`Self::run`], for work on the line as a whole.
    pub fn run_on_line<T, E>(
        &mut self,
        line: LineId,
        options: JobOptions,
        job: impl FnOnce(LineContext) -> Result<T, E> + Send + 'static,
        then: impl FnOnce(&mut Workspace, Result<T, E>) + 'static,
    ) -> Option<JobId>
    where
        T: Send + 'static,
        E: From<JobError> + Send + 'static,
    {
        let task = self.line(line)?.worker.run_on_line(options.urgency, job);
        self.ctx.request_repaint();
        Some(self.work.track(line, None, options, Box::new((task, Some(then)))))
    }

    /// Runs what needs the disk or the database on a thread of its own.
    pub fn off_thread<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Store) -> T + Send + 'static,
        then: impl FnOnce(&mut Workspace, T) + 'static,
    ) {
        let store = self.store.clone();
        let ctx = self.ctx.clone();
        let (sender, promise) = Promise::new();
        std::thread::spawn(move || {
            sender.send(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&store))));
            ctx.request_repaint();
        });
        let mut waiting = Some((promise, then));
        self.work.promises.push(Box::new(move || {
            let (promise, then) = waiting.take_if(|(promise, _)| promise.ready().is_some())?;
            Some(Box::new(move |ws: &mut Workspace| match promise.block_and_take() {
                Ok(result) => then(ws, result),
                Err(_) => _ = ws.report_err::<()>(Err(JobError::Crashed)),
            }))
        }));
    }

    /// Works like [`Self::off_thread`], but an error is reported, and `then` runs only on success.
    pub fn try_off_thread<T: Send + 'static, E: Localize + Send + 'static>(
        &mut self,
        work: impl FnOnce(&Store) -> Result<T, E> + Send + 'static,
        then: impl FnOnce(&mut Workspace, T) + 'static,
    ) {
        self.off_thread(work, |ws, result| {
            if let Some(value) = ws.report_err(result) {
                then(ws, value);
            }
        });
    }

    /// Changes the database off the UI thread and reports an error. The stored data is then loaded again.
    pub fn change_store<T: Send + 'static>(
        &mut self,
        change: impl FnOnce(&Store) -> store::Result<T> + Send + 'static,
    ) {
        self.off_thread(change, |ws, changed| {
            ws.report_err(changed);
            ws.refresh_stored();
        });
    }

    /// Works like [`Self::run`], and the callback also receives the state of the screen `S`.
    pub fn run_for<S: Screen, T, E>(
        &mut self,
        device: DeviceId,
        options: JobOptions,
        job: impl FnOnce(&mut Context) -> Result<T, E> + Send + 'static,
        then: impl FnOnce(&mut S, &mut Workspace, Result<T, E>) + 'static,
    ) -> Option<JobId>
    where
        T: Send + 'static,
        E: From<JobError> + Send + 'static,
    {
        self.run(device, options, job, |ws, result| ws.later_for(|screen, ws| then(screen, ws, result)))
    }

    /// Works like [`Self::off_thread`], and the callback also receives the state of the screen `S`.
    pub fn off_thread_for<S: Screen, T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Store) -> T + Send + 'static,
        then: impl FnOnce(&mut S, &mut Workspace, T) + 'static,
    ) {
        self.off_thread(work, |ws, result| ws.later_for(|screen, ws| then(screen, ws, result)));
    }

    /// Runs `then` with the state of the screen `S`, as soon as the present callback or frame has ended.
    pub fn later_for<S: Screen>(&mut self, then: impl FnOnce(&mut S, &mut Workspace) + 'static) {
        self.screen_calls.push(Box::new(|screens, ws| {
            let screen = screens.iter_mut().find_map(|screen| (&mut **screen as &mut dyn Any).downcast_mut());
            match screen {
                Some(screen) => then(screen, ws),
                None => tracing::error!("{} is not in the table of screens", std::any::type_name::<S>()),
            }
        }));
        self.ctx.request_repaint();
    }

    /// Gives `then` all that would be lost if every device were disconnected now.
    pub fn list_losses(&mut self, then: impl FnOnce(&mut Workspace, Vec<String>) + 'static) {
        self.screen_calls.push(Box::new(|screens, ws| {
            let losses = ws.losses(screens);
            then(ws, losses);
        }));
        self.ctx.request_repaint();
    }

    pub(super) fn losses(&self, screens: &[Box<dyn Screen>]) -> Vec<String> {
        let jobs = self.work.jobs.iter().filter(|job| job.warns_on_close);
        let jobs = jobs.map(|job| tr!(self.t, "close-job", job = job.title.as_str()));
        screens.iter().filter_map(|screen| screen.unfinished(self)).chain(jobs).collect()
    }

    /// Runs `then` before the next frame.
    pub fn later(&mut self, then: impl FnOnce(&mut Workspace) + 'static) {
        self.work.later.push(Box::new(then));
        self.ctx.request_repaint();
    }
}
