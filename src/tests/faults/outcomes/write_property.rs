//! Tests random batches of writes and commands, with faults before, during and after each request.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{gadget, registers, runs};
use crate::job::{Applied, JobError, WriteOutcome};
use crate::modbus::Framing;
use crate::sim::faults::{Fault, Faults, Rng};
use crate::tests::Rig;

const SEEDS: u64 = 36;
const BATCHES: usize = 10;

/// Each parameter owns these bits of the first eight registers.
const OWN_BITS: [(&str, [u16; 8]); 8] = [
    ("word", [0xFFFF, 0, 0, 0, 0, 0, 0, 0]),
    ("byte", [0, 0x00FF, 0, 0, 0, 0, 0, 0]),
    ("signed", [0, 0, 0x00FF, 0, 0, 0, 0, 0]),
    ("low", [0, 0, 0, 0x000F, 0, 0, 0, 0]),
    ("high", [0, 0, 0, 0x0F00, 0, 0, 0, 0]),
    ("long", [0, 0, 0, 0, 0xFFFF, 0xFFFF, 0, 0]),
    ("key", [0, 0, 0, 0, 0, 0, 0xFFFF, 0xFF00]),
    ("reset", [0; 8]),
];

fn faults(seed: u64) -> Faults {
    let mut faults = Faults::mixed(seed);
    faults.rates.extend([(Fault::Gateway, 5), (Fault::NoPath, 3), (Fault::Mute, 1)]);
    faults.rates.extend([(Fault::Lost, 5), (Fault::Deaf, 5)]);
    faults.rates.extend([(Fault::Accepted, 15), (Fault::Slow, 30), (Fault::Refusal, 4)]);
    faults.rates.insert(Fault::Echo, if seed.is_multiple_of(2) { 100 } else { 0 });
    faults.rates.insert(Fault::Close, if seed % 9 == 2 { 100 } else { 0 });
    faults
}

/// Values are small, so that equal replies to different requests and values that are already there both occur.
fn random_edits(rng: &mut Rng) -> Vec<(&'static str, String)> {
    let mut edits = Vec::new();
    for (id, _) in OWN_BITS {
        let value = rng.below(3);
        if rng.below(3) == 0 {
            edits.push((id, if id == "key" { format!("0{value} 01 0{value}") } else { value.to_string() }));
        }
    }
    edits
}

/// Checks one outcome against the device, and returns its name.
fn check(rig: &Rig, Applied { change, outcome }: &Applied, resets: u32, place: &str) -> &'static str {
    let held = rig.value(&change.param.id);
    let write_only = !change.param.readable();
    let (name, true_word) = match outcome {
        WriteOutcome::Written if write_only => ("written", resets == 1),
        WriteOutcome::Written => ("written", held.held() == Some(&change.new)),
        WriteOutcome::Same => ("same", held.held() == Some(&change.new)),
        WriteOutcome::Differs(told) => ("differs", *told == held && held.held() != Some(&change.new)),
        WriteOutcome::Failed(_) => ("failed", resets == 0 || !write_only),
        WriteOutcome::Skipped => ("skipped", resets == 0 || !write_only),
        WriteOutcome::Unknown(_) => ("unknown", true),
    };
    assert!(true_word, "{place}: {} is {held:?}, and was told as {outcome:?}", change.param.id);
    name
}

fn write_batch(rig: &mut Rig, rng: &mut Rng, place: &str) -> Vec<&'static str> {
    let edits = random_edits(rng);
    let before = registers(rig);
    let resets_before = runs(rig).0;
    let typed: Vec<(&str, &str)> = edits.iter().map(|(id, value)| (*id, value.as_str())).collect();
    let results = rig.write(&typed).unwrap_or_default();
    let resets = runs(rig).0 - resets_before;
    assert!(resets <= u32::from(results.iter().any(|applied| applied.change.param.id == "reset")), "{place}");

    let mut changed: Vec<u16> = before.iter().zip(registers(rig)).map(|(before, after)| before ^ after).collect();
    for applied in
        results.iter().filter(|applied| matches!(applied.outcome, WriteOutcome::Written | WriteOutcome::Unknown(_)))
    {
        let (_, own) = OWN_BITS.iter().find(|(id, _)| applied.change.param.id == *id).unwrap();
        changed.iter_mut().zip(own).for_each(|(changed, own)| *changed &= !own);
    }
    assert_eq!(changed, [0; 8], "{place}: {results:?}");
    results.iter().map(|applied| check(rig, applied, resets, place)).collect()
}

fn run_command(rig: &mut Rig, place: &str) {
    let before = runs(rig).1;
    let result = rig.command("go", &[]);
    let allowed = match &result {
        Ok(()) => 1..=1,
        Err(JobError::Device(error)) if error.is_unconfirmed() => 0..=1,
        Err(_) => 0..=0,
    };
    assert!(allowed.contains(&(runs(rig).1 - before)), "{place}: {result:?}");
}

#[test]
fn no_outcome_contradicts_the_device_no_command_runs_twice_and_no_other_bit_changes() {
    let mut told = BTreeSet::new();
    for seed in 0..SEEDS {
        let mut rng = Rng(seed);
        let mut rig = gadget(Framing::ALL[seed as usize % 3]);
        // No high byte is FF, which would show that a signed byte fills its register.
        let mut random = || rng.below(0xFF00) as u16;
        for id in ["byte", "signed", "low"] {
            rig.poke(id, &[random()]);
        }
        rig.poke("key", &[random(), random()]);
        rig.bus.injector().set(faults(seed));
        for batch in 0..BATCHES {
            let place = format!("seed {seed}, batch {batch}");
            told.extend(write_batch(&mut rig, &mut rng, &place));
            run_command(&mut rig, &place);
            rig.clock.sleep(Duration::from_secs(1));
        }
    }
    assert_eq!(Vec::from_iter(told), ["differs", "failed", "same", "skipped", "unknown", "written"]);
}
