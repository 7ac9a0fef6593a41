//! Tests a device that no profile describes.

use std::sync::Arc;

use super::{Window, simulated};
use crate::link::TimeSource;
use crate::profile::Profile;
use crate::sim::SimBus;
use crate::store::{Action, Period};

const PUMP: &str = r#"(version: 1, id: "pump", name: "P", groups: [(id: "g", name: "G", kind: Live, table: Holding, params: [
    (id: "speed", name: "S", address: 100, type: U16, access: Write),
    (id: "flow", name: "F", table: Input, address: 0, type: F32, order: Cdab),
])])"#;

/// Connects a device with no model given, and names it "Pump 1".
pub fn pump() -> (Window, SimBus) {
    let mut window = Window::new();
    let bus = SimBus::of([&Arc::new(Profile::parse(PUMP).unwrap())], TimeSource::Real);
    bus.set_value(0, "speed", 499.0);
    bus.set_value(0, "flow", 12.5);
    window.enter_address_of(&bus);
    connect_as_pump(&mut window);
    window.sees("no registers yet");
    (window, bus)
}

pub fn connect_as_pump(window: &mut Window) {
    window.click("Connect");
    window.sees("Which device");
    window.click_all(&["Other Modbus device", "Connect"]);
    window.type_in("Device name", "Pump 1");
    window.click("Connect");
}

fn begin_register(window: &mut Window, name: &str, address: &str) {
    window.click("Add a register…");
    window.fill(&[("Name", name), ("Address", address)]);
}

fn import(window: &mut Window, file: &str, text: &str) {
    std::fs::write(window.will_pick(file), text).unwrap();
    window.click("Import a file…");
}

fn send_raw(window: &mut Window, pdu: &str) {
    window.type_in("Function and data", pdu);
    window.click("Send");
}

pub fn add_speed(window: &mut Window) {
    begin_register(window, "Speed", "40101");
    window.sees("On the wire: holding registers, address 100 (0x0064)");
    window.type_in("Scale", "0,1");
    window.click("Add");
    window.sees("49.9");
}

fn speed(bus: &SimBus) -> i64 {
    bus.devices()[0].memory().code("speed")
}

#[test]
fn a_register_is_added_polled_written_plotted_changed_and_removed() {
    let (mut window, bus) = pump();
    add_speed(&mut window);
    bus.set_value(0, "speed", 321.0);
    window.sees("32.1");
    begin_register(&mut window, "Again", "0x64");
    window.click("Add");
    window.sees("\"Speed\" already takes this address");
    window.click_all(&["Cancel", "Close"]);

    window.click("Parameters");
    window.type_in("Speed", "25,5");
    window.review_and_write();
    window.sees("written and read back");
    assert_eq!(speed(&bus), 255);
    window.ws().dialogs.clear();

    window.click("Plot");
    window.offers("Plot area");
    let traces = &window.ws().devices[0].monitor.as_ref().unwrap().traces;
    assert_eq!(traces.statistics(0, &traces.span().unwrap()).max(), Some(25.5));
    window.click("Parameters");

    window.click_all(&["Register list…", "Edit Speed"]);
    window.type_in("Scale", "2");
    window.click("Apply");
    window.sees("510");
    window.click("Remove Speed");
    assert!(window.ws().current().unwrap().device.profile.params.is_empty());
    window.click("Undo");
    window.sees("510");
}

#[test]
fn a_list_is_imported_and_saved_as_a_model() {
    let (mut window, _bus) = pump();
    import(&mut window, "bad.csv", "name;address\nA;x");
    window.sees("Rows with a fault: 1");
    window.click("Close");
    add_speed(&mut window);
    import(&mut window, "map.csv", "Название;Адрес;Тип;Порядок байт\nРасход;30001;float;CDAB");
    window.sees("input 0, f32 CDAB, R");
    window.click("Add to the list");
    window.sees("12.5");
    window.click("Save as a profile…");
    window.type_in("Model name", "My pump");
    window.click("Save");
    window.sees("my-pump.ron");
    assert_eq!(window.ws().catalog.get("my-pump").unwrap().params.len(), 2);
}

#[test]
fn a_silent_device_is_added_only_on_the_users_word() {
    let mut window = Window::new();
    window.enter_address_of(&simulated(&[]));
    window.click("More");
    window.type_in("Time-out", "20");
    window.ws().preferences.port.model = Some("generic".into());
    window.click("Connect");
    window.sees("can be added unchecked");
    assert!(window.ws().lines.is_empty());
    window.click_all(&["Add anyway", "Connect"]);
    window.sees("no registers yet");
}

#[test]
fn a_known_device_opens_a_second_time_with_the_users_own_list() {
    let (mut window, _bus) = Window::connected("adi");
    window.click_all(&["Device", "Open as another Modbus device", "Connect"]);
    begin_register(&mut window, "Type", "30001");
    window.click("Add");
    window.sees("5893");
    assert_eq!(window.ws().devices.len(), 2);
}

#[test]
fn a_raw_read_goes_at_once_and_a_write_only_after_a_question() {
    let (mut window, bus) = pump();
    window.press_with_command(egui::Key::R);
    send_raw(&mut window, "03 0064 0001");
    window.sees("← 03 02 01 F3");
    send_raw(&mut window, "03 0000 0001");
    window.sees("← 83 02");
    send_raw(&mut window, "06 0064 0007");
    window.sees("not a known read");
    window.click("Cancel");
    window.settle();
    assert_eq!(speed(&bus), 499);
    window.click_all(&["Send", "Send"]);
    window.sees("← 06 00 64 00 07");
    assert_eq!(speed(&bus), 7);
    let history = window.ws().store.history(None, Period::default()).unwrap();
    let actions: Vec<_> = history.into_iter().map(|entry| entry.action).collect();
    assert_eq!(actions, [Action::Raw { pdu: vec![6, 0, 100, 0, 7] }]);
}

#[test]
fn a_pasted_frame_is_decoded_with_nothing_connected() {
    let mut window = Window::new();
    window.click_all(&["Tools", "Decode a frame…"]);
    window.type_in("Frame", "01 03 00 00 00 02 C4 0C");
    window.sees_all(&["it should be C4 0B", "read holding registers 0–1"]);
}

#[test]
fn a_mapping_is_corrected_against_live_values_and_remembered() {
    const LIST: &str = "Signal;Address;Type;Gain\nSpeed;100;word16;10\nFlow;oops;u16;1";
    let (mut window, _bus) = pump();
    import(&mut window, "map.csv", LIST);
    window.sees("Rows with a fault: 1");
    window.click("Cell B3");
    window.type_in("Cell B3", "101");
    window.sees_all(&["Does this number multiply", "4990"]);
    window.click("divisor");
    window.sees("49.9");
    window.click_all(&["Import row 3", "Import"]);
    window.sees("49.9");
    assert_eq!(window.ws().current().unwrap().device.profile.params.len(), 1);

    window.click("Register list…");
    import(&mut window, "next.csv", "Signal;Address;Type;Gain\nLevel;7;u16;100");
    window.sees("holding 7, u16 ×0.01, RW");
}
