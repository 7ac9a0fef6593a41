//! From an example plan to the protocol and the registry's file.

use std::fs;

use egui_kittest::kittest::Queryable;

use super::Window;
use crate::device::DeviceQuery;
use crate::link::{Endpoint, LineSettings, TimeSource};
use crate::modbus::UnitId;
use crate::sim::SimBus;
use crate::tests::model;

fn set(bench: &SimBus, device: usize, id: &str, number: f64) {
    bench.devices()[device].memory().set(id, number);
}

/// Connects to these units of the bench, on a line of its own.
fn connect(window: &mut Window, bench: &SimBus, id: &str, units: &[UnitId]) {
    let (address, before) = (window.serve(bench), window.ws().devices.len());
    let line = window.ws().open_line(&Endpoint::Tcp(address), LineSettings::default()).unwrap();
    for (unit, count) in units.iter().zip(before + 1..) {
        let name = Some(format!("Gauge {count}"));
        window
            .ws()
            .connect(line, DeviceQuery { model: Some(model(id)), unit: Some(*unit), name, ..DeviceQuery::default() });
        window.until(|app| app.ws.devices.len() == count);
    }
    window.settle();
}

fn fill(window: &mut Window, fields: &[(&str, &str)]) {
    fields.iter().for_each(|(name, text)| window.type_in(name, text));
}

/// Opens a file with this one point, and begins its run.
fn open_plan(window: &mut Window, model: &str, point: &str) {
    let steps = format!("[(title: \"Point\", check: Point(({point})))]");
    let plan = format!("(version: 1, name: \"Plan\", model: \"{model}\", steps: {steps})");
    fs::write(window.will_pick("plan.ron"), plan).unwrap();
    for name in ["Verification", "Open a file…", "Begin the run"] {
        window.click(name);
    }
}

fn finish(window: &mut Window) {
    window.click("Finish the run");
    window.click("Issue the protocol");
    window.sees("The run is finished");
}

#[test]
fn an_example_is_filled_in_run_with_a_repeat_and_reported() {
    let (mut window, bench) = Window::connected("adi");
    window.click("Verification");
    window.click("ADI: pulse inputs and clock");
    window.sees("Step 2. The software's version or checksums are blank");
    fill(&mut window, &[("Firmware", "2.03"), ("Checksum of the legally relevant software", "5A3C")]);
    fill(
        &mut window,
        &[("Method", "МП 1"), ("Type approval number", "1-20"), ("Limit ±, s", "60"), ("Limit ±, %", "0,5")],
    );
    window.click("The same limit for 1 more point");
    window.click("Begin the run");

    fill(
        &mut window,
        &[("Owner", "Site 1"), ("Modification", "1"), ("Temperature, °C", "21"), ("Air pressure, kPa", "100")],
    );
    window.click("Fill in or change…");
    fill(
        &mut window,
        &[("Cipher of the mark", "АБВ"), ("Name", "Counter"), ("Registry number", "7"), ("Valid until", "2001-01-01")],
    );
    window.click("Done");
    window.sees("«Counter» ended on 2001-01-01");
    for name in ["Next", "Passes", "Next", "Read and compare", "Next"] {
        window.click(name);
    }
    for (id, rise, then) in [("v1_total", 1.01, "Repeat"), ("v1_total", 0.997, "Next"), ("v2_total", 1.0, "Next")] {
        set(&bench, 0, id, 1234.5);
        window.click("Start");
        window.offers("Stop");
        set(&bench, 0, id, 1234.5 + rise);
        window.click("Stop");
        window.type_in("Reference value, m³", "1");
        window.click("Record the result");
        window.sees(&format!("reading {rise} m³"));
        window.click(then);
    }
    window.click("Start");
    window.click("Next");
    window.sees("found fit for use");
    window.sees("Relative humidity (hymidity): missing");
    window.click("Fill in the details");
    window.type_in("Relative humidity, %", "50");
    window.click("Next");
    finish(&mut window);

    let (xml, page) = (window.will_pick("registry.xml"), window.will_pick("page.html"));
    window.click("File for the state registry (1)…");
    window.sees("registry.xml");
    assert!(fs::read_to_string(xml).unwrap().contains("<miOwner>Site 1</miOwner>"));
    window.click("HTML");
    window.sees("page.html");
    let page = fs::read_to_string(page).unwrap();
    assert!(page.contains("fails; replaced by a repeat") && page.contains("−0.300 %"));
    window.click("Print");
    window.sees("Opened in the browser");
    assert_eq!(fs::read_dir(window.folder.path().join("plans")).unwrap().count(), 1);
}

