//! The commissioning report, of one device or of a site.

use serde::Serialize;

use super::{Document, Fact, Letterhead, device_facts};
use crate::job::collect::Visit;
use crate::job::reports::{Commissioning, Verdict};
use crate::job::usually_watched;
use crate::profile::Role;
use crate::text::{Tell, Text, tr};

#[derive(Serialize)]
struct Body {
    passed: bool,
    conclusion: String,
    devices: Vec<Part>,
}

#[derive(Serialize)]
struct Part {
    name: String,
    passed: bool,
    summary: String,
    facts: Vec<Fact>,
    checks: Vec<Row>,
    values: Vec<Fact>,
}

#[derive(Serialize)]
struct Row {
    topic: String,
    verdict: String,
    /// A class of the style sheet.
    look: &'static str,
    lines: Vec<String>,
}

pub fn commissioning_report(head: Letterhead, visits: &[Visit<Commissioning>]) -> Document {
    let t = head.t;
    let devices: Vec<Part> = visits.iter().map(|visit| part(t, visit)).collect();
    let count = |verdict| visits.iter().flat_map(|visit| &visit.outcome).map(|done| done.count(verdict)).sum::<usize>();
    let silent = visits.iter().filter(|visit| visit.outcome.is_err()).count();
    let passed = !devices.is_empty() && devices.iter().all(|device| device.passed);
    let counts = tr!(
        t,
        "check-counts",
        passed = count(Verdict::Passed),
        failed = count(Verdict::Failed),
        unchecked = count(Verdict::NotChecked)
    );
    let conclusion = [
        Some(t.get(if passed { "commissioning-clean" } else { "commissioning-remarks" })),
        Some(counts),
        (silent > 0).then(|| tr!(t, "commissioning-silent", count = silent)),
    ];
    let conclusion = conclusion.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let title = match visits {
        [Visit { outcome: Ok(Commissioning { device, .. }), .. }] => {
            tr!(t, "commissioning-title-of", device = t.device(&device.profile, &device.identity))
        }
        _ => t.get("commissioning-title"),
    };
    head.page("commissioning.html", title, Body { passed, conclusion, devices })
}

fn part(t: Text, visit: &Visit<Commissioning>) -> Part {
    let mut stop = visit.stop.clone();
    let listed = stop.serial;
    stop.serial = visit.outcome.as_ref().map_or(listed, |done| done.device.identity.serial);
    let mut part = Part {
        name: stop.tell(t),
        passed: visit.has_passed(),
        summary: visit.tell(t),
        facts: Vec::new(),
        checks: Vec::new(),
        values: Vec::new(),
    };
    let Ok(Commissioning { device, values, checks }) = &visit.outcome else { return part };
    let fact =
        |param: &crate::profile::Param| (t.label(&param.name).to_owned(), t.with_unit(param, values.get(&param.id)));
    part.facts = device_facts(t, &device.profile, &device.identity);
    part.facts.extend(
        listed.filter(|_| listed != stop.serial).map(|serial| (t.get("commissioning-listed"), serial.to_string())),
    );
    part.facts.extend([
        (t.get("about-unit"), device.route.unit.to_string()),
        (t.get("commissioning-checked-on"), t.time(values.time)),
    ]);
    part.facts.extend(
        device.profile.readable().filter(|param| matches!(param.role, Some(Role::Software | Role::Seal))).map(fact),
    );
    let shown = usually_watched(&device.profile).into_iter().filter(|param| !param.secret);
    part.values = shown.map(|param| (t.heading(param), t.brief_reading(param, values.get(&param.id)))).collect();
    for check in checks {
        let verdict = check.finding.verdict();
        let look = match verdict {
            Verdict::Passed => "good",
            Verdict::NotChecked => "muted",
            Verdict::Failed => "bad",
        };
        part.checks.push(Row {
            topic: check.topic.tell(t),
            verdict: verdict.tell(t),
            look,
            lines: t.found(&check.finding),
        });
    }
    part
}
