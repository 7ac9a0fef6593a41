//! Checks before a write that the settings are plausible. The checks only warn.

use super::apply::{Change, resolved_for};
use super::context::Context;
use super::error::Result;
use crate::profile::{FailedCheck, Reading, Readings, SenseCheck, without_repeats};

/// Returns the checks that depend on these changes and would fail after them. It reads the other values that they need.
pub fn checks_failing_after(context: &mut Context, changes: &[Change]) -> Result<Vec<FailedCheck>> {
    let profile = resolved_for(&context.profile(), changes.iter().map(|change| (&change.param.id, &change.new)));
    let new: Readings =
        changes.iter().map(|change| (change.param.id.clone(), Reading::Good(change.new.clone()))).collect();
    let checks: Vec<SenseCheck> =
        profile.sense_checks().filter(|check| check.inputs().any(|id| new.contains_key(id))).collect();
    let is_needed = |id| !new.contains_key(id) && checks.iter().flat_map(SenseCheck::inputs).any(|input| input == id);
    let needed: Vec<_> = profile.readable().filter(|param| is_needed(&param.id)).collect();
    let mut readings = if needed.is_empty() { Readings::new() } else { context.session.read(needed)?.readings };
    readings.extend(new);
    Ok(without_repeats(checks.iter().filter_map(|check| check.failure(&readings))))
}
