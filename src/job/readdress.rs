//! Keeps the connection to a device whose address, speed or serial number is being written.

use super::{Change, InputError, Result};
use crate::device::Session;
use crate::link::{Retries, StopBits};
use crate::modbus::{UnitId, exception};
use crate::profile::{Block, Param, Role, Value};

/// Parameters that change the route are written last, so that little is left unwritten if the device is then lost.
pub(super) fn rank(param: &Param) -> u8 {
    match param.role {
        Some(Role::Serial) => 1,
        Some(Role::Address) => 2,
        Some(Role::Baud(_) | Role::Parity(_) | Role::StopBits) => 3,
        _ => 0,
    }
}

/// Refuses an address that is in use. Two devices on one address garble each other's replies, and neither can be
/// reached.
pub(super) fn check_address_is_free(session: &mut Session, Change { param, new, .. }: &Change) -> Result<()> {
    let route = session.device.route;
    let moves = |unit: &UnitId| param.role == Some(Role::Address) && route.serial.is_none() && *unit != route.unit;
    let Some(unit) = new.code().and_then(UnitId::from_code).filter(moves) else { return Ok(()) };
    let device = session.device.at_unit(unit);
    let mut probe = Session::new(session.line, session.observer, device, session.cancel.clone());
    probe.retries = Retries::NONE;

    let asked = Block::around(&[param]).map(|block| probe.read_block(block));
    let answered = match asked {
        Some(Ok(_)) => true,
        // Some gateways give exception 4 or another such code for a device that is not there.
        Some(Err(error)) => error.refusal().is_some_and(exception::is_permanent),
        None => false,
    };
    // Some devices answer any address, especially on a network, so the one that answered may be this device itself.
    let knowable = probe.device.identity.serial.is_some() || !probe.line.properties().serial;
    let taken = answered && !(knowable && probe.confirm_identity().is_ok());
    session.cancel.check()?;
    if taken { Err(InputError::AddressTaken(unit).into()) } else { Ok(()) }
}

/// Switches to the device's new route. If it does not answer there, as when a change needs a restart, the old route is
/// kept.
pub(super) fn follow(session: &mut Session, param: &Param, new: &Value) {
    let before = session.device.clone();
    let route = &mut session.device.route;
    let identity = &mut session.device.identity;
    let code = new.code().unwrap_or(-1);
    match &param.role {
        Some(Role::Address) if route.serial.is_none() => route.unit = UnitId::from_code(code).unwrap_or(route.unit),
        Some(Role::Baud(bauds)) => route.wire.baud = bauds.get(code as usize).copied().unwrap_or(route.wire.baud),
        Some(Role::Parity(parities)) => route.wire.parity = parities.get(&code).copied().unwrap_or(route.wire.parity),
        Some(Role::StopBits) => route.wire.stop_bits = if code == 2 { StopBits::Two } else { StopBits::One },
        Some(Role::Serial) => {
            identity.serial = u64::try_from(code).ok().filter(|serial| *serial != 0);
            route.serial = route.serial.and(identity.serial);
        }
        _ => {}
    }
    if (*route != before.route || *identity != before.identity) && session.confirm_identity().is_err() {
        session.device = before;
    }
}
