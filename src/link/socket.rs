//! Wraps an open TCP connection, and waits for it with a poller.
//!
//! A socket's own time-outs are not used, because Windows leaves a socket in an undefined state when one expires.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use polling::{Event, Events, Poller};
use socket2::{SockRef, TcpKeepalive};

const WRITE_DEADLINE: Duration = Duration::from_secs(5);
/// Keep-alive probes begin after this much idle time. Routers of mobile networks forget a connection in minutes.
const KEEP_ALIVE_IDLE: Duration = Duration::from_secs(30);
const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(5);
/// The poller watches one socket only, so any key will do.
const KEY: usize = 0;

pub struct Socket {
    stream: TcpStream,
    poller: Poller,
    events: Events,
}

impl Socket {
    pub fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_nonblocking(true)?;
        let keep_alive = TcpKeepalive::new().with_time(KEEP_ALIVE_IDLE).with_interval(KEEP_ALIVE_INTERVAL);
        if let Err(error) = SockRef::from(&stream).set_tcp_keepalive(&keep_alive) {
            tracing::warn!("the connection works without keep-alive: {error}");
        }
        let poller = Poller::new()?;
        // SAFETY: `drop` removes the stream from the poller before the stream is closed.
        unsafe { poller.add(&stream, Event::none(KEY))? };
        Ok(Self { stream, poller, events: Events::new() })
    }

    pub fn peer(&self) -> Option<SocketAddr> {
        self.stream.peer_addr().ok()
    }

    pub fn send(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let started = Instant::now();
        while !bytes.is_empty() {
            match self.stream.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => bytes = &bytes[count..],
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    let left = WRITE_DEADLINE.checked_sub(started.elapsed()).ok_or(ErrorKind::TimedOut)?;
                    self.wait(Event::writable(KEY), left)?;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Returns as soon as there are bytes, or with 0 after `wait`. The end of the connection is an error.
    pub fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        if !wait.is_zero() {
            self.wait(Event::readable(KEY), wait)?;
        }
        match self.stream.read(into) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(0),
            other => other,
        }
    }

    fn wait(&mut self, readiness: Event, wait: Duration) -> io::Result<()> {
        self.poller.modify(&self.stream, readiness)?;
        self.events.clear();
        self.poller.wait(&mut self.events, Some(wait))?;
        Ok(())
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        _ = self.poller.delete(&self.stream);
    }
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_socket_has_keep_alive_and_no_time_out_and_works_after_a_wait_has_expired() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut socket = Socket::new(TcpStream::connect(listener.local_addr().unwrap()).unwrap()).unwrap();
        let mut server = listener.accept().unwrap().0;
        let mut bytes = [0; 4];
        assert_eq!(socket.receive(&mut bytes, Duration::from_millis(2)).unwrap(), 0);
        assert_eq!(socket.stream.read_timeout().unwrap(), None);
        assert!(SockRef::from(&socket.stream).keepalive().unwrap());

        server.write_all(&[7]).unwrap();
        assert_eq!(socket.receive(&mut bytes, Duration::from_secs(60)).unwrap(), 1);
        drop(server);
        assert_eq!(socket.receive(&mut bytes, Duration::from_secs(60)).unwrap_err().kind(), ErrorKind::UnexpectedEof);
    }
}
