//! Listens at one address. Each caller is identified on a thread of its own, so that none can delay another.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::call::{Call, CallerFilter, DropReason, InboundEvent};
use super::handler::ConnectionHandler;
use crate::link::{Cancel, CaptureRecorder, LineSettings, LinkError, Listener};
use crate::profile::Catalog;

/// At most this number of connections are identified at once. A further one displaces the oldest, so silent callers
/// cannot keep a wanted one out.
pub const MAX_UNIDENTIFIED: usize = 256;
const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

pub struct InboundOptions {
    pub settings: LineSettings,
    pub catalog: Catalog,
    pub filter: CallerFilter,
    pub recorder: CaptureRecorder,
    /// It is called from another thread after each event.
    pub wake: Arc<dyn Fn() + Send + Sync>,
}

/// Listens until it is dropped. Calls that it has handed over continue.
pub struct InboundServer {
    pub address: SocketAddr,
    events: Receiver<InboundEvent>,
    stop: Cancel,
    callers: Arc<AtomicUsize>,
    thread: Option<JoinHandle<()>>,
}

struct UnidentifiedCaller {
    peer: SocketAddr,
    cancel: Cancel,
    thread: JoinHandle<()>,
}

impl InboundServer {
    pub fn start(listener: Listener, options: InboundOptions) -> Self {
        let InboundOptions { settings, catalog, filter, recorder, wake } = options;
        let (sender, events) = mpsc::channel();
        let callers = Arc::<AtomicUsize>::default();
        let filter = Arc::new(filter);
        let handler =
            ConnectionHandler { settings, catalog, filter, recorder, callers: callers.clone(), events: sender, wake };
        let address = listener.address();
        let stop = Cancel::default();
        let stopped = stop.clone();
        let thread = std::thread::spawn(move || accept_callers(&listener, &handler, &stopped));
        Self { address, events, stop, callers, thread: Some(thread) }
    }

    /// Stops listening, and waits until the address is free.
    pub fn close(mut self) {
        self.stop.cancel();
        if let Some(thread) = self.thread.take() {
            _ = thread.join();
        }
    }

    /// Returns the number of admitted callers that are connected now.
    pub fn callers(&self) -> usize {
        self.callers.load(Ordering::Relaxed)
    }

    /// It never waits.
    pub fn events(&self) -> impl Iterator<Item = InboundEvent> {
        self.events.try_iter()
    }

    /// Waits only briefly, so that a loop around it can check for a cancel.
    pub fn next_event(&self) -> Option<InboundEvent> {
        self.events.recv_timeout(CANCEL_CHECK_INTERVAL).ok()
    }

    /// Waits for the first caller that the filter admits. `on_dropped` is told of the others.
    pub fn first_call(
        self,
        wait: Duration,
        cancel: &Cancel,
        mut on_dropped: impl FnMut(SocketAddr, DropReason),
    ) -> Result<Call, LinkError> {
        let started = Instant::now();
        while started.elapsed() < wait {
            match self.next_event() {
                Some(InboundEvent::Call(call)) => return Ok(*call),
                Some(InboundEvent::Dropped(peer, refusal)) => on_dropped(peer, refusal),
                Some(InboundEvent::Traffic(..)) | None => {}
            }
            cancel.check()?;
        }
        Err(LinkError::nobody_called(&self.address))
    }
}

impl Drop for InboundServer {
    fn drop(&mut self) {
        self.stop.cancel();
        self.events().for_each(InboundEvent::leave_unserved);
    }
}

fn accept_callers(listener: &Listener, handler: &ConnectionHandler, stop: &Cancel) {
    let mut unidentified: VecDeque<UnidentifiedCaller> = VecDeque::new();
    while let Ok(tcp) = listener.accept(Duration::MAX, stop) {
        let Some(peer) = tcp.peer() else { continue };
        unidentified.retain(|caller| !caller.thread.is_finished());
        if unidentified.len() >= MAX_UNIDENTIFIED
            && let Some(oldest) = unidentified.pop_front()
        {
            oldest.cancel.cancel();
            handler.report(InboundEvent::Dropped(oldest.peer, DropReason::Crowded));
        }
        let cancel = Cancel::default();
        let own_cancel = cancel.clone();
        let own_handler = handler.clone();
        match std::thread::Builder::new().spawn(move || own_handler.handle(peer, tcp, &own_cancel)) {
            Ok(thread) => unidentified.push_back(UnidentifiedCaller { peer, cancel, thread }),
            Err(error) => tracing::error!("no thread for the call from {peer}: {error}"),
        }
    }
    for caller in unidentified {
        caller.cancel.cancel();
    }
}
