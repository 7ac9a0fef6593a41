//! Simulates a Hayes modem whose every call leads to the same devices.

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use crate::link::{Cancel, LinkError, LinkProperties, Transport};
use crate::modbus::Framing;
use crate::sim::SimBus;
use crate::sim::serve::serve_line;

const GUARD_TIME: Duration = Duration::from_secs(1);
const MAX_COMMAND_LEN: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DialResult {
    Connect,
    Busy,
    NoCarrier,
    NoAnswer,
    NoDialtone,
    NoNetwork,
}

#[derive(Default)]
pub struct DialPlan {
    /// The dials get these results in turn. The last one is repeated.
    pub results: VecDeque<DialResult>,
    /// The first call is lost in place of the reply of this number.
    pub lose_at_reply: Option<u32>,
}

/// The modem is at the far end of the program's serial port. The devices hear only what is sent during a call.
struct SimModem<'a> {
    port: &'a mut dyn Transport,
    plan: DialPlan,
    on_command: &'a mut (dyn FnMut(&str) + Send),
    echo: bool,
    online: bool,
    command: Vec<u8>,
    heard_at: Instant,
    /// `+++` has come after a silence. Another silence makes it a command.
    escape_pending: bool,
}

/// Serves the port until the work is cancelled. `on_command` is told of each AT command.
pub fn serve_modem(
    port: &mut dyn Transport,
    bus: &SimBus,
    framing: Option<Framing>,
    plan: DialPlan,
    on_command: &mut (dyn FnMut(&str) + Send),
    cancel: &Cancel,
) -> Result<(), LinkError> {
    let heard_at = Instant::now();
    let mut modem = SimModem {
        port,
        plan,
        on_command,
        echo: true,
        online: false,
        command: Vec::new(),
        heard_at,
        escape_pending: false,
    };
    // The devices' loop also returns when an injected fault hangs up.
    while !cancel.is_cancelled() {
        serve_line(&mut modem, bus, framing, cancel)?;
        modem.lose_call().map_err(LinkError::lost)?;
    }
    Ok(())
}

impl SimModem<'_> {
    fn say(&mut self, line: &str) -> io::Result<()> {
        self.port.send(format!("\r\n{line}\r\n").as_bytes())
    }

    fn lose_call(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.online) { self.say("NO CARRIER") } else { Ok(()) }
    }

    fn take_command_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.echo {
            self.port.send(bytes)?;
        }
        for &byte in bytes {
            if byte != b'\r' {
                self.command.push(byte);
                self.command.drain(..self.command.len().saturating_sub(MAX_COMMAND_LEN));
                continue;
            }
            let line = String::from_utf8_lossy(&std::mem::take(&mut self.command)).to_ascii_uppercase();
            if let Some(start) = line.find("AT") {
                self.run(&line[start..])?;
            }
        }
        Ok(())
    }

    fn run(&mut self, command: &str) -> io::Result<()> {
        (self.on_command)(command);
        let next = self.plan.results.front().copied().unwrap_or(DialResult::Connect);
        if command.starts_with("ATD") {
            if self.plan.results.len() > 1 {
                self.plan.results.pop_front();
            }
            self.online = next == DialResult::Connect;
            return self.say(match next {
                DialResult::Connect => "CONNECT 9600/RLP",
                DialResult::Busy => "BUSY",
                DialResult::NoCarrier | DialResult::NoNetwork => "NO CARRIER",
                DialResult::NoAnswer => "NO ANSWER",
                DialResult::NoDialtone => "NO DIALTONE",
            });
        }
        if command == "AT+CREG?" {
            self.say(if next == DialResult::NoNetwork { "+CREG: 0,0" } else { "+CREG: 0,1" })?;
        }
        self.echo &= !command.starts_with("ATE0");
        self.say("OK")
    }
}

impl Transport for SimModem<'_> {
    fn properties(&self) -> LinkProperties {
        LinkProperties::DIAL_UP
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.online {
            return Ok(());
        }
        self.plan.lose_at_reply = self.plan.lose_at_reply.and_then(|number| number.checked_sub(1));
        if self.plan.lose_at_reply == Some(0) { self.lose_call() } else { self.port.send(bytes) }
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        let count = self.port.receive(into, wait)?;
        let was_silent = self.heard_at.elapsed() >= GUARD_TIME;
        if count == 0 {
            if was_silent && std::mem::take(&mut self.escape_pending) {
                self.online = false;
                self.say("OK")?;
            }
            return Ok(0);
        }
        self.heard_at = Instant::now();
        self.escape_pending = self.online && was_silent && &into[..count] == b"+++";
        if self.online {
            return Ok(count);
        }
        self.take_command_bytes(&into[..count])?;
        Ok(0)
    }
}
