//! Drives the УРСВ-010М up to v1.43. Its memory is addressed in bytes, a register carries one or two, and each write
//! takes one register.

use crate::device::driver_state::RegisterWidth;
use crate::device::{Device, DeviceError, Driver, Match, Result, Session, WriteKind};
use crate::link::LinkError;
use crate::modbus::{RegisterAddress, Request, Table, exception, wire_bytes};
use crate::profile::{Block, Role};

/// A write must leave this number of bytes after a value unchanged. They hold the whole next value.
const NEIGHBOUR: u16 = 4;

pub(in crate::device) struct UrsvV1;

impl Driver for UrsvV1 {
    fn recognise(&self, session: &mut Session) -> Result<Match> {
        let clock = clock_registers(session)?;
        // A clock that stands at 0 looks the same in both widths; the device's own address tells them apart.
        let widths: &[RegisterWidth] = if width_of(&clock) == RegisterWidth::One {
            &[RegisterWidth::One, RegisterWidth::Two]
        } else {
            &[RegisterWidth::Two]
        };
        let address = session.device.profile.with_role(&Role::Address).ok_or(DeviceError::Unsupported)?.clone();
        for &width in widths {
            let cells = match read(session, width, address.address, address.width() as u16) {
                Err(DeviceError::Malformed) => continue,
                cells => cells?,
            };
            if address.decode(&cells).code() == Some(session.device.route.unit.0.into()) {
                session.device.state.register_width = Some(width);
                return Ok(Match::Likely);
            }
        }
        session.device.state.register_width = Some(width_of(&clock));
        Ok(if clock.iter().all(|register| *register == 0) { Match::No } else { Match::Possible })
    }

    fn max_cells(&self, device: &Device) -> u16 {
        device.profile.spec.line.max_read * device.state.register_width.unwrap_or(RegisterWidth::One) as u16
    }

    fn read_cells(&self, session: &mut Session, block: Block) -> Result<Vec<u16>> {
        let width = width(session)?;
        read(session, width, block.address, block.count)
    }

    /// A value takes several requests. The device ends with all the new bytes or all the old ones, or else the error
    /// says that it does not.
    fn write_cells(&self, session: &mut Session, start: RegisterAddress, cells: &[u16], _: WriteKind) -> Result<()> {
        let address = start.address;
        let width = width(session)?;
        let own = (cells.len() as u16).next_multiple_of(width as u16);
        let old = match read(session, width, address, own + NEIGHBOUR) {
            Err(DeviceError::Refused { code: exception::ADDRESS, .. }) => read(session, width, address, own),
            old => old,
        }?;
        let new = [cells, &old[cells.len()..]].concat();
        session.cancel.check()?;
        session.despite_cancel(|session| {
            let pieces =
                old.chunks(width as usize).zip(new.chunks(width as usize)).filter(|(old, new)| old != new).count();
            let (held, failure) =
                change(session, width, address, &old, &new).map_err(|error| unconfirmed(error, pieces))?;
            if held == new {
                Ok(())
            } else if held == old {
                Err(failure.map_or(DeviceError::RolledBack, DeviceError::without_unconfirmed))
            } else if change(session, width, address, &held, &old).is_ok_and(|(held, _)| held == old) {
                Err(DeviceError::RolledBack)
            } else {
                Err(DeviceError::PartialWrite)
            }
        })
    }
}

fn clock_registers(session: &mut Session) -> Result<Vec<u16>> {
    let address = session.device.profile.with_role(&Role::Clock).ok_or(DeviceError::Unsupported)?.address;
    session.read_standard(Block { table: Table::Holding, address, count: 2 })
}

fn width_of(clock: &[u16]) -> RegisterWidth {
    if clock.iter().all(|register| *register <= 0xFF) { RegisterWidth::One } else { RegisterWidth::Two }
}

fn width(session: &mut Session) -> Result<RegisterWidth> {
    if let Some(width) = session.device.state.register_width {
        return Ok(width);
    }
    let width = width_of(&clock_registers(session)?);
    session.device.state.register_width = Some(width);
    Ok(width)
}

/// Reads a number of bytes, each as a cell.
fn read(session: &mut Session, width: RegisterWidth, address: u16, bytes: u16) -> Result<Vec<u16>> {
    let registers =
        session.read_standard(Block { table: Table::Holding, address, count: bytes.div_ceil(width as u16) })?;
    match width {
        RegisterWidth::Two => Ok(wire_bytes(&registers).into_iter().take(bytes.into()).map(u16::from).collect()),
        RegisterWidth::One if width_of(&registers) == RegisterWidth::One => Ok(registers),
        RegisterWidth::One => Err(DeviceError::Malformed),
    }
}

/// Writes the registers in which `to` differs from `from`. Returns what the device then holds, and what went wrong on the way.
fn change(
    session: &mut Session,
    width: RegisterWidth,
    address: u16,
    from: &[u16],
    to: &[u16],
) -> Result<(Vec<u16>, Option<DeviceError>)> {
    let step = width as usize;
    let mut failure = None;
    let pieces = from.chunks(step).zip(to.chunks(step)).enumerate();
    for (index, (_, piece)) in pieces.filter(|(_, (from, to))| from != to) {
        let register = piece.iter().fold(0, |register, byte| register << 8 | byte);
        if let Err(error) = session.ask(&Request::write_register(address.wrapping_add((index * step) as u16), register))
        {
            // A piece whose reply was lost may well have been taken, and then the rest must follow it.
            if !failure.insert(error).is_unconfirmed() {
                break;
            }
        }
    }
    Ok((read(session, width, address, to.len() as u16)?, failure))
}

/// Makes the error for pieces that were written but could not be read back. If there were several, the device may hold
/// only some.
fn unconfirmed(error: DeviceError, pieces: usize) -> DeviceError {
    match error {
        DeviceError::Link(cause) if pieces <= 1 => LinkError::Unconfirmed(Box::new(cause)).into(),
        _ => DeviceError::PartialWrite,
    }
}
