//! Sends AT commands and reads their result codes.

use std::time::Duration;

use crate::link::time::SLICE;
use crate::link::{Cancel, LinkError, TimeSource, Transport};

/// A modem answers a command within this time, unless the command is a dial.
pub(super) const COMMAND_TIMEOUT: Duration = Duration::from_secs(3);
/// No modem answers with a longer line, so the rest of it is dropped.
const MAX_LINE_LEN: usize = 200;

/// A modem ends its answer with one of these lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum ResultCode {
    Ok,
    Connect,
    Busy,
    NoCarrier,
    NoAnswer,
    NoDialtone,
    NoNetwork,
    /// The modem refused in another way, with this text.
    Error(String),
}

#[derive(Default)]
pub(super) struct ModemAnswer {
    /// This is `None` if no result code came in time.
    pub code: Option<ResultCode>,
    /// Holds the state from a `+CREG` line, if the answer had one.
    pub registration: Option<u8>,
}

impl ResultCode {
    fn parse(line: &str) -> Option<Self> {
        Some(match line {
            "OK" => Self::Ok,
            "BUSY" => Self::Busy,
            "NO CARRIER" => Self::NoCarrier,
            "NO ANSWER" => Self::NoAnswer,
            "NO DIALTONE" | "NO DIAL TONE" => Self::NoDialtone,
            "+CME ERROR: 30" | "+CME ERROR: no network service" => Self::NoNetwork,
            "ERROR" | "DELAYED" | "BLACKLISTED" => Self::Error(line.to_owned()),
            _ if line.starts_with("+CME ERROR") => Self::Error(line.to_owned()),
            _ if line.starts_with("CONNECT") => Self::Connect,
            _ => return None,
        })
    }
}

/// Reads `+CREG: MODE,STATE`, which may have more fields.
fn registration_state(line: &str) -> Option<u8> {
    line.strip_prefix("+CREG:")?.split(',').nth(1)?.trim().parse().ok()
}

/// Talks to a modem while it is in command mode.
pub(super) struct CommandPort {
    pub port: Box<dyn Transport>,
    pub clock: TimeSource,
}

impl CommandPort {
    pub fn command(&mut self, command: &str, timeout: Duration, cancel: &Cancel) -> Result<ModemAnswer, LinkError> {
        self.discard_for(Duration::ZERO, cancel)?;
        self.write(format!("{command}\r").as_bytes())?;
        self.read_answer(timeout, cancel)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.port.send(bytes).map_err(LinkError::lost)
    }

    /// Skips the echo and any other line that is not a result code.
    /// It reads byte by byte, because what follows `CONNECT` is the device's data.
    pub fn read_answer(&mut self, timeout: Duration, cancel: &Cancel) -> Result<ModemAnswer, LinkError> {
        let deadline = self.clock.now() + timeout;
        let mut answer = ModemAnswer::default();
        let mut line = Vec::new();
        while answer.code.is_none() && self.clock.now() < deadline {
            cancel.check()?;
            let mut byte = [0];
            if self.read(&mut byte, SLICE)? == 0 {
                continue;
            }
            if !matches!(byte[0], b'\r' | b'\n') {
                line.push(byte[0]);
                line.truncate(MAX_LINE_LEN);
                continue;
            }
            let text = String::from_utf8_lossy(&line).trim().to_owned();
            answer.code = ResultCode::parse(&text);
            answer.registration = registration_state(&text).or(answer.registration);
            line.clear();
        }
        Ok(answer)
    }

    /// Sends nothing for this time, and drops what arrives.
    pub fn discard_for(&mut self, time: Duration, cancel: &Cancel) -> Result<(), LinkError> {
        let deadline = self.clock.now() + time;
        loop {
            cancel.check()?;
            let left = deadline.saturating_sub(self.clock.now());
            self.read(&mut [0; 4096], left.min(SLICE))?;
            if left.is_zero() {
                return Ok(());
            }
        }
    }

    fn read(&mut self, into: &mut [u8], wait: Duration) -> Result<usize, LinkError> {
        self.port.receive(into, wait).map_err(LinkError::lost)
    }
}
