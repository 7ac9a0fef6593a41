//! Plans, and runs on simulated devices.

use super::stand::{EN, Stand, measured, plan, sample, turn};
use crate::job::verify::{
    Answers, Check, Conclusion, Laboratory, Plan, PlanFault, PlanFlaw, Run, StepRepeat, Verdict, VerificationReport,
    VerifyError,
};
use crate::modbus::UnitId;
use crate::profile::{Catalog, SourceError};
use crate::store::Fault;
use crate::text::Localize;

pub const PRESSURE: &str = "Point((taken: Mean(seconds: 2), param: \"p1\", error: Reduced, span: 1.6, limit: 0.1))";

#[test]
fn the_examples_are_blank_and_run_once_filled() {
    assert_eq!(Plan::example_names().count(), 4);
    for name in Plan::example_names() {
        let mut plan = Plan::example(name).unwrap();
        assert!(plan.steps.iter().filter_map(|step| step.point()).all(|point| point.limit.is_none()));
        let mut stand = Stand::new(&plan.model, 1, 0);
        let refusal = stand.begin(&plan).unwrap_err().tell(EN);
        assert!(refusal.contains("Step 3. The limit of error is blank"), "{refusal}");
        for step in &mut plan.steps {
            match &mut step.check {
                Check::Point(point) => (point.limit, point.span) = (Some(1.0), Some(1.0)),
                Check::Software(all) => all.iter_mut().for_each(|one| one.value = "1".into()),
                Check::Manual => {}
            }
        }
        assert!(stand.begin(&plan).is_ok(), "{name}");
    }
}

#[test]
fn a_plan_names_each_of_its_flaws() {
    let flaws = |point: &str| -> Vec<PlanFlaw> {
        let faults = plan("adi", &[&format!("Point(({point}))")]).faults(&Catalog::shipped());
        faults.into_iter().map(|PlanFault { flaw, .. }| flaw).collect()
    };
    assert_eq!(
        flaws("taken: Mean(seconds: 0), param: \"p9\", error: Reduced, limit: -1, repeats: 4000000000"),
        [
            PlanFlaw::BlankSpan,
            PlanFlaw::NotPositive,
            PlanFlaw::Repeats,
            PlanFlaw::Seconds { most: 86_400 },
            PlanFlaw::NoSuchParam("p9".into())
        ]
    );
    assert_eq!(
        flaws("taken: Clock, param: \"p1\", error: Relative, limit: NaN"),
        [PlanFlaw::NotPositive, PlanFlaw::ClockNotAbsolute, PlanFlaw::Unsuited("p1".into())]
    );
    assert_eq!(
        flaws(
            "taken: Mean(seconds: 1), param: \"p1\", reference: (model: \"piu-1c\", param: \"level\"), error: Absolute, limit: 1"
        ),
        [PlanFlaw::Units("MPa".into(), "m".into())]
    );
    assert_eq!(plan("adi", &[]).faults(&Catalog::shipped())[0].flaw, PlanFlaw::NoSteps);
    assert!(matches!(Stand::new("piu-1c", 1, 0).begin(&plan("adi", &["Manual"])), Err(VerifyError::OtherModel { .. })));
}

#[test]
fn the_stored_formats_open_and_a_newer_one_is_left_alone() {
    let stand = Stand::new("adi", 1, 0);
    let (plan, home) = (Plan::load(&sample("verification-plan-1.ron")).unwrap(), &stand.rig.store.home);
    assert_eq!((plan.faults(&Catalog::shipped()), plan.turns().count()), (Vec::new(), 6));
    let path = home.root().join("copy.ron");
    plan.save(&path).unwrap();
    assert_eq!(Plan::load(&path).unwrap(), plan);
    assert_eq!(Answers::load(&sample("verification-answers-1.ron")).unwrap().gaps(&plan, 1), []);

    let path = home.root().join("laboratory.ron");
    std::fs::copy(sample("laboratory-1.ron"), &path).unwrap();
    let laboratory = Laboratory::load(home).unwrap();
    assert_eq!((laboratory.cipher.as_str(), laboratory.standards.len(), laboratory.used().count()), ("АБВ", 2, 1));
    std::fs::write(&path, "(version: 2)").unwrap();
    assert_eq!(laboratory.save(home).unwrap_err().fault, Fault::Source(SourceError::Newer { found: 2, known: 1 }));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "(version: 2)");
}

