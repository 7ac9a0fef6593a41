//! Defines the interface between generic code and a device family's own procedures. The defaults are plain Modbus.

use super::{Device, DeviceError, Event, Result, Session, TerminalDriver};
use crate::link::Retries;
use crate::modbus::{Effect, NoReplyCause, RegisterAddress, Request, Table, UnitId};
use crate::profile::{Access, Archive, Block, Condition, Param, Profile, ReadBoundaries, RegisterImage, Role, plan};

/// Tells how well a device fits a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    No,
    /// There is no evidence either way, so the model is used only if the user names it.
    Possible,
    /// The model is offered to the user, but never assumed.
    Likely,
    Sure,
}

/// Tells which access a write needs, and whether it may be repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteKind {
    pub access: Access,
    pub effect: Effect,
}

pub trait Driver: Sync {
    /// Tests the device against the session's profile with harmless reads. A refusal is passed up and counts as `No`.
    /// It may note the firmware in the identity; the serial number and firmware parameters are read afterwards.
    fn recognise(&self, session: &mut Session) -> Result<Match> {
        recognise_by_conditions(session)
    }

    /// Returns the unit at which the family's devices answer by their serial numbers, if they can.
    fn serial_unit(&self) -> Option<UnitId> {
        None
    }

    fn max_cells(&self, device: &Device) -> u16 {
        device.profile.spec.line.max_read
    }

    fn read_cells(&self, session: &mut Session, block: Block) -> Result<Vec<u16>> {
        if session.device.profile.spec.line.numbered {
            super::numbered::read(session, block)
        } else {
            session.read_standard(block)
        }
    }

    /// Runs just before each write or command. If the write carries the current time, that time is taken afterwards.
    fn authorize(&self, _session: &mut Session, _kind: WriteKind) -> Result<()> {
        Ok(())
    }

    fn write_cells(&self, session: &mut Session, start: RegisterAddress, cells: &[u16], kind: WriteKind) -> Result<()> {
        session.write_standard(start, cells, kind.effect)
    }

    /// Opens protected settings and commands, with the user's help.
    fn unlock(&self, _session: &mut Session) -> Result<()> {
        Ok(())
    }

    /// Returns whether this exception says that access has closed again.
    fn means_locked(&self, _code: u8) -> bool {
        false
    }

    /// Closes access after each `unlock` that succeeded, even if the work failed.
    fn relock(&self, _session: &mut Session) -> Result<()> {
        Ok(())
    }

    /// Returns whether written settings take effect only with `end_settings`. Until then, reading them back proves
    /// nothing.
    fn stages_settings(&self) -> bool {
        false
    }

    /// Runs before a batch of settings is written.
    fn begin_settings(&self, _session: &mut Session) -> Result<()> {
        Ok(())
    }

    /// Runs after a batch of settings, but only if the device accepted all of them.
    fn end_settings(&self, _session: &mut Session) -> Result<()> {
        Ok(())
    }

    /// Returns the procedures of a terminal, which wake it, list its meters and end its call.
    fn terminal_driver(&self) -> Option<&'static dyn TerminalDriver> {
        None
    }

    /// Converts a request of function 3, 4 or 16 to the form that the device's route needs.
    fn addressed(&self, _device: &Device, request: Request) -> Request {
        request
    }

    /// Decodes a record of an event archive.
    fn event(&self, _profile: &Profile, archive: &Archive, record: &[u8]) -> Event {
        Event::plain(archive, record)
    }
}

/// Tests the profile's `recognise` conditions. Other identifying parameters are read too, where that costs no request.
pub(super) fn recognise_by_conditions(session: &mut Session) -> Result<Match> {
    let profile = session.device.profile.clone();
    let conditions = &profile.spec.recognise;
    let tested = |param: &Param| conditions.iter().any(|condition| *condition.subject() == param.id);
    let useful = |param: &&Param| {
        tested(param)
            || param.conditions.is_empty()
                && (profile.decides(param) || matches!(param.role, Some(Role::Serial | Role::Firmware)))
    };
    let max_count = session.driver().max_cells(&session.device);
    if conditions.is_empty() {
        return probe_any_register(session).map(|()| Match::Possible);
    }
    let mut image = RegisterImage::default();
    for run in plan(&profile, profile.params.iter().filter(useful), max_count, &ReadBoundaries::new()) {
        if let Some(block) = Block::around(&run).filter(|_| run.iter().any(|param| tested(param))) {
            image.put(block.table, block.address, &session.read_block(block)?);
        }
    }
    let holds = |condition: &Condition| {
        let code = profile.param(condition.subject()).and_then(|param| param.read(&image).code());
        code.is_some_and(|code| condition.holds_for(code))
    };
    Ok(if conditions.iter().all(holds) { Match::Sure } else { Match::No })
}

/// Finds out whether a device is there, for a model with no `recognise` conditions. Even a refusal shows that.
fn probe_any_register(session: &mut Session) -> Result<()> {
    let profile = session.device.profile.clone();
    let readable: Vec<Block> = profile.readable().filter_map(|param| Block::around(&[param])).collect();
    let mut unlisted = (0..=u16::MAX).map(|address| Block { table: Table::Holding, address, count: 1 });
    let first = (session.device.limits.probe)
        .or(readable.first().copied())
        .or_else(|| unlisted.find(|block| !profile.params.iter().any(|param| block.touches(param))))
        .ok_or(DeviceError::Unsupported)?;
    let silence = match probe(session, first) {
        Err(error) if error.is_silence() => error,
        done => return done,
    };
    // The device may ignore that one register. A quick guess at the framing cannot afford more time-outs.
    if session.retries != Retries::NONE && session.device.limits.probe.is_none() {
        let mut spares: Vec<Block> =
            readable.last().into_iter().chain(readable.get(readable.len() / 2)).copied().collect();
        spares.dedup();
        for spare in spares.into_iter().filter(|spare| *spare != first) {
            match session.without_retries(|session| probe(session, spare)) {
                Err(error) if error.no_reply_cause().is_some() => {}
                done => return done,
            }
        }
    }
    Err(silence)
}

fn probe(session: &mut Session, block: Block) -> Result<()> {
    match session.read_block(block) {
        Ok(_) | Err(DeviceError::Refused { .. }) => {}
        Err(error) if matches!(error.no_reply_cause(), Some(NoReplyCause::OtherLength(_))) => {}
        Err(error) => return Err(error),
    }
    session.device.limits.probe = Some(block);
    Ok(())
}
