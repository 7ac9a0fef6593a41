//! A bad line, the phase of a clock, a point that was not set or a faulty device must never give a verdict by chance.

use std::time::Duration;

use chrono::TimeDelta;

use super::stand::{ONE_A_SECOND, PRESSURE, Stand, applied, plan, result, step};
use crate::job::verify::{Conclusion, NoVerdict, PlanError, PointResult, ReadingBasis, TypedValues, Verdict};
use crate::profile::Catalog;
use crate::sim::SimBus;
use crate::sim::faults::{Fault, Faults};
use crate::tests::{EN, RU};
use crate::text::Localize;

const POUR: &str = "Point((taken: Rise, param: \"v1_total\", error: Relative, limit: 2))";
const POUR_SECONDS: u64 = 20;

#[derive(Clone, Copy, PartialEq)]
enum LostReply {
    None,
    AtStart,
    AtStop,
}

fn lose_next_reply(bus: &SimBus) {
    bus.injector().one_shot = Some((Vec::new(), Fault::Lost));
}

fn pour(stand: &mut Stand, check: &str, typed: TypedValues, lost: LostReply) -> PointResult {
    let mut run = stand.begin(&plan("adi", &[check])).unwrap();
    if lost == LostReply::AtStart {
        lose_next_reply(&stand.rig.bus);
    }
    let mut to_lose = lost == LostReply::AtStop;
    stand.measure_while(&mut run, step(0), POUR_SECONDS, typed, |bus, time| {
        if time > POUR_SECONDS as f64 - 0.6 && std::mem::take(&mut to_lose) {
            lose_next_reply(bus);
        }
    });
    result(&run, 0, step(0))
}

#[test]
fn a_reply_lost_at_start_or_stop_on_a_running_flow_gives_no_verdict() {
    for (reads_high_by, on_a_good_line) in [(1.0, Verdict::Passed), (1.2, Verdict::Failed)] {
        for lost in [LostReply::None, LostReply::AtStart, LostReply::AtStop] {
            let mut stand = Stand::new("adi", 1, 0);
            stand.drive(0, "v1_total", ONE_A_SECOND);
            let point = pour(&mut stand, POUR, applied(POUR_SECONDS as f64 / reads_high_by), lost);
            if lost == LostReply::None {
                assert_eq!(point.verdict, on_a_good_line);
            } else {
                assert_eq!((point.verdict, &point.no_verdict), (Verdict::Undecided, &Some(NoVerdict::Skew)));
                assert!(EN.point_warning(&point).unwrap().contains("skew"));
            }
            let record = point.pour.unwrap();
            assert!(record.start_time < record.stop_time && EN.point_basis(&point).contains("duration 20.00 s"));
        }
    }
}

#[test]
fn a_lost_reply_also_skews_a_reference_that_is_read() {
    let check = POUR.replace("error", "reference: (model: \"adi\", param: \"v1_total\"), error");
    for (lost, verdict) in [(LostReply::None, Verdict::Passed), (LostReply::AtStop, Verdict::Undecided)] {
        let mut stand = Stand::new("adi", 1, 1);
        (0..2).for_each(|device| stand.drive(device, "v1_total", ONE_A_SECOND));
        let mut run = stand.begin(&plan("adi", &[&check])).unwrap();
        // The last round before Stop is over by then, so the first reply at Stop is delayed and the second is not.
        stand.measure_while(&mut run, step(0), POUR_SECONDS, TypedValues::default(), |bus, time| {
            if lost == LostReply::AtStop && (19.0..20.0).contains(&time) {
                bus.injector().set(Faults { rates: [(Fault::Lost, 50)].into(), seed: 1, ..Faults::default() });
            }
        });
        assert_eq!(result(&run, 0, step(0)).verdict, verdict);
    }
}

#[test]
fn a_meter_that_hardly_counts_fails_even_in_a_short_pour() {
    let (mut stand, mut run) = Stand::with_run("adi", &[POUR]);
    stand.drive(0, "v1_total", ONE_A_SECOND);
    stand.measure_while(&mut run, step(0), 1, applied(1000.0), |_, _| {});
    assert_eq!(result(&run, 0, step(0)).verdict, Verdict::Failed);
}

