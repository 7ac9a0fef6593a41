//! Joins a device and its line for the duration of one job.

mod identity_guard;

use std::collections::HashMap;
use std::time::Duration;

use super::{Device, DeviceError, JobObserver, Result, YieldPoint};
use crate::link::{Cancel, Line, LinkError, Reply, Retries, Target};
use crate::modbus::{Effect, ExceptionKind, ExceptionRules, NoReplyCause, RegisterAddress, Request, UnitId, exception};
use crate::profile::{Addressing, Block, Family, RegisterImage};

/// A read is given up if this number of replies in a row could each be another request's.
const MAX_READINGS: usize = 3;
const PAUSE_SLICE: Duration = Duration::from_millis(50);

pub struct Session<'a> {
    pub line: &'a mut Line,
    pub observer: &'a mut dyn JobObserver,
    pub device: Device,
    pub cancel: Cancel,
    pub retries: Retries,
    /// Overrides the profile's time-out for reads.
    pub timeout: Option<Duration>,
    pub(super) probe_cache: Option<ProbeCache>,
    /// The device was identified at this time, if that was done on this line for this session.
    identified_at: Option<Duration>,
    reply_in_doubt: bool,
}

/// Caches replies during recognition, so that the tests of several models do not repeat a request.
#[derive(Default)]
pub(super) struct ProbeCache {
    replies: HashMap<Vec<u8>, Result<Vec<u8>, LinkError>>,
    image: RegisterImage,
    /// The device answered under this address.
    pub(super) answered: Option<UnitId>,
    pub(super) silences: u8,
    /// The user has named the model.
    chosen: bool,
    /// The device has reported that it is of this family.
    family: Option<Family>,
}

impl ProbeCache {
    pub(super) fn new(chosen: bool) -> Self {
        Self { chosen, ..Self::default() }
    }

    /// A plain profile is never ruled out, since users write them for devices of any make.
    pub(super) fn rules_out(&self, family: Family) -> bool {
        family != Family::Plain && self.family.is_some_and(|own| own != family)
    }
}

impl<'a> Session<'a> {
    pub fn new(line: &'a mut Line, observer: &'a mut dyn JobObserver, device: Device, cancel: Cancel) -> Self {
        Self {
            line,
            observer,
            device,
            cancel,
            retries: Retries::Default,
            timeout: None,
            probe_cache: None,
            identified_at: None,
            reply_in_doubt: false,
        }
    }

    /// Starts a session for a device that has just been identified.
    pub fn fresh(line: &'a mut Line, observer: &'a mut dyn JobObserver, device: Device, cancel: Cancel) -> Self {
        let mut session = Self::new(line, observer, device, cancel);
        session.mark_fresh();
        session
    }

    /// Returns whether what [`Self::ask`] last returned could have been the reply to another request.
    ///
    /// The data of a plain read never is, since `ask` reads it a second time. An exception may be, and so may the
    /// reply to a read that moves a cursor, which only its caller knows how to repeat.
    pub fn reply_in_doubt(&self) -> bool {
        self.reply_in_doubt
    }

    /// Sends one request, and returns the reply's PDU.
    pub fn ask(&mut self, request: &Request) -> Result<Vec<u8>> {
        if request.effect != Effect::Read {
            self.require_acceptance()?;
            self.line.make_ready(&self.cancel)?;
            self.confirm_if_doubted()?;
        }
        let reply = if self.probe_cache.is_some() {
            self.exchange_cached(request)
        } else {
            self.exchange(request).map(|reply| reply.pdu)
        };
        let in_doubt = self.line.reply_in_doubt();
        if matches!(reply, Ok(_) | Err(LinkError::Exception(_))) {
            self.confirm_if_doubted().map_err(|error| match error {
                // The write has gone out, so a failure of this check must not be reported as "not sent".
                DeviceError::Link(cause) if request.effect != Effect::Read => {
                    LinkError::Unconfirmed(Box::new(cause)).into()
                }
                other => other,
            })?;
        }
        self.reply_in_doubt = in_doubt;
        reply.map_err(|error| match error {
            LinkError::Exception(code) => DeviceError::refused(&self.device.profile, code),
            other => other.into(),
        })
    }

