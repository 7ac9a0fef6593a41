//! Opens the settings with the password or an open case, and closes them with command 0.

use super::commands::{DROP_ACCESS, command};
use crate::device::{DeviceError, Password, Result, Session};
use crate::modbus::Effect;
use crate::profile::{Condition, Value};

const ACCESS_DENIED: u8 = 15;
const NO_PASSWORD: u8 = 131;

pub(super) fn means_locked(code: u8) -> bool {
    matches!(code, ACCESS_DENIED | NO_PASSWORD)
}

pub(super) fn open(session: &mut Session) -> Result<()> {
    if is_open(session)? {
        return Ok(());
    }
    let password = session.host.password(session.line);
    session.cancel.check()?;
    let mut entered = enter(session, password.ok_or(DeviceError::NoPassword)?);
    while entered == Err(DeviceError::WrongPassword) {
        let password = session.host.password_again(session.line);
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

pub(super) fn close(session: &mut Session) -> Result<()> {
    twice_if_unconfirmed(|| command(session, DROP_ACCESS))
}

fn is_open(session: &mut Session) -> Result<bool> {
    let profile = session.device.profile.clone();
    let snapshot = session.read_ids(profile.spec.open_when.iter().map(Condition::subject))?;
    Ok(profile.access_open(&snapshot.readings) == Some(true))
}

/// The terminal may acknowledge any password, so only its access level tells whether this one was right.
fn enter(session: &mut Session, Password(password): Password) -> Result<()> {
    let profile = session.device.profile.clone();
    let param = profile.param("password").ok_or(DeviceError::Unsupported)?;
    let cells = param.encode(&Value::Text(password), &[]).ok_or(DeviceError::WrongPassword)?;
    match twice_if_unconfirmed(|| session.write_standard(param.start(), &cells, Effect::Write)) {
        Err(DeviceError::Refused { code, .. }) if means_locked(code) => Err(DeviceError::WrongPassword),
        Err(error) => Err(error.without_unconfirmed()),
        Ok(()) if is_open(session)? => Ok(()),
        Ok(()) => Err(DeviceError::WrongPassword),
    }
}

/// Entering the password or dropping access a second time does no harm.
fn twice_if_unconfirmed(mut send: impl FnMut() -> Result<()>) -> Result<()> {
    send().or_else(|error| if error.is_unconfirmed() { send() } else { Err(error) })
}
