//! Tests what real methods need: formulas, ranges, variation, bands, means of repeats, typed readings and reduced
//! scope.

use super::stand::{PRESSURE, Stand, applied, plan_with, result, step};
use crate::job::verify::{
    Answers, Conclusion, NoVerdict, Plan, Run, SeriesKind, StepRepeat, TypedValues, Verdict, VerifyError,
};
use crate::profile::Catalog;
use crate::tests::{EN, format_sample};

const FLOWS: &str = "constants: [(name: \"qp\", value: 25), (name: \"qi\", value: 0.25)],";
const POURS: &str = "taken: Rise, param: \"v1_total\", typed_flow: true, error: Relative";

/// Pours one cubic metre, which the device reads with this error in per cent.
fn pour(stand: &mut Stand, run: &mut Run, at: StepRepeat, flow: f64, error: f64) {
    let typed = TypedValues { flow: Some(flow), ..applied(1.0) };
    stand.dose(run, at, "v1_total", [100.0, 101.0 + error / 100.0], typed);
}

#[test]
fn a_reference_is_calculated_from_the_signal_and_both_are_printed() {
    let current = PRESSURE.replace("error", "signal: (unit: \"mA\", formula: \"(x - 4) / 16 * 1,6\"), error");
    let pulses =
        "Point((taken: Rise, param: \"v1_total\", signal: (formula: \"x * 10 / 1000\"), error: Absolute, limit: 0))";
    let (mut stand, mut run) = Stand::with_run("adi", &[&current, pulses]);
    stand.measure_pressure(&mut run, 0.8008, 12.0);
    stand.dose(&mut run, step(1), "v1_total", [1234.56, 1244.56], applied(1000.0));
    assert_eq!([0, 1].map(|index| result(&run, 0, step(index)).reference), [Some(0.8), Some(10.0)]);
    let report = stand.report(run);
    assert_eq!(report.conclusion, Conclusion::Fit);
    stand.assert_printed(&report, &["Сигнал, мА", ">12<", ">0,8<", ">1000<", "эталонное значение = (x - 4)"]);
}

#[test]
fn a_limit_follows_the_flow_up_to_its_cap_and_is_printed_with_its_formula() {
    let check = format!("Point(({POURS}, limit: \"2 + 0.02 qp/q\", max_limit: 5, repeats: 3))");
    let (mut stand, mut run) = Stand::with_plan(&plan_with("adi", FLOWS, &[&check]));
    for (repeat, flow, limit, verdict) in
        [(0, 0.262, "±3.908 %", Verdict::Failed), (1, 0.1, "±5 %", Verdict::Passed), (2, 0.0, "±5 %", Verdict::Passed)]
    {
        let at = StepRepeat { repeat, ..step(0) };
        pour(&mut stand, &mut run, at, flow, 3.95);
        let point = result(&run, 0, at);
        if flow == 0.0 {
            assert_eq!(point.no_verdict, Some(NoVerdict::NoLimit));
        } else {
            assert_eq!((EN.point_limit(&point).as_str(), point.verdict), (limit, verdict));
        }
    }
    let report = stand.report(run);
    stand.assert_printed(
        &report,
        &["предел ±(2 + 0.02 qp", "не более ±5 %", "qp = 25", "±3,908", ">0,262<", ">4,00<", ">100<", ">101,0395<"],
    );
}

#[test]
fn a_limit_goes_by_ranges() {
    let check = format!("Point(({POURS}, ranges_by: Flow, ranges: [(below: \"0.04 qp\", limit: 5)], limit: 2))");
    let (mut stand, mut run) = Stand::with_plan(&plan_with("adi", FLOWS, &[&check]));
    for (flow, limit) in [(0.99, 5.0), (1.0, 2.0), (20.0, 2.0)] {
        pour(&mut stand, &mut run, step(0), flow, 3.0);
        assert_eq!(result(&run, 0, step(0)).tolerance.limit, Some(limit));
    }
}

#[test]
fn the_flow_of_a_pour_is_its_volume_over_its_duration_and_must_be_in_its_band() {
    let check = "Point((taken: Rise, param: \"v1_total\", points: [(flow: \"qp\", from: \"0.9 qp\", to: \"qp\")], error: Relative, limit: 2))";
    let (mut stand, mut run) = Stand::with_plan(&plan_with("adi", FLOWS, &[check]));
    for (volume, flow, verdict) in [(0.025, 22.5, Verdict::Passed), (0.03, 27.0, Verdict::Undecided)] {
        stand.dose(&mut run, step(0), "v1_total", [0.0, volume], applied(volume));
        let point = result(&run, 0, step(0));
        assert!((point.flow.unwrap().value - flow).abs() < 1e-9 && point.verdict == verdict);
    }
}

