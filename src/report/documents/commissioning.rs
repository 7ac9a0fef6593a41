//! Makes the commissioning report of one device or of a site.

use serde::Serialize;

use super::{Document, Fact, Letterhead, device_facts};
use crate::job::collect::DeviceResult;
use crate::job::reports::{CheckVerdict, Commissioning};
use crate::job::usually_watched;
use crate::profile::{Param, Role};
use crate::text::{Localize, Localizer, tr};

/// The report prints at most this number of key settings, so that it stays on one page.
const MAX_KEY_SETTINGS: usize = 18;

/// The engineer adds these to the report. An empty member is printed as a line to fill in by hand.
#[derive(Clone, Debug, Default, Serialize)]
pub struct EngineerNotes {
    /// This lists the numbers and places of the seals that were fitted.
    pub seals: String,
    pub remarks: String,
}

#[derive(Serialize)]
struct CommissioningBody {
    #[serde(flatten)]
    notes: EngineerNotes,
    passed: bool,
    conclusion: String,
    devices: Vec<CheckSection>,
}

#[derive(Default, Serialize)]
struct CheckSection {
    name: String,
    passed: bool,
    summary: String,
    facts: Vec<Fact>,
    checks: Vec<CheckRow>,
    values: Vec<Fact>,
    settings: Vec<Fact>,
}

#[derive(Serialize)]
struct CheckRow {
    topic: String,
    verdict: String,
    /// This names a class of the style sheet.
    look: &'static str,
    lines: Vec<String>,
}

pub fn commissioning_report(
    head: Letterhead,
    results: &[DeviceResult<Commissioning>],
    notes: EngineerNotes,
) -> Document {
    let t = head.t;
    let devices: Vec<CheckSection> = results.iter().map(|result| section(t, result)).collect();
    let count =
        |verdict| results.iter().flat_map(|result| &result.outcome).map(|done| done.count(verdict)).sum::<usize>();
    let silent = results.iter().filter(|result| result.outcome.is_err()).count();
    let passed = !devices.is_empty() && devices.iter().all(|device| device.passed);
    let verdict = t.get(if passed { "commissioning-clean" } else { "commissioning-remarks" });
    let mut conclusion = format!("{verdict} {}", t.check_counts(count));
    if silent > 0 {
        conclusion = format!("{conclusion} {}", tr!(t, "commissioning-silent", count = silent));
    }
    let title = match results {
        [DeviceResult { outcome: Ok(Commissioning { device, .. }), .. }] => {
            tr!(t, "commissioning-title-of", device = t.device(&device.profile, &device.identity))
        }
        _ => t.get("commissioning-title"),
    };
    head.page("commissioning.html", title, CommissioningBody { notes, passed, conclusion, devices })
}

fn section(t: Localizer, result: &DeviceResult<Commissioning>) -> CheckSection {
    let mut site_device = result.site_device.clone();
    let listed = site_device.serial;
    site_device.serial = result.outcome.as_ref().map_or(listed, |done| done.device.identity.serial);
    let mut section = CheckSection {
        name: site_device.tell(t),
        passed: result.has_passed(),
        summary: result.tell(t),
        ..Default::default()
    };
    let Ok(Commissioning { device, values, checks }) = &result.outcome else { return section };
    let fact = |param: &Param| (t.label(&param.name).to_owned(), t.with_unit(param, values.get(&param.id)));
    section.facts = device_facts(t, &device.profile, &device.identity);
    if let Some(serial) = listed.filter(|_| listed != site_device.serial) {
        section.facts.push((t.get("commissioning-listed"), serial.to_string()));
    }
    section.facts.push((t.get("about-unit"), device.route.unit.to_string()));
    section.facts.push((t.get("commissioning-checked-on"), t.time(values.time)));
    let software = device.profile.readable().filter(|param| matches!(param.role, Some(Role::Software | Role::Seal)));
    section.facts.extend(software.map(fact));
    let shown = usually_watched(&device.profile).into_iter().filter(|param| !param.secret);
    section.values = shown.map(|param| (t.heading(param), t.brief_reading(param, values.get(&param.id)))).collect();
    let key_settings = device.profile.key_settings().into_iter().filter(|param| !param.secret);
    section.settings = key_settings.take(MAX_KEY_SETTINGS).map(fact).collect();
    for check in checks {
        let verdict = check.finding.verdict();
        let look = match verdict {
            CheckVerdict::Passed => "good",
            CheckVerdict::NotChecked => "muted",
            CheckVerdict::Failed => "bad",
        };
        let lines = t.finding_lines(&check.finding);
        section.checks.push(CheckRow { topic: check.topic.tell(t), verdict: verdict.tell(t), look, lines });
    }
    section
}