#[test]
fn a_lost_reply_does_not_matter_while_the_total_is_constant() {
    let (mut stand, mut run) = Stand::with_run("adi", &[POUR]);
    stand.set(0, "v1_total", 5.0);
    lose_next_reply(&stand.rig.bus);
    stand.measure_while(&mut run, step(0), POUR_SECONDS, applied(1.0), |bus, time| {
        bus.set_value(0, "v1_total", if time < 10.0 { 5.0 } else { 6.0 });
        if (19.6..20.0).contains(&time) {
            lose_next_reply(bus);
        }
    });
    let point = result(&run, 0, step(0));
    assert_eq!((point.verdict, point.uncertainty), (Verdict::Passed, 0.0));
}

#[test]
fn a_clock_outside_its_limit_is_never_fit_at_any_phase_of_its_second() {
    let clock = "Point((taken: Clock, param: \"clock\", nominal: 0, error: Absolute, limit: 2))";
    let (mut stand, mut run) = Stand::with_run("adi", &[clock]);
    for (ahead_ms, verdict) in
        [(2400, Verdict::Failed), (-2400, Verdict::Failed), (1600, Verdict::Passed), (2000, Verdict::Undecided)]
    {
        stand.rig.bus.devices()[0].memory().ahead = TimeDelta::milliseconds(ahead_ms);
        for phase in 0..10 {
            stand.rig.clock.sleep(Duration::from_millis(100 * phase));
            stand.measure(&mut run, step(0), 0.0);
            let point = result(&run, 0, step(0));
            assert_eq!(point.verdict, verdict, "{point:?}");
            assert!(
                (point.reading.unwrap() - ahead_ms as f64 / 1000.0).abs() <= point.uncertainty
                    && point.uncertainty < 0.1
            );
        }
    }
}

#[test]
fn faults_that_the_device_reports_are_named_even_if_they_pass() {
    let (mut stand, mut run) = Stand::with_run("adi", &[&PRESSURE.replace("seconds: 2", "seconds: 6")]);
    stand.set(0, "p1", 0.8);
    stand.measure_while(&mut run, step(0), 0, applied(0.8), |bus, time| {
        bus.set_value(0, "status", if (1.0..4.0).contains(&time) { 12.0 } else { 0.0 });
    });
    let report = stand.report(run);
    let remarks_text = EN.reported_faults(&report.device).unwrap();
    assert!(remarks_text.contains("ADC failure") && remarks_text.contains("flash memory failure"), "{remarks_text}");
    stand.assert_printed(&report, &["сбой АЦП", "сбой flash-памяти"]);
}

#[test]
fn the_settings_of_a_device_with_no_checksum_are_compared_at_the_start_and_the_end() {
    for model in Catalog::shipped().iter().filter(|model| !model.params.is_empty()) {
        let (mut stand, mut run) = Stand::with_run(model.id(), &["Manual"]);
        stand.rig.pass_hours(30);
        run.answer(step(0), 0, true, "", stand.rig.clock.wall());
        let report = stand.report(run);
        assert_eq!(report.conclusion, Conclusion::Fit, "{}: {:?}", model.id(), EN.conclusion_reasons(&report));
    }
    let (mut stand, mut run) = Stand::with_run("sipu", &["Manual"]);
    run.answer(step(0), 0, true, "", stand.rig.clock.wall());
    stand.set(0, "ch1_weight", 11.0);
    let report = stand.report(run);
    assert_eq!(report.conclusion, Conclusion::Void);
    assert!(EN.conclusion_reasons(&report)[0].ends_with("10 → 11"));
}

#[test]
fn a_point_taken_outside_its_band_has_no_verdict() {
    let (mut stand, mut run) = Stand::with_run("adi", &[&PRESSURE.replace("error", "nominal: 0.8, error")]);
    for (pressure, verdict) in [(0.79, Verdict::Passed), (0.0, Verdict::Undecided)] {
        stand.measure_pressure(&mut run, pressure, pressure);
        assert_eq!(result(&run, 0, step(0)).verdict, verdict);
    }
    assert!(RU.point_warning(&result(&run, 0, step(0))).unwrap().contains("от 0,64 до 0,96 МПа"));
    assert_eq!(stand.report(run).conclusion, Conclusion::Incomplete);
}

#[test]
fn expected_software_is_understood_or_refused_with_the_plan() {
    let software = |version: &str, checksum: &str| {
        let check = format!("Software([(value: \"{version}\"), (param: \"crc_metrology\", value: \"{checksum}\")])");
        plan("adi", &[&check])
    };
    let mut stand = Stand::new("adi", 1, 0);
    stand.set(0, "crc_metrology", f64::from(0xA1B2));
    for checksum in ["А1В2", "A1B2h"] {
        let mut run = stand.begin(&software("2.xx", checksum)).unwrap();
        stand.compare_software(&mut run, step(0));
        assert_eq!(stand.report(run).conclusion, Conclusion::Fit);
    }
    let faults = software("не ниже 2", "CRC A1B2").faults(&Catalog::shipped());
    assert!(faults.len() == 2 && faults.iter().all(|fault| !fault.error.is_blank()), "{faults:?}");
}

