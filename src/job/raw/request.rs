//! Sends a PDU as it was typed. Whatever is not a known read is sent once, and recorded in the history.

use std::sync::Arc;

use super::{Explanation, READ_WRITE, READ_WRITE_NUMBERED};
use crate::device::{Device, DeviceError, DeviceQuery, Identity, JobObserver, Route, identify};
use crate::job::write_steps::outcome_of;
use crate::job::{Context, JobError, Result};
use crate::link::{Cancel, Line, LineSettings, LinkError};
use crate::modbus::{
    Effect, Framing, MAX_PDU, NoReplyCause, PduSummary, ReplyShape, Request, Table, UnitId, parse_hex, word_at,
};
use crate::profile::{Access, Addressing, Block, Catalog, Label, Param, Profile};
use crate::store::Action;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadPdu {
    NotHex,
    Empty,
    TooLong,
    Function(u8),
}

/// Says why the user must confirm a request first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Caution {
    NotARead,
    /// It reads this service register, which may move a cursor in the device.
    Service(Label),
}

#[derive(Clone, Debug, PartialEq)]
pub struct RawRequest {
    request: Request,
    pub caution: Option<Caution>,
    /// This number of leading bytes hold no password.
    public: usize,
    reveals_secret: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RawReply {
    /// The PDU may be an exception.
    pub pdu: Vec<u8>,
    /// This is set if the reply is an exception.
    pub refusal: Option<DeviceError>,
    /// It holds a password, so it is shown only if the user asks.
    pub secret: bool,
    pub explanation: Explanation,
}

/// A raw request goes to this device.
pub struct RawTarget {
    pub device: Device,
    /// If the device is not recognised, it may be one of these models.
    pub candidates: Vec<Arc<Profile>>,
    /// This is set if the device is not the model that the user named. Only reads may then be sent.
    pub mistaken: Option<DeviceError>,
}

pub fn parse_pdu(typed: &str) -> Result<Vec<u8>, BadPdu> {
    let pdu = parse_hex(typed).ok_or(BadPdu::NotHex)?;
    match pdu.first() {
        None => Err(BadPdu::Empty),
        Some(_) if pdu.len() > MAX_PDU => Err(BadPdu::TooLong),
        Some(1..=127) => Ok(pdu),
        Some(function) => Err(BadPdu::Function(*function)),
    }
}

impl RawRequest {
    /// `models` are all that the device may be: they say where its passwords and service registers are.
    pub fn new<'a>(pdu: Vec<u8>, models: impl IntoIterator<Item = &'a Profile>) -> Self {
        let params: Vec<&Param> = models.into_iter().flat_map(|model| &model.params).collect();
        let (read, written) = runs(&pdu);
        let secret_in = |run| params.iter().any(|param| param.secret && touches(run, param));
        let service = params.iter().find(|param| param.access == Access::Service && touches(read, param));
        let public = match pdu.first() {
            _ if !secret_in(written) => pdu.len(),
            Some(6) => 3,
            Some(16) => 5,
            _ => 9,
        };
        // Function 6 is answered with the value that it wrote.
        let reveals_secret = secret_in(read) || secret_in(written) && pdu.first() == Some(&6);
        let mut request = Request { secret: secret_in(read) || secret_in(written), ..Request::raw(pdu) };
        if let Some(shape) = numbered_reply(&request.pdu) {
            request.reply = shape;
        } else if Table::read_by(request.function()).is_some() {
            // A reply of another length than was asked for is just what the user may need to see.
            request.reply = ReplyShape::Counted;
        }
        let caution = match request.effect {
            Effect::Read => service.map(|param| Caution::Service(param.name.clone())),
            Effect::Write | Effect::Command => Some(Caution::NotARead),
        };
        if caution.is_some() {
            request.effect = Effect::Command;
        }
        Self { request, caution, public, reveals_secret }
    }

    /// Returns whether it would go to every device on the line and may change them.
    pub fn is_broadcast(&self, device: &Device) -> bool {
        self.caution.is_some() && device.route.unit == UnitId::BROADCAST && !device.route.answers_all
    }

    /// Returns its bytes up to any password, and whether that is all of them.
    pub fn public(&self) -> (&[u8], bool) {
        let pdu = &self.request.pdu;
        (pdu.get(..self.public).unwrap_or(pdu), self.public >= pdu.len())
    }
}

/// Returns the blocks that a request reads and writes, as far as its function is known.
fn runs(pdu: &[u8]) -> (Option<Block>, Option<Block>) {
    let run =
        |at: usize| Some(Block { table: Table::Holding, address: word_at(pdu, at)?, count: word_at(pdu, at + 2)? });
    match PduSummary::of_request(pdu) {
        _ if matches!(pdu.first(), Some(&(READ_WRITE | READ_WRITE_NUMBERED))) => (run(1), run(5)),
        PduSummary::Read { table, address, count } => (Some(Block { table, address, count }), None),
        PduSummary::Write { table, address, count } => (None, Some(Block { table, address, count })),
        _ => (None, None),
    }
}

/// Many devices give the same registers to functions 3 and 4, so the two tables count as one.
fn touches(run: Option<Block>, param: &Param) -> bool {
    let per_register = if param.addressing == Addressing::Bytes { 2 } else { 1 };
    run.filter(|run| run.count > 0 && run.table.holds_bits() == param.table.holds_bits()).is_some_and(|run| {
        Block { table: param.table, address: run.address, count: run.count.saturating_mul(per_register) }.touches(param)
    })
}