#[test]
fn every_kind_of_step_leads_to_a_fit_protocol_with_nothing_written() {
    let mut stand = Stand::new("adi", 1, 0);
    let mut run = stand.begin(&Plan::load(&sample("verification-plan-1.ron")).unwrap()).unwrap();
    stand.set(0, "p1", 0.8008);
    stand.set(0, "v1_total", 1234.5);
    run.answer(turn(0), 0, true, "", stand.rig.clock.wall());
    let seen = stand.examine(run.plan());
    run.compare_software(turn(1), &seen[0]);
    stand.measure(&mut run, turn(2), 0.8);
    assert_eq!(run.next_turn(), Some(StepRepeat { step: 2, repeat: 1 }));
    stand.measure(&mut run, StepRepeat { step: 2, repeat: 1 }, 0.8);
    stand.measure_while(&mut run, turn(3), Some(1.0), |bench| bench.devices()[0].memory().set("v1_total", 1235.497));
    stand.measure(&mut run, turn(4), 0.0);
    assert_eq!([2, 3].map(|step| EN.point_error(&measured(&run, 0, turn(step)))), ["+0.050 %", "−0.300 %"]);
    assert_eq!(measured(&run, 0, turn(4)).reading, Some(4.0), "the simulated clock is so far ahead");
    assert_eq!(run.subjects[0].conclusion(run.plan()), Conclusion::Incomplete, "the checksums are not yet read again");
    let protocol = &stand.finish(run)[0];
    assert_eq!((protocol.number.as_str(), protocol.conclusion), ("2025-0001", Conclusion::Fit));
    assert_eq!(protocol.valid_until.unwrap().to_string(), "2029-03-13");
    assert!(stand.rig.sent().iter().all(|pdu| ![5, 6, 15, 16].contains(&pdu[0])));
}

#[test]
fn other_software_fails() {
    let mut stand = Stand::new("adi", 1, 0);
    let check = "Software([(value: \"2,03\"), (param: \"crc_metrology\", value: \"5a3d\")])";
    let mut run = stand.begin(&plan("adi", &[check])).unwrap();
    let seen = stand.examine(run.plan());
    run.compare_software(turn(0), &seen[0]);
    assert_eq!(
        EN.unfit_reasons(run.plan(), &run.subjects[0]),
        ["1. Точка: Checksum of the legally relevant software: 0x5A3C (expected 5a3d)"]
    );
}

#[test]
fn the_rate_of_a_clock_is_its_rise() {
    let mut stand = Stand::new("adi", 1, 0);
    let mut run =
        stand.begin(&plan("adi", &["Point((taken: Rise, param: \"clock\", error: Relative, limit: 0.1))"])).unwrap();
    let mut wait = Some(std::time::Duration::from_secs(36_000));
    stand.measure_while(&mut run, turn(0), Some(36_000.0), |bench| bench.clock.sleep(wait.take().unwrap_or_default()));
    let point = measured(&run, 0, turn(0));
    assert!((point.reading.unwrap() - 36_000.0).abs() <= 1.0 && point.verdict == Verdict::Passed);
}

