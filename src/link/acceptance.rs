//! Records whether the user trusts the caller at the other end of a line.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Anyone can call a listening port. Until the user names or accepts a caller, it gets no write and no password.
/// A clone shares the state, so the window can accept a caller whose line belongs to a worker.
#[derive(Clone, Debug)]
pub struct Acceptance {
    /// Names the caller, as it identifies itself, and the address that it calls from.
    pub caller: String,
    accepted: Arc<AtomicBool>,
}

impl Acceptance {
    pub fn pending(caller: String) -> Self {
        Self { caller, accepted: Arc::default() }
    }

    pub fn accept(&self) {
        self.accepted.store(true, Ordering::Relaxed);
    }

    pub fn is_accepted(&self) -> bool {
        self.accepted.load(Ordering::Relaxed)
    }
}
