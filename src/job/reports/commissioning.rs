//! Checking a device before it is handed over. It only reads.

use std::path::Path;
use std::time::Duration;

use super::intervals::shifted;
use super::{Check, Finding, Topic, Unchecked, Verdict};
use crate::device::{Device, DeviceError, Progress, Snapshot};
use crate::job::collect::DeviceResult;
use crate::job::settings::{Comparison, ResolvedSettings, Secrets};
use crate::job::{Context, Result, download};
use crate::link::{LinkError, Retries};
use crate::profile::{Aggregation, ArchiveKind, GroupKind, Param, Profile, Reading, Role};
use crate::store::Period;

const PROBES: u32 = 20;
const NOT_TOLD: Finding = Finding::Unchecked(Unchecked::NotTold);

/// What the user demands. The report prints it beside each finding.
#[derive(Clone, Debug)]
pub struct Criteria {
    pub drift_seconds: u32,
    /// How long the totals are watched.
    pub watch: Duration,
    /// The first check of an archive downloads it, which can take minutes.
    pub archives: bool,
    /// Settings files with their names. A device is held against its own, or else the first of its model.
    pub references: Vec<(String, ResolvedSettings)>,
}

impl Criteria {
    pub const USUAL_DRIFT_SECONDS: u32 = 60;
    pub const USUAL_WATCH_SECONDS: u32 = 10;

