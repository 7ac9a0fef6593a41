//! Dials, carries and ends a modem's call.

use std::io;
use std::time::Duration;

use super::commands::{COMMAND_TIMEOUT, CommandPort, ResultCode};
use super::settings::DialUp;
use crate::link::{Cancel, DialFault, LinkError, LinkProperties, OpenFault, SerialSettings, TimeSource, Transport};

const DIAL_TIMEOUT: Duration = Duration::from_secs(120);
const REDIAL_PAUSE: Duration = Duration::from_secs(2);
/// The far modem loses bytes that are sent at once after `CONNECT`.
const CONNECT_PAUSE: Duration = Duration::from_secs(1);
/// `+++` is a command only with a second of silence on each side.
const GUARD_TIME: Duration = Duration::from_millis(1200);
const DTR_LOW_TIME: Duration = Duration::from_millis(500);
/// A modem that has just been switched on is given this number of seconds to find its network.
const NETWORK_SEARCH_SECONDS: u32 = 10;
/// These turn the echo off, select text results, make a low DTR hang up, and report a busy line. A modem may refuse any
/// of them.
const USUAL_SETUP: [&str; 3] = ["ATE0V1", "AT&D2", "ATX4"];
const NO_CARRIER: &[u8] = b"NO CARRIER\r\n";
/// A frame may hold the words `NO CARRIER`, but then its other bytes follow within this time.
const NO_CARRIER_SILENCE: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, PartialEq, Eq)]
enum DialState {
    OnHook,
    Dialling,
    Online,
    /// The modem has reported the end of the call, so it takes commands again.
    Lost,
}

pub struct Modem {
    commands: CommandPort,
    dial_up: DialUp,
    state: DialState,
    wire: SerialSettings,
    dials: u16,
    /// This fault is reported once no dial is left.
    last_fault: DialFault,
    /// Holds the latest bytes of the call. They came at `tail_at`.
    tail: Vec<u8>,
    tail_at: Duration,
}

impl Modem {
    pub fn new(port: Box<dyn Transport>, dial_up: DialUp, clock: TimeSource) -> Self {
        Self {
            commands: CommandPort { port, clock },
            dial_up,
            state: DialState::OnHook,
            wire: SerialSettings::default(),
            dials: 0,
            last_fault: DialFault::CallLost,
            tail: Vec::new(),
            tail_at: Duration::ZERO,
        }
    }

    fn error(&self, fault: DialFault, detail: &str) -> LinkError {
        LinkError::open(&self.dial_up.to_string(), OpenFault::Dial(fault), detail)
    }

    fn has_dials_left(&self) -> bool {
        self.dials <= u16::from(self.dial_up.redials)
    }

    fn call(&mut self, cancel: &Cancel) -> Result<(), LinkError> {
        self.set_up(cancel)?;
        self.check_network(cancel)?;
        while self.has_dials_left() {
            if self.dials > 0 {
                self.commands.discard_for(REDIAL_PAUSE, cancel)?;
            }
            match self.dial(cancel)? {
                Some(fault) => self.last_fault = fault,
                None => {
                    self.last_fault = DialFault::CallLost;
                    self.tail.clear();
                    return Ok(());
                }
            }
        }
        Err(self.error(self.last_fault, ""))
    }

    fn set_up(&mut self, cancel: &Cancel) -> Result<(), LinkError> {
        let [first, others @ ..] = USUAL_SETUP;
        if self.commands.command(first, COMMAND_TIMEOUT, cancel)?.code.is_none() {
            // A program that was killed may have left the modem in a call.
            self.state = DialState::Online;
            self.hang_up();
            if self.commands.command(first, COMMAND_TIMEOUT, cancel)?.code.is_none() {
                return Err(self.error(DialFault::NoModem, ""));
            }
        }
        for command in others {
            self.commands.command(command, COMMAND_TIMEOUT, cancel)?;
        }
        let Some(init) = &self.dial_up.init else { return Ok(()) };
        match self.commands.command(&init.to_string(), 3 * COMMAND_TIMEOUT, cancel)?.code {
            Some(ResultCode::Ok) => Ok(()),
            Some(ResultCode::Error(words)) => Err(self.error(DialFault::InitRefused, &words)),
            _ => Err(self.error(DialFault::InitRefused, "-")),
        }
    }

    /// A modem on a telephone line does not know this command, so it passes the check.
    fn check_network(&mut self, cancel: &Cancel) -> Result<(), LinkError> {
        const SEARCHING: u8 = 2;
        const NOT_REGISTERED: [u8; 3] = [0, 3, 4];
        for _ in 0..NETWORK_SEARCH_SECONDS {
            let answer = self.commands.command("AT+CREG?", COMMAND_TIMEOUT, cancel)?;
            match answer.registration {
                _ if answer.code == Some(ResultCode::NoNetwork) => break,
                Some(state) if NOT_REGISTERED.contains(&state) => break,
                Some(SEARCHING) => self.commands.discard_for(Duration::from_secs(1), cancel)?,
                _ => return Ok(()),
            }
        }
        Err(self.error(DialFault::NoNetwork, ""))
    }