#[test]
fn a_count_of_pulses_needs_no_greater_rise_and_may_have_a_limit_of_zero() {
    for (limit, counted, verdict) in
        [(1, 1000.0, Verdict::Passed), (0, 1000.0, Verdict::Passed), (0, 999.0, Verdict::Failed)]
    {
        let check = format!("Point((taken: Rise, param: \"ch1_pulses\", error: Absolute, limit: {limit}))");
        let (mut stand, mut run) = Stand::with_run("sipu", &[&check]);
        stand.dose(&mut run, step(0), "ch1_pulses", [500.0, 500.0 + counted], applied(1000.0));
        let point = result(&run, 0, step(0));
        assert_eq!((point.verdict, EN.point_warning(&point)), (verdict, None));
        assert!(!stand.finish(run).iter().any(|report| stand.page(report).contains("NaN")));
    }
}

#[test]
fn the_rise_of_f32_totals_is_exact() {
    let (mut stand, mut run) = Stand::with_run("sipu", &[&POUR.replace("v1_total", "ch1_reading")]);
    stand.dose(&mut run, step(0), "ch1_reading", [1_000_000.062_5, 1_000_100.187_5], applied(100.0));
    assert_eq!(result(&run, 0, step(0)).reading, Some(100.125));
}

#[test]
fn a_mean_over_time_that_was_not_seen_has_no_verdict() {
    let (mut stand, mut run) = Stand::with_run("adi", &[&PRESSURE.replace("seconds: 2", "seconds: 12")]);
    stand.set(0, "p1", 0.8);
    let mut sleep = Some(Duration::from_secs(10));
    stand.measure_while(&mut run, step(0), 0, applied(0.8), |bus, time| {
        bus.clock.sleep(sleep.take_if(|_| time > 1.0).unwrap_or_default());
    });
    let point = result(&run, 0, step(0));
    assert!(matches!(point.basis, ReadingBasis::Mean { good: 7..=9, missing: 38..=41, .. }), "{point:?}");
    assert_eq!((point.verdict, point.no_verdict), (Verdict::Undecided, Some(NoVerdict::FewSamples)));
}

#[test]
fn a_mean_of_samples_that_each_needed_a_retry_has_no_verdict() {
    let (mut stand, mut run) = Stand::with_run("adi", &[&PRESSURE.replace("seconds: 2", "seconds: 20")]);
    stand.set(0, "p1", 0.8);
    stand.measure_while(&mut run, step(0), 0, applied(0.8), |bus, _| lose_next_reply(bus));
    assert_eq!(result(&run, 0, step(0)).no_verdict, Some(NoVerdict::FewSamples));
}

#[test]
fn a_reference_in_another_unit_is_converted_or_refused() {
    let against = |param: &str, source: &str| {
        format!(
            "Point((taken: Rise, param: \"{param}\", reference: (model: \"sipu\", param: \"{source}\"), error: Relative, limit: 1))"
        )
    };
    // The reference counts tens of litres, and the device counts litres.
    let mut stand = Stand::with_setup("sipu", 1, 1, |bus| bus.set_value(1, "ch1_vib", f64::from(0x14)));
    let mut run = stand.begin(&plan("sipu", &[&against("ch1_reading", "ch1_reading")])).unwrap();
    (0..2).for_each(|device| stand.set(device, "ch1_reading", 0.0));
    stand.measure_while(&mut run, step(0), 4, TypedValues::default(), |bus, time| {
        for (device, total) in [(0, 1002.0), (1, 100.0)].into_iter().filter(|_| time > 2.0) {
            bus.set_value(device, "ch1_reading", total);
        }
    });
    assert_eq!(EN.point_error(&result(&run, 0, step(0))), "+0.20 %");

    let run = stand.begin(&plan("sipu", &[&against("ch1_reading", "ch3_reading")])).unwrap();
    let refused = run.measure(step(0), &[&stand.tested[0]], stand.references.first()).err().unwrap();
    assert!(refused.tell(EN).contains("l and Wh"));
    let faults = plan("adi", &[&against("v1_total", "ch1_pulses")]).faults(&Catalog::shipped());
    assert_eq!(faults[0].error, PlanError::Units(Some("m³".into()), None));
}
