//! Tests a verification from entering a plan to the printed report.

use std::fs;

use egui::Key;
use egui_kittest::kittest::Queryable;

use super::{Window, simulated};
use crate::device::DeviceQuery;
use crate::link::{Endpoint, LineSettings};
use crate::modbus::UnitId;
use crate::sim::SimBus;
use crate::tests::chosen;

/// Connects to these units of the simulated bus, on a line of its own.
fn connect(window: &mut Window, bus: &SimBus, id: &str, units: &[UnitId]) {
    let address = window.serve(bus);
    let before = window.ws().devices.len();
    let line = window.ws().open_line(&Endpoint::Tcp(address), LineSettings::default()).unwrap();
    for (unit, count) in units.iter().zip(before + 1..) {
        let name = Some(format!("Gauge {count}"));
        window.ws().connect(line, DeviceQuery { unit: Some(*unit), name, ..chosen(id) });
        window.until(|app| app.ws.devices.len() == count);
    }
    window.settle();
}

/// Opens a file with this one point, and begins its run.
fn open_plan(window: &mut Window, model: &str, point: &str) {
    let steps = format!("[(title: \"Point\", check: Point(({point})))]");
    let plan = format!("(version: 1, name: \"Plan\", model: \"{model}\", steps: {steps})");
    fs::write(window.will_pick("plan.ron"), plan).unwrap();
    window.click_all(&["Verification", "Open a file…", "Begin the run"]);
}

fn finish(window: &mut Window) {
    window.click_all(&["Finish the run", "Issue the protocol"]);
    window.sees("The run is finished");
}

fn press(window: &mut Window, key: Key) {
    window.harness.key_press(key);
    window.harness.run_steps(3);
}

/// Types into whichever field has the focus.
fn type_on(window: &mut Window, text: &str) {
    window.harness.event(egui::Event::Text(text.to_owned()));
    window.harness.run_steps(3);
}

/// Runs one pour from the keyboard. The total is constant at Start and at Stop.
fn pour(window: &mut Window, bus: &SimBus, id: &str, [from, to]: [f64; 2], typed: &[&str]) {
    bus.set_value(0, id, from);
    window.sees(&format!("{from:.5}"));
    press(window, Key::Enter);
    window.offers("Stop");
    bus.set_value(0, id, to);
    window.sees(&format!("{to:.5}"));
    press(window, Key::F8);
    window.sees("Type or check the values");
    for text in typed {
        type_on(window, text);
        press(window, Key::Enter);
    }
}

fn saved_page(window: &mut Window) -> String {
    let page = window.will_pick("page.html");
    window.click("HTML");
    window.sees("page.html");
    fs::read_to_string(page).unwrap()
}

#[test]
fn a_pulse_channel_is_verified_by_count_with_a_point_taken_again() {
    let (mut window, bus) = Window::connected("adi");
    window.click_all(&["Verification", "ADI: volume by a count of pulses"]);
    window.fill(&[("Value 1", "10"), ("Value 2", "10"), ("Firmware", "2.3")]);
    window.click("Save");
    window.sees("The plan is not saved");
    window.fill(&[("Firmware", "2.xx"), ("Checksum of the legally relevant software", "5А3Сh")]);
    window.fill(&[("Method", "МП 1"), ("Limit ±, s", "60"), ("Limit ±, %", "0,5")]);
    window.click_all(&["The same limit for 1 more point", "Begin the run"]);

    window.sees("verified once for all");
    window.fill(&[("Owner", "Site 1"), ("Temperature, °C", "215")]);
    window.sees("215 °C is not plausible");
    window.click("Fill in or change…");
    window.fill(&[("Verifier 1", "Operator 1"), ("Name", "Counter"), ("Valid until", "2001-01-01")]);
    window.click("Done");
    window.sees("«Counter» ended on 2001-01-01");
    bus.set_value(0, "status", 4.0);
    window.click("Next");
    type_on(&mut window, "+");
    window.offers("Read and compare");
    press(&mut window, Key::Enter);
    window.sees("ADC failure");
    pour(&mut window, &bus, "v1_total", [100.0, 110.1], &["1000"]);
    window.sees("reading 10.1 m³, reference 10 m³");
    window.press_with_command(Key::R);
    pour(&mut window, &bus, "v1_total", [200.0, 209.97], &["1000"]);
    pour(&mut window, &bus, "v2_total", [300.0, 310.0], &["1000"]);
    window.click_all(&["Start", "Next"]);
    window.sees_all(&["found fit for use", "Relative humidity: missing"]);
    finish(&mut window);

    let page = saved_page(&mut window);
    assert!(page.contains("fails; replaced by a repeat") && page.contains("−0.300") && page.contains("Operator 1"));
    window.click("Print");
    window.sees("Opened in the browser");
    assert_eq!(fs::read_dir(window.folder.path().join("plans")).unwrap().count(), 1);
}