    /// Returns the fault of a dial that is worth repeating, or `None` when the call is up.
    fn dial(&mut self, cancel: &Cancel) -> Result<Option<DialFault>, LinkError> {
        cancel.check()?;
        self.dials += 1;
        self.state = DialState::Dialling;
        let command = format!("ATD{}", self.dial_up.number);
        let Some(code) = self.commands.command(&command, DIAL_TIMEOUT, cancel)?.code else {
            self.hang_up();
            return Ok(Some(DialFault::NoAnswer));
        };
        self.state = if code == ResultCode::Connect { DialState::Online } else { DialState::OnHook };
        match code {
            ResultCode::Connect => {
                let clock = &self.commands.clock;
                clock.pause_until(clock.now() + CONNECT_PAUSE, cancel)?;
                Ok(None)
            }
            ResultCode::Busy => Ok(Some(DialFault::Busy)),
            ResultCode::NoCarrier | ResultCode::Ok => Ok(Some(DialFault::NoCarrier)),
            ResultCode::NoAnswer => Ok(Some(DialFault::NoAnswer)),
            ResultCode::NoDialtone => Ok(Some(DialFault::NoDialtone)),
            ResultCode::NoNetwork => Err(self.error(DialFault::NoNetwork, "")),
            ResultCode::Error(words) => Err(self.error(DialFault::DialRefused, &words)),
        }
    }

    /// Calls cost money, so no cancel interrupts this.
    fn hang_up(&mut self) {
        let state = std::mem::replace(&mut self.state, DialState::OnHook);
        if state == DialState::OnHook || self.hang_up_by_command(state) == Ok(true) {
            return;
        }
        tracing::warn!("the modem on {} did not confirm the end of its call; DTR is dropped", self.dial_up.port);
        let never = Cancel::default();
        _ = self.commands.port.open(&SerialSettings { dtr: false, ..self.wire }, &never);
        self.commands.clock.sleep(DTR_LOW_TIME);
        _ = self.commands.port.open(&self.wire, &never);
    }

    /// Returns whether the modem confirmed it.
    fn hang_up_by_command(&mut self, state: DialState) -> Result<bool, LinkError> {
        let never = Cancel::default();
        let mut online = state == DialState::Online;
        if state == DialState::Dialling {
            // Any character stops a dial, but the call may have come up just before it.
            self.commands.write(b"\r")?;
            online = matches!(self.commands.read_answer(GUARD_TIME, &never)?.code, None | Some(ResultCode::Connect));
        }
        if !online && self.send_hang_up()? {
            return Ok(true);
        }
        self.commands.discard_for(GUARD_TIME, &never)?;
        self.commands.write(b"+++")?;
        self.commands.read_answer(2 * GUARD_TIME, &never)?;
        self.send_hang_up()
    }

    fn send_hang_up(&mut self) -> Result<bool, LinkError> {
        let answer = self.commands.command("ATH0", COMMAND_TIMEOUT, &Cancel::default())?;
        Ok(matches!(answer.code, Some(ResultCode::Ok | ResultCode::NoCarrier)))
    }

    fn check_carrier(&mut self) -> io::Result<()> {
        if self.tail == NO_CARRIER && self.commands.clock.now() >= self.tail_at + NO_CARRIER_SILENCE {
            self.state = DialState::Lost;
        }
        if self.state == DialState::Online { Ok(()) } else { Err(io::Error::other("NO CARRIER")) }
    }
}

impl Transport for Modem {
    fn properties(&self) -> LinkProperties {
        LinkProperties::DIAL_UP
    }

    /// The settings are those of our own modem's port, so they do not change during a call.
    fn open(&mut self, wire: &SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        if self.state == DialState::Online {
            return Ok(());
        }
        if !self.has_dials_left() {
            return Err(self.error(self.last_fault, ""));
        }
        self.wire = *wire;
        self.commands.port.open(wire, cancel)?;
        let Err(error) = self.call(cancel) else { return Ok(()) };
        self.close();
        // A line that reports itself lost is dialled again, and a broken port must not be.
        Err(if let LinkError::Lost(detail) = &error { self.error(DialFault::PortLost, detail) } else { error })
    }

    fn close(&mut self) {
        self.hang_up();
        self.commands.port.close();
    }

    fn renew_dials(&mut self) {
        self.dials = u16::from(self.state == DialState::Online);
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        // A reply is complete before the next request, so these words were not a part of one.
        if self.tail == NO_CARRIER {
            self.state = DialState::Lost;
        }
        self.check_carrier()?;
        self.commands.port.send(bytes)
    }

    fn receive(&mut self, into: &mut [u8], wait: Duration) -> io::Result<usize> {
        let count = self.commands.port.receive(into, wait)?;
        if count > 0 {
            self.tail.extend(&into[..count]);
            self.tail.drain(..self.tail.len().saturating_sub(NO_CARRIER.len()));
            self.tail_at = self.commands.clock.now();
        }
        self.check_carrier()?;
        Ok(count)
    }
}

impl Drop for Modem {
    fn drop(&mut self) {
        self.hang_up();
    }
}
