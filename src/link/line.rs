//! Holds one line's transport and settings, and moves bytes over it.

use std::time::Duration;

use super::capture::CaptureState;
use super::doubt::DoubtTracker;
use super::server_habits::ServerHabits;
use super::stale_replies::StaleReplyGuard;
use super::time::SLICE;
use super::units::UnitRecords;
use super::{
    Acceptance, Cancel, Counters, DataBits, Direction, Heartbeats, LineSettings, LinkError, LinkProperties, Reconnect,
    Reply, SerialSettings, Target, TimeSource, Traffic, Transport,
};
use crate::modbus::{Framing, Request, UnitId};

/// No more bytes than this are buffered, even of endless noise. Two of the longest ASCII frames fit.
const MAX_KEPT: usize = 2048;
/// A lost line is not reopened more often than this.
const REOPEN_EVERY: Duration = Duration::from_millis(500);

type TrafficListener = Box<dyn FnMut(Traffic, Counters) + Send>;

/// Holds what earlier exchanges have shown of the line.
#[derive(Default)]
pub(super) struct LinkState {
    pub number: u16,
    /// The adapter is taken to echo until this number of replies have come without an echo.
    pub echoes: u8,
    pub carried_secret: bool,
    pub exception: Vec<u8>,
    /// Lately, no device has taken longer than this to begin its reply.
    pub turnaround: Duration,
    pub units: UnitRecords,
    pub server: ServerHabits,
    pub stale: StaleReplyGuard,
    pub doubts: DoubtTracker,
}

pub struct Line {
    transport: Box<dyn Transport>,
    pub(super) settings: LineSettings,
    pub(super) clock: TimeSource,
    pub(super) counters: Counters,
    pub(super) probing: bool,
    pub(super) state: LinkState,
    /// The last byte, in either direction, left the wire at this time.
    busy_until: Duration,
    /// This is `None` while the line is open, and otherwise the earliest time to try opening it.
    reopen_at: Option<Duration>,
    openings: u64,
    /// These bytes came in while the connection was being checked.
    unread: Vec<u8>,
    traffic_listener: Option<TrafficListener>,
    pub(super) gateway: Option<Box<dyn Gateway>>,
    pub(super) heartbeats: Heartbeats,
    pub(super) capture: CaptureState,
    /// Only an incoming call has one.
    acceptance: Option<Acceptance>,
}

impl Line {
    /// The transport is opened by [`Self::open`] or by the first exchange.
    pub fn new(transport: Box<dyn Transport>, settings: LineSettings, clock: TimeSource) -> Self {
        Self {
            transport,
            settings,
            clock,
            counters: Counters::default(),
            probing: false,
            state: LinkState::default(),
            busy_until: Duration::ZERO,
            reopen_at: Some(Duration::ZERO),
            openings: 0,
            unread: Vec::new(),
            traffic_listener: None,
            gateway: None,
            heartbeats: Heartbeats::default(),
            capture: CaptureState::default(),
            acceptance: None,
        }
    }

    pub fn set_traffic_listener(&mut self, traffic_listener: impl FnMut(Traffic, Counters) + Send + 'static) {
        self.traffic_listener = Some(Box::new(traffic_listener));
    }

    pub fn set_heartbeats(&mut self, heartbeats: Heartbeats) {
        self.heartbeats = heartbeats;
    }

    pub fn set_acceptance(&mut self, acceptance: Acceptance) {
        self.acceptance = Some(acceptance);
    }

    pub fn acceptance(&self) -> Option<&Acceptance> {
        self.acceptance.as_ref()
    }

    /// Fails for a caller that the user has neither named nor accepted.
    pub fn check_accepted(&self) -> Result<(), LinkError> {
        match &self.acceptance {
            Some(acceptance) if !acceptance.is_accepted() => {
                Err(LinkError::CallerNotAccepted(acceptance.caller.clone()))
            }
            _ => Ok(()),
        }
    }

    /// Returns whether this error is a lost call that the next exchange will dial again. The modem limits the number of
    /// dials.
    pub fn redials_after(&self, error: &LinkError) -> bool {
        match error {
            LinkError::Unconfirmed(cause) => self.redials_after(cause),
            _ => matches!(error, LinkError::Lost(_)) && self.properties().reconnect == Reconnect::Redial,
        }
    }

