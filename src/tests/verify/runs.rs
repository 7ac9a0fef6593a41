//! Tests plans, and runs on simulated devices.

use super::stand::{PRESSURE, Stand, applied, plan, result, step};
use crate::job::verify::{
    Answers, Conclusion, Laboratory, Plan, Run, StepKind, StepRepeat, TypedValues, Verdict, VerificationReport,
    VerifyError,
};
use crate::modbus::UnitId;
use crate::profile::{Catalog, SourceError};
use crate::store::StoreFault;
use crate::tests::{EN, format_sample};
use crate::text::Localize;

#[test]
fn the_examples_are_blank_and_run_once_filled() {
    assert_eq!(Plan::example_names().count(), 7);
    for name in Plan::example_names() {
        let mut plan = Plan::example(name).unwrap();
        let mut points = plan.steps.iter().filter_map(|step| step.point());
        assert!(points.all(|point| point.limit.is_none() && point.max_variation.is_none() && point.ranges.is_empty()));
        assert!(plan.faults(&Catalog::shipped()).iter().all(|fault| fault.error.is_blank()), "{name}");
        let mut stand = Stand::new(&plan.model, 1, 0);
        let refusal = stand.begin(&plan).unwrap_err().tell(EN);
        assert!(refusal.contains("Step 3. The limit of error is blank"), "{refusal}");
        for constant in plan.constants.iter_mut() {
            constant.value = Some(1.0);
        }
        for step in &mut plan.steps {
            match &mut step.check {
                StepKind::Point(point) => {
                    point.limit = Some(1.0.into());
                    point.max_variation = Some(1.0.into());
                    point.span = Some(1.0);
                }
                StepKind::Software(all) => {
                    all.iter_mut().for_each(|one| one.value = if one.param.is_some() { "1" } else { "1.00" }.into())
                }
                StepKind::Manual => {}
            }
        }
        assert!(stand.begin(&plan).is_ok(), "{name}");
    }
}

#[test]
fn a_plan_of_another_model_does_not_begin() {
    assert!(matches!(Stand::new("piu-1c", 1, 0).begin(&plan("adi", &["Manual"])), Err(VerifyError::OtherModel { .. })));
}

#[test]
fn the_first_formats_open_and_a_newer_one_is_left_alone() {
    let stand = Stand::new("adi", 1, 0);
    let plan = Plan::load(&format_sample("verification-plan-1.ron")).unwrap();
    let data_dir = &stand.rig.store.data_dir;
    assert_eq!((plan.faults(&Catalog::shipped()), plan.repeats().count()), (Vec::new(), 6));
    let path = data_dir.root().join("copy.ron");
    plan.save(&path).unwrap();
    assert_eq!(Plan::load(&path).unwrap(), plan);
    assert!(std::fs::read_to_string(&path).unwrap().contains("version: 2"));
    assert_eq!(Answers::load(&format_sample("verification-answers-1.ron")).unwrap().missing(&plan, 1), []);

    let path = data_dir.root().join("laboratory.ron");
    std::fs::copy(format_sample("laboratory-1.ron"), &path).unwrap();
    let laboratory = Laboratory::load(data_dir).unwrap();
    assert_eq!(
        (laboratory.cipher.as_str(), laboratory.standards.len(), laboratory.used_standards().count()),
        ("АБВ", 2, 1)
    );
    assert_eq!(laboratory.verifiers, ["Метролог"]);
    std::fs::write(&path, "(version: 3)").unwrap();
    assert_eq!(
        laboratory.save(data_dir).unwrap_err().fault,
        StoreFault::Source(SourceError::Newer { found: 3, known: 2 })
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "(version: 3)");
}

#[test]
fn every_kind_of_step_leads_to_a_fit_protocol_with_nothing_written() {
    let mut stand = Stand::new("adi", 1, 0);
    let mut run = stand.begin(&Plan::load(&format_sample("verification-plan-1.ron")).unwrap()).unwrap();
    stand.set(0, "p1", 0.8008);
    run.answer(step(0), 0, true, "", stand.rig.clock.wall());
    stand.compare_software(&mut run, step(1));
    stand.measure(&mut run, step(2), 0.8);
    assert_eq!(run.next_repeat(), Some(StepRepeat { repeat: 1, ..step(2) }));
    stand.measure(&mut run, StepRepeat { repeat: 1, ..step(2) }, 0.8);
    stand.dose(&mut run, step(3), "v1_total", [1234.5, 1235.497], applied(1.0));
    stand.measure(&mut run, step(4), 0.0);
    assert_eq!([2, 3].map(|index| EN.point_error(&result(&run, 0, step(index)))), ["+0.050 %", "−0.300 %"]);
    assert!((result(&run, 0, step(4)).reading.unwrap() - 4.0).abs() < 0.05, "the simulated clock is this far ahead");
    run.answer(step(0), 0, true, "", stand.rig.clock.wall());
    assert_eq!(run.conclusion(&run.devices[0]), Conclusion::Incomplete, "the checksums are not yet read again");
    let report = stand.report(run);
    assert_eq!((report.number.as_str(), report.conclusion), ("2025-0001", Conclusion::Fit));
    assert_eq!(report.valid_until.unwrap().to_string(), "2029-03-13");
    assert!(!stand.rig.has_written());
}

