//! Drives the АДИ. A button opens its settings, and its events name the parameter that was changed.

mod events;

use std::time::Duration;

use super::error::twice_if_unconfirmed;
use super::{DeviceError, Driver, Event, Progress, Result, Session, WriteKind};
use crate::modbus::{Effect, ExceptionKind};
use crate::profile::{Access, Archive, Profile, Value};

const BUTTON_WAIT: Duration = Duration::from_secs(60);
const BUTTON_POLL: Duration = Duration::from_millis(300);
const ACCESS_DENIED: u8 = 129;

pub(super) struct Adi;

impl Driver for Adi {
    fn authorize(&self, session: &mut Session, kind: WriteKind) -> Result<()> {
        if kind.access != Access::Protected {
            return Ok(());
        }
        // Authorizing twice does no harm, so one lost reply need not fail the write.
        match twice_if_unconfirmed(|| authorize(session)) {
            Err(error) if error.exception_kind() == Some(ExceptionKind::Accepted) => Ok(()),
            sent => sent.map_err(DeviceError::without_unconfirmed),
        }
    }

    fn unlock(&self, session: &mut Session) -> Result<()> {
        let profile = session.device.profile.clone();
        let clock = session.line.clock().clone();
        let until = clock.now() + BUTTON_WAIT;
        while !session.access_is_open()? {
            let left = until.checked_sub(clock.now()).ok_or(DeviceError::Locked)?;
            let instruction = profile.spec.unlock.clone().ok_or(DeviceError::Locked)?;
            session.observer.progress(Progress::Button { instruction, left });
            session.pause(BUTTON_POLL)?;
        }
        session.observer.progress(Progress::Busy);
        Ok(())
    }

    fn means_locked(&self, code: u8) -> bool {
        code == ACCESS_DENIED
    }

    fn event(&self, profile: &Profile, archive: &Archive, record: &[u8]) -> Event {
        events::describe(profile, archive, record)
    }
}

/// The key may hold anything; the time goes into the event that the next write causes.
fn authorize(session: &mut Session) -> Result<()> {
    let profile = session.device.profile.clone();
    let (key, stamp) = profile.param("auth_key").zip(profile.param("auth_time")).ok_or(DeviceError::Unsupported)?;
    let mut cells = vec![0; key.width() as usize];
    cells.extend(stamp.encode(&Value::Time(session.line.clock().wall()), &[]).ok_or(DeviceError::Unsupported)?);
    session.write_standard(key.start(), &cells, Effect::Write)
}
