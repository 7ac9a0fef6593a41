//! Tests the Vzljot devices, and several devices on one line.

use serde_json::json;

use crate::support::Sandbox;

#[test]
fn those_with_function_17_are_recognised_and_the_others_offered() {
    let sandbox = Sandbox::new();
    for (id, serial) in [("ursv-010m", json!(null)), ("ursv-020", json!(200_417)), ("tsp-6", json!(300_417))] {
        let device = sandbox.simulate(id);
        let found = sandbox.json(&format!("identify --tcp {}", device.address));
        assert_eq!([&found["device"], &found["serial"]], [&json!(id), &serial]);
    }
    for id in ["ursv-010m-v1", "vzljot-rt"] {
        let device = sandbox.simulate(id);
        sandbox.run(&format!("identify --tcp {}", device.address)).assert_exit(2, id);
    }
}

#[test]
fn two_devices_with_no_serial_number_keep_their_archives_apart() {
    let sandbox = Sandbox::new();
    let device = sandbox.simulate("ursv-010m");
    let new =
        |name: &str| sandbox.json(&format!("archive monthly --tcp {} --name {name}", device.address))["new"].clone();
    let first = new("north");
    assert_ne!(first, json!(0));
    assert_eq!([new("north"), new("south")], [json!(0), first]);
}

#[test]
fn a_journal_gives_each_event_its_name_and_end() {
    let journal = Sandbox::new().json("archive failures --demo --device ursv-020");
    let records = journal["records"].as_array().unwrap();
    assert_eq!(records.len(), 32);
    assert!(records.iter().all(|record| record["time"].as_str() < record["end"].as_str()), "{records:?}");
    assert!(records.iter().any(|record| record["text"].as_str().unwrap().starts_with("Pulse generator error, until")));
}

#[test]
fn a_tsp_6_archive_is_marked_as_unconfirmed() {
    let archive = Sandbox::new().json("archive monthly --demo --device tsp-6");
    assert_eq!([&archive["unconfirmed"], &archive["records"][0]["ch0_temperature"]], [&json!(true), &json!(5.0)]);
}

#[test]
fn a_write_in_pieces_is_warned_of_and_a_read_only_device_says_why() {
    let sandbox = Sandbox::new();
    let written = sandbox.run("write wall=4.7 --demo --device ursv-010m-v1 --yes");
    written.assert_exit(0, "in pieces");
    assert!(written.out.contains("written"), "{}", written.err);
    sandbox.run("write wall=4.7 --demo --device ursv-010m --yes").assert_exit(2, "no write function");
}

#[test]
fn two_simulated_devices_of_one_model_have_their_own_serial_numbers() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("adi adi");
    let serial = |unit| sandbox.json(&format!("identify --tcp {} --unit {unit}", simulator.address))["serial"].clone();
    assert_eq!([1, 2].map(serial), [170_523, 170_524]);
}

#[test]
fn an_address_at_which_another_device_answers_is_refused() {
    let sandbox = Sandbox::new();
    let simulator = sandbox.simulate("adi adi sipu --unit 1 --unlocked");
    let link = format!("--tcp {} --unit 1 --timeout 500 --yes", simulator.address);
    for unit in [2, 3] {
        let refused = sandbox.run(&format!("write address={unit} report_hour=5 {link}"));
        refused.assert_exit(2, "Another device answers at unit");
    }
    assert_eq!(sandbox.json("history")["entries"], serde_json::json!([]));
    assert_eq!(sandbox.json(&format!("write address=4 {link}"))["unit"], 4);
}
