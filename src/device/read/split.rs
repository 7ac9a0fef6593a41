//! Reads runs of parameters, and halves a run that the device refuses or ignores.

use chrono::SubsecRound;

use crate::device::model::IdentityState;
use crate::device::{DeviceError, Result, Session};
use crate::modbus::exception;
use crate::profile::{Absence, Block, Id, Param, RegisterImage, Role, plan};

/// Collects what the requests of one reading have given so far.
#[derive(Default)]
pub(super) struct ReadOutcome {
    pub image: RegisterImage,
    pub drift: Option<i64>,
    /// The device refused or ignored these parameters.
    pub absent: Vec<(Id, Absence)>,
    /// These blocks were answered, in this order.
    pub replies: Vec<Block>,
}

impl ReadOutcome {
    fn mark(&mut self, run: &[&Param], absence: Absence) {
        self.absent.extend(run.iter().map(|param| (param.id.clone(), absence)));
    }
}

/// Returns the index at which a run can be halved. Parameters at one address stay together.
fn middle_of(run: &[&Param]) -> Option<usize> {
    let starts: Vec<usize> = (1..run.len()).filter(|at| run[*at].address != run[at - 1].address).collect();
    starts.get(starts.len() / 2).copied()
}

impl Session<'_> {
    pub(super) fn read_planned(&mut self, params: &[&Param]) -> Result<ReadOutcome> {
        let max_cells = self.driver().max_cells(&self.device);
        let runs = plan(&self.device.profile, params.iter().copied(), max_cells, &self.device.boundaries);
        let now = self.line.clock().now();
        let limits = &self.device.limits;
        let (mut ignored, mut asked): (Vec<_>, Vec<_>) = runs.into_iter().partition(|run| {
            middle_of(run).is_none() && Block::around(run).is_some_and(|block| limits.is_ignored(block, now))
        });
        // If only ignored parameters are wanted, they are asked for anyway.
        if asked.is_empty() {
            std::mem::swap(&mut ignored, &mut asked);
        }
        let mut outcome = ReadOutcome::default();
        for run in ignored {
            outcome.mark(&run, Absence::Ignored);
        }
        for run in asked {
            if let Some(absence) = self.read_run(&run, &mut outcome)? {
                self.read_failed_run(&run, absence, &mut outcome)?;
            }
        }
        Ok(outcome)
    }

    /// Returns the reason if a device that is still there does not give the run.
    fn read_run(&mut self, run: &[&Param], outcome: &mut ReadOutcome) -> Result<Option<Absence>> {
        let Some(block) = Block::around(run) else { return Ok(None) };
        if self.device.limits.is_too_long(block) && middle_of(run).is_some() {
            return Ok(Some(Absence::Ignored));
        }
        match self.read_block(block) {
            Ok(cells) => outcome.image.put(block.table, block.address, &cells),
            // "Busy" is not about these registers, so a smaller read would not help.
            Err(error) if error.is_busy() => return Err(error),
            Err(DeviceError::Refused { code, .. }) => return Ok(Some(Absence::Refused(code))),
            Err(error) if error.is_silence() && self.still_answers()? => {
                return Ok(Some(Absence::Ignored));
            }
            Err(error) => return Err(error),
        }
        outcome.replies.push(block);
        self.device.limits.note_answered(block);
        if let Some(clock) = run.iter().find(|param| param.role == Some(Role::Clock)) {
            let now = self.line.clock().wall().trunc_subsecs(0);
            outcome.drift = clock.read(&outcome.image).time().map(|time| (time - now).num_seconds());
        }
        Ok(None)
    }

    /// Tells a device that ignores a request from one that is gone.
    fn still_answers(&mut self) -> Result<bool> {
        if self.probe_cache.is_some() || matches!(self.device.identity_state, IdentityState::Unidentified) {
            return Ok(false);
        }
        match self.without_retries(Self::confirm_identity) {
            Ok(()) => Ok(true),
            Err(error @ (DeviceError::Replaced { .. } | DeviceError::CANCELLED)) => Err(error),
            Err(_) => Ok(false),
        }
    }

    fn read_failed_run(&mut self, run: &[&Param], absence: Absence, outcome: &mut ReadOutcome) -> Result<()> {
        let Some(block) = Block::around(run) else { return Ok(()) };
        let boundaries = self.device.boundaries.clone();
        let alone = middle_of(run).is_none();
        let is_isolated = [block.address.into(), block.end()].iter().all(|at| boundaries.contains(&(block.table, *at)));
        if alone && (absence == Absence::Ignored || is_isolated && absence == Absence::Refused(exception::ADDRESS)) {
            self.give_up(run, absence, false, outcome);
            return Ok(());
        }
        // The run is tried whole once more, since one stray exception or outage must not split it permanently.
        self.forget_refusals();
        let absent = outcome.absent.len();
        self.read_apart(run, absence, outcome)?;
        // A period in which the device refuses everything must not split the run permanently either.
        let mut lost = outcome.absent[absent..].iter();
        if !alone && lost.len() == run.len() && lost.all(|(_, absence)| *absence != Absence::Ignored) {
            self.device.boundaries = boundaries;
        }
        Ok(())
    }

    /// Halves a run until each refused or ignored value is read alone. Returns whether the run was read whole.
    fn read_apart(&mut self, run: &[&Param], earlier: Absence, outcome: &mut ReadOutcome) -> Result<bool> {
        // Each step of the search for an ignored register costs time-outs, so only the last step is retried.
        let mut read = match middle_of(run) {
            Some(_) if earlier == Absence::Ignored => self.without_retries(|session| session.read_run(run, outcome)),
            _ => self.read_run(run, outcome),
        };
        if earlier == Absence::Ignored && read.as_ref().is_err_and(|error| error.no_reply_cause().is_some()) {
            read = self.read_run(run, outcome);
        }
        let Some(absence) = read? else { return Ok(true) };
        let Some(middle) = middle_of(run).filter(|_| absence != Absence::Refused(exception::FUNCTION)) else {
            self.give_up(run, absence, earlier == Absence::Ignored, outcome);
            return Ok(false);
        };
        let (low, high) = run.split_at(middle);
        if self.read_apart(low, absence, outcome)? & self.read_apart(high, absence, outcome)? {
            self.device.boundaries.insert((high[0].table, high[0].address.into()));
            if let Some(block) = Block::around(run).filter(|_| absence == Absence::Ignored) {
                self.device.limits.note_too_long(block);
            }
        }
        Ok(false)
    }

    /// Marks the run as absent, and keeps it out of its neighbours' reads from now on.
    fn give_up(&mut self, run: &[&Param], absence: Absence, ignored_before: bool, outcome: &mut ReadOutcome) {
        outcome.mark(run, absence);
        let Some(block) = Block::around(run) else { return };
        self.device.boundaries.extend([(block.table, block.address.into()), (block.table, block.end())]);
        if absence == Absence::Ignored {
            self.device.limits.note_ignored(block, ignored_before, self.line.clock().now());
        }
    }
}
