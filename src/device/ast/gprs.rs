//! The terminal's end of a call: which protocol it speaks now, and the way through it to its meters.
//!
//! The manual does not say what a terminal that is set up as transparent does with a meter's request once it has been
//! switched to Modbus. So such a terminal is made transparent again whenever a meter is asked.

use std::time::Duration;

use super::{Ast, COMMAND, FIRST_PROBE, numbered};
use crate::device::{Attached, Relay, Result, Session};
use crate::link::{Cancel, Gateway, Line, LinkError, Reply, Target};
use crate::modbus::{Effect, Framing, Miss, Request};

const READY: &[u8] = b"\r\nTransparent mode: ready\r\n";
const SWITCH_WAIT: Duration = Duration::from_secs(3);
const SLOTS: usize = 8;

const END_CALL: u16 = 10;
const CALL_LATER: u16 = 11;
const USE_RTU: u16 = 19;
const USE_ASCII: u16 = 20;
const USE_TCP: u16 = 21;
const USE_PITERFLOW: u16 = 22;
const GO_TRANSPARENT: u16 = 23;
const USE_DEFAULT: u16 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Modbus(Framing),
    Transparent,
}

struct Gprs {
    /// The terminal itself.
    own: Target,
    /// The mode in which it called.
    default: Mode,
    mode: Mode,
    /// False after a change whose outcome was not seen.
    certain: bool,
    /// Whether meters are asked in transparent mode.
    passes_through: bool,
    meters: Vec<Attached>,
    /// For a meter whose protocol is not in the list.
    usual_framing: Framing,
}

impl Relay for Ast {
    fn wake(&self, session: &mut Session) -> Result<bool> {
        Ok(switch(session.line, session.device.route.framing, &session.cancel)?)
    }

    fn attached(&self, session: &mut Session) -> Result<Vec<Attached>> {
        let ids = |slot| ["type", "address", "protocol"].map(|field| format!("meter{slot}_{field}"));
        let profile = session.device.profile.clone();
        let snapshot = session.read((1..=SLOTS).flat_map(ids).filter_map(|id| profile.param(&id)))?;
        let mut meters: Vec<Attached> = Vec::new();
        for slot in 1..=SLOTS {
            let [kind, unit, protocol] = ids(slot).map(|id| snapshot.get(&id).code().unwrap_or(0));
            let model = match kind {
                0 => continue,
                // Питерфлоу and ТВ7.
                2 | 3 => Some("generic"),
                4 => Some("adi"),
                _ => None,
            };
            let framing = [(1, Framing::Rtu), (2, Framing::Ascii)].into_iter().find(|(code, _)| *code == protocol);
            let unit = unit as u8;
            if unit != session.device.route.unit && meters.iter().all(|meter| meter.unit != unit) {
                meters.push(Attached { unit, model, framing: framing.map(|(_, framing)| framing) });
            }
        }
        Ok(meters)
    }

    fn gateway(&self, session: &Session, woken: bool, meters: &[Attached]) -> Box<dyn Gateway> {
        let (route, line) = (session.device.route, &session.device.profile.spec.line);
        let patience = Duration::from_millis(line.read_ms);
        let mode = Mode::Modbus(route.framing);
        Box::new(Gprs {
            own: Target { unit: route.unit, anyone: false, framing: route.framing, patience, retries: 0 },
            default: if woken { Mode::Transparent } else { mode },
            mode,
            certain: true,
            passes_through: woken,
            meters: meters.to_vec(),
            usual_framing: if route.framing == Framing::Ascii { Framing::Ascii } else { Framing::Rtu },
        })
    }
}

/// Whether the terminal was transparent, and now speaks this framing.
fn switch(line: &mut Line, framing: Framing, cancel: &Cancel) -> Result<bool, LinkError> {
    let text = format!("\r\nTransparent mode - switch to: modbus {}\r\n", framing.id());
    let patience = line.settings().timeout_ms.map_or(SWITCH_WAIT, Duration::from_millis);
    line.converse(text.as_bytes(), READY, patience, cancel)
}