#[test]
fn a_repeat_counts_and_the_earlier_attempt_stays() {
    let mut stand = Stand::new("adi", 1, 0);
    let mut run = stand.begin(&plan("adi", &[PRESSURE])).unwrap();
    stand.set(0, "p1", 0.802);
    stand.measure(&mut run, turn(0), 0.8);
    assert_eq!(run.verdict(turn(0)), Verdict::Failed);
    stand.set(0, "p1", 0.8);
    stand.measure(&mut run, turn(0), 0.8);
    assert_eq!(stand.finish(run)[0].conclusion, Conclusion::Fit);
    let page = stand.rig.store.protocol_page("2025-0001").unwrap();
    assert!(page.contains("+0,125 %") && page.contains("не соответствует; заменено повтором"));
}

#[test]
fn a_changed_checksum_voids_the_run_even_if_it_is_put_back() {
    let mut stand = Stand::new("adi", 1, 0);
    let mut run = stand.begin(&plan("adi", &["Manual"])).unwrap();
    run.answer(turn(0), 0, true, "", stand.rig.clock.wall());
    stand.rig.write(&[("p1_max", "2.5")]).unwrap();
    let seen = stand.examine(run.plan());
    run.check_seals(&seen[0]);
    stand.rig.write(&[("p1_max", "1.6")]).unwrap();
    let protocol = &stand.finish(run)[0];
    assert_eq!((protocol.conclusion, protocol.valid_until), (Conclusion::Void, None));
    assert!(stand.rig.store.protocol_page(&protocol.number).unwrap().contains("изменилась"));
}

#[test]
fn an_interrupted_run_resumes_and_a_stale_copy_cannot_overwrite_it() {
    let mut stand = Stand::new("adi", 1, 0);
    let store = stand.rig.store.clone();
    let mut run = stand.begin(&plan("adi", &[PRESSURE, "Manual"])).unwrap();
    stand.measure(&mut run, turn(0), 0.8);
    run.save(&store).unwrap();
    let mut resumed = Run::unfinished(&store.clone()).unwrap().remove(0);
    assert_eq!((&resumed, resumed.next_turn()), (&run, Some(turn(1))));
    resumed.answer(turn(1), 0, true, "", stand.rig.clock.wall());
    resumed.save(&store).unwrap();
    assert_eq!(run.save(&store), Err(VerifyError::Overtaken));
    assert_eq!(run.finish(&store, run.started, |_| Ok(String::new())), Err(VerifyError::Overtaken));
    stand.finish(resumed);
    assert_eq!((Run::unfinished(&store).unwrap().len(), VerificationReport::list(&store).unwrap().len()), (0, 1));
}

#[test]
fn several_devices_run_against_one_reference_and_a_silent_one_has_no_verdict() {
    let level = "Point((taken: Mean(seconds: 20), param: \"level\", reference: (model: \"piu-1c\", param: \"level\"), error: Absolute, limit: 0.01))";
    let mut stand = Stand::new("piu-1c", 3, 1);
    let mut run = stand.begin(&plan("piu-1c", &[level])).unwrap();
    let devices: Vec<_> = stand.subjects.iter().collect();
    let own = run.measure(turn(0), &devices, Some(devices[0]));
    assert_eq!(own.err(), Some(VerifyError::NoReference("piu-1c".into())));
    [1.505, 1.52, 1.5, 1.5].into_iter().enumerate().for_each(|(device, level)| stand.set(device, "level", level));
    // The third answers five times, and then no more.
    let mut rounds = 0;
    stand.measure_while(&mut run, turn(0), None, |bench| {
        rounds += 1;
        if rounds == 5 {
            bench.devices()[2].memory().set_unit(UnitId(99));
        }
    });
    assert_eq!(measured(&run, 0, turn(0)).reference, Some(1.5));
    let found: Vec<_> = stand.finish(run).into_iter().map(|protocol| (protocol.number, protocol.conclusion)).collect();
    let expected =
        [("2025-0001", Conclusion::Fit), ("2025-0002", Conclusion::Unfit), ("2025-0003", Conclusion::Incomplete)];
    assert_eq!(found, expected.map(|(number, conclusion)| (number.to_owned(), conclusion)));
}