    /// What the report calls a settings file.
    pub fn name_of(file: &Path) -> String {
        file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

#[derive(Clone, Debug)]
pub struct Commissioning {
    pub device: Device,
    pub values: Snapshot,
    pub checks: Vec<Check>,
}

impl Commissioning {
    pub fn count(&self, verdict: Verdict) -> usize {
        self.checks.iter().filter(|check| check.finding.verdict() == verdict).count()
    }
}

impl DeviceResult<Commissioning> {
    /// It answered, and no check failed.
    pub fn has_passed(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|done| done.count(Verdict::Failed) == 0)
    }
}

/// Fails only if the device cannot be read at all, or on a cancel.
pub fn commission(context: &mut Context, criteria: &Criteria) -> Result<Commissioning> {
    context.session.confirm_identity()?;
    let profile = context.profile();
    let values = context.session.read(profile.readable().filter(|param| !param.secret))?;
    let (profile, started) = (context.profile(), context.session.line.clock().now());
    let settled = |found: Result<Finding>| match found {
        Err(error) if error.is_cancel() => Err(error),
        found => Ok(found.unwrap_or_else(|error| Finding::Unchecked(Unchecked::Failed(error)))),
    };
    let link = settled(link(context, &values))?;
    let totals = settled(totals(context, &values, started, criteria.watch))?;
    let archives =
        if criteria.archives { settled(archives(context, &values))? } else { Finding::Unchecked(Unchecked::NotAsked) };
    let device = context.session.device.clone();
    let findings = [
        (Topic::Link, link),
        (Topic::Clock, clock(&profile, &values, criteria.drift_seconds)),
        (Topic::Faults, faults(&profile, &values)),
        (Topic::Limits, limits(&profile, &values)),
        (Topic::Totals, totals),
        (Topic::Archives, archives),
        (Topic::Access, profile.access_open(&values.readings).map_or(NOT_TOLD, |open| Finding::Access { open })),
        (Topic::Settings, settled(settings(&ResolvedSettings::of(&device, &values, Secrets::Leave, false), criteria))?),
    ];
    Ok(Commissioning { device, values, checks: findings.map(|(topic, finding)| Check { topic, finding }).into() })
}

/// With no retries, which would hide the losses.
fn link(context: &mut Context, values: &Snapshot) -> Result<Finding> {
    let (profile, session) = (context.profile(), &mut context.session);
    let Some(probe) = profile.readable().find(|param| values.get(&param.id).held().is_some()) else {
        return Ok(NOT_TOLD);
    };
    let retries = std::mem::replace(&mut session.retries, Retries::NONE);
    let (mut lost, mut slowest) = (0, Duration::ZERO);
    let probed = (0..PROBES).try_for_each(|done| {
        session.host.progress(Progress::Steps { done: done.into(), total: PROBES.into() });
        match session.read([probe]) {
            Ok(_) => slowest = slowest.max(session.line.counters().round_trip),
            Err(DeviceError::Link(LinkError::Cancelled)) => return Err(DeviceError::CANCELLED),
            Err(_) => lost += 1,
        }
        Ok(())
    });
    session.retries = retries;
    session.host.progress(Progress::Busy);
    Ok(probed.map(|()| Finding::Link { sent: PROBES, lost, slowest })?)
}

fn clock(profile: &Profile, values: &Snapshot, allowed: u32) -> Finding {
    let told = profile.with_role(&Role::Clock).and_then(|clock| values.get(&clock.id).held());
    told.map_or(NOT_TOLD, |_| Finding::Clock { drift: values.drift, allowed })
}

fn faults(profile: &Profile, values: &Snapshot) -> Finding {
    let active: Vec<_> =
        profile.faults(&values.readings).map(|(param, item)| (param.name.clone(), item.name.clone())).collect();
    let tells =
        |param: &&Param| param.flags.iter().chain(&param.choices).any(|items| items.iter().any(|item| item.fault));
    let telling: Vec<&Param> = profile.of_kind(GroupKind::Live).filter(tells).collect();
    let all_told = !telling.is_empty() && telling.iter().all(|param| values.get(&param.id).good().is_some());
    if active.is_empty() && !all_told { NOT_TOLD } else { Finding::Faults(active) }
}

fn limits(profile: &Profile, values: &Snapshot) -> Finding {
    let params = profile.of_kind(GroupKind::Live).chain(profile.of_kind(GroupKind::Settings));
    let held: Vec<_> =
        params.map(|param| (param, values.get(&param.id))).filter(|(_, reading)| reading.held().is_some()).collect();
    let doubtful = held.iter().filter(|(_, reading)| matches!(reading, Reading::Suspect(..)));
    let doubtful = doubtful.map(|(param, reading)| ((*param).clone(), (*reading).clone())).collect();
    if held.is_empty() { NOT_TOLD } else { Finding::Limits { read: held.len(), doubtful } }
}

/// Only the main totals, since a counter of run time rises with no flow at all.
fn totals(context: &mut Context, before: &Snapshot, started: Duration, watch: Duration) -> Result<Finding> {
    let (profile, session) = (context.profile(), &mut context.session);
    let mut totals: Vec<&Param> =
        profile.of_kind(GroupKind::Live).filter(|param| param.tally == Some(Aggregation::Total)).collect();
    let marked = totals.iter().any(|param| param.overview);
    totals.retain(|param| (param.overview || !marked) && before.get(&param.id).number().is_some());
    if totals.is_empty() {
        return Ok(NOT_TOLD);
    }
    let clock = session.line.clock().clone();
    while let Some(left) = (started + watch).checked_sub(clock.now()).filter(|left| !left.is_zero()) {
        session.host.progress(Progress::Steps { done: watch.saturating_sub(left).as_secs(), total: watch.as_secs() });
        session.pause(left.min(Duration::from_secs(1)))?;
    }
    session.host.progress(Progress::Busy);
    session.confirm_identity()?;
    let after = session.read(totals.iter().copied())?;
    let moved = |param: &Param| Some((param.clone(), after.get(&param.id).number()? - before.get(&param.id).number()?));
    Ok(Finding::Totals { watched: clock.now() - started, moves: totals.into_iter().filter_map(moved).collect() })
}

/// A record may be stamped with its interval's start, so the newest may be up to two intervals old.
fn archives(context: &mut Context, values: &Snapshot) -> Result<Finding> {
    let profile = context.profile();
    let of_kind = |kind| profile.archives.iter().find(|archive| archive.spec.kind == kind);
    let Some(archive) = [ArchiveKind::Hourly, ArchiveKind::Daily, ArchiveKind::Monthly].into_iter().find_map(of_kind)
    else {
        return Ok(NOT_TOLD);
    };
    let now = values.time + chrono::TimeDelta::seconds(values.drift.unwrap_or(0));
    let lately = Period { from: shifted(archive.spec.kind, now, -2), to: shifted(archive.spec.kind, now, 1) };
    download(context, &archive.spec.id, lately.from)?;
    let newest = |period| -> Result<_> {
        let records = context.store.records(&context.session.device.key(), &archive.spec.id, period)?;
        Ok(records.iter().filter_map(|record| record.time).max())
    };
    let fresh = newest(lately)?;
    let newest = if fresh.is_some() { fresh } else { newest(Period::default())? };
    Ok(Finding::Archive { name: archive.spec.name.clone(), newest, fresh: fresh.is_some() })
}

fn settings(now: &ResolvedSettings, criteria: &Criteria) -> Result<Finding> {
    let of_model = || criteria.references.iter().filter(|(_, file)| file.settings.model == now.settings.model);
    let Some((file, wanted)) = of_model().find(|(_, file)| file.is_of_same_unit(now)).or_else(|| of_model().next())
    else {
        return Ok(Finding::Unchecked(Unchecked::NoFile));
    };
    let (mut comparison, same_unit) = (Comparison::new(wanted, now)?, wanted.is_of_same_unit(now));
    comparison.pairs.retain(|pair| pair.readings[0].held().is_some() && (same_unit || !pair.own));
    Ok(Finding::Settings { file: file.clone(), comparison: Box::new(comparison), same_unit })
}
