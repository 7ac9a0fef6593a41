//! Every change of a device goes through these steps: backup, access, sending, and the history.

use super::settings::{ResolvedSettings, Secrets};
use super::{Context, InputError, Result};
use crate::device::{self, DeviceError, Session, WriteKind};
use crate::link::LinkError;
use crate::modbus::{Effect, RegisterAddress};
use crate::profile::Access;
use crate::store::backups::BackupReason;
use crate::store::{Action, EntryId, Outcome};

/// Says what to do if access has closed again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfLocked {
    Unlock,
    /// The device could write new records during another wait for the user.
    Fail,
}

impl Context<'_> {
    /// Confirms the device's identity, and backs its settings up before the first change.
    fn prepare_change(&mut self) -> Result<()> {
        let route = self.session.device.route;
        if route.answers_all {
            return Err(InputError::AnswerAllAddress(route.unit).into());
        }
        self.session.require_acceptance()?;
        self.session.confirm_identity()?;
        if !self.session.device.backed_up {
            let ResolvedSettings { settings, .. } = ResolvedSettings::read(self, Secrets::Leave)?;
            if !settings.values.is_empty() {
                self.store.keep_backup(&self.session.device, BackupReason::BeforeWrite, &settings)?;
            }
            self.session.device.backed_up = true;
        }
        Ok(())
    }

    /// Runs `work` on a prepared device, unlocked if `access` needs it, and locked again afterwards.
    pub(super) fn with_access<T>(&mut self, access: Access, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.prepare_change()?;
        if access != Access::Protected {
            return work(self);
        }
        let driver = self.session.driver();
        self.session.wait_for_user(|session| driver.unlock(session))?;
        let result = match self.session.confirm_if_doubted() {
            Ok(()) => work(self),
            Err(error) => Err(error.into()),
        };
        if let Err(error) = self.session.despite_cancel(|session| driver.relock(session)) {
            tracing::warn!("access was not closed again: {error}");
        }
        result
    }

    /// A refusal shows that nothing was done, so if access has closed meanwhile it is opened and `send` runs once more.
    pub(super) fn send_unlocked(
        &mut self,
        mut send: impl FnMut(&mut Session) -> device::Result<()>,
    ) -> device::Result<()> {
        let driver = self.session.driver();
        match send(&mut self.session) {
            Err(DeviceError::Refused { code, .. }) if driver.means_locked(code) => {
                self.session.wait_for_user(|session| driver.unlock(session))?;
                send(&mut self.session)
            }
            other => other,
        }
    }

    /// Sends one write or command. `cells` is called when nothing else has to go out first, so a time in them is fresh.
    pub(super) fn write_cells(
        &mut self,
        if_locked: IfLocked,
        start: RegisterAddress,
        kind: WriteKind,
        mut cells: impl FnMut(&Session) -> device::Result<Vec<u16>>,
    ) -> device::Result<()> {
        let driver = self.session.driver();
        let mut send = |session: &mut Session| {
            driver.authorize(session, kind)?;
            session.line.make_ready(&session.cancel)?;
            session.confirm_if_doubted()?;
            let cells = cells(session)?;
            match driver.write_cells(session, start, &cells, kind).map_err(DeviceError::after_write) {
                // This may be a copy of an earlier refusal, and the command may have run.
                Err(DeviceError::Refused { code, .. })
                    if kind.effect == Effect::Command && session.reply_in_doubt() =>
                {
                    Err(LinkError::Unconfirmed(Box::new(LinkError::Exception(code))).into())
                }
                sent => sent,
            }
        };
        if if_locked == IfLocked::Unlock { self.send_unlocked(send) } else { send(&mut self.session) }
    }

    /// Records a change before it is sent. If that fails, the change is not sent.
    pub(super) fn record_intent(&self, action: &Action) -> Result<EntryId> {
        Ok(self.store.record_intent(&self.session.device, self.session.line.clock().wall(), action)?)
    }

    /// A time is taken only after its entry is on the disk, so the entry may need the value that was really sent.
    pub(super) fn correct_intent(&self, entry: EntryId, intent: &Action, sent: &Action) {
        if intent != sent
            && let Err(error) = self.store.correct_action(entry, sent)
        {
            tracing::error!("the history keeps the time that was intended: {error}");
        }
    }

    /// The device has changed by now, so a disk error is only logged and must not hide the result from the user.
    pub(super) fn record_outcome(&self, entry: EntryId, outcome: Outcome) {
        if let Err(error) = self.store.record_outcome(entry, outcome) {
            tracing::error!("an outcome stays unknown in the history: {error}");
        }
    }
}

pub(super) fn outcome_of<T>(result: &device::Result<T>) -> Outcome {
    match result {
        Ok(_) => Outcome::Done,
        Err(DeviceError::Refused { code, .. }) => Outcome::Refused(*code),
        Err(error) if error.is_unconfirmed() || *error == DeviceError::PartialWrite => Outcome::Unknown,
        Err(_) => Outcome::NotDone,
    }
}
