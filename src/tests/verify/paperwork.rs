//! Tests the remarks on a protocol's details, which come while the details can still be corrected.

use super::stand::{PRESSURE, Stand, plan, step};
use crate::job::verify::{Answers, Laboratory, Run, VerificationKind, VerifyError, paperwork_remarks};
use crate::tests::{EN, format_sample};
use crate::text::Localize;

fn remarks(stand: &Stand, run: &Run) -> Vec<String> {
    let all = paperwork_remarks(&stand.rig.store, &run.preview(stand.rig.clock.wall())).unwrap();
    all.iter().flatten().map(|remark| remark.tell(EN)).collect()
}

#[test]
fn the_serial_number_is_filed_as_on_the_plate() {
    let mut stand = Stand::with_setup("sipu", 1, 0, |bus| bus.set_value(0, "serial", 12345.0));
    let mut run = stand.begin(&plan("sipu", &["Manual"])).unwrap();
    assert_eq!(run.devices[0].serial(), "00012345");
    run.devices[0].instrument.serial = "А-012345".into();
    assert_eq!((run.devices[0].serial().as_str(), remarks(&stand, &run)), ("А-012345", Vec::new()));
    run.devices[0].instrument.serial = "777".into();
    assert!(remarks(&stand, &run)[0].contains("777, and the device reports 00012345"));
    let report = stand.report(run);
    stand.assert_printed(&report, &["<td>777</td>", "00012345"]);
}

#[test]
fn a_periodic_verification_with_no_interval_is_reported_before_the_run() {
    let (stand, mut run) = Stand::with_run("adi", &[PRESSURE]);
    *run.metadata().interval_months = None;
    assert!(remarks(&stand, &run)[0].contains("verified once for all"));
    run.details.kind = VerificationKind::Initial;
    assert!(remarks(&stand, &run).is_empty());
}

#[test]
fn implausible_conditions_and_years_are_reported() {
    let (stand, mut run) = Stand::with_run("adi", &[PRESSURE]);
    assert!(remarks(&stand, &run).is_empty());
    run.details.temperature = "215".into();
    run.details.pressure = "750".into();
    run.details.humidity = "480 %".into();
    run.devices[0].instrument.year = "1017".into();
    let remarks_text = remarks(&stand, &run);
    assert_eq!(remarks_text.len(), 4);
    assert!(remarks_text.iter().zip(["215 °C", "750 kPa", "480 %", "1017"]).all(|(line, part)| line.contains(part)));
}

#[test]
fn one_sticker_on_two_instruments_is_reported_within_a_run_and_across_runs() {
    let mut stand = Stand::new("adi", 2, 0);
    let mut run = stand.begin(&plan("adi", &["Manual"])).unwrap();
    run.devices[1].instrument.sticker = run.devices[0].instrument.sticker.clone();
    assert_eq!(remarks(&stand, &run).len(), 2);
    run.devices[1].instrument.sticker.clear();
    (0..2).for_each(|device| run.answer(step(0), device, true, "", stand.rig.clock.wall()));
    stand.finish(run);

    let mut run = stand.begin(&plan("adi", &["Manual"])).unwrap();
    run.devices[1].instrument.sticker = std::mem::take(&mut run.devices[0].instrument.sticker);
    assert!(remarks(&stand, &run)[0].contains("(No. 170523) in protocol No. 2025-0001"));
}

#[test]
fn the_verifier_the_standards_and_the_type_are_chosen_from_the_laboratory() {
    let (mut stand, mut run) = Stand::with_run("adi", &["Manual"; 5]);
    let answers = Answers::load(&format_sample("verification-answers-2.ron")).unwrap();
    assert_eq!(answers.apply_details(&mut run), Err(VerifyError::NotInLaboratory("Поверитель 2".into())));
    std::fs::copy(format_sample("laboratory-2.ron"), stand.rig.store.data_dir.root().join("laboratory.ron")).unwrap();
    run.laboratory = Laboratory::load(&stand.rig.store.data_dir).unwrap();
    answers.apply_details(&mut run).unwrap();
    let report = stand.report(run);
    assert_eq!((report.laboratory.metrologist.as_str(), report.laboratory.standards.len()), ("Поверитель 2", 2));
    assert_eq!((report.plan.type_number.as_str(), report.device.instrument.modification.as_str()), ("3-20", "АДИ-1"));
}
