//! Applies faults to an exchange.

use std::time::Duration;

use super::list::{Fault, Faults};
use super::registers::{SlowRegisters, is_ignored};
use super::rng::Rng;
use crate::modbus::{Frame, Framing, PduSummary, UnitId, exception};
use crate::sim::outbox::{Burst, Piece};

const MAX_PIECES: usize = 4;
const COPY_WITHIN_MS: usize = 120;

pub struct FaultInjector {
    faults: Faults,
    rng: Rng,
    slow: SlowRegisters,
    /// No device on the line has a shorter time-out.
    time_out: Duration,
    /// This fault occurs once, at the next request whose PDU begins with these bytes.
    #[cfg(test)]
    pub one_shot: Option<(Vec<u8>, Fault)>,
    /// If a test sets it, this collects each request that the devices received, with their reply.
    #[cfg(test)]
    pub served: Option<Vec<(Frame, Vec<u8>)>>,
}

impl FaultInjector {
    pub fn new(time_out: Duration) -> Self {
        Self {
            faults: Faults::default(),
            rng: Rng::default(),
            slow: SlowRegisters::default(),
            time_out,
            #[cfg(test)]
            one_shot: None,
            #[cfg(test)]
            served: None,
        }
    }

    pub fn faults(&self) -> &Faults {
        &self.faults
    }

    pub fn set(&mut self, faults: Faults) {
        self.rng = Rng(faults.seed);
        self.faults = faults;
    }

    /// Gives what comes back for this request. `answer` passes the request to the devices.
    pub(in crate::sim) fn respond(
        &mut self,
        framing: Framing,
        request: &Frame,
        now: Duration,
        answer: &dyn Fn(&Frame) -> Vec<u8>,
    ) -> Vec<Burst> {
        let rates = self.faults.rates.iter().filter(|(_, rate)| self.rng.below(100) < usize::from(**rate));
        let active: Vec<Fault> = rates.map(|(fault, _)| *fault).collect();
        #[cfg(test)]
        let active = match self.one_shot.take_if(|(start, _)| request.pdu.starts_with(start)) {
            Some((_, fault)) => [vec![fault], active].concat(),
            None => active,
        };
        let writes = matches!(PduSummary::of_request(&request.pdu), PduSummary::Write { .. });
        let reply_fault =
            active.iter().copied().find(|fault| fault.is_exclusive() && (writes || *fault != Fault::Accepted));
        let refuse = |code| framing.encode(&Frame { pdu: vec![request.pdu[0] | 0x80, code], ..*request });
        let mut reply = match reply_fault {
            Some(Fault::Deaf | Fault::Mute) => Vec::new(),
            Some(Fault::NoPath) => refuse(exception::GATEWAY_NO_PATH),
            Some(Fault::Busy) => refuse(exception::BUSY),
            Some(Fault::Refusal) => refuse(exception::DEVICE_FAILURE),
            _ if is_ignored(&self.faults, request) => Vec::new(),
            _ => {
                if active.contains(&Fault::Slow) {
                    self.slow.remember(framing, request, now, answer);
                }
                answer(request)
            }
        };
        self.slow.alter_reply(&self.faults, framing, request, now, &mut reply);
        let taken = || framing.decode(&reply).is_some_and(|reply| reply.pdu[0] == request.pdu[0]);
        match reply_fault {
            Some(Fault::Gateway) => reply = refuse(exception::GATEWAY_NO_REPLY),
            Some(Fault::Accepted) if taken() => reply = refuse(exception::ACCEPTED),
            _ => {}
        }
        #[cfg(test)]
        if let Some(served) = &mut self.served {
            served.push((request.clone(), reply.clone()));
        }

        let mut bursts = Vec::new();
        if active.contains(&Fault::Echo) {
            bursts.push(self.burst(framing.encode(request), &active));
        }
        if let Some(frame) = framing.decode(&reply).filter(|_| active.contains(&Fault::Foreign)) {
            bursts.extend(self.foreign(framing, request, frame).map(|frame| Burst::of(framing.encode(&frame))));
        }
        if !reply.is_empty() {
            bursts.extend(self.deliver(framing, reply, reply_fault, &active));
            if let Some(last) = bursts.last_mut().filter(|_| active.contains(&Fault::Close)) {
                last.pieces.push(Piece::HangUp);
            }
        }
        if reply_fault == Some(Fault::Mute) {
            bursts.push(Burst { after: Duration::ZERO, pieces: vec![Piece::GoMute] });
        }
        bursts
    }

    fn deliver(
        &mut self,
        framing: Framing,
        mut reply: Vec<u8>,
        reply_fault: Option<Fault>,
        active: &[Fault],
    ) -> Vec<Burst> {
        let mut after = Duration::ZERO;
        let mut copy = None;
        match reply_fault {
            Some(Fault::Lost) => return Vec::new(),
            Some(Fault::Drop) => return vec![Burst { after, pieces: vec![Piece::HangUp] }],
            Some(Fault::Cut) => return vec![self.burst(reply[..reply.len() / 2].to_vec(), active)],
            Some(Fault::Noise) => reply = self.rng.bytes(2 * reply.len()),
            // Modbus TCP frames are not damaged: they have no checksum, because TCP's own already rules that out.
            Some(Fault::Flip) if framing != Framing::Tcp => {
                let at = self.rng.below(reply.len());
                reply[at] ^= 1 << self.rng.below(8);
            }
            Some(Fault::Late) => {
                after = self.faults.late_ms.map_or(self.time_out * 3 / 2, |ms| Duration::from_millis(ms.into()));
            }
            Some(Fault::Twice) => {
                let after = Duration::from_millis((self.rng.below(2) * self.rng.below(COPY_WITHIN_MS)) as u64);
                copy = Some(Burst { after, ..Burst::of(reply.clone()) });
            }
            _ => {}
        }
        if active.contains(&Fault::Stray) {
            reply.insert(0, [0x00, 0xFF][self.rng.below(2)]);
            let junk = self.rng.below(4);
            reply.extend(self.rng.bytes(junk));
        }
        [Burst { after, ..self.burst(reply, active) }].into_iter().chain(copy).collect()
    }

    /// Makes a frame like the reply, but from another device. A request to an answer-all address gets none, since it
    /// could not be told apart.
    fn foreign(&mut self, framing: Framing, request: &Frame, mut frame: Frame) -> Option<Frame> {
        *frame.pdu.last_mut()? ^= 0x55;
        if framing == Framing::Tcp && self.rng.below(2) == 0 {
            return Some(Frame { transaction: frame.transaction.wrapping_sub(1), ..frame });
        }
        (frame.unit == request.unit).then_some(Frame { unit: UnitId(frame.unit.0 ^ 0x60), ..frame })
    }

    fn burst(&mut self, mut bytes: Vec<u8>, active: &[Fault]) -> Burst {
        let mut pieces = Vec::new();
        while active.contains(&Fault::Pieces) && bytes.len() > 1 && pieces.len() + 1 < MAX_PIECES {
            let count = 1 + self.rng.below(bytes.len() - 1);
            pieces.push(Piece::Bytes(bytes.drain(..count).collect()));
        }
        pieces.push(Piece::Bytes(bytes));
        Burst { after: Duration::ZERO, pieces }
    }
}
