//! Taking calls at one address. Each caller is identified on a thread of its own, so that none can hold up another.

use std::io;
use std::net::SocketAddr;
use std::sync::mpsc::{self, Receiver, SendError, Sender};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::Wake;
use crate::device::{Caller, DeviceError, DeviceQuery, answer_call};
use crate::link::{
    Cancel, Line, LineSettings, LinkError, LinkProperties, Listener, OpenFault, SerialSettings, Tcp, TimeSource,
    Traffic, Transport,
};
use crate::profile::Catalog;

/// At one address at once, identified or not. Any more are turned away, and a terminal then calls again.
pub const MAX_CALLERS: usize = 50;
const LOOK_UP_EVERY: Duration = Duration::from_millis(50);

/// Someone who called and answers.
pub struct Call {
    pub peer: SocketAddr,
    /// Dropping it ends the call.
    pub line: Line,
    /// The error is of a device that answers, but is not recognised.
    pub caller: Result<Caller, DeviceError>,
}

pub enum InboundEvent {
    Call(Box<Call>),
    /// Silent, babbling, or gone before it was identified.
    Dropped(SocketAddr, DeviceError),
    TurnedAway,
    /// Of a caller who is being identified.
    Traffic(SocketAddr, Traffic),
}

/// Listens until it is dropped. Calls that it has handed over go on.
pub struct InboundServer {
    pub address: SocketAddr,
    news: Receiver<InboundEvent>,
    stop: Cancel,
    /// Each open connection holds a count of it, and so does the listening thread.
    seats: Weak<()>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Clone)]
struct ConnectionHandler {
    settings: LineSettings,
    catalog: Catalog,
    seek: DeviceQuery,
    news: Sender<InboundEvent>,
    stop: Cancel,
    wake: Wake,
}

impl InboundServer {
    /// `seek` tells what to look for in a caller that is no terminal.
    pub fn start(listener: Listener, settings: LineSettings, catalog: Catalog, seek: DeviceQuery, wake: Wake) -> Self {
        let ((sender, news), stop, address) = (mpsc::channel(), Cancel::default(), listener.address());
        let operator = ConnectionHandler { settings, catalog, seek, news: sender, stop: stop.clone(), wake };
        let own_seat = Arc::new(());
        let seats = Arc::downgrade(&own_seat);
        let thread = Some(std::thread::spawn(move || operator.serve(&listener, &own_seat)));
        Self { address, news, stop, seats, thread }
    }

    /// As dropping it, and waits until the address is free.
    pub fn close(mut self) {
        self.stop.cancel();
        _ = self.thread.take().map(JoinHandle::join);
    }

    /// How many are connected now, identified or not.
    pub fn callers(&self) -> usize {
        self.seats.strong_count().saturating_sub(1)
    }

    /// It never waits.
    pub fn news(&self) -> impl Iterator<Item = InboundEvent> {
        self.news.try_iter()
    }

    /// Waits so long for the first caller who answers. `dropped` hears of those who do not.
    pub fn first_call(
        self,
        wait: Duration,
        cancel: &Cancel,
        mut dropped: impl FnMut(SocketAddr, DeviceError),
    ) -> Result<Call, LinkError> {
        let started = Instant::now();
        while started.elapsed() < wait {
            match self.news.recv_timeout(LOOK_UP_EVERY) {
                Ok(InboundEvent::Call(call)) => return Ok(*call),
                Ok(InboundEvent::Dropped(peer, error)) => dropped(peer, error),
                _ => {}
            }
            cancel.check()?;
        }
        Err(LinkError::Open { place: self.address.to_string(), fault: OpenFault::NobodyCalled, detail: String::new() })
    }
}

impl Drop for InboundServer {
    fn drop(&mut self) {
        self.stop.cancel();
        self.news().for_each(InboundEvent::leave_unserved);
    }
}

impl InboundEvent {
    /// A call that nobody has served is cut and not ended, so that its terminal tries again.
    fn leave_unserved(self) {
        if let Self::Call(mut call) = self {
            call.line.close();
        }
    }
}

impl ConnectionHandler {
    fn serve(&self, listener: &Listener, seats: &Arc<()>) {
        while let Ok(tcp) = listener.accept(Duration::MAX, &self.stop) {
            let Some(peer) = tcp.peer() else { continue };
            // The first count is our own.
            if Arc::strong_count(seats) > MAX_CALLERS {
                self.tell(InboundEvent::TurnedAway);
                continue;
            }
            let (operator, seated) = (self.clone(), CountedTcp { tcp, seat: Some(seats.clone()) });
            if let Err(error) = std::thread::Builder::new().spawn(move || operator.greet(peer, seated)) {
                tracing::error!("no thread for the call from {peer}: {error}");
            }
        }
    }

    fn greet(&self, peer: SocketAddr, seated: CountedTcp) {
        let mut line = Line::new(Box::new(seated), self.settings.clone(), TimeSource::Real);
        let operator = self.clone();
        line.set_tap(move |entry, _| operator.tell(InboundEvent::Traffic(peer, entry)));
        // The port differs from call to call, so only the host can name a device that has no serial number.
        let seek = DeviceQuery { place: peer.ip().to_string(), ..self.seek.clone() };
        match answer_call(&mut line, &self.stop, &self.catalog, &seek) {
            Err(error @ DeviceError::Link(_)) => {
                drop(line);
                self.tell(InboundEvent::Dropped(peer, error));
            }
            caller => self.tell(InboundEvent::Call(Box::new(Call { peer, line, caller }))),
        }
    }

    fn tell(&self, news: InboundEvent) {
        match self.news.send(news) {
            Ok(()) => (self.wake)(),
            Err(SendError(news)) => news.leave_unserved(),
        }
    }
}

/// A connection that counts towards the limit for as long as it is open.
struct CountedTcp {
    tcp: Tcp,
    seat: Option<Arc<()>>,
}

impl Transport for CountedTcp {
    fn properties(&self) -> LinkProperties {
        self.tcp.properties()
    }

    fn open(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        self.tcp.open(wire, cancel)
    }

    fn close(&mut self) {
        drop(self.seat.take());
        self.tcp.close();
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.tcp.send(bytes)
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        self.tcp.receive(into, wait)
    }
}