impl Gprs {
    /// Leaves the terminal speaking Modbus, in `own.framing`.
    fn take_over(&mut self, line: &mut Line, cancel: &Cancel) -> Result<(), LinkError> {
        if self.certain && self.mode != Mode::Transparent {
            return Ok(());
        }
        self.certain = false;
        let mut modes = vec![self.mode];
        let others = [Mode::Modbus(self.own.framing), Mode::Modbus(Framing::Tcp), Mode::Transparent];
        for mode in others.into_iter().chain(Framing::ALL.map(Mode::Modbus)) {
            modes.extend((!modes.contains(&mode)).then_some(mode));
        }
        let probe = Request::read(FIRST_PROBE.table, FIRST_PROBE.address, 1);
        for mode in modes {
            let framing = if let Mode::Modbus(framing) = mode { framing } else { self.own.framing };
            let heard = match mode {
                Mode::Transparent => switch(line, framing, cancel)?,
                Mode::Modbus(_) => match line.attempt(Target { framing, ..self.own }, &probe, cancel) {
                    Ok(_) | Err(LinkError::Exception(_)) => true,
                    Err(LinkError::NoReply { .. }) => false,
                    Err(error) => return Err(error),
                },
            };
            if heard {
                (self.own.framing, self.mode, self.certain) = (framing, Mode::Modbus(framing), true);
                return Ok(());
            }
        }
        Err(LinkError::NoReply { unit: self.own.unit, heard: Miss::Silence })
    }

    fn open_way_to_meters(&mut self, line: &mut Line, cancel: &Cancel) -> Result<(), LinkError> {
        if !self.certain {
            self.take_over(line, cancel)?;
        }
        if self.passes_through && self.mode != Mode::Transparent {
            match self.command(line, GO_TRANSPARENT, cancel) {
                Ok(_) => {}
                Err(LinkError::Exception(_)) => self.passes_through = false,
                // The meter's own request has not gone out, so nothing is in doubt for whoever made it.
                Err(LinkError::Unconfirmed(cause)) => return Err(*cause),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn command(&mut self, line: &mut Line, code: u16, cancel: &Cancel) -> Result<Reply, LinkError> {
        self.pass(line, self.own, &Request::write_registers(COMMAND, &[code]).with_effect(Effect::Command), cancel)
    }

    /// Keeps up with a command that was carried out, or, unless `confirmed`, may have been.
    fn follow(&mut self, line: &mut Line, code: u16, confirmed: bool) {
        self.mode = match code {
            // After 11 a further command 10 could cancel the repeat; after 22 nothing that we say is understood.
            END_CALL | CALL_LATER | USE_PITERFLOW => return line.close(),
            USE_RTU => Mode::Modbus(Framing::Rtu),
            USE_ASCII => Mode::Modbus(Framing::Ascii),
            USE_TCP => Mode::Modbus(Framing::Tcp),
            GO_TRANSPARENT => Mode::Transparent,
            USE_DEFAULT => self.default,
            _ => return,
        };
        // The default is only what the call seemed to begin with, and a new framing is cheap to check.
        self.certain = confirmed && code == GO_TRANSPARENT;
    }
}

impl Gateway for Gprs {
    fn framing(&self, unit: u8) -> Framing {
        if unit != self.own.unit && (self.passes_through || self.mode == Mode::Transparent) {
            let listed = self.meters.iter().find(|meter| meter.unit == unit);
            return listed.and_then(|meter| meter.framing).unwrap_or(self.usual_framing);
        }
        if let Mode::Modbus(framing) = self.mode { framing } else { self.own.framing }
    }

    fn pass(
        &mut self,
        line: &mut Line,
        target: Target,
        request: &Request,
        cancel: &Cancel,
    ) -> Result<Reply, LinkError> {
        let for_terminal = target.unit == self.own.unit;
        if for_terminal { self.take_over(line, cancel) } else { self.open_way_to_meters(line, cancel) }?;
        let outcome = line.attempt(Target { framing: self.framing(target.unit), ..target }, request, cancel);
        if let Some((COMMAND, code)) = numbered::written(&request.pdu)
            && for_terminal
            && matches!(outcome, Ok(_) | Err(LinkError::Unconfirmed(_)))
        {
            self.follow(line, code, outcome.is_ok());
        }
        outcome
    }

    fn end_call(&mut self, line: &mut Line) {
        if let Err(error) = self.command(line, END_CALL, &Cancel::default()) {
            tracing::warn!("the terminal did not confirm the end of its call: {error}");
        }
    }
}
