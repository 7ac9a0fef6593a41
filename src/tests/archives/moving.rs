//! Moving a stored device to another computer.

use std::path::PathBuf;

use crate::store::{DataDir, Period, Store, StoreFault};
use crate::tests::Rig;

fn exported(rig: &Rig) -> PathBuf {
    let path = rig.folder.path().join("device.meterbench");
    rig.store.export_device(&rig.device().key(), &path).unwrap();
    path
}

fn turn_to_another_computer(rig: &mut Rig) -> Store {
    let other = Store::new(DataDir::new(Some(rig.folder.path().join("other")), false));
    std::mem::replace(&mut rig.store, other)
}

#[test]
fn a_device_moves_with_its_records_and_history_and_a_second_import_adds_nothing() {
    let mut rig = Rig::with_hours("adi", 100);
    rig.download("hourly");
    rig.write(&[("v1_weight", "2.5")]).unwrap();
    let file = exported(&rig);
    let first = turn_to_another_computer(&mut rig);
    let imported = rig.store.import_devices(&file).unwrap().remove(0);
    assert_eq!((imported.records, imported.entries), (100, 2));
    let again = rig.store.import_devices(&file).unwrap().remove(0);
    assert_eq!((again.records, again.entries), (0, 0));
    assert_eq!(rig.store.history(None, Period::default()), first.history(None, Period::default()));
    rig.pass_hours(3);
    rig.assert_new("hourly", 3);
    rig.assert_stored_is_held("hourly");
}

#[test]
fn records_of_two_computers_merge_in_the_order_of_writing() {
    for hours_between in [30, 300] {
        let mut rig = Rig::short_with_hours("ursv-020", 200);
        rig.download("hourly");
        let mut all = rig.held("hourly");
        let file = exported(&rig);
        turn_to_another_computer(&mut rig);
        rig.pass_hours(hours_between);
        rig.download("hourly");
        let later: Vec<_> = rig.held("hourly").into_iter().filter(|record| !all.contains(record)).collect();
        all.extend(later);
        rig.store.import_devices(&file).unwrap();
        assert_eq!(rig.stored_bytes("hourly"), all);
    }
}

#[test]
fn another_meter_of_the_same_name_is_refused_until_one_is_renamed() {
    let mut rig = Rig::with_hours("ursv-010m", 50);
    rig.download("hourly");
    let file = exported(&rig);
    let mut other = Rig::with_hours("ursv-010m", 50);
    other.with_history(|memory, _| memory.set("volume_forward", 0.0));
    other.download("hourly");
    assert!(matches!(other.store.import_devices(&file).unwrap_err().fault, StoreFault::NameTaken(_)));
    let renamed = other.store.rename_device(&other.device().key(), "Inlet 2").unwrap();
    assert_eq!(other.store.import_devices(&file).unwrap()[0].records, 50);
    assert_eq!(other.store.archive_summaries(&renamed).unwrap()[0].records, 50);
}

#[test]
fn a_file_of_another_kind_or_of_a_newer_version_is_refused_and_left_as_it_is() {
    let mut rig = Rig::with_hours("adi", 5);
    rig.download("hourly");
    let file = exported(&rig);
    rusqlite::Connection::open(&file).unwrap().pragma_update(None, "user_version", 99).unwrap();
    let newer = std::fs::read(&file).unwrap();
    assert!(matches!(rig.store.import_devices(&file).unwrap_err().fault, StoreFault::Source(_)));
    assert_eq!(std::fs::read(&file).unwrap(), newer);
    std::fs::write(&file, "time;volume").unwrap();
    assert_eq!(rig.store.import_devices(&file).unwrap_err().fault, StoreFault::NoDevice);
}
