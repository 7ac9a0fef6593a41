//! Runs a line's thread, with its queues of jobs, its devices and its polls.

use std::collections::{HashMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use super::subscription::Poll;
use super::{DeviceId, Wake, WorkerEvent};
use crate::device::Device;
use crate::link::{Cancel, Line};
use crate::store::Store;

pub(super) enum LineCommand {
    Adopt(DeviceId, Box<Device>),
    Forget(DeviceId),
    Run(Urgency, QueuedJob),
    Poll(Poll),
}

pub(super) struct LineLoop {
    commands: Receiver<LineCommand>,
    events: Sender<WorkerEvent>,
    pub wake: Wake,
    pub store: Rc<Store>,
    closing: Cancel,
    devices: HashMap<DeviceId, Device>,
    urgent: VecDeque<QueuedJob>,
    background: VecDeque<QueuedJob>,
    /// This is set while an urgent job runs. Urgent jobs do not pre-empt each other.
    in_urgent: bool,
    pub polls: Vec<Poll>,
    /// Maps each device whose last poll failed to the time of its next try.
    pub silent: HashMap<DeviceId, Duration>,
    /// Until this time, polling leaves the line to other work.
    pub shared_until: Duration,
}

impl LineLoop {
    pub fn new(
        commands: Receiver<LineCommand>,
        events: Sender<WorkerEvent>,
        wake: Wake,
        store: Store,
        closing: Cancel,
    ) -> Self {
        Self {
            commands,
            events,
            wake,
            store: Rc::new(store),
            closing,
            devices: HashMap::new(),
            urgent: VecDeque::new(),
            background: VecDeque::new(),
            in_urgent: false,
            polls: Vec::new(),
            silent: HashMap::new(),
            shared_until: Duration::ZERO,
        }
    }

    /// Returns when the handle is gone and the urgent work that it left is done.
    pub fn serve(mut self, mut line: Line) {
        loop {
            self.run_urgent(&mut line);
            if let Some(job) = self.background.pop_front() {
                self.run(job, &mut line);
                continue;
            }
            self.poll_one(&mut line, false);
            let idle = self.urgent.is_empty() && self.background.is_empty();
            let wait = self.next_due().map_or(Duration::MAX, |due| due.saturating_sub(line.clock().now()));
            match line.clock().receive(&self.commands, if idle { wait } else { Duration::ZERO }) {
                Ok(command) => self.take(command),
                Err(RecvTimeoutError::Disconnected) if idle => return,
                Err(_) => {}
            }
        }
    }

    pub fn run_urgent(&mut self, line: &mut Line) {
        while !self.in_urgent {
            self.take_waiting();
            let Some(job) = self.urgent.pop_front() else { return };
            self.in_urgent = true;
            self.run(job, line);
            self.in_urgent = false;
        }
    }

    /// Returns whether a poll should give the line up.
    pub fn is_wanted(&mut self) -> bool {
        self.take_waiting();
        self.closing.is_cancelled() || !self.in_urgent && !self.urgent.is_empty()
    }

    fn take_waiting(&mut self) {
        while let Ok(command) = self.commands.try_recv() {
            self.take(command);
        }
    }

    /// A panic drops the task's result channel, which its owner sees as a crash. The line carries on.
    fn run(&mut self, job: QueuedJob, line: &mut Line) {
        _ = catch_unwind(AssertUnwindSafe(|| job(self, line)));
        (self.wake)();
    }

    fn take(&mut self, command: LineCommand) {
        match command {
            LineCommand::Adopt(id, device) => {
                self.silent.remove(&id);
                self.devices.insert(id, *device);
            }
            LineCommand::Forget(id) => {
                self.devices.remove(&id);
                self.silent.remove(&id);
                self.polls.retain(|poll| poll.device != id);
            }
            LineCommand::Run(Urgency::Now, job) => self.urgent.push_back(job),
            LineCommand::Run(Urgency::Background, job) => self.background.push_back(job),
            LineCommand::Poll(poll) => self.polls.push(poll),
        }
    }

    pub fn device(&self, id: DeviceId) -> Option<Device> {
        self.devices.get(&id).cloned()
    }

    /// Returns whether what was read from `device` may be shown as this one's.
    pub fn holds(&self, id: DeviceId, device: &Device) -> bool {
        self.devices.get(&id).is_some_and(|held| held.profile.id() == device.profile.id())
    }

    /// Stores the device as a job left it, unless another job has changed its route, identity or profile meanwhile.
    pub fn update(&mut self, id: DeviceId, before: &Device, after: Device) {
        let same = |a: &Device, b: &Device| {
            a.route == b.route && a.identity == b.identity && Arc::ptr_eq(&a.profile, &b.profile)
        };
        if let Some(held) = self.devices.get_mut(&id).filter(|held| same(held, before)) {
            *held = after.clone();
            if !same(before, &after) {
                self.emit(WorkerEvent::Changed(id, Box::new(after)));
            }
        }
    }

    pub fn emit(&self, event: WorkerEvent) {
        _ = self.events.send(event);
        (self.wake)();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Urgency {
    /// The user waits for this job. It starts after the current exchange, and other work waits for it.
    Now,
    /// The job is long, such as a download. Urgent work and polling go on between its requests.
    Background,
}

pub(super) type QueuedJob = Box<dyn FnOnce(&mut LineLoop, &mut Line) + Send>;
