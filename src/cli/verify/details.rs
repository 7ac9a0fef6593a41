//! Asks for what a protocol says besides the measurements.

use super::prompts::{ask, choose, fill, yes_or_no};
use crate::cli::{Console, Result};
use crate::job::verify::{Ambient, Laboratory, Run, Standard, StandardKind, VerificationKind};
use crate::profile::parse_time;
use crate::store::Store;
use crate::text::{Localize, tr};

pub(super) fn ask_details(console: &Console, store: &Store, run: &mut Run) -> Result {
    let t = console.t;
    console.note(t.get("verify-cli-describe"));
    let question = tr!(t, "verify-cli-same-laboratory", name = run.laboratory.name.as_str());
    if run.laboratory.standards.is_empty() || !yes_or_no(console, &question)? {
        ask_laboratory(console, &mut run.laboratory)?;
        run.laboratory.save(&store.data_dir)?;
    }
    let types = run.laboratory.types.clone();
    let names: Vec<String> = types.iter().map(|kind| kind.name.clone()).collect();
    if !types.is_empty()
        && let Some(index) = choose(console, &t.get("verify-type"), &names)?
    {
        run.choose_type(&types[index]);
    }
    let details = &mut run.details;
    let initial = yes_or_no(console, &t.get("verify-cli-initial"))?;
    details.kind = if initial { VerificationKind::Initial } else { VerificationKind::Periodic };
    for ambient in Ambient::ALL {
        fill(console, &t.ambient_heading(ambient), details.ambient_mut(ambient))?;
    }
    let mark = |place| format!("{}: {}?", t.get("verify-mark"), t.get(place));
    details.mark_in_passport = yes_or_no(console, &mark("verify-mark-in-passport"))?;
    details.mark_on_instrument = yes_or_no(console, &mark("verify-mark-on-instrument"))?;
    for device in &mut run.devices {
        console.note(t.tested_device(device));
        let instrument = &mut device.instrument;
        if device.identity.serial.is_none() {
            fill(console, &t.get("verify-serial"), &mut instrument.serial)?;
        }
        fill(console, &t.get("verify-modification"), &mut instrument.modification)?;
        fill(console, &t.get("verify-year"), &mut instrument.year)?;
        fill(console, &t.get("verify-owner"), &mut instrument.owner)?;
    }
    Ok(())
}

fn ask_laboratory(console: &Console, laboratory: &mut Laboratory) -> Result {
    let t = console.t;
    fill(console, &t.get("verify-laboratory"), &mut laboratory.name)?;
    fill(console, &t.get("verify-cipher"), &mut laboratory.cipher)?;
    ask_verifier(console, laboratory)?;
    for standard in &mut laboratory.standards {
        standard.used = yes_or_no(console, &tr!(t, "verify-cli-standard-used", name = standard.name.as_str()))?;
        if standard.used {
            ask_standard(console, standard)?;
        }
    }
    let kinds = StandardKind::ALL.map(|kind| kind.tell(t));
    loop {
        let mut standard = Standard { name: ask(console, &t.get("verify-cli-new-standard"))?, ..Standard::default() };
        if standard.name.is_empty() {
            return Ok(());
        }
        standard.kind = loop {
            if let Some(index) = choose(console, &t.get("verify-standard-kind"), &kinds)? {
                break StandardKind::ALL[index];
            }
        };
        ask_standard(console, &mut standard)?;
        laboratory.standards.push(standard);
    }
}

/// The answer is a new name, or the number of a known one.
fn ask_verifier(console: &Console, laboratory: &mut Laboratory) -> Result {
    let t = console.t;
    for (number, name) in (1..).zip(&laboratory.verifiers) {
        console.note(format!("  {number} {name}"));
    }
    let mut typed = laboratory.metrologist.clone();
    fill(console, &t.get("verify-metrologist"), &mut typed)?;
    let known = typed.parse::<usize>().ok().and_then(|number| laboratory.verifiers.get(number.checked_sub(1)?));
    let name = known.cloned().unwrap_or(typed);
    laboratory.choose_verifier(&name);
    Ok(())
}

fn ask_standard(console: &Console, standard: &mut Standard) -> Result {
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
