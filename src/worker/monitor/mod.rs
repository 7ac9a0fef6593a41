//! Measures one device on a thread of its own, so that recording and alarms go on whether or not a window is drawn.

mod messages;
mod monitor_loop;

use messages::lock;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};

use self::monitor_loop::MonitorLoop;
use super::Wake;
use crate::device::Device;
use crate::store::Store;

pub use messages::{MonitorCommand, MonitorNotice, MonitorUpdate, Readout};

/// Dropping it ends the thread.
pub struct Monitor {
    commands: Sender<MonitorCommand>,
    updates: Arc<Mutex<MonitorUpdate>>,
    thread: std::thread::JoinHandle<()>,
}

impl Monitor {
    /// `signal` gives an alarm's sound, and must not wait for it.
    pub fn start(store: Store, device: Device, wake: Wake, signal: Wake) -> Self {
        let (commands, inbox) = mpsc::channel();
        let updates = Arc::<Mutex<MonitorUpdate>>::default();
        let shared = updates.clone();
        let thread = std::thread::spawn(move || MonitorLoop::new(store, device, shared).serve(&inbox, &wake, &signal));
        Self { commands, updates, thread }
    }

    /// Waits until the commands given so far are carried out, and their results are on the disk.
    pub fn finish(self) {
        drop(self.commands);
        _ = self.thread.join();
    }

    pub fn command(&self, command: MonitorCommand) {
        _ = self.commands.send(command);
    }

    pub fn updates(&self) -> MonitorUpdate {
        std::mem::take(&mut lock(&self.updates))
    }
}