#[test]
fn a_variation_fails_although_each_error_passes() {
    let points = "points: [(nominal: 0), (nominal: 0.4), (nominal: 0.8), (nominal: 1.2), (nominal: 1.6)]";
    let check =
        PRESSURE.replace("limit: 0.1", &format!("limit: 0.25, {points}, up_and_down: true, max_variation: 0.25"));
    let (mut stand, mut run) = Stand::with_run("adi", &[&check]);
    let mut order = Vec::new();
    while let Some(at) = run.next_repeat() {
        let reference = 0.4 * at.point as f64;
        let error = match (at.point, at.down) {
            (2, true) => 0.24,
            (2, false) => -0.23,
            _ => 0.0,
        };
        stand.set(0, "p1", reference + 1.6 * error / 100.0);
        stand.measure(&mut run, at, reference);
        assert_eq!(result(&run, 0, at).verdict, Verdict::Passed);
        order.push(at.point);
    }
    assert_eq!(order, [0, 1, 2, 3, 4, 4, 3, 2, 1, 0]);
    let report = stand.report(run);
    assert_eq!(report.conclusion, Conclusion::Unfit);
    assert_eq!(EN.unfit_reasons(&report), ["1. Точка, 0.8: variation 0.470 % against a limit of ≤ 0.25 %"]);
}

#[test]
fn the_mean_and_the_deviation_of_repeats_are_judged_in_place_of_each() {
    let check = format!("Point(({POURS}, limit: 2, repeats: 3, judge_mean: true, max_deviation: 0.5))");
    for (pours, verdicts, conclusion) in [
        ([1.7, 1.9, 2.1], [Verdict::Passed, Verdict::Passed], Conclusion::Fit),
        ([1.9, 2.1, 2.3], [Verdict::Failed, Verdict::Passed], Conclusion::Unfit),
        ([-1.0, 0.0, 1.0], [Verdict::Passed, Verdict::Failed], Conclusion::Unfit),
    ] {
        let (mut stand, mut run) = Stand::with_run("adi", &[&check]);
        for (repeat, error) in (0..).zip(pours) {
            assert_eq!(run.conclusion(&run.devices[0]), Conclusion::Incomplete);
            pour(&mut stand, &mut run, StepRepeat { repeat, ..step(0) }, 1.0, error);
        }
        let report = stand.report(run);
        let found: Vec<_> = report.series.iter().map(|series| (series.kind, series.verdict.unwrap())).collect();
        assert_eq!(found, [(SeriesKind::Mean, verdicts[0]), (SeriesKind::Deviation, verdicts[1])]);
        assert!((report.series[0].value.unwrap() - pours[1]).abs() < 1e-9 && report.conclusion == conclusion);
    }
}

#[test]
fn a_typed_reading_is_compared_with_a_typed_reference_or_with_the_devices_own_value() {
    let typed = "Point((taken: Typed, unit: \"мА\", error: Reduced, span: 16, limit: 0.1))";
    let own = typed.replace("unit", "param: \"output_current\", unit");
    let (mut stand, mut run) = Stand::with_run("adi", &[typed, &own]);
    stand.set(0, "output_current", 12.0);
    stand.measure_while(&mut run, step(0), 0, TypedValues { readings: vec![Some(12.008)], ..applied(12.0) }, |_, _| {});
    stand.measure_while(&mut run, step(1), 0, TypedValues { readings: vec![Some(12.032)], ..applied(4.0) }, |_, _| {});
    assert_eq!([0, 1].map(|index| EN.point_error(&result(&run, 0, step(index)))), ["+0.050 %", "+0.200 %"]);
}

#[test]
fn conditions_outside_the_methods_give_no_conclusion() {
    let (mut stand, mut run) =
        Stand::with_plan(&plan_with("adi", "conditions: (temperature: (from: 15, to: 25)),", &[PRESSURE]));
    stand.measure_pressure(&mut run, 0.8, 0.8);
    for (typed, conclusion) in [("25", Conclusion::Fit), ("", Conclusion::Incomplete), ("26,5", Conclusion::Incomplete)]
    {
        run.details.temperature = typed.into();
        assert_eq!(run.conclusion(&run.devices[0]), conclusion);
    }
    let report = stand.report(run);
    assert!(stand.page(&report).contains("26,5 °C вне условий методики (от 15 до 25 °C)"));
}

#[test]
fn a_reduced_scope_must_be_stated_and_cannot_hide_a_result() {
    let (mut stand, mut run) = Stand::with_run("adi", &[PRESSURE, &PRESSURE.replace("p1", "p2")]);
    stand.measure_pressure(&mut run, 0.8, 0.8);
    assert_eq!((run.skip(0), run.skip(1)), (Err(VerifyError::CannotSkip(1)), Ok(())));
    assert_eq!(run.conclusion(&run.devices[0]), Conclusion::Incomplete);
    *run.metadata().reduced_scope = "только канал P1".into();
    let report = stand.report(run);
    assert_eq!(report.conclusion, Conclusion::Fit);
    stand.assert_printed(&report, &["только канал P1", "Не выполнялись"]);
}

#[test]
fn the_second_formats_of_plans_and_answers_open_whole() {
    let mut plan = Plan::load(&format_sample("verification-plan-2.ron")).unwrap();
    assert_eq!((plan.faults(&Catalog::shipped()), plan.repeats().count()), (Vec::new(), 22));
    let folder = tempfile::tempdir().unwrap();
    plan.save(&folder.path().join("copy.ron")).unwrap();
    assert_eq!(Plan::load(&folder.path().join("copy.ron")).unwrap(), plan);
    let answers = Answers::load(&format_sample("verification-answers-2.ron")).unwrap();
    answers.apply_scope(&mut plan).unwrap();
    assert_eq!(answers.missing(&plan, 1), []);
    let values = answers.typed_values(&plan, StepRepeat { point: 3, down: true, ..step(1) });
    assert_eq!(values.applied, Some(16.0));
}