    fn exchange_cached(&mut self, request: &Request) -> Result<Vec<u8>, LinkError> {
        if let Some(cached) = self.probe_cache.as_ref().and_then(|cache| cache.replies.get(&request.pdu)) {
            return cached.clone();
        }
        let reply = match self.exchange(request) {
            // A stray exception must not rule a model out. A busy device has been waited for already.
            Err(LinkError::Exception(code))
                if !exception::is_permanent(code)
                    && self.device.exception_rules().kind(code) != ExceptionKind::Busy =>
            {
                self.exchange(request)
            }
            reply => reply,
        };
        if let Some(probe_cache) = &mut self.probe_cache {
            match &reply {
                Ok(reply) => probe_cache.answered = Some(reply.unit),
                Err(LinkError::Exception(_)) => _ = probe_cache.answered.get_or_insert(self.device.route.unit),
                Err(_) => probe_cache.silences += 1,
            }
            probe_cache.replies.insert(request.pdu.clone(), reply.clone().map(|reply| reply.pdu));
        }
        reply.map(|reply| reply.pdu)
    }

    /// Returns whether the user named the model under test. Its test may then spend more requests.
    pub(super) fn model_is_chosen(&self) -> bool {
        self.probe_cache.as_ref().is_some_and(|probe_cache| probe_cache.chosen)
    }

    /// Skips the tests of other families, once the device has reported its make.
    pub(super) fn rule_out_other_families(&mut self) {
        if let Some(probe_cache) = &mut self.probe_cache {
            probe_cache.family = Some(self.device.profile.spec.family);
        }
    }

    /// Drops cached exceptions, so that a second try is really sent.
    pub(super) fn forget_refusals(&mut self) {
        if let Some(probe_cache) = &mut self.probe_cache {
            probe_cache.replies.retain(|_, reply| !matches!(reply, Err(LinkError::Exception(_))));
        }
    }

    fn exchange(&mut self, request: &Request) -> Result<Reply, LinkError> {
        let route = self.device.route;
        let line = &self.device.profile.spec.line;
        let timeout = match request.effect {
            Effect::Read => self.timeout.unwrap_or(Duration::from_millis(line.read_ms)),
            Effect::Write | Effect::Command => Duration::from_millis(line.write_ms),
        };
        let target = Target {
            unit: route.unit,
            answers_all: route.answers_all,
            framing: route.framing,
            timeout,
            retries: self.retries,
            exceptions: if self.is_guessing() { ExceptionRules::default() } else { self.device.exception_rules() },
        };
        if request.effect == Effect::Read {
            self.observer.lend_line(self.line, YieldPoint::BeforeRead);
        }
        self.line.set_wire(route.wire, &self.cancel)?;
        let reply = self.exchange_until_certain(target, request);
        self.device.route.framing = self.line.imposed_framing(route.unit).unwrap_or(route.framing);
        reply
    }

    /// Returns whether the model is only a guess and nothing has answered yet. The model's own exception codes do not
    /// apply then.
    fn is_guessing(&self) -> bool {
        self.probe_cache.as_ref().is_some_and(|probe_cache| !probe_cache.chosen && probe_cache.answered.is_none())
    }

    /// Repeats a read while its reply could be another request's, so that no wrong value is ever handed on.
    fn exchange_until_certain(&mut self, target: Target, request: &Request) -> Result<Reply, LinkError> {
        for _ in 0..MAX_READINGS {
            let mut lend = |line: &mut Line| self.observer.lend_line(line, YieldPoint::BeforeRead);
            let reply = self.line.exchange(target, request, &self.cancel, &mut lend)?;
            if request.effect != Effect::Read || !self.line.reply_in_doubt() {
                return Ok(reply);
            }
        }
        Err(LinkError::NoReply { unit: target.unit, heard: NoReplyCause::OtherRequest })
    }

