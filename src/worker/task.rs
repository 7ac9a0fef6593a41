//! Gives the caller a handle to one job on a worker.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};

use crate::device::{Password, Progress};
use crate::job::JobError;
use crate::link::Cancel;

pub(super) enum TaskMessage {
    Progress(Progress),
    NeedPassword(Sender<Option<Password>>),
    WrongPassword,
}

/// The worker reports to a task, and sees its cancel, through this.
pub(super) struct Reporter {
    pub messages: Sender<TaskMessage>,
    pub cancel: Cancel,
}

/// Holds what the window shows of a running job. Dropping it cancels the job.
pub struct TaskState {
    pub progress: Progress,
    messages: Receiver<TaskMessage>,
    asking: Option<Sender<Option<Password>>>,
    wrong_password: bool,
    cancel: Cancel,
}

pub struct Task<T, E = JobError> {
    pub state: TaskState,
    result: Receiver<Result<T, E>>,
}

impl TaskState {
    pub fn cancel(&self) {
        self.cancel.cancel();
    }

    pub fn wants_password(&self) -> bool {
        self.asking.is_some()
    }

    pub fn password_was_wrong(&self) -> bool {
        self.wrong_password
    }

    pub fn give_password(&mut self, password: Option<Password>) {
        self.wrong_password = false;
        if let Some(asking) = self.asking.take() {
            _ = asking.send(password);
        }
    }
}

impl Drop for TaskState {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl<T, E: From<JobError>> Task<T, E> {
    pub(super) fn new() -> (Self, Reporter, Sender<Result<T, E>>) {
        let (message_sender, messages) = mpsc::channel();
        let (result_sender, result) = mpsc::channel();
        let cancel = Cancel::default();
        let state = TaskState {
            progress: Progress::Busy,
            messages,
            asking: None,
            wrong_password: false,
            cancel: cancel.clone(),
        };
        (Self { state, result }, Reporter { messages: message_sender, cancel }, result_sender)
    }

    /// Brings the state up to date, and gives the result once there is one. It never waits.
    pub fn poll(&mut self) -> Option<Result<T, E>> {
        for message in self.state.messages.try_iter() {
            match message {
                TaskMessage::Progress(progress) => self.state.progress = progress,
                TaskMessage::WrongPassword => self.state.wrong_password = true,
                TaskMessage::NeedPassword(asking) => self.state.asking = Some(asking),
            }
        }
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(JobError::Crashed.into())),
        }
    }
}
