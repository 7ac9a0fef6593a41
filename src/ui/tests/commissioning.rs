//! Tests the steps from a plugged-in cable to a commissioning report.

use super::{Window, simulated};
use crate::link::PortInfo;

#[test]
fn four_clicks_lead_from_a_lone_device_at_another_speed_to_its_report() {
    let mut window = Window::new();
    let bus = simulated(&["adi"]);
    bus.devices()[0].memory().set_baud(19200);
    window.ws().connection_form_open = None;
    window.add_serial_line("bench", bus);
    window.ws().ports = vec![PortInfo { name: "bench".into(), description: None, usb: None }];
    window.ws().preferences.port.port = "bench".into();

    window.click("Find and connect: bench");
    window.sees_all(&["Looking for a device", "19200 8N1"]);
    window.click("Begin commissioning");
    assert!(!window.shows("Framing"), "the form has not folded");
    assert_eq!(window.ws().lines[0].counters.errors, 0);
    window.click("Commissioning report…");
    window.type_in("Watch the totals for, s", "0");
    window.click("Check and open");
    window.offers("Show in folder");
}

#[test]
fn a_finding_leads_to_its_cure_and_passes_when_cured() {
    let (mut window, bus) = Window::connected("piu-1c");
    window.click("Parameters");
    window.type_in("Lower set point", "50");
    window.click("Review and write");
    window.sees("It can be written, but check it: Lower set point = 50 m");
    window.click_all(&["Write", "Done", "Commissioning"]);
    window.sees("Checks failed: 1");
    window.click("Go to the parameter");
    window.harness.run_steps(3);
    window.harness.event(egui::Event::Text("1".into()));
    window.review_and_write();
    window.click("Done");
    assert_eq!(bus.value(0, "setpoint_min").number(), Some(1.0));
    window.click("Commissioning");
    let clean = window.ws().t.get("commissioning-clean");
    window.sees(&clean);
}

#[test]
fn the_clock_dialog_says_how_it_will_change_the_clock() {
    let (mut window, bus) = Window::connected("adi");
    bus.press_buttons();
    window.click("Clock…");
    window.sees("will be corrected");
    window.type_in("The computer's time with an offset, h", "2");
    window.sees("a correction of only 30 s");
    let set = window.ws().t.get("clock-set");
    window.click(&set);
    window.until(|app| app.ws.devices[0].drift.is_some_and(|drift| (drift - 7200).abs() < 5));

    window.click_all(&["Site", "Clocks…", "Change the clocks (1)"]);
    window.until(|app| app.ws.devices[0].drift.is_some_and(|drift| drift.abs() < 5));
}

#[test]
fn a_heat_meter_shows_its_pipes_and_takes_a_unit_from_the_user() {
    let (mut window, _bus) = Window::connected("tsp-6");
    assert!(window.shows("Channel 6") && window.shows("°C"));
    window.click("Unit: Channel 1: mass flow");
    window.type_in("Unit", "t/h");
    window.click("Done");
    assert_eq!(window.ws().devices[0].measuring.channel(&"ch1_flow".into()).unit.as_deref(), Some("t/h"));
}
