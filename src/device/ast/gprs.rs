//! Tracks which protocol a terminal speaks during a call, and passes requests through it to its meters.
//!
//! The manual does not say what a terminal that is set up as transparent does with a meter's request once it has been
//! switched to Modbus. So such a terminal is made transparent again whenever a meter is asked.

use std::time::Duration;

use super::access::COMMAND;
use super::{Ast, FIRST_PROBE, numbered};
use crate::device::{AttachedMeter, Result, Session, TerminalDriver};
use crate::link::{Cancel, Gateway, Line, LinkError, Reply, Retries, Target};
use crate::modbus::{Effect, Framing, NoReplyCause, Request, UnitId};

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
enum ChannelMode {
    Modbus(Framing),
    Transparent,
}

struct Gprs {
    /// Requests to the terminal itself go to this target.
    own: Target,
    /// The terminal connected in this mode.
    default: ChannelMode,
    mode: ChannelMode,
    /// This is false after a change of mode that the terminal did not confirm.
    certain: bool,
    /// Meters are asked in transparent mode.
    passes_through: bool,
    meters: Vec<AttachedMeter>,
    /// A meter whose protocol is not in the terminal's list is asked in this framing.
    usual_framing: Framing,
}

impl TerminalDriver for Ast {
    fn wake(&self, session: &mut Session) -> Result<bool> {
        Ok(switch(session.line, session.device.route.framing, &session.cancel)?)
    }

    fn attached(&self, session: &mut Session) -> Result<Vec<AttachedMeter>> {
        let ids = |slot| ["type", "address", "protocol"].map(|field| format!("meter{slot}_{field}"));
        let profile = session.device.profile.clone();
        let snapshot = session.read((1..=SLOTS).flat_map(ids).filter_map(|id| profile.param(&id)))?;
        let mut meters: Vec<AttachedMeter> = Vec::new();
        for slot in 1..=SLOTS {
            let [kind, unit, protocol] = ids(slot).map(|id| snapshot.get(&id).code().unwrap_or(0));
            let model = match kind {
                0 => continue,
                // Types 2 and 3 are the Питерфлоу and the ТВ7.
                2 | 3 => Some("generic"),
                4 => Some("adi"),
                _ => None,
            };
            let framing = match protocol {
                1 => Some(Framing::Rtu),
                2 => Some(Framing::Ascii),
                _ => None,
            };
            let unit = UnitId(unit as u8);
            if unit != session.device.route.unit && meters.iter().all(|meter| meter.unit != unit) {
                meters.push(AttachedMeter { unit, model, framing });
            }
        }
        Ok(meters)
    }

    fn gateway(&self, session: &Session, woken: bool, meters: &[AttachedMeter]) -> Box<dyn Gateway> {
        let route = session.device.route;
        let line = &session.device.profile.spec.line;
        let timeout = Duration::from_millis(line.read_ms);
        let mode = ChannelMode::Modbus(route.framing);
        Box::new(Gprs {
            own: Target {
                unit: route.unit,
                answers_all: false,
                framing: route.framing,
                timeout,
                retries: Retries::NONE,
                exceptions: session.device.exception_rules(),
            },
            default: if woken { ChannelMode::Transparent } else { mode },
            mode,
            certain: true,
            passes_through: woken,
            meters: meters.to_vec(),
            usual_framing: if route.framing == Framing::Ascii { Framing::Ascii } else { Framing::Rtu },
        })
    }
}

/// Sends the text that switches a transparent terminal to this framing. Returns whether the terminal switched.
fn switch(line: &mut Line, framing: Framing, cancel: &Cancel) -> Result<bool, LinkError> {
    let text = format!("\r\nTransparent mode - switch to: modbus {}\r\n", framing.id());
    let timeout = line.settings().timeout_ms.map_or(SWITCH_WAIT, Duration::from_millis);
    line.send_expect(text.as_bytes(), READY, timeout, cancel)
}