    /// Reads exactly these cells through the family's driver. A refusal is not retried.
    pub fn read_block(&mut self, block: Block) -> Result<Vec<u16>> {
        let addresses = u32::from(block.address)..block.end();
        if let Some(known) = self.probe_cache.as_ref().and_then(|cache| cache.image.get(block.table, addresses)) {
            return Ok(known);
        }
        let cells = self.driver().read_cells(self, block)?;
        if cells.len() != usize::from(block.count) {
            return Err(DeviceError::Malformed);
        }
        if let Some(cache) = &mut self.probe_cache
            && self.device.profile.spec.addressing == Addressing::Registers
        {
            cache.image.put(block.table, block.address, &cells);
        }
        Ok(cells)
    }

    /// Marks each of these registers that holds a password. The result is empty if none does.
    pub fn secret_cells(&self, block: Block) -> Vec<bool> {
        let params = self.device.profile.params.iter();
        let secrets: Vec<_> =
            params.filter(|param| param.secret && param.table.holds_bits() == block.table.holds_bits()).collect();
        let holds_secret =
            |part: Block| secrets.iter().any(|param| Block { table: param.table, ..part }.touches(param));
        let cell = |offset| Block { address: block.address.saturating_add(offset), count: 1, ..block };
        if holds_secret(block) {
            (0..block.count).map(|offset| holds_secret(cell(offset))).collect()
        } else {
            Vec::new()
        }
    }

    /// Asks the user about a caller that they have not named. It comes before any write and any password.
    pub fn require_acceptance(&mut self) -> Result<()> {
        let pending = self.line.acceptance().filter(|acceptance| !acceptance.is_accepted()).cloned();
        if let Some(acceptance) = pending
            && self.wait_for_user(|session| session.observer.accepts_caller(session.line, &acceptance.caller))
        {
            acceptance.accept();
        }
        Ok(self.line.check_accepted()?)
    }

    /// Reads with function 1, 2, 3 or 4.
    pub fn read_standard(&mut self, block: Block) -> Result<Vec<u16>> {
        let request =
            Request::read(block.table, block.address, block.count).with_secret_cells(self.secret_cells(block));
        let reply = self.ask(&request)?;
        Ok(block.table.unpack(reply.get(2..).unwrap_or_default(), block.count.into()))
    }

    /// Writes with function 5, 6, 15 or 16.
    pub fn write_standard(&mut self, start: RegisterAddress, cells: &[u16], effect: Effect) -> Result<()> {
        let RegisterAddress { table, address } = start;
        let request = match (table.holds_bits(), cells, self.device.profile.spec.line.single_write) {
            (true, [cell], true) => Request::write_coil(address, if *cell == 0 { 0 } else { 0xFF00 }),
            (true, ..) => Request::write_coils(address, cells),
            (false, [cell], true) => Request::write_register(address, *cell),
            (false, ..) => Request::write_registers(address, cells),
        };
        let secret_cells = self.secret_cells(Block { table, address, count: cells.len() as u16 });
        self.ask(&request.with_effect(effect).with_secret_cells(secret_cells)).map(drop)
    }

    /// Waits, and lends the line to other work meanwhile. With zero it only lends the line.
    pub fn pause(&mut self, time: Duration) -> Result<()> {
        let clock = self.line.clock().clone();
        let until = clock.now() + time;
        loop {
            self.observer.lend_line(self.line, YieldPoint::Waiting);
            clock.pause_until(until.min(clock.now() + PAUSE_SLICE), &self.cancel)?;
            if clock.now() >= until {
                return Ok(());
            }
        }
    }

    pub fn without_retries<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let retries = std::mem::replace(&mut self.retries, Retries::NONE);
        let result = work(self);
        self.retries = retries;
        result
    }

    /// Runs what must happen even after a cancel, such as reading back or putting things as they were.
    pub fn despite_cancel<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let cancel = std::mem::take(&mut self.cancel);
        let result = work(self);
        self.cancel = cancel;
        result
    }
}
