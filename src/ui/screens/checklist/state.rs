//! Keeps the checklist's findings for each device, and decides when to check again.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crate::job::reports::{
    CheckVerdict, Criteria, Finding, LinkAndArchive, Topic, Unchecked, check_link_and_archive, live_checks,
};
use crate::profile::Readings;
use crate::ui::shell::{DeviceView, JobId, JobOptions, Workspace};
use crate::worker::DeviceId;

/// While the tab is open, a link or an archive that has failed is checked again this often.
const RECHECK_AFTER: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Checklist {
    devices: HashMap<DeviceId, DeviceChecks>,
}

#[derive(Default)]
struct DeviceChecks {
    /// The totals are compared with these values.
    baseline: Option<(Instant, Readings)>,
    probed: Option<(Instant, LinkAndArchive)>,
    job: Option<JobId>,
    /// The user has stopped the checks, so they do not start again by themselves.
    stopped: bool,
}

pub struct ChecklistRow {
    pub topic: Topic,
    /// This is `None` while the check runs.
    pub finding: Option<Finding>,
}

impl DeviceChecks {
    fn is_due(&self) -> bool {
        let needs_repeat = |finding: &Finding| {
            finding.verdict() == CheckVerdict::Failed || matches!(finding, Finding::Unchecked(Unchecked::Failed(_)))
        };
        let is_outdated = |(at, found): &(Instant, LinkAndArchive)| {
            at.elapsed() > RECHECK_AFTER && [&found.link, &found.archive].into_iter().any(needs_repeat)
        };
        !self.stopped && self.job.is_none() && self.probed.as_ref().is_none_or(is_outdated)
    }

    fn totals(&mut self, view: &DeviceView) -> Option<Finding> {
        let (since, before) = self.baseline.get_or_insert_with(|| (Instant::now(), view.readings.clone()));
        let finding = live_checks::totals(&view.device.profile, before, &view.readings, since.elapsed());
        let is_early = since.elapsed().as_secs() < Criteria::USUAL_WATCH_SECONDS.into();
        let stands_still = matches!(finding, Finding::Totals { .. }) && finding.verdict() == CheckVerdict::NotChecked;
        Some(finding).filter(|_| !(is_early && stands_still))
    }
}

impl Checklist {
    pub(super) fn forget_disconnected(&mut self, ws: &Workspace) {
        self.devices.retain(|id, _| ws.device(*id).is_some());
    }

    pub(super) fn restart(&mut self, ws: &Workspace, device: DeviceId) {
        let checks = self.devices.entry(device).or_default();
        *checks = DeviceChecks { job: checks.job.filter(|job| ws.work.job(*job).is_some()), ..DeviceChecks::default() };
    }

    /// Starts the checks that are due, and returns the current rows.
    pub(super) fn update(&mut self, ws: &mut Workspace, device: DeviceId) -> Vec<ChecklistRow> {
        let checks = self.devices.entry(device).or_default();
        if checks.is_due() && ws.device(device).is_some_and(DeviceView::is_online) {
            checks.job = probe(ws, device);
        }
        let Some(view) = ws.device(device) else { return Vec::new() };
        if let Some(error) = &view.poll_error {
            // Old values must not be shown as checked.
            *checks = DeviceChecks { job: checks.job, ..DeviceChecks::default() };
            let finding = Finding::Unchecked(Unchecked::Failed(error.clone().into()));
            return vec![ChecklistRow { topic: Topic::Link, finding: Some(finding) }];
        }
        let profile = &view.device.profile;
        let readings = &view.readings;
        let is_read = !readings.is_empty() && !view.is_stale();
        let clock = || live_checks::clock(profile, readings, view.drift, Criteria::USUAL_DRIFT_SECONDS);
        let probed = checks.probed.as_ref().map(|(_, found)| found.clone());
        [
            (Topic::Link, probed.as_ref().map(|found| found.link.clone())),
            (Topic::Clock, is_read.then(clock)),
            (Topic::Faults, is_read.then(|| live_checks::faults(profile, readings))),
            (Topic::Limits, is_read.then(|| live_checks::limits(profile, readings))),
            (Topic::Totals, if is_read { checks.totals(view) } else { None }),
            (Topic::Archives, probed.map(|found| found.archive)),
            (Topic::Access, is_read.then(|| live_checks::access(profile, readings))),
        ]
        .map(|(topic, finding)| ChecklistRow { topic, finding })
        .into()
    }
}

fn probe(ws: &mut Workspace, device: DeviceId) -> Option<JobId> {
    let options = JobOptions::background(ws.t.get("report-checking"));
    ws.run_for(device, options, check_link_and_archive, move |checklist: &mut Checklist, _, found| {
        let Some(checks) = checklist.devices.get_mut(&device) else { return };
        checks.job = None;
        checks.stopped = found.as_ref().is_err_and(|error| error.is_cancel());
        let found = found.unwrap_or_else(|error| {
            let failed = Finding::Unchecked(Unchecked::Failed(error));
            LinkAndArchive { link: failed.clone(), archive: failed }
        });
        checks.probed = Some((Instant::now(), found));
    })
}
