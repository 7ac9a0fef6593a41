//! Tests finding devices in the window.

use super::Window;
use crate::link::{Endpoint, LineSettings, TimeSource};
use crate::sim::{Loopback, Pace, SimBus};
use crate::tests::model;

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
    find_at(&mut window, &SimBus::of(&["adi", "sipu", "piu-1c"].map(model), TimeSource::Real));
    ["170523", "20210178", "possibly PIU-1C", " left"].into_iter().for_each(|text| window.sees(text));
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
    let bus = SimBus::of(&["adi", "sipu"].map(model), TimeSource::Real);
    bus.devices()[1].memory().set_baud(19200);
    let port = "bench";
    let transport = Box::new(Loopback::new(bus, Pace::Wire));
    window.ws().add_line(Some(Endpoint::Port(port.into())), transport, LineSettings::default());
    window.type_in("Port", port);
    window.click("Connect");
    window.until(|app| app.ws.current().is_some());
    window.click("Find");
    ["added", "19200 8N2 RTU"].into_iter().for_each(|text| window.sees(text));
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
    find_at(&mut window, &SimBus::new(Vec::new(), TimeSource::Real));
    ["No devices were found", "The line is silent"].into_iter().for_each(|text| window.sees(text));
    window.type_in("Units", "9-1");
    window.sees("«9-1» is not a unit");
    window.click("Search units 1-247");
    window.sees(" left");
    window.click("Close");
    window.settle();
    assert!(window.ws().lines.is_empty());
}
