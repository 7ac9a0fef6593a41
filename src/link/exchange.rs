//! One request and its reply, on a line that may echo, lose, delay, repeat or damage either.
//!
//! RTU and ASCII replies do not say which request they answer. Three things keep an old reply from passing for a new
//! one: after a time-out the same unit is not asked again until another has passed; a reply equal to the last one is
//! held back in case the true one follows; and once a line has repeated a reply, such a read is asked for again.

use std::collections::HashMap;
use std::time::Duration;

use super::{Cancel, Direction, Line, LinkError, Medium};
use crate::modbus::{Certainty, Effect, Found, Frame, Framing, Meaning, Miss, Request, Wanted, exception, search};

const BUSY_PAUSE: Duration = Duration::from_millis(200);
const BUSY_RETRIES: u8 = 5;
/// The silence that ends a frame whose length cannot.
const BACKSTOP: Duration = Duration::from_millis(60);

/// Whom a request goes to, and how long they may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub unit: u8,
    /// `unit` is one that any device answers, perhaps under its own address.
    pub anyone: bool,
    pub framing: Framing,
    /// Until the reply begins. Time on the wire and on the network is added.
    pub patience: Duration,
    /// At most so many, and never more than the line's own setting.
    pub retries: u8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub unit: u8,
    pub pdu: Vec<u8>,
}

/// What earlier exchanges left behind.
#[derive(Default)]
pub(super) struct Memory {
    number: u16,
    echoes: bool,
    repeats: bool,
    pub(super) carried_secret: bool,
    /// Until when a late reply may come, by unit (`None` for anyone) and function.
    owed: HashMap<(Option<u8>, u8), Duration>,
    last: Option<Answered>,
    /// A second answer to the last request may be on its way. It does harm only to a different request.
    unsettled: bool,
}

struct Answered {
    request: Vec<u8>,
    reply: Vec<u8>,
    at: Duration,
}

impl Line {
    /// A number for a request that carries its own.
    pub fn next_number(&mut self) -> u16 {
        self.memory.number = self.memory.number.checked_add(1).unwrap_or(1);
        self.memory.number
    }

    /// The first time at which `unit` can be asked without waiting out a late reply.
    pub fn free_at(&self, unit: u8) -> Duration {
        let owed = self.memory.owed.iter().filter(|((owing, _), _)| *owing == Some(unit));
        owed.map(|(_, until)| *until).max().unwrap_or_default()
    }

    /// `between` runs before each retry, so that other work never waits for more than one attempt.
    pub fn exchange(
        &mut self,
        target: Target,
        request: &Request,
        cancel: &Cancel,
        between: &mut dyn FnMut(&mut Line),
    ) -> Result<Reply, LinkError> {
        let (mut retries, mut busy_retries) = (target.retries.min(self.settings.retries), BUSY_RETRIES);
        let wire = self.settings.wire;
        loop {
            match self.pass(target, request, cancel) {
                Err(LinkError::Exception(exception::BUSY)) if request.effect != Effect::Command && busy_retries > 0 => {
                    busy_retries -= 1;
                    self.clock.pause_until(self.clock.now() + BUSY_PAUSE, cancel)?;
                }
                // A write that got this error was never sent; after sending, it is `Unconfirmed`.
                Err(LinkError::NoReply { .. } | LinkError::Lost(_))
                    if retries > 0 && request.effect == Effect::Read =>
                {
                    retries -= 1
                }
                done => return done,
            }
            if request.effect == Effect::Read {
                between(self);
                self.set_wire(wire, cancel)?;
            }
        }
    }

