//! Tests saving, opening and restoring a site.

use std::path::Path;

use super::generic_device::{add_speed, connect_as_pump, pump};
use super::{Window, simulated};
use crate::link::{Endpoint, LineSettings};
use crate::modbus::UnitId;
use crate::store::project::{Address, LastState, Project, ProjectDevice, ProjectLine};
use crate::store::{DataDir, Period};
use crate::ui::shell::Options;

/// Runs the action as its menu entry does.
fn act(window: &mut Window, key: &str) {
    let action = window.ws().actions().find(|action| action.key == key).unwrap();
    window.ws().later(action.run);
    window.harness.run_steps(2);
}

/// The first window goes on serving its devices.
fn restart(window: &mut Window, options: Options) -> Window {
    window.exit();
    Window::with(options, window.folder.clone())
}

fn write_site(path: &Path, endpoint: Endpoint, serial: u64) {
    let device = ProjectDevice {
        serial: Some(serial),
        name: "Inlet".into(),
        ..ProjectDevice::new("adi".into(), Address::Unit(UnitId(1)))
    };
    let line = ProjectLine { endpoint, usb: None, settings: LineSettings::default(), devices: vec![device] };
    Project { lines: vec![line], ..Project::default() }.save(path).unwrap();
}

fn close(window: &mut Window) {
    window.request_close();
    window.harness.input_mut().viewports.values_mut().for_each(|viewport| viewport.events.clear());
}

#[test]
fn names_notes_and_plots_are_saved_and_come_back_with_only_reads() {
    let (mut window, _bus) = Window::connected("adi");
    window.click("Name and notes…");
    window.fill(&[("Device name", "Inlet"), ("Notes", "Behind the boiler")]);
    window.click("Done");
    act(&mut window, "action-project-notes");
    window.type_in("Site name", "Station 14");
    window.click("Done");
    window.ws().devices[0].measuring.chosen = Some(vec!["p2".into()]);

    act(&mut window, "action-project-new");
    window.sees("\"Station 14\" has unsaved changes");
    window.click("Cancel");
    assert_eq!(window.ws().devices.len(), 1);
    let path = window.will_pick("site.ron");
    act(&mut window, "action-project-new");
    window.click("Save");
    window.until(|app| app.ws.devices.is_empty() && app.ws.lines.is_empty());
    assert_eq!(Project::load(&path).unwrap().lines[0].devices[0].serial, Some(170_523));

    act(&mut window, "action-project-recent");
    window.click("site");
    window.sees("Behind the boiler");
    window.settle();
    assert!(window.shows("Inlet · ADI № 170523") && window.shows("Station 14") && !window.shows("changed"));
    assert_eq!(window.ws().devices[0].measuring.chosen, Some(vec!["p2".into()]));
    let t = window.ws().t;
    let traffic = window.ws().traffic.text(t);
    assert!(traffic.contains("read") && !traffic.contains("write"), "{traffic}");
    assert!(window.ws().store.history(None, Period::default()).unwrap().is_empty());
}

#[test]
fn a_register_list_survives_disconnecting_and_a_restart_but_stays_out_of_the_demo() {
    let (mut window, _bus) = pump();
    add_speed(&mut window);
    window.click("Close");
    act(&mut window, "action-disconnect");
    window.sees("Not connected");
    assert!(window.ws().lines.is_empty());
    window.click("Other Modbus device «Pump 1»");
    window.sees("49.9");
    connect_as_pump(&mut window);
    window.until(|app| app.ws.work.is_idle() && app.ws.devices[0].device.profile.params.len() == 1);

    let mut demo = restart(&mut window, Options { demo: true, ..Options::default() });
    demo.sees("ADI № 170523");
    demo.settle();
    assert!(!demo.shows("Pump 1"));
    let mut again = restart(&mut demo, Options::default());
    again.sees("49.9");
    assert_eq!(again.ws().devices.len(), 1);
}

#[test]
fn closing_asks_about_a_changed_file_and_what_is_given_up_does_not_return() {
    let (mut window, _bus) = Window::connected("adi");
    let path = window.will_pick("site.ron");
    act(&mut window, "action-project-save");
    window.sees("Saved:");
    act(&mut window, "action-project-notes");
    window.type_in("Site name", "Second thoughts");
    window.click("Done");
    close(&mut window);
    window.click("Don't save");
    let mut again = restart(&mut window, Options::default());
    again.until(|app| app.ws.devices.len() == 1);
    assert!(again.shows("site") && !again.shows("Second thoughts") && Project::load(&path).unwrap().name.is_empty());
}

#[test]
fn a_named_project_opens_and_a_replaced_meter_is_not_taken_for_the_old() {
    let first = Window::new();
    let address = first.serve(&simulated(&["adi"]));
    let path = first.folder.path().join("site.ron");
    write_site(&path, Endpoint::Tcp(address), 7);
    let mut window = Window::with(Options { project: Some(path), ..Options::default() }, first.folder.clone());
    window.sees("Not every device");
    assert!(window.ws().devices.is_empty());
    window.click_all(&["Inlet · ADI № 7", "Put it in its place"]);
    window.sees("Inlet · ADI № 170523");
}

#[test]
fn listening_waits_for_a_yes_and_a_missing_port_is_asked_for() {
    let mut window = Window::new();
    write_site(&window.will_pick("calls.ron"), Endpoint::Listen("127.0.0.1:0".into()), 7);
    act(&mut window, "action-project-open");
    window.sees("Listen for calls?");
    window.click("Cancel");
    window.settle();
    assert!(window.ws().listeners.is_empty());
    window.click_all(&["Calls to 127.0.0.1:0", "Start listening"]);
    window.until(|app| app.ws.listeners.len() == 1);

    let [gone, new] = ["gone", "new"].map(|name| window.folder.path().join(name).display().to_string());
    let path = window.will_pick("port.ron");
    write_site(&path, Endpoint::Port(gone), 7);
    act(&mut window, "action-project-open");
    window.sees("is not found");
    assert!(window.ws().listeners.is_empty());
    window.type_in("New port", &new);
    window.click("Connect");
    window.sees("Not every device");
    act(&mut window, "action-project-save");
    window.sees("Saved:");
    assert_eq!(Project::load(&path).unwrap().lines[0].endpoint, Endpoint::Port(new));
}

#[test]
fn a_bad_file_changes_nothing_and_a_newer_state_is_left_untouched() {
    let (mut window, _bus) = Window::connected("adi");
    std::fs::write(window.will_pick("new.ron"), "(version: 9)").unwrap();
    act(&mut window, "action-project-open");
    window.click("Don't save");
    window.sees("a newer Meterbench");
    assert_eq!(window.ws().devices.len(), 1);

    window.exit();
    let state = window.folder.path().join("last-state.ron");
    std::fs::write(&state, "(version: 9)").unwrap();
    let mut again = Window::with(Options::default(), window.folder.clone());
    again.sees("a newer Meterbench");
    again.exit();
    assert_eq!(std::fs::read_to_string(&state).unwrap(), "(version: 9)");

    std::fs::write(&state, include_str!("../../../tests/formats/last-state-1.ron")).unwrap();
    let first = LastState::load(&DataDir::at(window.folder.path())).unwrap();
    assert_eq!((first.unsaved, first.recent.len(), first.project.name.as_str()), (true, 1, "ЦТП-14"));
}
