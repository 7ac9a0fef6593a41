//! What a release stored must open whole in every later one. The other samples are opened beside their features.

use std::path::{Path, PathBuf};

use super::EN;
use crate::job::ArchiveView;
use crate::job::history::KnownDevice;
use crate::job::verify::{Conclusion, VerificationReport};
use crate::profile::Value;
use crate::store::{Action, DataDir, Outcome, Period, Store, load_catalog};

pub fn format_sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats").join(name)
}

/// Makes a data folder that holds these samples under these names.
pub fn folder_with(samples: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (sample, name) in samples {
        let copy = folder.path().join(name);
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(format_sample(sample), copy).unwrap();
    }
    folder
}

#[test]
fn the_first_database_opens_whole() {
    let folder = folder_with(&[("database-1.sqlite", "meterbench.sqlite")]);
    let store = Store::new(DataDir::at(folder.path()));
    let device = KnownDevice::all(&store, &load_catalog(&store.data_dir).0).unwrap().remove(0);
    let key = device.key();
    assert_eq!((&*key.model, &*key.tag), ("adi", "170523"));

    let archive = |name| ArchiveView::load(&store, &device.profile, &key, name, Period::default()).unwrap();
    let months = archive("monthly");
    let events = archive("events");
    let first_volume = months.columns().next().unwrap().read_field(&months.records[0].bytes).number();
    assert_eq!((months.records.len(), first_volume), (23, Some(9300.0)));
    assert_eq!(EN.event(&events.event(&events.records[5])), "Pulse weight V1: 10 → 2.5");
    assert!(store.checkpoint(&key, "monthly").unwrap().is_some());

    let history = store.history(Some(&key), Period::default()).unwrap();
    let write = Action::Write { param: "v1_weight".into(), old: Some(Value::F32(10.0)), new: Some(Value::F32(2.5)) };
    assert_eq!((history.len(), &history[0].action, history[0].outcome), (2, &write, Outcome::Done));
    assert_eq!(store.backups(Some(&key)).unwrap().len(), 2);
    assert!(store.last_seen(&key).unwrap().is_some());

    let recording = store.recordings(&key).unwrap().remove(0);
    assert_eq!(store.recorded(&recording, recording.runs(100).next().unwrap()).unwrap().len(), 6);
    assert_eq!(store.averages(&key).unwrap().len(), 1);
    assert!(VerificationReport::load(&store, "2026-0001").unwrap().unwrap().conclusion == Conclusion::Unfit);
    assert!(store.protocol_page("2026-0001").unwrap().contains("170523"));
}

#[test]
fn the_second_database_opens_whole() {
    let folder = folder_with(&[("database-2.sqlite", "meterbench.sqlite")]);
    let store = Store::new(DataDir::at(folder.path()));
    let devices = KnownDevice::all(&store, &load_catalog(&store.data_dir).0).unwrap();
    let [adi, sipu, tv7] = &devices[..] else { panic!("the sample has three devices") };

    let months = ArchiveView::load(&store, &tv7.profile, &tv7.key(), "monthly", Period::default()).unwrap();
    assert_eq!((months.records.len(), months.missing()), (23, 0));
    assert_eq!(months.records[0].facts.get("report_hour"), Some(&23));
    assert!(store.checkpoint(&tv7.key(), "monthly").unwrap().is_some());

    assert_eq!(store.records(&adi.key(), "monthly", Period::default()).unwrap().len(), 23);
    let alarms = store.alarms(&adi.key()).unwrap();
    assert_eq!((alarms.len(), alarms[0].limit, alarms[0].worst), (1, 0.6, 0.75));
    assert_eq!(store.history(Some(&sipu.key()), Period::default()).unwrap()[0].outcome, Outcome::Done);
}

#[test]
fn the_first_profile_format_loads() {
    let folder = folder_with(&[("profile-1.ron", "profiles/boiler.ron")]);
    let (catalog, errors) = load_catalog(&DataDir::at(folder.path()));
    assert_eq!(errors, []);
    assert_eq!(catalog.get("boiler").unwrap().param("t2").unwrap().decode(&[215]).number(), Some(21.5));
}