impl Gprs {
    /// Leaves the terminal speaking Modbus, in `own.framing`.
    fn enter_modbus_mode(&mut self, line: &mut Line, cancel: &Cancel) -> Result<(), LinkError> {
        if self.certain && self.mode != ChannelMode::Transparent {
            return Ok(());
        }
        self.certain = false;
        let mut modes = vec![self.mode];
        let others =
            [ChannelMode::Modbus(self.own.framing), ChannelMode::Modbus(Framing::Tcp), ChannelMode::Transparent];
        for mode in others.into_iter().chain(Framing::ALL.map(ChannelMode::Modbus)) {
            if !modes.contains(&mode) {
                modes.push(mode);
            }
        }
        let probe = Request::read(FIRST_PROBE.table, FIRST_PROBE.address, 1);
        for mode in modes {
            let framing = if let ChannelMode::Modbus(framing) = mode { framing } else { self.own.framing };
            let heard = match mode {
                ChannelMode::Transparent => switch(line, framing, cancel)?,
                ChannelMode::Modbus(_) => match line.attempt(Target { framing, ..self.own }, &probe, cancel) {
                    Ok(_) | Err(LinkError::Exception(_)) => true,
                    Err(LinkError::NoReply { .. }) => false,
                    Err(error) => return Err(error),
                },
            };
            if heard {
                self.own.framing = framing;
                self.mode = ChannelMode::Modbus(framing);
                self.certain = true;
                return Ok(());
            }
        }
        Err(LinkError::NoReply { unit: self.own.unit, heard: NoReplyCause::Silence })
    }

    fn enter_meter_mode(&mut self, line: &mut Line, cancel: &Cancel) -> Result<(), LinkError> {
        if !self.certain {
            self.enter_modbus_mode(line, cancel)?;
        }
        if self.passes_through && self.mode != ChannelMode::Transparent {
            match self.command(line, GO_TRANSPARENT, cancel) {
                Ok(_) => {}
                Err(LinkError::Exception(_)) => self.passes_through = false,
                // The meter's request was not sent, so its caller must not see an unknown outcome.
                Err(LinkError::Unconfirmed(cause)) => return Err(*cause),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn command(&mut self, line: &mut Line, code: u16, cancel: &Cancel) -> Result<Reply, LinkError> {
        self.pass(line, self.own, &Request::write_registers(COMMAND, &[code]).with_effect(Effect::Command), cancel)
    }

    /// Updates the known mode after a command. Without `confirmed`, the terminal may not have carried it out.
    fn note_command(&mut self, line: &mut Line, code: u16, confirmed: bool) {
        self.mode = match code {
            // After command 11, a command 10 could cancel the repeated call. After command 22, the terminal no longer
            // speaks Modbus.
            END_CALL | CALL_LATER | USE_PITERFLOW => return line.close(),
            USE_RTU => ChannelMode::Modbus(Framing::Rtu),
            USE_ASCII => ChannelMode::Modbus(Framing::Ascii),
            USE_TCP => ChannelMode::Modbus(Framing::Tcp),
            GO_TRANSPARENT => ChannelMode::Transparent,
            USE_DEFAULT => self.default,
            _ => return,
        };
        // The default mode is only inferred from the start of the call, and a new framing is cheap to check.
        self.certain = confirmed && code == GO_TRANSPARENT;
    }
}

impl Gateway for Gprs {
    fn framing(&self, unit: UnitId) -> Framing {
        if unit != self.own.unit && (self.passes_through || self.mode == ChannelMode::Transparent) {
            let listed = self.meters.iter().find(|meter| meter.unit == unit);
            return listed.and_then(|meter| meter.framing).unwrap_or(self.usual_framing);
        }
        if let ChannelMode::Modbus(framing) = self.mode { framing } else { self.own.framing }
    }

    fn pass(
        &mut self,
        line: &mut Line,
        target: Target,
        request: &Request,
        cancel: &Cancel,
    ) -> Result<Reply, LinkError> {
        let for_terminal = target.unit == self.own.unit;
        if for_terminal { self.enter_modbus_mode(line, cancel) } else { self.enter_meter_mode(line, cancel) }?;
        let outcome = line.attempt(Target { framing: self.framing(target.unit), ..target }, request, cancel);
        if let Some((COMMAND, code)) = numbered::written(&request.pdu)
            && for_terminal
            && matches!(outcome, Ok(_) | Err(LinkError::Unconfirmed(_)))
        {
            self.note_command(line, code, outcome.is_ok());
        }
        outcome
    }

    fn end_call(&mut self, line: &mut Line) {
        if let Err(error) = self.command(line, END_CALL, &Cancel::default()) {
            tracing::warn!("the terminal did not confirm the end of its call: {error}");
        }
    }
}