#[test]
fn other_software_fails() {
    let check = "Software([(value: \"2,03\"), (param: \"crc_metrology\", value: \"5a3d\")])";
    let (mut stand, mut run) = Stand::with_run("adi", &[check]);
    stand.compare_software(&mut run, step(0));
    assert_eq!(
        EN.unfit_reasons(&stand.report(run)),
        ["1. Точка: Checksum of the legally relevant software: 0x5A3C (expected 5a3d)"]
    );
}

#[test]
fn the_rate_of_a_clock_is_its_rise_and_is_uncertain_by_a_second() {
    let (mut stand, mut run) =
        Stand::with_run("adi", &["Point((taken: Rise, param: \"clock\", error: Relative, limit: 0.1))"]);
    for (seconds, verdict) in [(36_000, Verdict::Passed), (600, Verdict::Undecided)] {
        let mut wait = Some(std::time::Duration::from_secs(seconds - 2));
        stand.measure_while(&mut run, step(0), seconds, applied(seconds as f64), |bus, _| {
            bus.clock.sleep(wait.take().unwrap_or_default())
        });
        let point = result(&run, 0, step(0));
        assert!((point.reading.unwrap() - seconds as f64).abs() <= 1.0 && point.verdict == verdict, "{point:?}");
    }
}

#[test]
fn a_point_taken_again_counts_and_the_protocol_says_that_it_was() {
    let (mut stand, mut run) = Stand::with_run("adi", &[PRESSURE]);
    stand.measure_pressure(&mut run, 0.802, 0.8);
    assert!(!run.has_passed(step(0)));
    stand.measure_pressure(&mut run, 0.8, 0.8);
    let report = stand.report(run);
    assert_eq!(report.conclusion, Conclusion::Fit);
    stand.assert_printed(&report, &["+0,125", "не соответствует; заменено повтором"]);
}

#[test]
fn a_changed_checksum_voids_the_run_even_if_it_is_put_back() {
    let (mut stand, mut run) = Stand::with_run("adi", &[PRESSURE]);
    stand.rig.write(&[("p1_max", "2.5")]).unwrap();
    stand.measure(&mut run, step(0), 0.8);
    stand.rig.write(&[("p1_max", "1.6")]).unwrap();
    let report = stand.report(run);
    assert_eq!((report.conclusion, report.valid_until), (Conclusion::Void, None));
    assert!(stand.page(&report).contains("изменилось"));
}

#[test]
fn an_interrupted_run_resumes_and_a_stale_copy_cannot_overwrite_it() {
    let (mut stand, mut run) = Stand::with_run("adi", &[PRESSURE, "Manual"]);
    let store = stand.rig.store.clone();
    stand.measure(&mut run, step(0), 0.8);
    run.save(&store).unwrap();
    let mut resumed = Run::unfinished(&store).unwrap().remove(0);
    assert_eq!((&resumed, resumed.next_repeat()), (&run, Some(step(1))));
    resumed.answer(step(1), 0, true, "", stand.rig.clock.wall());
    resumed.save(&store).unwrap();
    assert_eq!(run.save(&store), Err(VerifyError::ChangedElsewhere));
    assert_eq!(run.finish(&store, run.started, |_| Ok(String::new())), Err(VerifyError::ChangedElsewhere));
    stand.finish(resumed);
    assert_eq!((Run::unfinished(&store).unwrap().len(), VerificationReport::list(&store).unwrap().len()), (0, 1));
}

#[test]
fn several_devices_run_against_one_reference_and_a_silent_one_has_no_verdict() {
    let level = "Point((taken: Mean(seconds: 20), param: \"level\", reference: (model: \"piu-1c\", param: \"level\"), error: Absolute, limit: 0.01))";
    let mut stand = Stand::new("piu-1c", 3, 1);
    let mut run = stand.begin(&plan("piu-1c", &[level])).unwrap();
    let devices: Vec<_> = stand.tested.iter().collect();
    let own = run.measure(step(0), &devices, Some(devices[0]));
    assert_eq!(own.err(), Some(VerifyError::NoReference("piu-1c".into())));
    [1.505, 1.52, 1.5, 1.5].into_iter().enumerate().for_each(|(device, level)| stand.set(device, "level", level));
    // The third answers five times, and then no more.
    let mut rounds = 0;
    stand.measure_while(&mut run, step(0), 0, TypedValues::default(), |bus, _| {
        rounds += 1;
        if rounds == 5 {
            bus.devices()[2].memory().set_unit(UnitId(99));
        }
    });
    assert_eq!(result(&run, 0, step(0)).reference, Some(1.5));
    let found: Vec<_> = stand.finish(run).into_iter().map(|report| (report.number, report.conclusion)).collect();
    let expected =
        [("2025-0001", Conclusion::Fit), ("2025-0002", Conclusion::Unfit), ("2025-0003", Conclusion::Incomplete)];
    assert_eq!(found, expected.map(|(number, conclusion)| (number.to_owned(), conclusion)));
}