#[test]
fn a_new_plan_is_interrupted_by_closing_the_window_and_resumed() {
    let (mut window, bench) = Window::connected("adi");
    for name in ["Verification", "New plan", "Manual check", "Mean over a time", "Copy the step", "Remove the step"] {
        window.click(name);
    }
    fill(&mut window, &[("Averaging, s", "2"), ("Limit ±, %", "one")]);
    window.sees("must be numbers above zero");
    window.type_in("Limit ±, %", "1");
    for name in ["Begin the run", "Next", "Passes"] {
        window.click(name);
    }
    window.settle();

    let mut later = window.next_run_with_no_device();
    for name in ["Verification", "Go to it", "Resume"] {
        later.click(name);
    }
    later.sees("ADI № 170523 is not connected");
    connect(&mut later, &bench, "adi", &[UnitId(1)]);
    set(&bench, 0, "flow", 10.2);
    later.click("Verification");
    later.type_in("Reference value, m³/h", "10");
    later.click("Start");
    later.click("Overview");
    later.sees("is being measured");
    later.click("Verification");
    later.sees("error +2.00 %");
    later.click("Next");
    later.sees("found unfit");
    finish(&mut later);
    later.click("File for the state registry (1)…");
    later.sees("Owner (miOwner): missing");
}

#[test]
fn two_devices_run_against_a_reference_on_another_line() {
    let mut window = Window::new();
    let gauges = |count| SimBus::of(vec![&model("piu-1c"); count], TimeSource::Real);
    let (tested, standard) = (gauges(2), gauges(1));
    connect(&mut window, &tested, "piu-1c", &[UnitId(1), UnitId(2)]);
    connect(&mut window, &standard, "piu-1c", &[UnitId(1)]);
    for (bench, at, level) in [(&tested, 0, 1.505), (&tested, 1, 1.52), (&standard, 0, 1.5)] {
        set(bench, at, "level", level);
    }
    let point = "taken: Mean(seconds: 2), param: \"level\", reference: (model: \"piu-1c\", param: \"level\"), error: Absolute, limit: 0.01";
    open_plan(&mut window, "piu-1c", point);
    window.sees("Which devices are verified?");
    for gauge in 1..=3 {
        let name = format!("PIU-1C «Gauge {gauge}»");
        window.harness.get_by_role_and_label(egui::accesskit::Role::CheckBox, &name).click_accesskit();
        window.harness.run_steps(2);
    }
    for name in ["Begin the run", "Next", "Start"] {
        window.click(name);
    }
    window.sees("«Gauge 1»: passes");
    window.sees("«Gauge 2»: fails");
    window.sees("reference: PIU-1C «Gauge 3»");
    window.click("Next");
    finish(&mut window);
    window.sees("File for the state registry (2)");
}

#[test]
fn the_users_polynomial_does_not_touch_a_verification() {
    let (mut window, bench) = Window::connected("adi");
    set(&bench, 0, "p1", 0.8);
    window.click("Measuring");
    window.click("Set up: Pressure P1");
    window.type_in("Correction coefficients", "0 1000");
    window.click("Apply");
    window.sees("Pressure P1 (raw)");
    let point = "taken: Mean(seconds: 2), param: \"p1\", nominal: 0.8, error: Relative, limit: 1";
    open_plan(&mut window, "adi", point);
    for name in ["Next", "Start"] {
        window.click(name);
    }
    window.sees("reading 0.8 MPa, reference 0.8 MPa");
}