#[test]
fn a_pressure_channel_is_entered_and_verified_up_and_down() {
    let (mut window, bus) = Window::connected("adi");
    window.click_all(&["Verification", "New plan", "Mean over a time", "Parameter", "Pressure P1, MPa"]);
    window.click_all(&["Reference from an applied signal", "Up and down", "Add a point", "Kind of error", "reduced"]);
    window.fill(&[
        ("Averaging, s", "2"),
        ("Unit of the signal", "mA"),
        ("Reference from the signal x, MPa", "(x - 4) / 10 * p"),
    ]);
    window.sees("the name «p» is not known");
    window.fill(&[("Reference from the signal x, MPa", "(x - 4) / 10"), ("Span, MPa", "1,6"), ("Limit ±, %", "0,25")]);
    window.fill(&[("Variation limit, %", "0,25"), ("Point 1: value", "12"), ("Point 2: value", "20")]);
    window.click_all(&["Begin the run", "Next"]);
    // The arrows choose rows even when they come faster than the fields can take the focus.
    for key in [Key::ArrowDown, Key::ArrowDown, Key::ArrowDown, Key::ArrowUp, Key::ArrowUp, Key::ArrowUp] {
        window.harness.key_press(key);
        window.harness.step();
    }
    for (pressure, then) in [(0.79632, "−0.230 %"), (1.6008, "+0.050 %"), (1.6016, "+0.100 %"), (0.80384, "+0.240 %")]
    {
        bus.set_value(0, "p1", pressure);
        window.offers("Start");
        press(&mut window, Key::Enter);
        window.sees(then);
    }
    window.sees("variation 0.470 % against a limit of ≤ 0.25 %: fails");
    press(&mut window, Key::Enter);
    window.sees("found unfit");
    finish(&mut window);
    assert!(saved_page(&mut window).contains("12 mA: variation"));
}

#[test]
fn a_flow_meter_is_entered_with_a_limit_by_formula_and_poured_three_times_at_three_flows() {
    let (mut window, bus) = Window::connected("ursv-020");
    window.click_all(&["Verification", "New plan", "Add a constant", "Rise of a total"]);
    window.click_all(&["Typed flow", "Judge the mean of the repeats", "Add a point", "Add a point"]);
    window.fill(&[
        ("Name 1", "qp"),
        ("Value 1", "25"),
        ("Repeats", "3"),
        ("Limit ±, %", "2 + 0,02 qp/q"),
        ("At most, %", "5"),
    ]);
    window.fill(&[("Point 1: flow", "0,262"), ("Point 2: flow", "0,1 qp"), ("Point 3: flow", "qp")]);
    window.click_all(&["Begin the run", "Next"]);
    for number in 1..=9 {
        let from = 10.0 * f64::from(number);
        pour(&mut window, &bus, "ch1_volume_forward", [from, from + if number <= 3 { 1.039 } else { 1.01 }], &["1"]);
    }
    window.click("Next");
    window.sees("found fit for use");
    finish(&mut window);
    let page = saved_page(&mut window);
    assert!(["limit ±(2 + 0,02 qp", "±3.908", "±2.2<", "±2.02<", "mean error"].iter().all(|part| page.contains(part)));
}

#[test]
fn a_new_plan_is_interrupted_by_closing_the_window_and_resumed() {
    let (mut window, bus) = Window::connected("adi");
    window.click_all(&[
        "Verification",
        "New plan",
        "Manual check",
        "Mean over a time",
        "Copy the step",
        "Remove the step",
    ]);
    window.fill(&[("Averaging, s", "2"), ("Limit ±, %", "one")]);
    window.sees("the name «one» is not known");
    window.type_in("Limit ±, %", "1");
    window.click_all(&["Begin the run", "Next", "Passes"]);
    window.settle();

    let mut later = window.next_run_with_no_device();
    later.click_all(&["Verification", "Go to it", "Resume"]);
    later.sees("ADI № 170523 is not connected");
    connect(&mut later, &bus, "adi", &[UnitId(1)]);
    bus.set_value(0, "flow", 10.2);
    later.click("Verification");
    later.type_in("Reference value, m³/h", "10");
    later.click_all(&["Start", "Overview"]);
    later.sees("is being measured");
    later.click("Verification");
    later.sees("error +2.00 %");
    later.click("Next");
    later.sees("found unfit");
    finish(&mut later);
    later.click("File for the state registry (1)…");
    later.sees("The run was on a simulated device");
}

#[test]
fn two_devices_run_against_a_reference_on_another_line() {
    let mut window = Window::new();
    let tested = simulated(&["piu-1c"; 2]);
    let standard = simulated(&["piu-1c"]);
    connect(&mut window, &tested, "piu-1c", &[UnitId(1), UnitId(2)]);
    connect(&mut window, &standard, "piu-1c", &[UnitId(1)]);
    for (bus, at, level) in [(&tested, 0, 1.505), (&tested, 1, 1.52), (&standard, 0, 1.5)] {
        bus.set_value(at, "level", level);
    }
    let point = "taken: Mean(seconds: 2), param: \"level\", reference: (model: \"piu-1c\", param: \"level\"), error: Absolute, limit: 0.01";
    open_plan(&mut window, "piu-1c", point);
    window.sees("Which devices are verified?");
    for gauge in 1..=3 {
        let name = format!("PIU-1C «Gauge {gauge}»");
        window.harness.get_by_role_and_label(egui::accesskit::Role::CheckBox, &name).click_accesskit();
        window.harness.run_steps(2);
    }
    window.click_all(&["Begin the run", "Next", "Start"]);
    window.sees("«Gauge 1»: passes");
    press(&mut window, Key::ArrowRight);
    window.sees_all(&["«Gauge 2»: fails", "reference: PIU-1C «Gauge 3»"]);
    window.click("Next");
    finish(&mut window);
    window.sees("File for the state registry (2)");
}

#[test]
fn the_users_polynomial_does_not_touch_a_verification() {
    let (mut window, bus) = Window::connected("adi");
    bus.set_value(0, "p1", 0.8);
    window.click_all(&["Measuring", "Set up: Pressure P1"]);
    window.type_in("Correction coefficients", "0 1000");
    window.click("Apply");
    window.sees("Pressure P1 (raw)");
    let point = "taken: Mean(seconds: 2), param: \"p1\", nominal: 0.8, error: Relative, limit: 1";
    open_plan(&mut window, "adi", point);
    window.click_all(&["Next", "Start"]);
    window.sees("reading 0.8 MPa, reference 0.8 MPa");
}
