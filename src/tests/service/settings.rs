//! Tests saving, comparing and loading settings.

use super::{HOSTILE, SINCE, sample, take};
use crate::job::settings::{
    Comparison, LoadPlan, ResolvedSettings, Secrets, SkipReason, edits_to_retry, edits_to_undo,
};
use crate::job::{Applied, Change, InputError, JobError, WriteOutcome, parse_edit};
use crate::link::LineSettings;
use crate::modbus::UnitId;
use crate::profile::{BadValue, Catalog, SourceError, Value};
use crate::sim::{Memory, Pace, SimBus};
use crate::store::settings::Settings;
use crate::tests::{EN, RU, Rig, format_sample, model};
use crate::text::Localize;

fn plan(rig: &mut Rig, settings: &ResolvedSettings) -> LoadPlan {
    rig.run(|context| LoadPlan::plan(context, settings)).unwrap()
}

fn load(rig: &mut Rig, settings: &ResolvedSettings, own: &[&str]) -> Vec<Applied> {
    let edits = plan(rig, settings).edits(|param| own.contains(&&*param.id));
    rig.apply(&edits).unwrap()
}

fn ids(changes: &[Change]) -> Vec<&str> {
    changes.iter().map(|change| &*change.param.id).collect()
}

/// Returns the ids of the settings in which the device now differs from the file.
fn differing(file: &ResolvedSettings, rig: &mut Rig) -> Vec<String> {
    Comparison::new(file, &take(rig)).unwrap().differences().map(|pair| pair.id.to_string()).collect()
}

#[test]
fn every_model_is_saved_and_its_own_file_differs_in_nothing_and_writes_nothing() {
    for model in Catalog::shipped().iter() {
        let mut rig = Rig::connected(model.id(), SINCE);
        let mut saved = take(&mut rig);
        let path = rig.folder.path().join("saved.ron");
        saved.settings.note = format!("{HOSTILE}\nвторая строка");
        saved.settings.save(&path, &EN.captions(&saved)).unwrap();
        let opened = ResolvedSettings::open(&path, &Catalog::shipped()).unwrap();
        assert_eq!(opened.settings, saved.settings);
        assert_eq!(opened.settings.identity, rig.device().identity);

        rig.pass_hours(2);
        assert_eq!(differing(&opened, &mut rig), [""; 0], "{}", model.id());
        assert_eq!(plan(&mut rig, &opened).skipped, [], "{}", model.id());
        assert_eq!(load(&mut rig, &opened, &[]), []);
        assert!(!rig.has_written(), "{}", model.id());
    }
}

#[test]
fn only_differences_are_written_and_the_units_own_only_if_picked() {
    let mut rig = Rig::connected("adi", SINCE);
    assert_eq!(differing(&sample(), &mut rig), ["address", "report_hour", "v1_weight", "v1_start", "output_mode"]);
    let planned = plan(&mut rig, &sample());
    assert_eq!(ids(&planned.changes), ["report_hour", "v1_weight", "output_mode"]);
    assert_eq!(ids(&planned.own), ["address", "v1_start"]);
    assert!(!rig.has_written());

    assert!(load(&mut rig, &sample(), &[]).iter().all(|applied| applied.outcome == WriteOutcome::Written));
    let weight = rig.value("v1_weight");
    assert_eq!(weight.good(), Some(&Value::F32(f32::from_bits(0x3DCC_CCCD))));
    assert_eq!(differing(&sample(), &mut rig), ["address", "v1_start"]);
    load(&mut rig, &sample(), &["address"]);
    assert_eq!(differing(&sample(), &mut rig), ["v1_start"]);
    assert_eq!(rig.device().route.unit, UnitId(7));
}

#[test]
fn the_serial_number_the_clock_and_the_totals_belong_to_the_unit() {
    let mut rig = Rig::connected("sipu", SINCE);
    let mut saved = take(&mut rig);
    saved.set(parse_edit(&saved.profile, "serial", "5").unwrap());
    rig.pass_hours(5);
    let planned = plan(&mut rig, &saved);
    assert_eq!(planned.changes, []);
    assert!(["serial", "clock", "ch1_reading", "ch1_pulses"].iter().all(|id| ids(&planned.own).contains(id)));
}

#[test]
fn a_setting_whose_choices_depend_on_another_is_loaded_after_it() {
    let mut rig = Rig::connected("sipu", SINCE);
    let mut saved = take(&mut rig);
    assert!(parse_edit(&saved.profile, "ch1_dib", "0x4085").is_err());
    for (id, typed) in [("ch1_medium", "2"), ("ch1_dib", "0x4085")] {
        saved.set(parse_edit(&saved.profile, id, typed).unwrap());
    }
    let written: Vec<_> =
        load(&mut rig, &saved, &[]).into_iter().map(|done| (done.change.param.id.to_string(), done.outcome)).collect();
    assert_eq!(written, [("ch1_medium".into(), WriteOutcome::Written), ("ch1_dib".into(), WriteOutcome::Written)]);
}

#[test]
fn another_models_file_is_refused_before_any_request() {
    let mut rig = Rig::connected("sipu", SINCE);
    let before = rig.requests();
    let planned = rig.run(|context| LoadPlan::plan(context, &sample()));
    assert!(matches!(planned, Err(JobError::Input(InputError::OtherModel { .. }))));
    assert_eq!(rig.requests(), before);
    assert!(Comparison::new(&sample(), &take(&mut rig)).is_err());
}

