//! Tests that a typed list is read and written with literal frames, and is saved as a profile.

use std::sync::Arc;

use crate::device::{DeviceError, DeviceQuery};
use crate::job::register_list::{NameAvailability, NewProfile, RegisterDraft, put};
use crate::modbus::UnitId;
use crate::profile::{Catalog, Label, Order, Profile, RegisterList, SourceError, Type};
use crate::store::{DataDir, StoreFault, load_catalog};
use crate::tests::{EN, Rig};
use crate::text::Localize;

fn draft(name: &str, address: &str, kind: Type) -> RegisterDraft {
    RegisterDraft { name: name.into(), address: address.into(), kind: Some(kind), ..RegisterDraft::default() }
}

fn list(drafts: &[RegisterDraft]) -> RegisterList {
    drafts.iter().fold(RegisterList::default(), |list, draft| put(&list, None, draft).unwrap())
}

fn rig(list: &RegisterList, transcript: &str) -> Rig {
    let mut rig = Rig::scripted_pdus("generic", transcript);
    rig.device.as_mut().unwrap().profile = Arc::new(list.profile(&"generic".into(), &Label::same("G")).unwrap());
    rig
}

#[test]
fn all_four_tables_and_byte_orders_are_read() {
    let float = |name, address, order| RegisterDraft { order, ..draft(name, address, Type::F32) };
    let list = list(&[
        draft("Pump", "00004", Type::Bool),
        draft("Door", "10001", Type::Bool),
        float("A", "40001", Order::Abcd),
        float("B", "2", Order::Cdab),
        float("C", "0x4", Order::Badc),
        float("D", "40007", Order::Dcba),
        RegisterDraft {
            scale: "0,1".into(), unit: "°C".into(), ..draft("Температура", "30011", Type::I16)
        },
    ]);
    let mut rig = rig(
        &list,
        "> 01 0003 0001 \n < 01 01 01 \n > 02 0000 0001 \n < 02 01 00
         > 03 0000 0008 \n < 03 10 C145851F 851FC145 45C11F85 1F8545C1
         > 04 000A 0001 \n < 04 02 FF85",
    );
    let snapshot = rig.read_all();
    let numbers = ["pump", "door", "a", "b", "c", "d", "temperatura"].map(|id| snapshot.get(id).number().unwrap());
    assert_eq!(numbers, [1.0, 0.0, -12.345, -12.345, -12.345, -12.345, -12.3]);
    assert_eq!(crate::job::usually_watched(&rig.device().profile).len(), 7);
}

#[test]
fn coils_and_registers_are_written_and_read_back() {
    for (register, typed, read, old, write, new) in [
        (draft("X", "3", Type::Bool), "1", "01 0003 0001", "01 01 00", "05 0003 FF00", "01 01 01"),
        (draft("X", "3", Type::I16), "-2", "03 0003 0001", "03 02 0000", "06 0003 FFFE", "03 02 FFFE"),
        (
            RegisterDraft { order: Order::Cdab, ..draft("X", "3", Type::F32) },
            "2,5",
            "03 0003 0002",
            "03 04 00000000",
            "10 0003 0002 04 00004020",
            "03 04 00004020",
        ),
    ] {
        let before = format!("> {read}\n< {old}\n").repeat(2);
        let mut rig = rig(&list(&[register]), &format!("{before}> {write}\n< {}\n> {read}\n< {new}", &write[..12]));
        rig.assert_written(&[("x", typed)]);
    }
}

#[test]
fn nothing_is_taken_for_the_generic_model_unless_the_user_says_so() {
    assert!(Catalog::shipped().iter().all(|model| !model.is_generic()));
    let mut rig = Rig::simulated("generic", Rig::START);
    assert!(matches!(rig.identify(&DeviceQuery::default()), Err(DeviceError::Unrecognised { unit: UnitId(1), .. })));
    assert!(rig.identify_as("generic").profile.params.is_empty());
}

#[test]
fn a_saved_list_loads_as_a_model_and_a_faulty_neighbour_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let data_dir = DataDir::at(folder.path());
    let awkward = "Расход \"сырой\" \\ (м³) // 1";
    let new = NewProfile::named("../Насос №2", list(&[draft(awkward, "5", Type::U32)]));
    assert_eq!(new.availability(&data_dir, &Catalog::shipped()), Ok(NameAvailability::Free));
    assert_eq!(new.save(&data_dir).unwrap(), data_dir.profiles().join("nasos-2.ron"));
    std::fs::write(data_dir.profiles().join("broken.ron"), "(\nversion: 1,\nid: broken,\n)").unwrap();

    let (catalog, errors) = load_catalog(&data_dir);
    assert_eq!(&*catalog.get("nasos-2").unwrap().params[0].name.ru, awkward);
    assert!(
        matches!(errors[..], [ref error] if matches!(error.fault, StoreFault::Source(SourceError::Syntax { line: 3, .. })))
    );
    assert!(errors[0].tell(EN).contains("broken.ron: line 3: "));
    assert_eq!(new.availability(&data_dir, &catalog), Ok(NameAvailability::Replaces));
    let taken = NewProfile::named("ADI", new.list).availability(&data_dir, &catalog);
    assert_eq!(taken.unwrap_err().fault, StoreFault::IdTaken("adi".into()));
}

#[test]
fn the_manuals_example_loads_and_reads() {
    let page = include_str!("../../../docs/profiles.md").replace('\r', "");
    let example = page.split("```ron\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let profile = Profile::parse(example).unwrap();
    assert_eq!(
        profile.param("t2").map(|param| (param.address, param.decode(&[0xFF85]).number())),
        Some((11, Some(-12.3)))
    );
    assert!(profile.param("mode").unwrap().writable());
}