    /// One try, past any gateway.
    pub fn attempt(&mut self, target: Target, request: &Request, cancel: &Cancel) -> Result<Reply, LinkError> {
        let transaction = if target.framing == Framing::Tcp { self.next_number() } else { 0 };
        let sent = target.framing.encode(&Frame { transaction, unit: target.unit, pdu: request.pdu.clone() });
        let patience = self.patience(target);
        self.open(cancel)?;
        self.settle(target, request, &sent, patience, cancel)?;

        self.memory.carried_secret |= request.secret;
        self.counters.requests += 1;
        let started = self.clock.now();
        let longest = target.framing.frame_len(request.reply.longest());
        let deadline = started + self.wire_time(sent.len() + longest) + patience;
        let outcome = self.send(&sent).and_then(|()| {
            self.log(
                Direction::Sent(Meaning::of_request(&request.pdu)),
                Some(target.unit),
                (!request.secret).then_some(&sent),
            );
            self.await_reply(target, request, transaction, &sent, deadline, cancel)
        });
        let frame = outcome.map_err(|error| {
            self.counters.errors += u64::from(error != LinkError::Cancelled);
            if let LinkError::NoReply { heard, .. } = error {
                self.log(Direction::Missed(heard), Some(target.unit), Some(&[]));
            }
            if matches!(error, LinkError::NoReply { heard: Miss::BadChecksum, .. }) && !self.memory.repeats {
                self.memory.unsettled = true;
            } else if target.framing != Framing::Tcp {
                self.memory
                    .owed
                    .insert(((!target.anyone).then_some(target.unit), request.function()), deadline + patience);
            }
            if request.effect == Effect::Read { error } else { LinkError::Unconfirmed(Box::new(error)) }
        })?;

        self.counters.round_trip = self.clock.now() - started;
        let (bytes, meaning) = (target.framing.encode(&frame), Meaning::of_reply(&frame.pdu));
        self.log(Direction::Received(meaning), Some(frame.unit), (!request.secret).then_some(&bytes));
        self.memory.last = Some(Answered { request: sent, reply: bytes, at: self.clock.now() });
        match meaning {
            Meaning::Exception { code, .. } => Err(LinkError::Exception(code)),
            _ => Ok(Reply { unit: frame.unit, pdu: frame.pdu }),
        }
    }

    fn patience(&self, target: Target) -> Duration {
        let network = match self.medium() {
            Medium::Serial => Duration::ZERO,
            Medium::Network => target.patience.min(Duration::from_secs(1)),
            Medium::Call => (target.patience * 5).min(Duration::from_secs(5)),
        };
        self.settings.timeout_ms.map_or(target.patience + network, Duration::from_millis)
    }

    /// How long a second reply would take to show itself.
    fn grace(&self) -> Duration {
        self.counters.round_trip * 2 + BACKSTOP
    }

    /// Waits until nothing that is still on its way could pass for the reply to this request.
    fn settle(
        &mut self,
        target: Target,
        request: &Request,
        sent: &[u8],
        patience: Duration,
        cancel: &Cancel,
    ) -> Result<(), LinkError> {
        let now = self.clock.now();
        self.memory.owed.retain(|_, until| *until > now);
        let confusable = |(unit, function): &(Option<u8>, u8)| {
            *function == request.function() && (target.anyone || unit.is_none_or(|unit| unit == target.unit))
        };
        let mut earliest = self
            .memory
            .owed
            .iter()
            .filter(|(key, _)| confusable(key))
            .map(|(_, until)| *until)
            .max()
            .unwrap_or_default();
        if let Some(last) = &self.memory.last
            && self.memory.unsettled
            && last.request != sent
        {
            earliest = earliest.max(last.at + self.grace());
            self.memory.unsettled = false;
        }
        let heard = self.wait_for_silence(earliest, patience, cancel)?;
        self.note_repeat(&heard);
        self.discard(&heard);
        Ok(())
    }

    fn note_repeat(&mut self, heard: &[u8]) {
        if let Some(last) = &self.memory.last {
            self.memory.repeats |= heard.windows(last.reply.len()).any(|window| window == last.reply);
        }
    }

