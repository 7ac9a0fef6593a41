//! Sends the writes of a batch one after another, and records each with its outcome.

use std::time::Duration;

use chrono::SubsecRound;
use chrono::TimeDelta;

use super::cells::{CellEncoder, ChangedBits};
use super::change::{Applied, Change, WriteOutcome};
use super::read_back::{SentChange, read_back};
use crate::device::{DeviceError, Progress, WriteKind};
use crate::job::settling::{ACCEPTED_WAIT, SETTLE_WAIT};
use crate::job::write_steps::IfLocked;
use crate::job::{Context, JobError, Result, readdress};
use crate::modbus::{Effect, NoReplyCause, exception};
use crate::profile::Value;
use crate::store::{Action, EntryId};

/// Says where the value of a write comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::job) enum ValueSource {
    Edit,
    /// The computer's time is taken just before it is sent, since unlocking may take a minute.
    ComputerClock {
        offset: TimeDelta,
    },
}

/// The device has accepted this write, but it has not been read back yet.
struct AcceptedWrite {
    entry: EntryId,
    at: Duration,
}

/// Stops at the first write that fails, and leaves the outcomes after it as they are.
pub(super) fn write_all(context: &mut Context, due: &mut [&mut Applied], source: ValueSource) -> Result<()> {
    let driver = context.session.driver();
    context.send_unlocked(|session| driver.begin_settings(session))?;
    let total = due.len();
    let mut accepted = Vec::new();
    let mut changed = ChangedBits::default();
    for applied in due.iter_mut() {
        context.session.observer.progress(Progress::Steps { done: accepted.len() as u64, total: total as u64 });
        match write_one(context, &mut applied.change, source, &mut changed) {
            Ok(write) => accepted.push(write),
            Err(outcome) => {
                applied.outcome = *outcome;
                break;
            }
        }
    }
    // Writes that were sent are committed and read back even after a cancel.
    let whole = accepted.len() == total;
    let ended = if whole { context.session.despite_cancel(|session| driver.end_settings(session)) } else { Ok(()) };
    let not_in_effect = !whole && driver.stages_settings();
    let sent: Vec<SentChange> = due
        .iter()
        .zip(&accepted)
        .map(|(applied, write)| SentChange { change: &applied.change, at: write.at })
        .collect();
    let outcomes = match ended {
        Ok(()) => read_back(&mut context.session, &sent, if not_in_effect { Duration::ZERO } else { SETTLE_WAIT }),
        Err(error) => vec![WriteOutcome::Unknown(error.after_write()); sent.len()],
    };
    context.session.observer.progress(Progress::Busy);
    for ((applied, write), outcome) in due.iter_mut().zip(accepted).zip(outcomes) {
        applied.outcome = match outcome {
            WriteOutcome::Written if not_in_effect => WriteOutcome::Unknown(DeviceError::NotInEffect),
            outcome => outcome,
        };
        context.record_outcome(write.entry, applied.outcome.for_history());
    }
    Ok(())
}

fn write_one(
    context: &mut Context,
    change: &mut Change,
    source: ValueSource,
    changed: &mut ChangedBits,
) -> Result<AcceptedWrite, Box<WriteOutcome>> {
    let failed = |error: JobError| Box::new(WriteOutcome::Failed(error));
    context.session.cancel.check().map_err(|error| failed(error.into()))?;
    let encoder = CellEncoder::read(&mut context.session, change, changed).map_err(failed)?;
    let intent = action_of(change);
    let entry = context.record_intent(&intent).map_err(failed)?;

    let start = change.param.start();
    let access = change.param.access;
    // A write-only register usually starts an action, and no read can show whether it did.
    let effect = if change.param.readable() { Effect::Write } else { Effect::Command };
    let mut at = context.session.line.clock().now();
    let mut cells = Vec::new();
    let sent = context.write_cells(IfLocked::Unlock, start, WriteKind { access, effect }, |session| {
        let clock = session.line.clock();
        at = clock.now();
        if let ValueSource::ComputerClock { offset } = source {
            change.new = Value::Time(clock.wall().round_subsecs(0) + offset);
        }
        cells = encoder.encode(session, &change.new)?;
        Ok(cells.clone())
    });
    context.correct_intent(entry, &intent, &action_of(change));

    let outcome = match sent {
        Ok(()) => {
            context.session.despite_cancel(|session| readdress::follow(session, &change.param, &change.new));
            WriteOutcome::Written
        }
        Err(error) => outcome_after_error(context, &SentChange { change, at }, error),
    };
    if outcome != WriteOutcome::Written {
        context.record_outcome(entry, outcome.for_history());
        return Err(Box::new(outcome));
    }
    changed.add(&encoder, &cells);
    Ok(AcceptedWrite { entry, at })
}

/// Reads the value back unless the error shows that the device has not taken it.
fn outcome_after_error(context: &mut Context, sent: &SentChange, error: DeviceError) -> WriteOutcome {
    let session = &mut context.session;
    let Change { param, new, .. } = sent.change;
    let accepted = error == DeviceError::InProgress;
    let stale_refusal = error.refusal().is_some() && session.reply_in_doubt();
    // A device that fails during a write may still keep the new value.
    let device_failed = error.refusal() == Some(exception::DEVICE_FAILURE);
    let unconfirmed = error.is_unconfirmed();
    if error == DeviceError::PartialWrite || unconfirmed && !param.readable() {
        return WriteOutcome::Unknown(error);
    }
    if !param.readable() || !(unconfirmed || stale_refusal || device_failed) {
        return WriteOutcome::Failed(error.into());
    }
    session.despite_cancel(|session| readdress::follow(session, param, new));
    let wait = match (accepted, unconfirmed) {
        (true, _) => ACCEPTED_WAIT,
        (false, true) => SETTLE_WAIT,
        (false, false) => Duration::ZERO,
    };
    match (read_back(session, std::slice::from_ref(sent), wait).pop(), error.no_reply_cause()) {
        (Some(WriteOutcome::Unknown(_)), Some(NoReplyCause::OtherUnit(unit))) => {
            WriteOutcome::Unknown(DeviceError::AcknowledgedBy(unit))
        }
        (Some(outcome), _) if unconfirmed => outcome,
        (Some(WriteOutcome::Written), _) if !device_failed => WriteOutcome::Written,
        (Some(WriteOutcome::Differs(_)), _) => WriteOutcome::Failed(error.into()),
        _ => WriteOutcome::Unknown(error),
    }
}

/// A password's values are left out of the history.
fn action_of(Change { param, old, new, .. }: &Change) -> Action {
    let unless_secret = |value: &Value| (!param.secret).then(|| value.clone());
    Action::Write { param: param.id.clone(), old: old.held().and_then(unless_secret), new: unless_secret(new) }
}
