//! Tests errors and verdicts at and around the limit.

use super::stand::{Stand, applied, result, step};
use crate::job::verify::{Conclusion, PointResult, ReadingBasis, Verdict};
use crate::tests::{EN, RU};

/// The pressure takes these values in turn, for one sample each.
fn mean(tolerance: &str, samples: &[f64], reference: f64) -> (PointResult, Conclusion) {
    let (mut stand, mut run) =
        Stand::with_run("adi", &[&format!("Point((taken: Mean(seconds: 3), param: \"p1\", {tolerance}))")]);
    let mut samples = samples.iter().cycle();
    stand.set(0, "p1", *samples.next().unwrap());
    stand.measure_while(&mut run, step(0), 0, applied(reference), |bus, _| {
        bus.set_value(0, "p1", *samples.next().unwrap())
    });
    (result(&run, 0, step(0)), stand.report(run).conclusion)
}

fn rise(model: &str, param: &str, limit: f64, totals: [f64; 2], reference: f64) -> (PointResult, Conclusion) {
    let check = format!("Point((taken: Rise, param: \"{param}\", error: Relative, limit: {limit}))");
    let (mut stand, mut run) = Stand::with_run(model, &[&check]);
    stand.dose(&mut run, step(0), param, totals, applied(reference));
    (result(&run, 0, step(0)), stand.report(run).conclusion)
}

#[test]
fn a_reduced_error_over_its_limit_fails() {
    let (point, conclusion) = mean("error: Reduced, span: 1.6, limit: 0.1", &[0.798, 0.802, 0.806], 0.8);
    let ReadingBasis::Mean { good: 12, missing: 0, deviation: Some(deviation) } = point.basis else {
        panic!("{point:?}")
    };
    assert!((deviation - 0.004 * (8.0f64 / 11.0).sqrt()).abs() < 1e-15);
    assert_eq!((EN.point_error(&point).as_str(), point.verdict), ("+0.125 %", Verdict::Failed));
    assert_eq!((RU.point_value(&point, point.reading).as_str(), conclusion), ("0,802 МПа", Conclusion::Unfit));
}

#[test]
fn an_error_equal_to_its_limit_passes() {
    let (point, conclusion) = mean("error: Relative, limit: 1", &[1.01], 1.0);
    assert!(point.error.unwrap() > 1.0, "only the allowance for rounding lets it pass");
    assert_eq!((EN.point_error(&point).as_str(), conclusion), ("+1.00 %", Conclusion::Fit));
    for start in [1234.5, 987_654.321, 48_210.1] {
        assert_eq!(rise("adi", "v1_total", 0.5, [start, start + 1.005], 1.0).1, Conclusion::Fit);
    }
}

#[test]
fn the_rise_of_a_total_is_compared_with_the_reference() {
    let (point, conclusion) = rise("adi", "v1_total", 0.5, [1234.5, 1235.497], 1.0);
    assert_eq!((EN.point_error(&point).as_str(), point.coarse, conclusion), ("−0.300 %", None, Conclusion::Fit));
    let (point, conclusion) = rise("adi", "v1_total", 0.5, [1234.5, 0.5], 1.0);
    assert!(EN.point_warning(&point).unwrap().contains("fell") && conclusion == Conclusion::Incomplete);
}

#[test]
fn a_relative_error_at_zero_has_no_verdict() {
    let (point, conclusion) = mean("error: Relative, limit: 1", &[0.003], 0.0);
    assert_eq!((point.error, point.verdict, conclusion), (None, Verdict::Undecided, Conclusion::Incomplete));
    assert!(EN.point_warning(&point).unwrap().contains("zero"));
}

#[test]
fn a_failed_point_never_looks_equal_to_its_limit() {
    let (point, _) = rise("adi", "v1_total", 1.0, [0.0, 1.010_000_04], 1.0);
    assert_eq!((RU.point_error(&point).as_str(), point.verdict), ("+1,000004 %", Verdict::Failed));
    assert_eq!(EN.point_value(&point, point.reading), "1.01000004 m³");
}

#[test]
fn a_total_with_coarse_steps_is_warned_of_and_a_coarser_one_has_no_verdict() {
    let coarse = |limit| rise("sipu", "ch1_reading", limit, [1_000_000.0, 1_000_100.0], 100.0).0;
    assert_eq!((coarse(0.5).coarse, coarse(0.625).coarse), (Some(0.0625), None));
    assert!(EN.point_warning(&coarse(0.5)).unwrap().contains("0.0625"));
    assert_eq!((coarse(0.5).verdict, coarse(0.05).verdict), (Verdict::Passed, Verdict::Undecided));
}
