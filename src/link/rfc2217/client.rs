//! Implements the client of an RFC 2217 converter.

use std::collections::{HashMap, HashSet, VecDeque};
use std::io;
use std::time::{Duration, Instant};

use super::telnet::{
    self, BINARY, COM_PORT, CONFIRMED, DO, DONT, PortCommand, SUPPRESS_GO_AHEAD, TelnetDecoder, TelnetItem, WILL, WONT,
};
use crate::link::time::SLICE;
use crate::link::{Cancel, LinkError, LinkProperties, OpenFault, SerialSettings, Tcp, Transport};

const CONFIRM_TIMEOUT: Duration = Duration::from_secs(5);
/// While we wait for a confirmation, no more data than this is kept.
const MAX_UNREAD: usize = 4096;
const OUR_REQUESTS: [(u8, u8); 5] =
    [(WILL, BINARY), (DO, BINARY), (WILL, SUPPRESS_GO_AHEAD), (DO, SUPPRESS_GO_AHEAD), (WILL, COM_PORT)];

pub struct Rfc2217 {
    address: String,
    tcp: Tcp,
    connection: ConverterState,
}

/// Holds what the two ends of one connection have agreed on.
#[derive(Default)]
struct ConverterState {
    decoder: TelnetDecoder,
    unread: VecDeque<u8>,
    /// Each verb is sent only once for an option, or the two ends would confirm each other for ever.
    sent: HashSet<(u8, u8)>,
    /// This is `None` until the converter says whether it takes port commands.
    takes_commands: Option<bool>,
    /// Holds the latest value that the converter has confirmed, by the code of its command.
    confirmed: HashMap<u8, Vec<u8>>,
    wire: Option<SerialSettings>,
}

impl Rfc2217 {
    pub fn new(address: &str) -> Self {
        Self { address: address.to_owned(), tcp: Tcp::client(address), connection: ConverterState::default() }
    }

    fn error(&self, fault: OpenFault, detail: impl ToString) -> LinkError {
        LinkError::open(&self.address, fault, detail)
    }

    fn negotiate(&mut self, cancel: &Cancel) -> Result<(), LinkError> {
        for (verb, option) in OUR_REQUESTS {
            self.send_once(verb, option).map_err(|error| self.error(OpenFault::Unreachable, error))?;
        }
        self.wait_until(cancel, |state| state.takes_commands.is_some())?;
        if self.connection.takes_commands == Some(true) { Ok(()) } else { Err(self.error(OpenFault::NotRfc2217, "")) }
    }

    /// A converter that keeps another speed would look like a silent device, so each setting must be confirmed.
    fn set_port(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        let format = PortCommand::for_format(wire);
        let mut commands = format.to_vec();
        if self.connection.wire.is_none_or(|old| old.dtr != wire.dtr || old.rts != wire.rts) {
            commands.extend(PortCommand::for_control_lines(wire));
        }
        self.connection.confirmed.clear();
        let bytes: Vec<u8> = commands.iter().flat_map(PortCommand::encode).collect();
        self.tcp.send(&bytes).map_err(|error| self.error(OpenFault::Unreachable, error))?;
        self.wait_until(cancel, |state| format.iter().all(|command| state.confirmed.contains_key(&command.code)))?;
        // Some converters pad the value that they confirm.
        let taken = |command: &PortCommand| {
            self.connection.confirmed.get(&command.code).is_some_and(|value| value.starts_with(&command.value))
        };
        if !format.iter().all(taken) {
            return Err(self.error(OpenFault::SettingsRefused, wire));
        }
        self.connection.wire = Some(*wire);
        Ok(())
    }

    /// A time-out is not an error here, so the caller checks the state afterwards.
    fn wait_until(&mut self, cancel: &Cancel, done: impl Fn(&ConverterState) -> bool) -> Result<(), LinkError> {
        let started = Instant::now();
        while !done(&self.connection) && started.elapsed() < CONFIRM_TIMEOUT {
            cancel.check()?;
            self.read(SLICE).map_err(|error| self.error(OpenFault::Unreachable, error))?;
            self.connection.unread.truncate(MAX_UNREAD);
        }
        Ok(())
    }

    fn read(&mut self, wait: Duration) -> io::Result<()> {
        let mut chunk = [0; 512];
        let count = self.tcp.receive(&mut chunk, wait)?;
        for &byte in &chunk[..count] {
            match self.connection.decoder.push(byte) {
                Some(TelnetItem::Data(byte)) => self.connection.unread.push_back(byte),
                Some(TelnetItem::Negotiation { verb, option }) => self.answer(verb, option)?,
                Some(TelnetItem::Port(PortCommand { code, value })) if code > CONFIRMED => {
                    self.connection.confirmed.insert(code - CONFIRMED, value);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn answer(&mut self, verb: u8, option: u8) -> io::Result<()> {
        if option == COM_PORT && matches!(verb, DO | DONT) {
            self.connection.takes_commands = Some(verb == DO);
        }
        let known = matches!(option, BINARY | SUPPRESS_GO_AHEAD | COM_PORT);
        match verb {
            DO => self.send_once(if known { WILL } else { WONT }, option),
            WILL => self.send_once(if known { DO } else { DONT }, option),
            _ => Ok(()),
        }
    }

    fn send_once(&mut self, verb: u8, option: u8) -> io::Result<()> {
        if self.connection.sent.insert((verb, option)) {
            self.tcp.send(&telnet::negotiation(verb, option))?;
        }
        Ok(())
    }

    fn connect(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        self.tcp.open(wire, cancel)?;
        if self.connection.takes_commands.is_none() {
            self.negotiate(cancel)?;
        }
        if self.connection.wire == Some(*wire) { Ok(()) } else { self.set_port(wire, cancel) }
    }
}

impl Transport for Rfc2217 {
    fn properties(&self) -> LinkProperties {
        LinkProperties::CONVERTER
    }

    fn open(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        self.connect(wire, cancel).inspect_err(|_| self.close())
    }

    fn close(&mut self) {
        self.tcp.close();
        self.connection = ConverterState::default();
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.tcp.send(&telnet::escape(bytes))
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        if self.connection.unread.is_empty() {
            self.read(wait)?;
        }
        io::Read::read(&mut self.connection.unread, into)
    }
}