/// Function 72 has an exception of five bytes, which no other reply shape accepts as a frame.
fn numbered_reply(pdu: &[u8]) -> Option<ReplyShape> {
    let bytes = word_at(pdu, 3).filter(|_| pdu.first() == Some(&READ_WRITE_NUMBERED))?.checked_mul(2)?;
    let head = [&[READ_WRITE_NUMBERED], &bytes.to_be_bytes()[..], pdu.get(11..13)?].concat();
    let len = 5 + usize::from(bytes);
    (len <= MAX_PDU).then_some(ReplyShape::Numbered { head, len })
}

/// The caller must have shown the request's caution and got the user's agreement.
pub fn send_raw(context: &mut Context, raw: &RawRequest) -> Result<RawReply> {
    let recorded = |context: &mut Context| -> Result<_> {
        let entry = context.record_intent(&Action::Raw { pdu: raw.public().0.to_vec() })?;
        let answer = context.session.ask(&raw.request).map_err(DeviceError::after_write);
        context.record_outcome(entry, outcome_of(&answer));
        Ok(answer)
    };
    let answer = match raw.caution {
        None => context.session.ask(&raw.request),
        // A generic device has no identity to confirm, and may ignore the read that would check it.
        Some(_) if context.profile().is_generic() || raw.is_broadcast(&context.session.device) => recorded(context)?,
        Some(_) => context.with_access(Access::Write, recorded)?,
    };
    let (pdu, refusal) = match answer {
        Ok(pdu) => (pdu, None),
        Err(error) if error.exception_code().is_some() => (context.session.line.last_exception().to_vec(), Some(error)),
        Err(error) => return Err(error.into()),
    };
    let explanation = Explanation::of_answer(&raw.request.pdu, &pdu, &context.profile());
    Ok(RawReply { secret: raw.reveals_secret && refusal.is_none(), pdu, refusal, explanation })
}

/// Works as [`send_raw`] for a broadcast, which usually gets no reply. A Modbus TCP server may still reply.
pub fn send_broadcast(context: &mut Context, raw: &RawRequest) -> Result<Option<RawReply>> {
    match send_raw(context, raw) {
        Err(JobError::Device(error))
            if error.is_unconfirmed() && error.no_reply_cause().is_some_and(NoReplyCause::is_silence) =>
        {
            Ok(None)
        }
        reply => reply.map(Some),
    }
}

/// Works as [`identify`], but also returns a device that is not recognised, or that ignores every read.
pub fn find_raw_target(
    line: &mut Line,
    observer: &mut dyn JobObserver,
    cancel: &Cancel,
    catalog: &Catalog,
    query: &DeviceQuery,
) -> Result<RawTarget, DeviceError> {
    let generic = catalog.choices().find(|model| model.is_generic()).ok_or(DeviceError::Unsupported)?;
    let model = query.model.as_ref().unwrap_or(generic);
    let settings = line.settings().clone();
    let framing = query.unit.and_then(|unit| line.imposed_framing(unit)).or(settings.framing);
    let assumed = |model| assume(model, query, &LineSettings { framing, ..settings.clone() });
    let plain = |device| RawTarget { device, candidates: Vec::new(), mistaken: None };
    if framing.is_some() && query.model.as_ref().is_some_and(|model| model.is_generic()) {
        return Ok(plain(assumed(model)));
    }
    let (unit, candidates, mistaken) = match identify(line, observer, cancel, catalog, query) {
        Err(DeviceError::Link(LinkError::NoReply { unit, heard: NoReplyCause::OtherLength(_) })) => {
            (unit, Vec::new(), None)
        }
        Err(DeviceError::Link(LinkError::NoReply { .. })) => return Ok(plain(assumed(model))),
        Err(DeviceError::Unrecognised { unit, candidates }) => (unit, candidates, None),
        Err(error @ DeviceError::WrongModel { unit, .. }) => (unit, Vec::new(), Some(error)),
        other => return other.map(plain),
    };
    let unknown = DeviceQuery { model: Some(generic.clone()), unit: query.unit.or(Some(unit)), ..query.clone() };
    let device = match identify(line, observer, cancel, catalog, &unknown) {
        Err(DeviceError::Link(LinkError::NoReply { .. })) => assumed(generic),
        other => other?,
    };
    let candidates = candidates.iter().filter_map(|id| catalog.get(id).cloned()).collect();
    Ok(RawTarget { device, candidates, mistaken })
}

/// Makes a device that has not answered, because the user says that it is there.
pub fn assume(model: &Arc<Profile>, query: &DeviceQuery, settings: &LineSettings) -> Device {
    let unit = query.unit.unwrap_or(model.spec.line.unit);
    let framing = settings.framing.or(query.likely_framing).unwrap_or(Framing::Rtu);
    let answers_all = model.spec.line.any_unit == Some(unit);
    let mut device =
        Device::new(model.clone(), Route { unit, answers_all, serial: None, framing, wire: settings.wire });
    device.identity.name = query.name.clone().unwrap_or_else(|| Identity::default_name(&query.place, unit));
    device
}
