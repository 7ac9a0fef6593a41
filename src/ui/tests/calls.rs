//! Tests a terminal that calls in.

use std::thread::JoinHandle;

use super::Window;
use crate::link::{Cancel, LinkError, TimeSource};
use crate::modbus::Framing;
use crate::sim::SimBus;
use crate::sim::ast::{CallEnding, CallMode, PASSWORD, call_in, put_meters_behind};
use crate::tests::{EN, Rig, model};
use crate::worker::DeviceId;

fn listening() -> (Window, String) {
    let mut window = Window::new();
    window.click("Incoming");
    window.ws().preferences.port.listen = "127.0.0.1:0".into();
    window.click("Listen");
    window.sees("No calls now");
    let address = window.ws().listeners[0].server.address.to_string();
    (window, address)
}

fn terminal(clock: TimeSource) -> SimBus {
    let bus = SimBus::of([&model("ast")], clock);
    put_meters_behind(&bus);
    bus
}

fn call(address: &str, bus: &SimBus, mode: CallMode, hang_up: &Cancel) -> JoinHandle<Result<CallEnding, LinkError>> {
    let address = address.to_owned();
    let bus = bus.clone();
    let hang_up = hang_up.clone();
    std::thread::spawn(move || call_in(&address, &bus, Some(mode), &hang_up))
}

fn tree(window: &mut Window) -> Vec<(DeviceId, Option<DeviceId>)> {
    window.ws().devices.iter().map(|view| (view.id, view.parent)).collect()
}

const TCP: CallMode = CallMode::Modbus(Framing::Tcp);

#[test]
fn a_transparent_caller_appears_with_its_meter_and_disconnecting_ends_its_call() {
    let (mut window, address) = listening();
    let calling = call(&address, &terminal(TimeSource::Real), CallMode::Transparent, &Cancel::default());
    window.sees("4 of 5");
    window.click("ADI № 170523");
    let [(terminal, None), (_, parent)] = tree(&mut window)[..] else { panic!("not a terminal with one meter") };
    assert_eq!(parent, Some(terminal));
    window.click_all(&["Archives", "Monthly archive", "Download new"]);
    window.sees("New records:");

    window.click_all(&["AST № 190342", "Device", "Disconnect the device"]);
    window.until(|app| app.ws.devices.is_empty() && app.ws.lines.is_empty());
    assert_eq!(calling.join().unwrap(), Ok(CallEnding::Finished));
    window.click(&format!("Stop taking calls on {address}"));
    assert!(window.ws().listeners.is_empty());
}

#[test]
fn a_returning_caller_is_the_same_device_whether_or_not_its_last_call_was_seen_to_end() {
    let (mut window, address) = listening();
    let bus = terminal(TimeSource::Real);
    let hang_up = Cancel::default();
    call(&address, &bus, TCP, &hang_up);
    window.sees("ADI № 170523");
    let before = tree(&mut window);
    hang_up.cancel();
    window.sees("has ended");

    let mut calls = Vec::new();
    for _ in 0..2 {
        let earlier = window.ws().lines[0].id;
        calls.push(call(&address, &terminal(TimeSource::Real), TCP, &Cancel::default()));
        window.until(|app| app.ws.line(earlier).is_none() && app.ws.devices.iter().all(|view| view.is_online()));
        assert_eq!((tree(&mut window), window.ws().lines.len()), (before.clone(), 1));
    }
    assert!(calls.remove(0).join().unwrap().is_err());
}

#[test]
fn a_meter_that_is_listed_later_is_found_on_request() {
    let (mut window, address) = listening();
    let bus = terminal(TimeSource::Real);
    bus.set_value(0, "meter1_type", 0.0);
    call(&address, &bus, TCP, &Cancel::default());
    window.sees("4 of 5");
    window.settle();
    assert_eq!(tree(&mut window).len(), 1);
    bus.set_value(0, "meter1_type", 4.0);
    window.click("Connect its meters");
    window.sees("ADI № 170523");
}

#[test]
fn a_test_of_the_connection_asks_for_the_password_and_is_watched_to_its_result() {
    let (mut window, address) = listening();
    let bus = terminal(Rig::clock());
    call(&address, &bus, TCP, &Cancel::default());
    window.sees("no task");
    window.click("Accept");
    window.click("Device commands…");
    window.click("Command");
    window.click("Start a connection test to a server of subscriber 1");
    window.click("Server");
    window.click("server 1");
    window.click("Run");
    window.type_in("Password", PASSWORD);
    window.click("Unlock");
    window.sees("starting the GSM module…");
    bus.clock.sleep(std::time::Duration::from_secs(60));
    window.sees("succeeded");
    assert!(window.shows("starting the GSM module →") && window.shows("disconnected from the server"));
    assert!(!window.ws().traffic.text(EN).contains("32 31 34 33 36 35"));
}