    /// Lets a modem dial again, because the user has asked to connect.
    pub fn renew_dials(&mut self) {
        self.transport.renew_dials();
    }

    /// Returns the framing that a gateway or the user has fixed, or else all that the line can carry, `likely` first.
    pub fn framings_to_try(&self, unit: Option<UnitId>, likely: Option<Framing>) -> Vec<Framing> {
        let imposed = unit.and_then(|unit| self.imposed_framing(unit));
        let mut framings = match imposed.or(self.settings.framing) {
            Some(fixed) => vec![fixed],
            None if self.settings.wire.data_bits == DataBits::Seven => vec![Framing::Ascii],
            None => self.properties().framings.to_vec(),
        };
        framings.sort_by_key(|framing| Some(*framing) != likely);
        framings
    }

    pub fn settings(&self) -> &LineSettings {
        &self.settings
    }

    pub fn clock(&self) -> &TimeSource {
        &self.clock
    }

    /// Silence is the expected answer to most probes of a search, so it is not counted as an error. Returns the old state.
    pub fn set_probing(&mut self, probing: bool) -> bool {
        std::mem::replace(&mut self.probing, probing)
    }

    pub fn counters(&self) -> Counters {
        self.counters
    }

    pub fn properties(&self) -> LinkProperties {
        self.transport.properties()
    }

    /// Counts how often the line has been opened. After a reopening, another device may be at the other end.
    pub fn openings(&self) -> u64 {
        self.openings
    }

    pub fn is_open(&self) -> bool {
        self.reopen_at.is_none()
    }

    pub fn open(&mut self, cancel: &Cancel) -> Result<(), LinkError> {
        let Some(earliest) = self.reopen_at else { return Ok(()) };
        self.clock.pause_until(earliest, cancel)?;
        let opened = self.transport.open(&self.settings.wire, cancel);
        self.reopen_at = opened.is_err().then(|| self.clock.now() + REOPEN_EVERY);
        self.openings += u64::from(opened.is_ok());
        self.state.server.note_opening();
        opened
    }

    /// Replaces a connection that the server closes routinely. That does not count as an opening, since nothing broke.
    pub(super) fn reconnect(&mut self, cancel: &Cancel) -> Result<(), LinkError> {
        self.transport.close();
        self.state.server.note_opening();
        self.transport.open(&self.settings.wire, cancel).inspect_err(|_| self.close())
    }

    /// Buffers what arrives within `wait` for the next [`Self::listen`]. Returns whether to read again.
    pub(super) fn read_ahead(&mut self, wait: Duration) -> std::io::Result<bool> {
        let mut chunk = [0; 512];
        let count = self.transport.receive(&mut chunk, wait)?;
        self.unread.extend(&chunk[..count]);
        let excess = self.unread.len().saturating_sub(MAX_KEPT);
        self.unread.drain(..excess);
        Ok(count > 0 && excess == 0)
    }

    /// Applies new settings, whether the line is open or not.
    pub fn configure(&mut self, settings: LineSettings, cancel: &Cancel) -> Result<(), LinkError> {
        self.set_wire(settings.wire, cancel)?;
        self.settings = settings;
        Ok(())
    }

    /// Changes the speed or the character format. A device on the old ones can be reached again by changing back.
    pub fn set_wire(&mut self, wire: SerialSettings, cancel: &Cancel) -> Result<(), LinkError> {
        if self.settings.wire == wire {
            return Ok(());
        }
        self.settings.wire = wire;
        if self.reopen_at.is_some() {
            return Ok(());
        }
        self.clock.pause_until(self.busy_until, cancel)?;
        self.transport.open(&wire, cancel).inspect_err(|_| self.close())
    }

