//! Makes and accepts TCP connections.

use std::io;
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::socket::Socket;
use super::time::SLICE;
use super::{Cancel, LinkError, LinkProperties, OpenFault, SerialSettings, Transport};

const CONNECT_DEADLINE: Duration = Duration::from_secs(5);

pub struct Tcp {
    source: TcpOrigin,
    stream: Option<Socket>,
}

enum TcpOrigin {
    Dial(String),
    /// The remote device made the connection. When it ends, only the remote device can make another.
    Call(SocketAddr),
}

impl Tcp {
    pub fn client(address: &str) -> Self {
        Self { source: TcpOrigin::Dial(address.to_owned()), stream: None }
    }

    pub fn peer(&self) -> Option<SocketAddr> {
        self.stream.as_ref()?.peer()
    }

    fn stream(&mut self) -> io::Result<&mut Socket> {
        Ok(self.stream.as_mut().ok_or(io::ErrorKind::NotConnected)?)
    }
}

impl Transport for Tcp {
    fn properties(&self) -> LinkProperties {
        if matches!(self.source, TcpOrigin::Dial(_)) { LinkProperties::NETWORK } else { LinkProperties::INCOMING }
    }

    fn open(&mut self, _: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        if self.stream.is_none() {
            self.stream = match &self.source {
                TcpOrigin::Dial(address) => Some(connect(address, cancel)?),
                TcpOrigin::Call(peer) => return Err(LinkError::open(&peer.to_string(), OpenFault::CallEnded, "")),
            };
        }
        Ok(())
    }

    fn close(&mut self) {
        self.stream = None;
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream()?.send(bytes)
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        self.stream()?.receive(into, wait)
    }
}

/// Neither a name look-up nor a connect can be interrupted, so they run on a thread that is abandoned on a cancel.
fn connect(address: &str, cancel: &Cancel) -> Result<Socket, LinkError> {
    let (sender, receiver) = mpsc::channel();
    let place = address.to_owned();
    std::thread::spawn(move || sender.send(connect_blocking(&place)));
    let started = Instant::now();
    loop {
        cancel.check()?;
        match receiver.recv_timeout(SLICE) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) if started.elapsed() < 3 * CONNECT_DEADLINE => {}
            Err(error) => return Err(LinkError::open(address, OpenFault::Unreachable, error)),
        }
    }
}

fn connect_blocking(address: &str) -> Result<Socket, LinkError> {
    let mut result = Err(io::Error::from(io::ErrorKind::NotFound));
    for socket in resolve(address)? {
        result = TcpStream::connect_timeout(&socket, CONNECT_DEADLINE).and_then(Socket::new);
        if result.is_ok() {
            break;
        }
    }
    result.map_err(|error| LinkError::open(address, OpenFault::Unreachable, error))
}

fn resolve(address: &str) -> Result<Vec<SocketAddr>, LinkError> {
    address.to_socket_addrs().map(Iterator::collect).map_err(|error| {
        let fault =
            if error.kind() == io::ErrorKind::InvalidInput { OpenFault::BadAddress } else { OpenFault::Unreachable };
        LinkError::open(address, fault, error)
    })
}

/// Listens on exactly the address that it was given.
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
}

impl Listener {
    pub fn bind(address: &str) -> Result<Self, LinkError> {
        let bind = |addresses: Vec<SocketAddr>| {
            let socket = TcpListener::bind(addresses.as_slice())?;
            socket.set_nonblocking(true)?;
            Ok(Self { address: socket.local_addr()?, socket })
        };
        bind(resolve(address)?).map_err(|error: io::Error| LinkError::open(address, OpenFault::CannotListen, error))
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn accept(&self, wait: Duration, cancel: &Cancel) -> Result<Tcp, LinkError> {
        let started = Instant::now();
        loop {
            cancel.check()?;
            // A caller who hangs up at once is no reason to stop waiting for another.
            if let Ok((stream, peer)) = self.socket.accept()
                && let Ok(stream) = Socket::new(stream)
            {
                return Ok(Tcp { source: TcpOrigin::Call(peer), stream: Some(stream) });
            }
            if started.elapsed() >= wait {
                return Err(LinkError::nobody_called(&self.address));
            }
            std::thread::sleep(SLICE / 2);
        }
    }
}
