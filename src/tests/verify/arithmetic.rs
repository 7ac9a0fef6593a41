//! Errors and verdicts, from samples that are fed by hand.

use chrono::TimeDelta;

use super::stand::{EN, RU, Stand, measured, plan, turn};
use crate::device::Snapshot;
use crate::job::verify::{Basis, Conclusion, ErrorKind, Measured, Phase, Tolerance, Verdict};
use crate::profile::{Reading, Value};

/// Feeds the samples 250 ms apart. A rise is stopped after the first.
fn fed(model: &str, param: &str, point: &str, samples: &[Option<f64>], reference: f64) -> (Measured, Conclusion) {
    let mut stand = Stand::new(model, 1, 0);
    let mut run = stand.begin(&plan(model, &[&format!("Point((param: \"{param}\", {point}))")])).unwrap();
    let mut measurement = run.measure(turn(0), &[&stand.subjects[0]], None).unwrap();
    let start = stand.rig.clock.wall();
    measurement.start(start);
    for (index, sample) in (0..).zip(samples) {
        let time = start + TimeDelta::milliseconds(250 * index);
        let readings = sample.map(|number| [(param.into(), Reading::Good(Value::F64(number)))].into());
        measurement.feed(0, time, readings.map(|readings| Snapshot { readings, ..Snapshot::default() }).as_ref());
        measurement.stop(time);
    }
    if measurement.phase() != Phase::Done {
        // It falls after the averaging time, so it must not count.
        let readings = [(param.into(), Reading::Good(Value::F64(99.0)))].into();
        measurement.feed(0, start + TimeDelta::seconds(2), Some(&Snapshot { readings, ..Snapshot::default() }));
    }
    run.record(&measurement, Some(reference), start);
    (measured(&run, 0, turn(0)), stand.finish(run)[0].conclusion)
}

fn mean(tolerance: &str, samples: &[Option<f64>], reference: f64) -> (Measured, Conclusion) {
    fed("adi", "p1", &format!("taken: Mean(seconds: 2), {tolerance}"), samples, reference)
}

#[test]
fn a_reduced_error_over_its_limit_fails() {
    let (point, conclusion) = mean("error: Reduced, span: 1.6, limit: 0.1", &[0.798, 0.802, 0.806].map(Some), 0.8);
    let Basis::Mean { good: 3, missing: 0, deviation: Some(deviation) } = point.basis else { panic!("{point:?}") };
    assert!((deviation - 0.004).abs() < 1e-15);
    assert_eq!((EN.point_error(&point).as_str(), point.verdict), ("+0.125 %", Verdict::Failed));
    assert_eq!((RU.point_value(&point, point.reading).as_str(), conclusion), ("0,802 МПа", Conclusion::Unfit));
}

#[test]
fn an_error_equal_to_its_limit_passes() {
    let (point, conclusion) = mean("error: Relative, limit: 1", &[Some(1.01); 3], 1.0);
    assert!(point.error.unwrap() > 1.0, "it is the guard that lets it pass");
    assert_eq!((EN.point_error(&point).as_str(), conclusion), ("+1.00 %", Conclusion::Fit));
    let rise = "taken: Rise, error: Relative, limit: 0.5";
    for start in [1234.5, 987_654.321, 48_210.1] {
        assert_eq!(fed("adi", "v1_total", rise, &[Some(start), Some(start + 1.005)], 1.0).1, Conclusion::Fit);
    }
}

#[test]
fn the_rise_of_a_total_is_held_against_the_reference() {
    let rise = "taken: Rise, error: Relative, limit: 0.5";
    let (point, conclusion) = fed("adi", "v1_total", rise, &[Some(1234.5), Some(1235.497)], 1.0);
    assert_eq!((EN.point_error(&point).as_str(), point.coarse, conclusion), ("−0.300 %", None, Conclusion::Fit));
    // A later total would have risen further, so it cannot stand in for the one that was lost.
    let (point, conclusion) = fed("adi", "v1_total", rise, &[Some(1234.5), None, Some(1235.5)], 1.0);
    assert_eq!((point.reading, conclusion), (None, Conclusion::Incomplete));
}

#[test]
fn a_relative_error_at_zero_has_no_verdict() {
    let (point, conclusion) = mean("error: Relative, limit: 1", &[Some(0.003); 3], 0.0);
    assert_eq!((point.error, point.verdict, conclusion), (None, Verdict::Undecided, Conclusion::Incomplete));
    assert!(EN.point_warning(&point).unwrap().contains("zero"));
}

#[test]
fn too_few_good_samples_give_no_verdict() {
    let gappy = [Some(1.0), None, None, Some(1.0), None, Some(1.0), None, None];
    for samples in [&gappy[..], &[Some(1.0); 2]] {
        let (point, conclusion) = mean("error: Absolute, limit: 1", samples, 1.0);
        assert_eq!((point.reading, conclusion), (None, Conclusion::Incomplete));
    }
    let (point, _) = mean("error: Absolute, limit: 1", &[Some(1.0), None, Some(2.0), Some(3.0)], 2.0);
    assert!(matches!(point, Measured { reading: Some(2.0), basis: Basis::Mean { good: 3, missing: 1, .. }, .. }));
}

#[test]
fn a_failed_point_never_looks_equal_to_its_limit() {
    let (point, _) = mean("error: Relative, limit: 1", &[Some(1.010_000_04); 3], 1.0);
    assert_eq!((RU.point_error(&point).as_str(), point.verdict), ("+1,000004 %", Verdict::Failed));
    assert_eq!(EN.point_value(&point, point.reading), "1.01000004 MPa");
    let tolerance = Tolerance { kind: ErrorKind::Relative, span: None, limit: 1.0 };
    assert_eq!(tolerance.judge(Some(0.0), Some(1e-20), 1e6).1, Verdict::Failed);
}

#[test]
fn a_total_with_coarse_steps_is_warned_of() {
    let totals = [Some(1_000_000.0), Some(1_000_100.0)];
    let coarse =
        |limit| fed("sipu", "ch1_reading", &format!("taken: Rise, error: Relative, limit: {limit}"), &totals, 100.0);
    assert_eq!((coarse(0.5).0.coarse, coarse(0.625).0.coarse), (Some(0.0625), None));
    assert!(EN.point_warning(&coarse(0.5).0).unwrap().contains("0.0625"));
}
