//! These checks of commissioning need only values that have been read. The live checklist repeats them on each poll.

use std::time::Duration;

use super::checks::{Finding, Unchecked};
use crate::profile::{Aggregation, GroupKind, Param, Profile, Reading, Readings, Role};

pub(super) const NOT_REPORTED: Finding = Finding::Unchecked(Unchecked::NotReported);

pub fn clock(profile: &Profile, readings: &Readings, drift: Option<i64>, allowed: u32) -> Finding {
    let held = profile.with_role(&Role::Clock).and_then(|clock| readings.get(&clock.id)?.held());
    held.map_or(NOT_REPORTED, |_| Finding::Clock { drift, allowed })
}

pub fn faults(profile: &Profile, readings: &Readings) -> Finding {
    let active = profile.active_faults(readings);
    if active.is_empty() && !profile.faults_are_known(readings) { NOT_REPORTED } else { Finding::Faults(active) }
}

pub fn limits(profile: &Profile, readings: &Readings) -> Finding {
    let params = profile.of_kind(GroupKind::Live).chain(profile.of_kind(GroupKind::Settings));
    let read = params.filter_map(|param| Some((param, readings.get(&param.id)?)));
    let held: Vec<_> = read.filter(|(_, reading)| reading.held().is_some()).collect();
    if held.is_empty() {
        return NOT_REPORTED;
    }
    let doubtful = held.iter().filter(|(_, reading)| matches!(reading, Reading::Suspect(..)));
    let doubtful = doubtful.map(|(param, reading)| ((*param).clone(), (*reading).clone())).collect();
    Finding::Limits { read: held.len(), doubtful, senseless: profile.failed_checks(readings) }
}

pub fn access(profile: &Profile, readings: &Readings) -> Finding {
    profile.access_open(readings).map_or(NOT_REPORTED, |open| Finding::Access { open })
}

/// The other totals are left out, because a counter of run time rises with no flow at all.
pub(super) fn main_totals<'a>(profile: &'a Profile, readings: &Readings) -> Vec<&'a Param> {
    let mut totals: Vec<&Param> =
        profile.of_kind(GroupKind::Live).filter(|param| param.aggregation == Some(Aggregation::Total)).collect();
    let any_marked = totals.iter().any(|param| param.overview);
    let is_read = |param: &Param| readings.get(&param.id).and_then(Reading::number).is_some();
    totals.retain(|param| (param.overview || !any_marked) && is_read(param));
    totals
}

pub fn totals(profile: &Profile, before: &Readings, after: &Readings, watched: Duration) -> Finding {
    let totals = main_totals(profile, before);
    if totals.is_empty() {
        return NOT_REPORTED;
    }
    let number = |readings: &Readings, param: &Param| readings.get(&param.id)?.number();
    let moved = |param: &Param| Some((param.clone(), number(after, param)? - number(before, param)?));
    Finding::Totals { watched, moves: totals.into_iter().filter_map(moved).collect() }
}
