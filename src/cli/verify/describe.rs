//! Asks for what a protocol says besides the measurements.

use super::guide::{ask, yes_or_no};
use crate::cli::{Console, Result};
use crate::job::verify::{Laboratory, Run, Standard, StandardKind, VerificationKind};
use crate::profile::parse_time;
use crate::store::Store;
use crate::text::{Localize, tr};

pub(super) fn describe(console: &Console, store: &Store, run: &mut Run) -> Result {
    let t = console.t;
    console.note(t.get("verify-cli-describe"));
    let name = run.laboratory.name.as_str();
    if run.laboratory.standards.is_empty() || !yes_or_no(console, &tr!(t, "verify-cli-same-laboratory", name = name))? {
        laboratory(console, &mut run.laboratory)?;
        run.laboratory.save(&store.home)?;
    }
    let details = &mut run.details;
    let initial = yes_or_no(console, &t.get("verify-cli-initial"))?;
    details.occasion = if initial { VerificationKind::Initial } else { VerificationKind::Periodic };
    fill(console, &t.name_with_unit("verify-temperature", "°C"), &mut details.temperature)?;
    fill(console, &t.name_with_unit("verify-pressure", "kPa"), &mut details.pressure)?;
    fill(console, &t.name_with_unit("verify-humidity", "%"), &mut details.humidity)?;
    let mark = |place| format!("{}: {}?", t.get("verify-mark"), t.get(place));
    details.mark_in_passport = yes_or_no(console, &mark("verify-mark-in-passport"))?;
    details.mark_on_instrument = yes_or_no(console, &mark("verify-mark-on-instrument"))?;
    for subject in &mut run.subjects {
        console.note(t.subject(subject));
        let instrument = &mut subject.instrument;
        if subject.identity.serial.is_none() {
            fill(console, &t.get("verify-serial"), &mut instrument.serial)?;
        }
        fill(console, &t.get("verify-modification"), &mut instrument.modification)?;
        fill(console, &t.get("verify-year"), &mut instrument.year)?;
        fill(console, &t.get("verify-owner"), &mut instrument.owner)?;
    }
    Ok(())
}

fn laboratory(console: &Console, laboratory: &mut Laboratory) -> Result {
    let t = console.t;
    fill(console, &t.get("verify-laboratory"), &mut laboratory.name)?;
    fill(console, &t.get("verify-cipher"), &mut laboratory.cipher)?;
    fill(console, &t.get("verify-metrologist"), &mut laboratory.metrologist)?;
    for standard in &mut laboratory.standards {
        standard.used = yes_or_no(console, &tr!(t, "verify-cli-standard-used", name = standard.name.as_str()))?;
        if standard.used {
            describe_standard(console, standard)?;
        }
    }
    loop {
        let mut standard = Standard { name: ask(console, &t.get("verify-cli-new-standard"))?, ..Standard::default() };
        if standard.name.is_empty() {
            return Ok(());
        }
        let kinds: Vec<String> =
            (1..).zip(StandardKind::ALL).map(|(n, kind)| format!("{n} {}", kind.tell(t))).collect();
        standard.kind = loop {
            let typed = ask(console, &format!("{} ({}):", t.get("verify-standard-kind"), kinds.join(", ")))?;
            if let Some(kind) = typed.parse::<usize>().ok().and_then(|n| StandardKind::ALL.get(n.checked_sub(1)?)) {
                break *kind;
            }
        };
        describe_standard(console, &mut standard)?;
        laboratory.standards.push(standard);
    }
}

fn describe_standard(console: &Console, standard: &mut Standard) -> Result {
    let t = console.t;
    fill(console, &t.get("verify-standard-number"), &mut standard.number)?;
    fill(console, &t.get("verify-serial"), &mut standard.serial)?;
    loop {
        let mut typed = standard.valid_until.map(|date| t.date(date)).unwrap_or_default();
        fill(console, &t.get("verify-standard-until"), &mut typed)?;
        let date = parse_time(&typed).map(|(time, _)| time.date());
        if date.is_some() || typed.is_empty() {
            standard.valid_until = date;
            return Ok(());
        }
        console.note(t.get("verify-needs-date"));
    }
}

/// An empty answer keeps what is there.
fn fill(console: &Console, name: &str, value: &mut String) -> Result {
    let typed = ask(console, &if value.is_empty() { format!("{name}:") } else { format!("{name} [{value}]:") })?;
    if !typed.is_empty() {
        *value = typed;
    }
    Ok(())
}
