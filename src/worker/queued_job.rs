//! Runs one job on the worker's thread.

use std::sync::mpsc;
use std::time::Duration;

use super::line_loop::{LineLoop, Urgency};
use super::task::{Reporter, TaskMessage};
use super::{DeviceId, WorkerEvent};
use crate::device::{Device, DeviceError, JobObserver, Password, Progress, Session, Snapshot, YieldPoint};
use crate::job::{Context, JobError};
use crate::link::{Cancel, Line};

const PASSWORD_WAIT: Duration = Duration::from_secs(300);

/// A job that uses a line but no known device gets this context.
pub struct LineContext<'a> {
    pub line: &'a mut Line,
    pub observer: &'a mut dyn JobObserver,
    pub cancel: Cancel,
}

/// Reports a running job's progress to its owner, and lends the line to other work.
pub(super) struct WorkerObserver<'a> {
    pub line_loop: &'a mut LineLoop,
    pub device: Option<DeviceId>,
    pub work: RunningWork<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum RunningWork<'a> {
    Job(Urgency, &'a Reporter),
    /// Urgent work cancels a poll, which starts again afterwards, so that one sample is never spread over a long wait.
    Poll(&'a Cancel),
}

impl JobObserver for WorkerObserver<'_> {
    fn progress(&mut self, progress: Progress) {
        if let RunningWork::Job(_, reporter) = self.work {
            _ = reporter.messages.send(TaskMessage::Progress(progress));
            (self.line_loop.wake)();
        }
    }

    fn password(&mut self, line: &mut Line) -> Option<Password> {
        let RunningWork::Job(_, reporter) = self.work else { return None };
        let (sender, answer) = mpsc::channel();
        reporter.messages.send(TaskMessage::NeedPassword(sender)).ok()?;
        (self.line_loop.wake)();
        let asked = std::time::Instant::now();
        while !reporter.cancel.is_cancelled() && asked.elapsed() < PASSWORD_WAIT {
            match answer.recv_timeout(Duration::from_millis(50)) {
                Err(mpsc::RecvTimeoutError::Timeout) => self.lend_line(line, YieldPoint::Waiting),
                answer => return answer.ok()?,
            }
        }
        None
    }

    fn password_again(&mut self, line: &mut Line) -> Option<Password> {
        let RunningWork::Job(_, reporter) = self.work else { return None };
        reporter.messages.send(TaskMessage::WrongPassword).ok()?;
        self.password(line)
    }

    fn on_snapshot(&mut self, device: &Device, snapshot: &Snapshot) {
        if let Some(id) = self.device.filter(|id| self.line_loop.holds(*id, device)) {
            self.line_loop.emit(WorkerEvent::Read(id, snapshot.clone().into()));
        }
    }

    fn lend_line(&mut self, line: &mut Line, point: YieldPoint) {
        match self.work {
            RunningWork::Poll(cancel) if self.line_loop.is_wanted() => cancel.cancel(),
            RunningWork::Job(Urgency::Now, _) if point == YieldPoint::Waiting => self.line_loop.poll_one(line, true),
            RunningWork::Job(Urgency::Background, _) => {
                let probing = line.set_probing(false);
                self.line_loop.run_urgent(line);
                self.line_loop.poll_one(line, true);
                self.line_loop.run_urgent(line);
                line.set_probing(probing);
            }
            RunningWork::Poll(_) | RunningWork::Job(Urgency::Now, _) => {}
        }
    }
}

impl LineLoop {
    pub(super) fn run_on_line<T>(
        &mut self,
        line: &mut Line,
        urgency: Urgency,
        reporter: &Reporter,
        work: impl FnOnce(LineContext) -> T,
    ) -> T {
        let mut observer = WorkerObserver { line_loop: self, device: None, work: RunningWork::Job(urgency, reporter) };
        work(LineContext { line, observer: &mut observer, cancel: reporter.cancel.clone() })
    }

    pub(super) fn run_on_device<T, E: From<JobError>>(
        &mut self,
        line: &mut Line,
        id: DeviceId,
        urgency: Urgency,
        reporter: &Reporter,
        work: impl FnOnce(&mut Context) -> Result<T, E>,
    ) -> Result<T, E> {
        let device = self.device(id).filter(|_| !reporter.cancel.is_cancelled());
        let before = device.ok_or(JobError::from(DeviceError::CANCELLED))?;
        let store = self.store.clone();
        let mut observer =
            WorkerObserver { line_loop: self, device: Some(id), work: RunningWork::Job(urgency, reporter) };
        let session = Session::new(line, &mut observer, before.clone(), reporter.cancel.clone());
        let mut context = Context { session, store: &store };
        let result = work(&mut context);
        let after = context.session.device;
        self.update(id, &before, after);
        result
    }
}