#[test]
fn with_other_firmware_what_does_not_apply_is_listed_and_the_rest_is_loaded() {
    let mut rig = Rig::simulated("adi", SINCE);
    rig.set("firmware", f64::from(0x0102));
    rig.recognise();
    let mut file = sample();
    file.settings.values.extend([("report_day".into(), Value::Int(32)), ("later".into(), Value::Int(1))]);
    file.settings.values.remove("p2_max");
    let skipped: Vec<_> =
        plan(&mut rig, &file).skipped.into_iter().map(|left| (left.id.to_string(), left.why)).collect();
    let expected = [
        ("report_day", SkipReason::Invalid(BadValue::OutOfRange)),
        ("v1_start", SkipReason::NotSupported),
        ("v2_start", SkipReason::NotSupported),
        ("p2_max", SkipReason::NotInFile),
        ("output_mode", SkipReason::Unsuited(BadValue::NotAChoice)),
        ("later", SkipReason::Unknown),
    ];
    assert_eq!(skipped, expected.map(|(id, why)| (id.to_owned(), why)));
    let outcomes: Vec<_> = load(&mut rig, &file, &[]).into_iter().map(|applied| applied.outcome).collect();
    assert_eq!(outcomes, [WriteOutcome::Written, WriteOutcome::Written]);
}

#[test]
fn read_only_settings_are_saved_and_compared_and_never_written() {
    let mut rig = Rig::connected("ursv-010m", SINCE);
    let saved = take(&mut rig);
    rig.set("factor_k", 1.25);
    assert_eq!(differing(&saved, &mut rig), ["factor_k"]);
    let planned = plan(&mut rig, &saved);
    assert_eq!((planned.edits(|_| true), planned.skipped[0].why), (vec![], SkipReason::ReadOnly));
}

/// Serves an АДИ's registers, but refuses the first write to the pulse weight V1.
fn refusing_once() -> Rig {
    let clock = Rig::clock();
    let bus = SimBus::new(vec![Box::new(Memory::new(&model("adi"), clock.clone()))], clock);
    let mut rig = Rig::on_bus(bus, Pace::Wire, LineSettings::default());
    rig.answer_instead(1, Err(4), |pdu| pdu.starts_with(&[16, 0, 71]));
    // This is the authorization before each write.
    rig.intercept(|_, pdu| pdu.starts_with(&[16, 2, 65]).then(|| Ok(pdu[..5].to_vec())));
    rig.set("status", 2.0);
    rig.recognise();
    rig
}

#[test]
fn after_a_failure_half_way_it_can_be_retried_or_undone() {
    for retry in [true, false] {
        let mut rig = refusing_once();
        let before = take(&mut rig);
        let results = load(&mut rig, &sample(), &[]);
        let outcomes: Vec<_> = results.iter().map(|applied| &applied.outcome).collect();
        assert!(matches!(outcomes[..], [WriteOutcome::Written, WriteOutcome::Failed(_), WriteOutcome::Skipped]));
        assert_eq!(differing(&before, &mut rig), ["report_hour"]);

        let edits = if retry { edits_to_retry(&results) } else { edits_to_undo(&results) };
        rig.apply(&edits).unwrap();
        assert_eq!(differing(&before, &mut rig).len(), if retry { 3 } else { 0 });
    }
}

#[test]
fn passwords_reach_a_file_only_on_request_and_never_a_comparison_a_backup_or_the_history() {
    let mut rig = Rig::connected("ast", SINCE).knowing_the_password();
    let plain = take(&mut rig);
    let full = rig.run(|context| ResolvedSettings::take(context, Secrets::Take)).unwrap();
    assert!(!plain.has_secrets());
    assert_eq!(full.settings.values["ftp_password"], Value::Text("ftp-pass".into()));
    rig.assert_written(&[("ftp_password", "new-pass")]);
    assert!(Comparison::new(&full, &plain).unwrap().pairs.iter().all(|pair| !pair.id.contains("password")));
    assert_eq!(load(&mut rig, &plain, &[]), []);
    assert_eq!(load(&mut rig, &full, &[])[0].outcome, WriteOutcome::Written);

    assert_eq!(rig.history().len(), 2);
    for file in std::fs::read_dir(rig.folder.path()).unwrap() {
        assert!(!String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap()).contains("-pass"));
    }
}

#[test]
fn a_file_from_notepad_reads_the_same_and_a_broken_one_names_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let text = std::fs::read_to_string(format_sample("settings-1.ron")).unwrap();
    let open = |bytes: &[u8]| {
        std::fs::write(folder.path().join("a.ron"), bytes).unwrap();
        Settings::load(&folder.path().join("a.ron")).map_err(|error| error.fault)
    };
    let windows = text.replace('\n', "\r\n").replace('³', "3");
    let wide: Vec<u8> = format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{windows}").as_bytes(), &wide, &encoding_rs::WINDOWS_1251.encode(&windows).0] {
        assert_eq!(open(bytes), Ok(sample().settings));
    }
    for (from, to, told) in [
        ("F32(0.1)", "F32(0,1)", "строка 18: ожидается «)». Дробная часть здесь отделяется точкой"),
        ("\"v2_weight\"", "\"v1_weight\"", "строка 21: «v1_weight» встречается дважды"),
        ("Int(23)", "23", "строка 13: ожидается имя поля или вид значения"),
    ] {
        let fault = open(text.replace(from, to).as_bytes()).unwrap_err().tell(RU);
        assert!(fault.starts_with(told), "{fault}");
    }
    let newer = text.replace("version: 1", "version: 2");
    assert_eq!(open(newer.as_bytes()), Err(SourceError::Newer { found: 2, known: 1 }.into()));
}
