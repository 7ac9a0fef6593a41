//! Simulates the GSM module's tasks. Each moves through its steps with the clock, and reaches no network.

use std::time::Duration;

use chrono::TimeDelta;

use super::Memory;

const STEP_TIME: Duration = Duration::from_millis(1200);
const NOBODY: u8 = 255;
/// A wrong APN makes the task fail at this step.
const ACTIVATING_PROFILE: u8 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TaskKind {
    Connection = 1,
    Sms = 2,
    ClockSync = 3,
    UpdateCheck = 4,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TaskOutcome {
    Running = 1,
    Succeeded = 2,
    Failed = 3,
}

pub(super) struct SimTask {
    pub kind: TaskKind,
    started: Duration,
    steps: Vec<u8>,
    outcome: TaskOutcome,
    /// Holds the codes of the subscriber and the server.
    to: (u8, u8),
    /// If the task has its own step and result, their ids begin with this.
    record: Option<String>,
}

impl SimTask {
    /// The subscriber and the server count from 1.
    pub fn connection(memory: &mut Memory, subscriber: u8, server: u8) -> Self {
        let record = format!("subscriber{subscriber}_server{server}");
        let task = Self::online(memory, TaskKind::Connection, &format!("{record}_host"), &[6, 7, 8, 9, 10]);
        Self { to: (subscriber - 1, server - 1), record: Some(record), ..task }
    }

    pub fn clock_sync(memory: &mut Memory) -> Self {
        Self {
            record: Some("sync".into()),
            ..Self::online(memory, TaskKind::ClockSync, "sntp_host", &[11, 12, 13, 14])
        }
    }

    pub fn update_check(memory: &mut Memory) -> Self {
        Self::online(memory, TaskKind::UpdateCheck, "ftp_host", &[15, 16, 18])
    }

    pub fn sms(memory: &mut Memory) -> Self {
        Self {
            record: Some("sms".into()),
            ..Self::new(memory, TaskKind::Sms, vec![1, 2, 5, 19], TaskOutcome::Succeeded)
        }
    }

    /// With no APN it fails while joining the network, and with no host at the first of its own steps.
    fn online(memory: &mut Memory, kind: TaskKind, host: &str, own_steps: &[u8]) -> Self {
        let apn = format!("sim{}_apn", memory.code("active_sim") + 1);
        let mut steps = [&[1, 2, ACTIVATING_PROFILE, 4, 5], own_steps].concat();
        let fails_at = if is_blank(memory, &apn) {
            Some(ACTIVATING_PROFILE)
        } else {
            own_steps.first().copied().filter(|_| is_blank(memory, host))
        };
        steps.retain(|step| fails_at.is_none_or(|last| *step <= last));
        Self::new(memory, kind, steps, if fails_at.is_some() { TaskOutcome::Failed } else { TaskOutcome::Succeeded })
    }

    fn new(memory: &Memory, kind: TaskKind, steps: Vec<u8>, outcome: TaskOutcome) -> Self {
        Self { kind, started: memory.clock().now(), steps, outcome, to: (NOBODY, NOBODY), record: None }
    }

    /// Publishes the task's progress, and returns the task unless it has ended.
    pub fn advance(self, memory: &mut Memory) -> Option<Self> {
        let done = (memory.clock().now() - self.started).div_duration_f32(STEP_TIME) as usize;
        let step = self.steps.get(done).or(self.steps.last()).copied().unwrap_or(0);
        let outcome = if done < self.steps.len() { TaskOutcome::Running } else { self.outcome };
        for (id, code) in
            [("task", self.kind as u8), ("task_subscriber", self.to.0), ("task_server", self.to.1), ("task_attempt", 1)]
        {
            memory.set(id, code.into());
        }
        for record in self.record.as_deref().into_iter().chain(["task"]) {
            memory.set(&format!("{record}_step"), step.into());
            memory.set(&format!("{record}_result"), (outcome as u8).into());
        }
        if (self.kind, outcome) == (TaskKind::ClockSync, TaskOutcome::Succeeded) {
            memory.ahead = TimeDelta::zero();
        }
        (outcome == TaskOutcome::Running).then_some(self)
    }
}

pub(super) fn is_blank(memory: &mut Memory, id: &str) -> bool {
    memory.get(id).held() == Some(&crate::profile::Value::Text(String::new()))
}
