//! Tests named callers, captures and replays in the window.

use super::{Window, simulated};
use crate::link::{Cancel, Capture};
use crate::sim::links::{CallingModem, call_as_modem};

const IMEI: &str = "861234567890123";

fn modem_calls(window: &mut Window, imei: &'static str) {
    let address = window.ws().listeners[0].server.address.to_string();
    let bus = simulated(&["adi"]);
    std::thread::spawn(move || call_as_modem(&address, &CallingModem::irz(imei), &bus, None, &Cancel::default()));
}

#[test]
fn only_the_named_modem_is_connected_and_it_needs_no_acceptance() {
    let mut window = Window::new();
    window.click("Incoming");
    window.ws().preferences.port.listen = "127.0.0.1:0".into();
    window.type_in("Caller", IMEI);
    window.click("Listen");
    window.until(|app| !app.ws.listeners.is_empty());
    modem_calls(&mut window, "860000000000001");
    window.sees("Calls dropped: 1");
    assert!(window.ws().devices.is_empty());
    modem_calls(&mut window, IMEI);
    window.sees("ADI № 170523");
    assert!(!window.shows("was not named"));
}

#[test]
fn a_capture_that_begins_on_a_connected_device_can_be_replayed() {
    let (mut window, _bus) = Window::connected("adi");
    let path = window.will_pick("capture.ron");
    window.click_all(&["Tools", "Start a capture…"]);
    window.sees("are being captured");
    window.settle();
    window.click("Stop capturing");
    window.sees("The capture is in");

    let capture = Capture::load(&path).unwrap();
    let captured = capture.line(None).unwrap();
    let mut line = captured.replay(|missing| panic!("the capture lacks {missing:?}"));
    let catalog = window.ws().catalog.clone();
    let found = crate::job::replay::find_replayed_devices(&mut line, captured, &catalog, &Cancel::default());
    assert_eq!(found[0].identity.serial, Some(170_523));
}
