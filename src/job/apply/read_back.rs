//! Finds out what the device holds after a write.

use std::time::Duration;

use super::change::{Change, WriteOutcome};
use crate::device::{DeviceError, Session, Snapshot};
use crate::job::readdress;
use crate::job::settling::{CLOCK_SLACK_SECONDS, read_until};
use crate::profile::{Absence, Reading, Role};

pub(super) struct SentChange<'a> {
    pub change: &'a Change,
    /// The write was sent at this steady time.
    pub at: Duration,
}

/// Returns an outcome for each write. A value that is not there yet is read again until `wait` has passed.
///
/// A cancel does not stop this, since the user must know what the device now holds.
pub(super) fn read_back(session: &mut Session, sent: &[SentChange], wait: Duration) -> Vec<WriteOutcome> {
    let mut outcomes: Vec<Option<WriteOutcome>> =
        sent.iter().map(|sent| (!sent.change.param.readable()).then_some(WriteOutcome::Written)).collect();
    read_until(session, wait, |session| {
        let pending: Vec<usize> = (0..sent.len()).filter(|at| outcomes[*at] != Some(WriteOutcome::Written)).collect();
        let snapshot = session.read_ids(pending.iter().map(|at| &sent[*at].change.param.id));
        for at in pending {
            let Change { param, new, .. } = sent[at].change;
            outcomes[at] = Some(match &snapshot {
                Ok(snapshot) => outcome_from(session, &sent[at], snapshot),
                Err(error) => {
                    // The device may have moved to its new address or speed only now.
                    readdress::follow(session, param, new);
                    WriteOutcome::Unknown(error.clone())
                }
            });
        }
        let replaced = matches!(snapshot, Err(DeviceError::Replaced { .. }));
        replaced || outcomes.iter().all(|outcome| *outcome == Some(WriteOutcome::Written))
    });
    outcomes.into_iter().flatten().collect()
}

fn outcome_from(session: &Session, SentChange { change, at }: &SentChange, snapshot: &Snapshot) -> WriteOutcome {
    let Change { param, new, .. } = change;
    let back = snapshot.get(&param.id);
    // A clock has advanced by the time it is read back.
    let elapsed = (session.line.clock().now() - *at).as_secs() as i64;
    let clock_times = back.time().zip(new.time()).filter(|_| param.role == Some(Role::Clock));
    let clock_matches = clock_times.is_some_and(|(now, set)| {
        (-CLOCK_SLACK_SECONDS..=elapsed + CLOCK_SLACK_SECONDS).contains(&(now - set).num_seconds())
    });
    if clock_matches || back.held() == Some(new) {
        return WriteOutcome::Written;
    }
    match (snapshot.failure_of(&session.device.profile, &param.id), back) {
        (Some(error), _) => WriteOutcome::Unknown(error),
        (None, Reading::Absent(Absence::NotRead | Absence::Unsteady)) => WriteOutcome::Unknown(DeviceError::Malformed),
        (None, _) => WriteOutcome::Differs(back.clone()),
    }
}
