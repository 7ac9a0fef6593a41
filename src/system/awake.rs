//! Keeps a Windows computer from going to sleep when it is idle.

use std::sync::mpsc::{self, Receiver, Sender};

/// The computer stays awake until this is dropped. The display may go dark, and closing the lid still stops the work.
pub struct StayAwake {
    _release: Sender<()>,
}

impl StayAwake {
    /// Windows ties the request to a thread, so each request gets its own thread and may be dropped anywhere.
    pub fn start() -> Self {
        let (release, released) = mpsc::channel();
        if cfg!(windows) {
            std::thread::spawn(move || hold_until(&released));
        }
        Self { _release: release }
    }
}

fn hold_until(released: &Receiver<()>) {
    #[cfg(windows)]
    let _request = keepawake::Builder::default()
        .idle(true)
        .create()
        .inspect_err(|error| tracing::warn!("the computer may go to sleep: {error}"));
    _ = released.recv();
}
