//! On any line and at any phase of a clock, a bad device is never fit and a good one is never unfit.

use std::time::Duration;

use chrono::TimeDelta;

use super::stand::{ONE_A_SECOND, Stand, applied, plan, result, step};
use crate::job::verify::{Conclusion, TypedValues, Verdict};
use crate::sim::faults::{Fault, Faults, Rng};
use crate::tests::EN;

const CASES: u64 = 120;
const POUR_SECONDS: u64 = 12;
/// Each is a true error of the device as a share of its limit. Some are only just outside the limit.
const SHARES: [f64; 10] = [0.0, 0.5, -0.5, 0.7, 1.01, -1.01, 1.08, -1.2, 5.0, -10.0];
const CHECKS: [&str; 4] = [
    "taken: Mean(seconds: 6), param: \"p1\", error: Relative",
    "taken: Rise, param: \"v1_total\", error: Relative",
    "taken: Rise, param: \"v1_total\", reference: (model: \"adi\", param: \"v1_total\"), signal: (formula: \"x / k\"), error: Relative",
    "taken: Clock, param: \"clock\", error: Absolute",
];
const LIMIT: f64 = 2.0;

fn random_faults(rng: &mut Rng, seed: u64) -> Faults {
    let rates = [Fault::Lost, Fault::Late, Fault::Deaf, Fault::Refusal, Fault::Busy];
    let rates = rates.into_iter().map(|fault| (fault, [0, 0, 1, 3, 15][rng.below(5)])).collect();
    Faults { rates, seed, late_ms: [None, Some(400), Some(900)][rng.below(3)], ..Faults::default() }
}

#[test]
fn a_device_outside_its_limit_is_never_fit_and_one_well_inside_is_never_unfit() {
    let mut verdicts = Vec::new();
    for seed in 0..CASES {
        let mut rng = Rng(seed);
        let kind = seed as usize % CHECKS.len();
        let share = SHARES[rng.below(SHARES.len())];
        let gain = 1.0 + share * LIMIT / 100.0;
        let mut stand = Stand::new("adi", 1, 1);
        let check = format!("Point(({}, limit: {LIMIT}))", CHECKS[kind].replace("/ k", &format!("/ {gain}")));
        let mut run = stand.begin(&plan("adi", &[&check])).unwrap();
        stand.set(0, "p1", 0.5 * gain);
        stand.set(0, "status", [0.0, 12.0][rng.below(2)]);
        (0..2).for_each(|device| stand.drive(device, "v1_total", ONE_A_SECOND));
        stand.rig.bus.devices()[0].memory().ahead = TimeDelta::milliseconds((1000.0 * share * LIMIT) as i64);
        stand.rig.clock.sleep(Duration::from_millis(rng.below(1000) as u64));
        let faults = random_faults(&mut rng, seed);
        stand.rig.bus.injector().set(faults);
        let typed = [applied(0.5), applied(POUR_SECONDS as f64 / gain), TypedValues::default(), applied(0.0)];
        stand.measure_while(&mut run, step(0), POUR_SECONDS, typed[kind].clone(), |_, _| {});

        let point = result(&run, 0, step(0));
        let barred = if share.abs() > 1.0 { Conclusion::Fit } else { Conclusion::Unfit };
        let barred_verdict = if share.abs() > 1.0 { Verdict::Passed } else { Verdict::Failed };
        assert!(run.conclusion(&run.devices[0]) != barred && point.verdict != barred_verdict, "seed {seed}: {point:?}");
        assert!(point.verdict != Verdict::Undecided || EN.point_warning(&point).is_some(), "seed {seed}: no reason");
        verdicts.push((kind, point.verdict));
    }
    for (kind, check) in CHECKS.iter().enumerate() {
        for verdict in [Verdict::Passed, Verdict::Failed, Verdict::Undecided] {
            assert!(verdicts.contains(&(kind, verdict)), "{check} never gave {verdict:?}");
        }
    }
}
