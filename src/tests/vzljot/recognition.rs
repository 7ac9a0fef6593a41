//! Tests that the models are told apart.

use super::ALL;
use crate::device::{DeviceError, DeviceQuery};
use crate::job::JobError;
use crate::profile::Id;
use crate::sim::simulate;
use crate::tests::{Rig, at, chosen, model};

fn reporting(id: &str, report: &'static str) -> Rig {
    let rig = Rig::simulated(id, Rig::START);
    rig.bus.with(0, |device: &mut crate::sim::vzljot::VzljotSim| device.report = report.into());
    rig
}

fn candidates(rig: &mut Rig) -> Vec<Id> {
    match rig.identify(&DeviceQuery::default()) {
        Err(DeviceError::Unrecognised { candidates, .. }) => candidates,
        other => panic!("{:?}", other.map(|device| device.key())),
    }
}

#[test]
fn function_17_names_the_model_within_four_harmless_requests() {
    let reports = [
        ("ursv-010m", "VZLJOT 35.12.01.07", Some("35.12.01.07"), None),
        ("ursv-010m", "Vzljot 35.12.01.07\0\0\0\x7F", Some("35.12.01.07"), None),
        ("tsp-6", "Vzljot TSR6 62.10.03.09", Some("62.10.03.09"), Some(300_417)),
        ("tsp-6", "VZLJOT 62.10.03.09\0Взлет тсп-6", Some("62.10.03.09"), Some(300_417)),
        ("ursv-020", "\0УРСВ 020 «Взлет МР»", None, Some(200_417)),
    ];
    for (id, report, firmware, serial) in reports {
        let mut rig = reporting(id, report);
        let device = rig.recognise();
        assert_eq!(
            (&**device.profile.id(), device.identity.firmware.as_deref(), device.identity.serial),
            (id, firmware, serial)
        );
        let sent = rig.sent();
        assert!(sent.len() <= 4 && sent.iter().all(|pdu| matches!(pdu[0], 3 | 4 | 17)), "{id}: {sent:02X?}");
    }
}

#[test]
fn a_020_that_does_not_name_itself_is_offered_and_not_assumed() {
    let mut rig = reporting("ursv-020", "VZLJOT 01.02.03.04");
    assert_eq!(candidates(&mut rig), ["ursv-020"]);
    assert!(rig.requests() <= 4);
    assert_eq!(rig.identify_as("ursv-020").identity.serial, Some(200_417));
}

#[test]
fn another_of_the_vendors_models_is_taken_for_none_of_ours() {
    for report in ["VZLJOT 12.35.12.01", "VZLJOT TSR60 01.02.03.04", "OTHER 35.12.01.07", ""] {
        assert!(candidates(&mut reporting("tsp-6", report)).is_empty(), "{report}");
    }
    let mut rig = reporting("tsp-6", "VZLJOT 01.02.03.04");
    assert!(matches!(rig.identify(&chosen("ursv-010m")), Err(DeviceError::WrongModel { .. })));
    assert!(rig.identify(&chosen("tsp-6")).is_ok());
}

#[test]
fn the_older_two_are_offered_and_filed_under_a_name() {
    for id in ["ursv-010m-v1", "vzljot-rt"] {
        let mut rig = Rig::simulated(id, Rig::START);
        assert_eq!(candidates(&mut rig), [id]);
        let device = rig.identify(&DeviceQuery { place: "COM4".to_owned(), ..chosen(id) }).unwrap();
        assert_eq!(device.key().tag, "@COM4 #1");
    }
}

#[test]
fn no_model_passes_for_another_even_when_chosen() {
    for there in ALL.into_iter().chain(["adi", "sipu", "piu-1c"]) {
        for id in ALL.into_iter().filter(|id| *id != there) {
            let found = Rig::simulated(there, Rig::START)
                .identify(&DeviceQuery { unit: Some(model(there).spec.line.unit), ..chosen(id) });
            assert!(matches!(found, Err(DeviceError::WrongModel { .. })), "{there} as {id}");
        }
    }
}

#[test]
fn nothing_is_written_to_a_device_that_took_its_place() {
    let mut rig = Rig::connected("ursv-020", Rig::START);
    rig.bus.devices()[0] = simulate(&model("tsp-6"), &rig.clock, at(Rig::START));
    let failure = rig.write(&[("inertia", "5")]).unwrap_err();
    assert!(matches!(failure, JobError::Device(DeviceError::Replaced { .. })), "{failure:?}");
    assert!(!rig.has_written());
}
