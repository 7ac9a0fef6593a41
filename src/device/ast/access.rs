//! Sends service commands. It opens the settings with the password or an open case, and closes them with command 0.

use crate::device::error::twice_if_unconfirmed;
use crate::device::{DeviceError, Password, Result, Session, numbered};
use crate::modbus::Effect;
use crate::profile::Value;

/// This register takes the code of a service command.
pub(super) const COMMAND: u16 = 512;
const DROP_ACCESS: u16 = 0;

const ACCESS_DENIED: u8 = 15;
const NO_PASSWORD: u8 = 131;

pub(super) fn command(session: &mut Session, code: u16) -> Result<()> {
    numbered::write(session, COMMAND, &[code], Effect::Command)
}

pub(super) fn means_locked(code: u8) -> bool {
    matches!(code, ACCESS_DENIED | NO_PASSWORD)
}

pub(super) fn open(session: &mut Session) -> Result<()> {
    if session.access_is_open()? {
        return Ok(());
    }
    let password = session.observer.password(session.line);
    session.cancel.check()?;
    let mut entered = enter(session, password.ok_or(DeviceError::NoPassword)?);
    while entered == Err(DeviceError::WrongPassword) {
        let password = session.observer.password_again(session.line);
        session.cancel.check()?;
        let Some(password) = password else { break };
        // The user may have taken long, and the password must not go to another device.
        session.doubt_identity();
        session.confirm_if_doubted()?;
        entered = enter(session, password);
    }
    // The terminal may have accepted the password although its reply was lost, so access must be closed here.
    if matches!(entered, Err(DeviceError::Link(_))) {
        _ = session.despite_cancel(close);
    }
    entered
}

/// Dropping access a second time does no harm, and neither does entering the password again.
pub(super) fn close(session: &mut Session) -> Result<()> {
    twice_if_unconfirmed(|| command(session, DROP_ACCESS))
}

/// The terminal may acknowledge any password, so only its access level tells whether this one was right.
fn enter(session: &mut Session, Password(password): Password) -> Result<()> {
    let profile = session.device.profile.clone();
    let param = profile.param("password").ok_or(DeviceError::Unsupported)?;
    let cells = param.encode(&Value::Text(password), &[]).ok_or(DeviceError::WrongPassword)?;
    match twice_if_unconfirmed(|| session.write_standard(param.start(), &cells, Effect::Write)) {
        Err(DeviceError::Refused { code, .. }) if means_locked(code) => Err(DeviceError::WrongPassword),
        Err(error) => Err(error.without_unconfirmed()),
        Ok(()) if session.access_is_open()? => Ok(()),
        Ok(()) => Err(DeviceError::WrongPassword),
    }
}