    fn await_reply(
        &mut self,
        target: Target,
        request: &Request,
        transaction: u16,
        sent: &[u8],
        deadline: Duration,
        cancel: &Cancel,
    ) -> Result<Frame, LinkError> {
        let fit = |pdu: &[u8]| request.reply.fit(request.function(), pdu);
        let wanted =
            Wanted { unit: (!target.anyone).then_some(target.unit), transaction: Some(transaction), fit: &fit };
        // Functions 5, 6 and 8 are answered with their own request, so only knowing the adapter tells the two apart.
        let ambiguous = fit(&request.pdu).allows(request.pdu.len()) && matches!(request.function(), 5 | 6 | 8);
        let mut expect_echo = !ambiguous || self.settings.echo || self.memory.echoes;
        let (mut heard, mut echoed, mut doubted) = (Vec::new(), false, None::<Frame>);
        let mut until = deadline;
        loop {
            let more = self.listen(&mut heard, until, cancel)?;
            let over = !more || self.clock.now() >= deadline;
            if expect_echo
                && let Some(at) = (0..=2).find(|at| heard.get(*at..).is_some_and(|rest| rest.starts_with(sent)))
            {
                let echo: Vec<u8> = heard.drain(..at + sent.len()).collect();
                self.discard(&echo);
                (expect_echo, echoed) = (false, true);
                self.memory.echoes |= !ambiguous;
            }
            let echo_arriving = expect_echo && heard.len() < sent.len() && sent.starts_with(&heard);
            let soon = |wait: Duration| (self.clock.now() + wait).min(deadline);
            match search(target.framing, &heard, &wanted) {
                Ok(Found { certainty: Certainty::IfSilent, .. }) if !over => until = soon(BACKSTOP),
                Ok(found) if !over && (echo_arriving || found.certainty == Certainty::IfNothingElse) => {
                    until = deadline
                }
                Ok(Found { frame, at, .. }) => {
                    let last = self.memory.last.as_ref().filter(|last| last.reply == heard[at.clone()]);
                    match last.map(|last| last.request == sent) {
                        Some(false) if doubted.is_none() => {
                            until = if self.memory.repeats { deadline } else { soon(self.grace()) };
                            heard.drain(..at.end);
                            doubted = Some(frame);
                            if heard.is_empty() {
                                continue;
                            }
                            if let Ok(next) = search(target.framing, &heard, &wanted)
                                && next.certainty == Certainty::Sure
                            {
                                self.memory.repeats = true;
                                return Ok(next.frame);
                            }
                        }
                        same_request => {
                            self.memory.unsettled |= same_request.is_some();
                            self.memory.repeats |= doubted.is_some() || heard[at.end..].starts_with(&heard[at.clone()]);
                            self.discard(&heard[..at.start]);
                            self.discard(&heard[at.end..]);
                            return Ok(frame);
                        }
                    }
                }
                Err(miss) if over => {
                    self.discard(&heard);
                    return match doubted {
                        Some(frame) if heard.len() <= 2 && !self.memory.repeats => Ok(frame),
                        Some(frame) => self.ask_again(target, request, frame),
                        None => Err(LinkError::NoReply {
                            unit: target.unit,
                            heard: if echoed { miss.max(Miss::Echo) } else { miss },
                        }),
                    };
                }
                Err(Miss::BadChecksum) if !echo_arriving && doubted.is_none() => until = soon(self.grace()),
                Err(_) if doubted.is_some() && heard.len() <= 2 => {}
                Err(_) => until = deadline,
            }
        }
    }

    /// A reply equal to the last one came alone, on a line that repeats: it may be a copy, with the true one lost.
    fn ask_again(&mut self, target: Target, request: &Request, doubted: Frame) -> Result<Frame, LinkError> {
        // A whole time-out has passed, so no copy is left and the next reply is believed.
        self.memory.last = None;
        let exception = doubted.pdu.first().is_some_and(|function| function & 0x80 != 0);
        if request.effect != Effect::Read && !exception && request.reply.longest() <= 5 {
            // A write's acknowledgement names its own address and count.
            return Ok(doubted);
        }
        Err(LinkError::NoReply { unit: target.unit, heard: Miss::OtherRequest })
    }
}
