//! Provides the handles through which other threads use a worker.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::Duration;

use super::line_loop::{LineCommand, LineLoop};
use super::subscription::Poll;
use super::task::Reporter;
use super::{DeviceId, LineContext, Selection, Subscription, Task, Urgency, Wake, WorkerEvent};
use crate::device::Device;
use crate::job::{Context, JobError, SampleTimer};
use crate::link::{Cancel, Line};
use crate::store::Store;

/// Dropping it stops polling, and closes the line once the work that was not cancelled is done.
pub struct Worker {
    commands: Arc<Sender<LineCommand>>,
    events: Receiver<WorkerEvent>,
    closing: Cancel,
    thread: Option<JoinHandle<()>>,
}

/// Runs work on one device from any thread, without keeping the line open.
pub struct DeviceHandle {
    commands: Weak<Sender<LineCommand>>,
    device: DeviceId,
}

impl DeviceHandle {
    pub fn run<T: Send + 'static, E: From<JobError> + Send + 'static>(
        &self,
        urgency: Urgency,
        job: impl FnOnce(&mut Context) -> Result<T, E> + Send + 'static,
    ) -> Task<T, E> {
        let device = self.device;
        let (task, command) = queue(urgency, move |line_loop, line, reporter| {
            line_loop.run_on_device(line, device, urgency, reporter, job)
        });
        if let Some(commands) = self.commands.upgrade() {
            _ = commands.send(command);
        }
        task
    }
}

/// Returns the task that waits for the job's result, and the command that runs the job.
fn queue<T: Send + 'static, E: From<JobError> + Send + 'static>(
    urgency: Urgency,
    job: impl FnOnce(&mut LineLoop, &mut Line, &Reporter) -> Result<T, E> + Send + 'static,
) -> (Task<T, E>, LineCommand) {
    let (task, reporter, result) = Task::new();
    (task, LineCommand::Run(urgency, Box::new(move |line_loop, line| _ = result.send(job(line_loop, line, &reporter)))))
}

impl Worker {
    pub fn start(mut line: Line, store: Store, wake: Wake) -> Self {
        let (commands, inbox) = mpsc::channel();
        let (outbox, events) = mpsc::channel();
        let closing = Cancel::default();
        let traffic = outbox.clone();
        let stop = closing.clone();
        line.set_traffic_listener(move |entry, counters| _ = traffic.send(WorkerEvent::Traffic(entry, counters)));
        let thread = std::thread::spawn(move || LineLoop::new(inbox, outbox, wake, store, stop).serve(line));
        Self { commands: Arc::new(commands), events, closing, thread: Some(thread) }
    }

    pub fn events(&self) -> impl Iterator<Item = WorkerEvent> {
        self.events.try_iter()
    }

    /// Hands an identified device over to the worker.
    pub fn adopt(&self, device: Device) -> DeviceId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = DeviceId(NEXT.fetch_add(1, Ordering::Relaxed));
        self.readopt(id, device);
        id
    }

    /// Adds or replaces a device that already has an id.
    pub fn readopt(&self, id: DeviceId, device: Device) {
        self.send(LineCommand::Adopt(id, Box::new(device)));
    }

    pub fn forget(&self, device: DeviceId) {
        self.send(LineCommand::Forget(device));
    }

    pub fn run<T: Send + 'static, E: From<JobError> + Send + 'static>(
        &self,
        device: DeviceId,
        urgency: Urgency,
        job: impl FnOnce(&mut Context) -> Result<T, E> + Send + 'static,
    ) -> Task<T, E> {
        self.device_handle(device).run(urgency, job)
    }

    pub fn device_handle(&self, device: DeviceId) -> DeviceHandle {
        DeviceHandle { commands: Arc::downgrade(&self.commands), device }
    }

    /// Runs work that needs the line but no known device, such as identifying or scanning.
    pub fn run_on_line<T: Send + 'static, E: From<JobError> + Send + 'static>(
        &self,
        urgency: Urgency,
        job: impl FnOnce(LineContext) -> Result<T, E> + Send + 'static,
    ) -> Task<T, E> {
        let (task, command) =
            queue(urgency, move |line_loop, line, reporter| line_loop.run_on_line(line, urgency, reporter, job));
        self.send(command);
        task
    }

    pub fn watch(&self, device: DeviceId, selection: Selection, every: Duration) -> Subscription {
        let (sender, samples) = mpsc::channel();
        let stop = Cancel::default();
        self.send(LineCommand::Poll(Poll {
            device,
            selection,
            timer: SampleTimer::new(every),
            sleep: Default::default(),
            samples: sender,
            stop: stop.clone(),
        }));
        Subscription { samples, stop }
    }

    /// Closes the worker as dropping does, and returns its thread to wait for.
    pub fn close(mut self) -> Option<JoinHandle<()>> {
        self.thread.take()
    }

    /// If the thread is gone, a task sees its channel close.
    fn send(&self, command: LineCommand) {
        _ = self.commands.send(command);
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.closing.cancel();
    }
}
