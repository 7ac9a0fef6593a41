//! Meters with no serial number, which are known only by a name.

use chrono::TimeDelta;

use crate::device::DeviceError;
use crate::job::JobError;
use crate::sim::{Signal, simulate};
use crate::tests::{Rig, at, model};

const OTHER_METER: JobError = JobError::Device(DeviceError::OtherMeter);

/// Another meter of the same model takes this one's place, with a ring of this age and a flow of its own.
fn swap_meter(rig: &Rig, id: &str, hours: i64) {
    let mut other = simulate(&model(id), &rig.clock, rig.clock.wall() - TimeDelta::hours(hours));
    other.memory().drive("volume_forward", Signal::Rise(0.0, 62.9));
    other.memory().drive("p1", Signal::Wave(0.9, 0.02));
    rig.bus.devices()[0] = other;
}

#[test]
fn another_sites_meter_on_the_same_port_and_unit_is_stopped_and_nothing_of_it_is_stored() {
    for id in ["ursv-010m", "ursv-010m-v1", "vzljot-rt"] {
        for hours in [40, 100, 2000] {
            let mut rig = Rig::with_hours(id, 100);
            rig.download("hourly");
            let stored = rig.stored_bytes("hourly");
            swap_meter(&rig, id, hours);
            rig.pass_hours(3);
            for from in [None, Some("2025-03-14 11:00")] {
                assert_eq!(rig.try_download("hourly", from), Err(OTHER_METER), "{id} of {hours} hours");
            }
            assert_eq!(rig.stored_bytes("hourly"), stored);
        }
    }
}

#[test]
fn another_meter_is_stopped_at_an_archive_that_has_nothing_stored_yet() {
    let mut rig = Rig::with_hours("ursv-010m", 100);
    rig.download("daily");
    swap_meter(&rig, "ursv-010m", 100);
    assert_eq!(rig.try_download("hourly", None), Err(OTHER_METER));
}

#[test]
fn hours_with_no_flow_do_not_prove_that_it_is_the_same_meter() {
    let mut rig = Rig::with_hours("ursv-010m", 100);
    rig.with_history(|memory, _| {
        for id in ["volume_forward", "volume_reverse"] {
            let total = memory.get(id).number().unwrap();
            memory.change_signal(id, Signal::Is(total));
        }
    });
    rig.pass_hours(4);
    rig.download("hourly");
    let mut other = simulate(&model("ursv-010m"), &rig.clock, at(Rig::START) - TimeDelta::hours(100));
    other.memory().drive("volume_forward", Signal::Is(5.0));
    other.memory().drive("volume_reverse", Signal::Is(0.0));
    rig.bus.devices()[0] = other;
    assert_eq!(rig.try_download("hourly", None), Err(OTHER_METER));
}

#[test]
fn a_name_that_another_site_has_taken_is_told_apart_by_the_site() {
    let mut rig = Rig::with_hours("ursv-010m", 5);
    rig.device.as_mut().unwrap().identity.name = "Inlet".into();
    rig.download("hourly");
    rig.store.claim_for_site(&rig.device().key(), "School").unwrap();
    let name_at = |site: &str| {
        let path = rig.folder.path().join("site.ron");
        let devices = r#"[(model: "ursv-010m", address: Unit(1), name: "Inlet")]"#;
        let project = format!(r#"(version: 1, name: "{site}", lines: [(endpoint: Port("COM3"), devices: {devices})])"#);
        std::fs::write(&path, project).unwrap();
        rig.store.load_project(&path).unwrap().lines[0].devices[0].name.clone()
    };
    assert_eq!([name_at("School"), name_at("Clinic")], ["Inlet", "Inlet (Clinic)"]);
}
