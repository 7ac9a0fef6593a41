//! Tests finding devices in the window.

use super::{Window, simulated};
use crate::sim::SimBus;

fn models(window: &mut Window) -> Vec<String> {
    window.ws().devices.iter().map(|view| view.device.profile.id().to_string()).collect()
}

fn find_at(window: &mut Window, bus: &SimBus) {
    window.enter_address_of(bus);
    window.click("Find");
}

#[test]
fn one_click_adds_all_and_the_user_says_what_an_unsure_one_is() {
    let mut window = Window::new();
    find_at(&mut window, &simulated(&["adi", "sipu", "piu-1c"]));
    window.sees_all(&["170523", "20210178", "possibly PIU-1C", " left"]);
    window.click("Add all");
    window.sees("Which device is this?");
    assert_eq!(models(&mut window), ["adi", "sipu"]);
    window.click("Connect");
    window.sees("name this device");
    window.click("Connect");
    window.settle();
    assert_eq!(models(&mut window), ["adi", "sipu", "piu-1c"]);
    assert!(window.ws().notices.is_empty() && window.ws().lines.len() == 1);
}

#[test]
fn an_open_line_is_searched_and_each_device_is_added_at_its_own_speed() {
    let mut window = Window::new();
    let bus = simulated(&["adi", "sipu"]);
    bus.devices()[1].memory().set_baud(19200);
    window.add_serial_line("bench", bus);
    window.type_in("Port", "bench");
    window.click("Connect");
    window.until(|app| app.ws.current().is_some());
    window.click("Find");
    window.sees_all(&["added", "19200 8N2 RTU"]);
    window.click("Add unit 2");
    window.until(|app| app.ws.devices.len() == 2);
    window.click("Stop");
    window.sees("The search was stopped");
    window.click("Close");
    window.settle();
    let wires: Vec<_> = window.ws().devices.iter().map(|view| view.device.route.wire.to_string()).collect();
    assert_eq!(wires, ["9600 8N1", "19200 8N2"]);
    assert!(window.ws().devices.iter().all(|view| view.is_online()));
}

#[test]
fn a_silent_line_gets_advice_and_is_closed_again() {
    let mut window = Window::new();
    window.click("More");
    window.type_in("Time-out", "10");
    find_at(&mut window, &simulated(&[]));
    window.sees_all(&["No devices were found", "The line is silent"]);
    window.type_in("Units", "9-1");
    window.sees("«9-1» is not a unit");
    window.click("Search units 1-247");
    window.sees(" left");
    window.click("Close");
    window.settle();
    assert!(window.ws().lines.is_empty());
}
