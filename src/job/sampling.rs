//! Reading the same parameters at a steady pace, for a front that has the line to itself.

use std::time::Duration;

use super::{Context, JobError};
use crate::device::{DeviceError, Snapshot};
use crate::link::LinkError;
use crate::profile::{GroupKind, Param, Profile};

/// What is watched when the user names nothing.
pub fn usually_watched(profile: &Profile) -> Vec<&Param> {
    let overview: Vec<&Param> = profile.readable().filter(|param| param.overview).collect();
    if overview.is_empty() { profile.of_kind(GroupKind::Live).collect() } else { overview }
}

/// Gives `take` each sample, until there have been `count` or the user cancels. A failed read is an empty snapshot with its cause.
pub fn sample<E: From<JobError>>(
    context: &mut Context,
    params: &[&Param],
    (every, count): (Duration, Option<u64>),
    mut take: impl FnMut(&mut Context, &Snapshot, Option<DeviceError>) -> Result<(), E>,
) -> Result<(), E> {
    let clock = context.session.line.clock().clone();
    let (mut due, mut silent) = (clock.now(), false);
    context.session.pin_line();
    for _ in 0..count.unwrap_or(u64::MAX) {
        let session = &mut context.session;
        // After a silence, another device may be answering in this one's place.
        let read = (clock.pause_until(due, &session.cancel).map_err(DeviceError::from))
            .and_then(|()| if silent { session.confirm_identity() } else { Ok(()) })
            .and_then(|()| session.read(params.iter().copied()));
        silent = read.is_err();
        match read {
            Ok(snapshot) => take(context, &snapshot, snapshot.refusal(&context.profile()))?,
            Err(DeviceError::Link(LinkError::Cancelled)) => break,
            Err(error) => take(context, &Snapshot { time: clock.wall(), ..Snapshot::default() }, Some(error))?,
        }
        due = (due + every).max(clock.now());
    }
    Ok(())
}
