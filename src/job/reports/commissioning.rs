//! Checks a device before it is handed over. It only reads.

use std::path::Path;
use std::time::Duration;

use super::checks::{CheckVerdict, CommissioningCheck, Finding, Topic, Unchecked};
use super::live_checks::{self, NOT_REPORTED};
use crate::device::{Device, DeviceError, Download, Progress, Scope, Snapshot};
use crate::job::collect::DeviceResult;
use crate::job::settings::{Comparison, ResolvedSettings, Secrets};
use crate::job::{Context, Result, download_as};
use crate::profile::ArchiveKind;
use crate::store::Period;

const PROBES: u32 = 20;

/// The user sets these criteria. The report prints them beside each finding.
#[derive(Clone, Debug)]
pub struct Criteria {
    pub drift_seconds: u32,
    /// The totals are watched for this time.
    pub watch: Duration,
    /// If set, the newest archive record is fetched and checked.
    pub archives: bool,
    /// Each settings file has its name. A device is compared with its own file, or else with the first of its model.
    pub references: Vec<(String, ResolvedSettings)>,
}

impl Criteria {
    pub const USUAL_DRIFT_SECONDS: u32 = 60;
    pub const USUAL_WATCH_SECONDS: u32 = 10;

    /// Returns the name that the report gives a settings file.
    pub fn name_of(file: &Path) -> String {
        file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

#[derive(Clone, Debug)]
pub struct Commissioning {
    pub device: Device,
    pub values: Snapshot,
    pub checks: Vec<CommissioningCheck>,
}

impl Commissioning {
    pub fn count(&self, verdict: CheckVerdict) -> usize {
        self.checks.iter().filter(|check| check.finding.verdict() == verdict).count()
    }
}

impl DeviceResult<Commissioning> {
    /// Returns whether the device answered and no check failed.
    pub fn has_passed(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|done| done.count(CheckVerdict::Failed) == 0)
    }
}

/// Fails only if the device cannot be read at all, or on a cancel.
pub fn commission(context: &mut Context, criteria: &Criteria) -> Result<Commissioning> {
    context.session.confirm_identity()?;
    let values = read_values(context)?;
    let profile = context.profile();
    let started = context.session.line.clock().now();
    let link = unless_failed(link(context, &values))?;
    let totals = unless_failed(totals(context, &values, started, criteria.watch))?;
    let archives = if criteria.archives {
        unless_failed(archives(context, &values))?
    } else {
        Finding::Unchecked(Unchecked::NotAsked)
    };
    let device = context.session.device.clone();
    let held = ResolvedSettings::of(&device, &values, Secrets::Leave, false);
    let readings = &values.readings;
    let findings = [
        (Topic::Link, link),
        (Topic::Clock, live_checks::clock(&profile, readings, values.drift, criteria.drift_seconds)),
        (Topic::Faults, live_checks::faults(&profile, readings)),
        (Topic::Limits, live_checks::limits(&profile, readings)),
        (Topic::Totals, totals),
        (Topic::Archives, archives),
        (Topic::Access, live_checks::access(&profile, readings)),
        (Topic::Settings, unless_failed(settings(&held, criteria))?),
    ];
    let checks = findings.map(|(topic, finding)| CommissioningCheck { topic, finding }).into();
    Ok(Commissioning { device, values, checks })
}

fn read_values(context: &mut Context) -> Result<Snapshot> {
    let profile = context.profile();
    Ok(context.session.read(profile.readable().filter(|param| !param.secret))?)
}

/// Polling cannot make these two checks of the live checklist.
#[derive(Clone, Debug)]
pub struct LinkAndArchive {
    pub link: Finding,
    pub archive: Finding,
}

pub fn check_link_and_archive(context: &mut Context) -> Result<LinkAndArchive> {
    let values = read_values(context)?;
    let link = unless_failed(link(context, &values))?;
    let archive = unless_failed(archives(context, &values))?;
    Ok(LinkAndArchive { link, archive })
}

/// A check that could not be made does not stop the others. A cancel does.
fn unless_failed(found: Result<Finding>) -> Result<Finding> {
    match found {
        Err(error) if !error.is_cancel() => Ok(Finding::Unchecked(Unchecked::Failed(error))),
        found => found,
    }
}

/// Retries are switched off, because they would hide lost replies.
fn link(context: &mut Context, values: &Snapshot) -> Result<Finding> {
    let profile = context.profile();
    let session = &mut context.session;
    let Some(probe) = profile.readable().find(|param| values.get(&param.id).held().is_some()) else {
        return Ok(NOT_REPORTED);
    };
    let finding = session.without_retries(|session| {
        let mut lost = 0;
        let mut slowest = Duration::ZERO;
        for done in 0..PROBES {
            session.observer.progress(Progress::Steps { done: done.into(), total: PROBES.into() });
            match session.read([probe]) {
                Ok(_) => slowest = slowest.max(session.line.counters().round_trip),
                Err(DeviceError::CANCELLED) => return Err(DeviceError::CANCELLED),
                Err(_) => lost += 1,
            }
        }
        Ok(Finding::Link { sent: PROBES, lost, slowest })
    });
    session.observer.progress(Progress::Busy);
    Ok(finding?)
}

fn totals(context: &mut Context, before: &Snapshot, started: Duration, watch: Duration) -> Result<Finding> {
    let profile = context.profile();
    let session = &mut context.session;
    let totals = live_checks::main_totals(&profile, &before.readings);
    if totals.is_empty() {
        return Ok(NOT_REPORTED);
    }
    let clock = session.line.clock().clone();
    while let Some(left) = (started + watch).checked_sub(clock.now()).filter(|left| !left.is_zero()) {
        session
            .observer
            .progress(Progress::Steps { done: watch.saturating_sub(left).as_secs(), total: watch.as_secs() });
        session.pause(left.min(Duration::from_secs(1)))?;
    }
    session.observer.progress(Progress::Busy);
    session.confirm_identity()?;
    let after = session.read(totals.iter().copied())?;
    Ok(live_checks::totals(&profile, &before.readings, &after.readings, clock.now() - started))
}

/// A record may be stamped with its interval's start, so the newest may be up to two intervals old.
fn archives(context: &mut Context, values: &Snapshot) -> Result<Finding> {
    let profile = context.profile();
    let of_kind = |kind| profile.archives.iter().find(|archive| archive.spec.kind == kind);
    let Some(archive) = [ArchiveKind::Hourly, ArchiveKind::Daily, ArchiveKind::Monthly].into_iter().find_map(of_kind)
    else {
        return Ok(NOT_REPORTED);
    };
    let now = values.time + chrono::TimeDelta::seconds(values.drift.unwrap_or(0));
    let lately = Period { from: archive.spec.kind.shifted(now, -2), to: archive.spec.kind.shifted(now, 1) };
    download_as(context, &archive.spec.id, Download::of(Scope::Newest))?;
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
    let Some((file, wanted)) = of_model().find(|(_, file)| file.is_of_same_device(now)).or_else(|| of_model().next())
    else {
        return Ok(Finding::Unchecked(Unchecked::NoFile));
    };
    let mut comparison = Comparison::new(wanted, now)?;
    let same_device = wanted.is_of_same_device(now);
    comparison.pairs.retain(|pair| pair.readings[0].held().is_some() && (same_device || !pair.own));
    Ok(Finding::Settings { file: file.clone(), comparison: Box::new(comparison), same_device })
}
