//! Handles sleep, shutdown and a lost graphics device for the window.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::system::{StayAwake, on_termination};

type UnfinishedListener = Box<dyn Fn(&str)>;

#[derive(Default)]
pub struct SystemEvents {
    awake: Option<StayAwake>,
    /// The listener was last told that this work is unfinished.
    unfinished: String,
    listener: Option<UnfinishedListener>,
    terminating: Arc<AtomicBool>,
}

impl SystemEvents {
    /// `listener` receives each change of the unfinished work, so that the work can be named if the window fails.
    pub fn listen(&mut self, ctx: &egui::Context, listener: impl Fn(&str) + 'static) {
        self.listener = Some(Box::new(listener));
        let terminating = self.terminating.clone();
        let ctx = ctx.clone();
        on_termination(move || {
            terminating.store(true, Ordering::Relaxed);
            ctx.request_repaint();
        });
    }

    /// Keeps the computer awake for as long as anything is unfinished.
    pub(super) fn set_unfinished(&mut self, unfinished: String) {
        if unfinished == self.unfinished {
            return;
        }
        self.awake = (!unfinished.is_empty()).then(|| self.awake.take().unwrap_or_else(StayAwake::start));
        if let Some(listener) = &self.listener {
            listener(&unfinished);
        }
        self.unfinished = unfinished;
    }

    /// Returns whether the system is about to end the program.
    pub(super) fn is_terminating(&self) -> bool {
        self.terminating.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_computer_is_kept_awake_only_while_work_is_unfinished() {
        let mut events = SystemEvents::default();
        let held = ["", "recording", "recording\nlistening", ""].map(|unfinished| {
            events.set_unfinished(unfinished.to_owned());
            events.awake.is_some()
        });
        assert_eq!(held, [false, true, true, false]);
    }
}