    /// Sends bytes that are not a Modbus frame, and returns whether `answer` came back in time.
    pub fn send_expect(
        &mut self,
        text: &[u8],
        answer: &[u8],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<bool, LinkError> {
        self.open(cancel)?;
        self.log(Direction::SentText, None, Some(text));
        self.send(text)?;
        let deadline = self.clock.now() + timeout;
        let mut heard = Vec::new();
        while self.listen(&mut heard, deadline, cancel)? {
            if self.heartbeats.remove_all(&heard).windows(answer.len().max(1)).any(|window| window == answer) {
                self.record(|writer| writer.text(text, answer));
                self.log(Direction::ReceivedText, None, Some(answer));
                return Ok(true);
            }
            if self.clock.now() >= deadline {
                break;
            }
        }
        self.record(|writer| writer.text(text, &[]));
        self.discard(&heard);
        Ok(false)
    }

    pub(super) fn wire_time(&self, bytes: usize) -> Duration {
        if self.properties().serial { self.settings.wire.time_of(bytes) } else { Duration::ZERO }
    }

    pub(super) fn send(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.busy_until = self.clock.now() + self.wire_time(bytes.len());
        self.transport.send(bytes).map_err(|error| self.lost(&error))
    }

    /// Adds the next bytes to `heard`, or returns `false` if none came by `until`. It always looks once.
    pub(super) fn listen(&mut self, heard: &mut Vec<u8>, until: Duration, cancel: &Cancel) -> Result<bool, LinkError> {
        let mut chunk = [0; 512];
        loop {
            cancel.check()?;
            let left = until.saturating_sub(self.clock.now());
            let wait = if self.unread.is_empty() { left.min(SLICE) } else { Duration::ZERO };
            let count = self.transport.receive(&mut chunk, wait).map_err(|error| self.lost(&error))?;
            if count > 0 || !self.unread.is_empty() {
                self.busy_until = self.clock.now();
                self.state.server.note_bytes();
                heard.append(&mut self.unread);
                heard.extend(&chunk[..count]);
                heard.drain(..heard.len().saturating_sub(MAX_KEPT));
                return Ok(true);
            }
            if self.clock.now() >= until {
                return Ok(false);
            }
        }
    }

    /// Collects what arrives until `earliest` has passed and the line is silent. Endless noise ends the wait `timeout`
    /// later.
    pub(super) fn wait_for_silence(
        &mut self,
        earliest: Duration,
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Vec<u8>, LinkError> {
        let standard = if self.properties().serial { self.settings.wire.silence() } else { Duration::ZERO };
        let mut silence = standard.max(Duration::from_millis(self.settings.pause_ms));
        let latest = earliest.max(self.clock.now()) + silence + timeout;
        let mut heard = Vec::new();
        while self.listen(&mut heard, earliest.max(self.busy_until + silence).min(latest), cancel)?
            && self.clock.now() < latest
        {
            // More than a stray byte or two may be a frame that is arriving in pieces.
            if heard.len() > 2 {
                silence = silence.max(Duration::from_millis(30));
            }
        }
        Ok(heard)
    }

    pub(super) fn discard(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            // A late reply cannot be told from noise, so once a password has been on the line, discarded bytes are not
            // logged.
            self.log(Direction::Discarded, None, (!self.state.carried_secret).then_some(bytes));
            // A modem that calls in sends its own password in lines that are discarded.
            let secret = self.state.carried_secret || self.properties().reconnect == Reconnect::Never;
            self.record(|writer| writer.discarded(bytes, secret));
        }
    }

    pub(super) fn log(&mut self, direction: Direction, unit: Option<UnitId>, bytes: Option<&[u8]>) {
        if let Some(traffic_listener) = &mut self.traffic_listener {
            traffic_listener(
                Traffic { time: self.clock.wall(), direction, unit, bytes: bytes.map(<[u8]>::to_vec) },
                self.counters,
            );
        }
    }

    fn lost(&mut self, error: &std::io::Error) -> LinkError {
        tracing::warn!("line lost: {error}");
        self.state.server.note_close();
        self.close();
        LinkError::lost(error)
    }

    /// The next exchange opens the line again. An incoming call is cut off without its end command, so the
    /// device will call again.
    pub fn close(&mut self) {
        self.transport.close();
        self.reopen_at = Some(self.clock.now() + REOPEN_EVERY / 5);
    }
}

/// A gateway decides the framing for every device on the line, and may have to change its mode between devices.
pub trait Gateway: Send {
    /// Returns the framing in which this unit is reached now.
    fn framing(&self, unit: UnitId) -> Framing;

    /// Makes one try at an exchange, after any change of mode that it needs.
    fn pass(&mut self, line: &mut Line, target: Target, request: &Request, cancel: &Cancel)
    -> Result<Reply, LinkError>;

    /// Tells the caller that we have finished, so that it does not call again.
    fn end_call(&mut self, line: &mut Line);
}
