//! Writes settings: checks, reviews, unlocks, writes and reads back, with a result for each parameter.

mod batch;
mod cells;
mod change;
mod read_back;
mod review;

pub(super) use self::batch::ValueSource;
use self::batch::write_all;
pub use self::change::{Applied, Change, Edit, WriteOutcome, merge_retry};
pub(super) use self::review::{resolved_for, uncommitted_settings, writable};
pub use self::review::{resolved_if_changed, review};
use super::{Context, Result, readdress};
use crate::profile::{Access, Param, Role};

/// An error means that nothing was written. It stops at the first failure, since settings depend on each other.
pub fn apply(context: &mut Context, edits: &[Edit]) -> Result<Vec<Applied>> {
    apply_from(context, edits, ValueSource::Edit)
}

pub(super) fn apply_from(context: &mut Context, edits: &[Edit], source: ValueSource) -> Result<Vec<Applied>> {
    let mut changes = review(context, edits)?;
    let profile = context.profile();
    // The report day and hour are among the device's facts, but no other setting depends on them.
    let goes_first =
        |param: &Param| profile.decides(param) && !matches!(param.role, Some(Role::ReportDay | Role::ReportHour));
    changes.sort_by_key(|Change { param, .. }| (readdress::rank(param), !goes_first(param), param.exponent.is_some()));
    let outcome = |change: &Change| if change.changes_anything() { WriteOutcome::Skipped } else { WriteOutcome::Same };
    let mut results: Vec<Applied> =
        changes.into_iter().map(|change| Applied { outcome: outcome(&change), change }).collect();
    let mut due: Vec<&mut Applied> = results.iter_mut().filter(|applied| applied.change.changes_anything()).collect();
    if due.is_empty() {
        return Ok(results);
    }
    for applied in &due {
        readdress::check_address_is_free(&mut context.session, &applied.change)?;
    }
    let protected = due.iter().any(|applied| applied.change.param.access == Access::Protected);
    let access = if protected { Access::Protected } else { Access::Write };

    // A device whose own address is the answer-all address can be reached in no other way, so it may be given a new
    // one.
    let route = context.session.device.route;
    let is_own_address =
        |change: &Change| change.param.role == Some(Role::Address) && change.old.code() == Some(route.unit.0.into());
    let leaves_shared_address = route.answers_all && matches!(&due[..], [only] if is_own_address(&only.change));
    context.session.device.route.answers_all &= !leaves_shared_address;
    let written = context.with_access(access, |context| write_all(context, &mut due, source));
    if leaves_shared_address && context.session.device.route.unit == route.unit {
        context.session.device.route.answers_all = true;
    }
    written?;

    if context.session.driver().stages_settings() {
        recheck_untouched(context, &mut results);
    }
    Ok(results)
}

/// A value that looked right may have been left from an interrupted batch, and this batch may have discarded it.
fn recheck_untouched(context: &mut Context, results: &mut [Applied]) {
    let same: Vec<&mut Applied> = results.iter_mut().filter(|applied| applied.outcome == WriteOutcome::Same).collect();
    let Ok(snapshot) = context.session.read(same.iter().map(|applied| &applied.change.param)) else { return };
    for applied in same {
        let held = snapshot.get(&applied.change.param.id);
        if held.held().is_some_and(|value| *value != applied.change.new) {
            applied.outcome = WriteOutcome::Differs(held.clone());
        }
    }
}
