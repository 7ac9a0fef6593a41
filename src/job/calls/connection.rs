//! Counts a caller's connection towards the limit while it is open.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::greeting::MAX_GREETING_LEN;
use crate::job::mutex::lock;
use crate::link::{Cancel, LinkError, LinkProperties, SerialSettings, Tcp, Transport};

/// One address takes this number of identified callers. For named callers the limit is twice as high, so that others
/// cannot keep them out.
pub const MAX_CALLERS: usize = 256;

/// The handler of a call still needs this state after the line has taken the connection.
pub(super) struct ConnectionState {
    callers: Arc<AtomicUsize>,
    counted: AtomicBool,
    /// A greeting that comes late is found here.
    first_bytes: Mutex<Vec<u8>>,
}

impl ConnectionState {
    pub fn new(callers: Arc<AtomicUsize>) -> Arc<Self> {
        Arc::new(Self { callers, counted: AtomicBool::new(false), first_bytes: Mutex::default() })
    }

    /// Returns `false` if no place is free.
    pub fn take_slot(&self, named: bool) -> bool {
        let limit = if named { 2 * MAX_CALLERS } else { MAX_CALLERS };
        self.counted.store(true, Ordering::Relaxed);
        self.callers.fetch_add(1, Ordering::Relaxed) < limit
    }

    pub fn first_bytes(&self) -> Vec<u8> {
        lock(&self.first_bytes).clone()
    }

    fn free_slot(&self) {
        if self.counted.swap(false, Ordering::Relaxed) {
            self.callers.fetch_sub(1, Ordering::Relaxed);
        }
    }
}

impl Drop for ConnectionState {
    fn drop(&mut self) {
        self.free_slot();
    }
}

pub(super) struct CountedTcp {
    pub tcp: Tcp,
    pub properties: LinkProperties,
    pub state: Arc<ConnectionState>,
}

impl Transport for CountedTcp {
    fn properties(&self) -> LinkProperties {
        self.properties
    }

    fn open(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        self.tcp.open(wire, cancel)
    }

    fn close(&mut self) {
        self.state.free_slot();
        self.tcp.close();
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.tcp.send(bytes)
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        let count = self.tcp.receive(into, wait)?;
        let mut first = lock(&self.state.first_bytes);
        let room = MAX_GREETING_LEN - first.len();
        first.extend(&into[..count.min(room)]);
        Ok(count)
    }
}
