//! The parts of this screen, its dialogs and its finished jobs report to their owner through these events.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};

use crate::job::verify::{Laboratory, Plan, Run};
use crate::ui::shell::Workspace;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum VerifyPage {
    #[default]
    Plan,
    Run,
    Protocols,
}

pub enum ScreenEvent {
    Show(VerifyPage),
    EditPlan(Box<Plan>, Option<PathBuf>),
    PlanClosed,
    /// It is `None` if the run could not begin.
    RunBegun(Option<Box<Run>>),
    RunResumed(Box<Run>),
    RunSuspended,
    /// The run has become these protocols, given by their numbers.
    Issued(Vec<String>),
    LaboratoryChanged(Box<Laboratory>),
}

pub struct Inbox<T> {
    sender: Sender<T>,
    receiver: Receiver<T>,
}

pub struct Outbox<T>(Sender<T>);

impl<T> Default for Inbox<T> {
    fn default() -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { sender, receiver }
    }
}

impl<T> Inbox<T> {
    pub fn outbox(&self) -> Outbox<T> {
        Outbox(self.sender.clone())
    }

    pub fn next(&self) -> Option<T> {
        self.receiver.try_recv().ok()
    }
}

impl<T> Clone for Outbox<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Outbox<T> {
    /// The event is dropped if its receiver no longer exists.
    pub fn post(&self, ws: &Workspace, event: T) {
        _ = self.0.send(event);
        ws.ctx.request_repaint();
    }
}
