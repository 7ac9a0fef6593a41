//! Tests settings files, the history and reports in the window.

use egui_kittest::kittest::Queryable;

use super::{Window, simulated};
use crate::device::DeviceQuery;
use crate::link::{Endpoint, LineSettings};
use crate::modbus::Framing;
use crate::profile::Value;
use crate::store::settings::Settings;
use crate::tests::chosen;

fn menu(window: &mut Window, menu: &str, entry: &str) {
    window.click(menu);
    window.click(entry);
    window.settle();
}

fn disconnect_second(window: &mut Window) {
    let id = window.ws().devices[1].id;
    window.ws().disconnect(id);
    window.settle();
}

fn save(window: &mut Window, name: &str) -> std::path::PathBuf {
    let path = window.will_pick(name);
    window.click("Save settings…");
    window.type_in("Note", "as found");
    window.click("Save…");
    window.settle();
    path
}

fn report(window: &mut Window) -> String {
    window.sees("Saved");
    window.settle();
    let file = std::fs::read_dir(window.folder.path().join("reports")).unwrap().next().unwrap().unwrap().path();
    let page = std::fs::read_to_string(&file).unwrap();
    std::fs::remove_file(file).unwrap();
    window.ws().notices.clear();
    page
}

#[test]
fn a_backup_is_edited_compared_loaded_listed_in_the_history_and_undone() {
    let (mut window, bus) = Window::connected("sipu");
    let path = save(&mut window, "a.ron");
    assert_eq!(Settings::load(&path).unwrap().note, "as found");

    window.will_pick("a.ron");
    menu(&mut window, "File", "Open a settings file…");
    window.fill(&[("Search", "ch1_weight"), ("Channel 1: pulse weight", "2,5")]);
    window.click("Close");
    window.sees("are not saved");
    window.click_all(&["Cancel", "Save"]);
    window.settle();
    window.click("Close");
    assert_eq!(Settings::load(&path).unwrap().values["ch1_weight"], Value::F32(2.5));

    bus.set_value(0, "ch1_serial", 77.0);
    window.click("Compare settings…");
    window.will_pick("a.ron");
    window.click("File on the left");
    window.sees("2 differences");
    let count = |window: &Window| window.harness.query_all_by_label_contains("Channel 2: pulse weight").count();
    let behind_the_dialog = count(&window);
    window.click("Differences only");
    window.settle();
    assert!(count(&window) > behind_the_dialog);
    window.click("Load the left side into the device…");
    window.sees("What belongs to one unit");
    window.click("Review and write");
    window.sees("Review the changes");
    assert_eq!(bus.value(0, "ch1_weight").number().unwrap(), 10.0);
    window.click_all(&["Write", "Done"]);
    assert_eq!(
        [bus.value(0, "ch1_weight").number().unwrap(), bus.value(0, "ch1_serial").number().unwrap()],
        [2.5, 77.0]
    );

    window.click("History");
    window.sees("Channel 1: pulse weight");
    let exported = window.will_pick("history.csv");
    window.click("CSV");
    window.settle();
    assert!(std::fs::read_to_string(exported).unwrap().contains("Channel 1: pulse weight,10,2.5,,done"));
    window.type_in("Search", "address");
    window.sees("No entries");
    window.click_all(&["Settings backups", "Restore…"]);
    window.settle();
    if window.shows("What belongs to one unit") {
        window.click("Review and write");
    }
    window.click_all(&["Write", "Done"]);
    assert_eq!(bus.value(0, "ch1_weight").number().unwrap(), 10.0);
}

#[test]
fn one_file_goes_into_two_devices_and_a_change_by_others_is_told_on_connecting() {
    let mut window = Window::new();
    let bus = simulated(&["piu-1c"; 2]);
    let endpoint = Endpoint::Tcp(window.serve(&bus));
    let connect = |window: &mut Window, index: usize| {
        let settings = LineSettings { framing: Some(Framing::Tcp), ..Default::default() };
        let line = window.ws().open_line(&endpoint, settings).unwrap();
        let unit = Some(bus.devices()[index].memory().address());
        let name = Some(format!("Well {index}"));
        window.ws().connect(line, DeviceQuery { unit, name, ..chosen("piu-1c") });
        window.settle();
    };
    connect(&mut window, 0);
    connect(&mut window, 1);
    let path = save(&mut window, "a.ron");
    let mut file = Settings::load(&path).unwrap();
    file.values.extend([("setpoint_max".into(), Value::F32(7.5)), ("scale".into(), Value::F32(3.0))]);
    file.save(&path, &[]).unwrap();
    window.will_pick("a.ron");
    menu(&mut window, "Device", "Load settings into several devices…");
    window.click("Write to 2 devices");
    window.sees("Results of loading");
    assert_eq!([0, 1].map(|device| bus.value(device, "setpoint_max").number().unwrap()), [7.5; 2]);
    assert_ne!(bus.value(0, "scale").number().unwrap(), 3.0);
    window.click("Close");

    disconnect_second(&mut window);
    bus.set_value(1, "setpoint_max", 9.0);
    connect(&mut window, 1);
    window.sees("someone else has changed 1 setting in the device. Upper set point: 7.5 m → 9 m");
    window.click("Compare");
    window.sees("1 difference");
    window.click("Close");

    window.will_pick("site.ron");
    window.press_with_command(egui::Key::S);
    window.harness.run_steps(3);
    window.settle();
    disconnect_second(&mut window);
    menu(&mut window, "Tools", "Collect all");
    window.sees("Devices collected in full: 2 of 2");
    window.click("Close");

    let ids: Vec<_> = window.ws().devices.iter().map(|view| view.id).collect();
    ids.into_iter().for_each(|id| window.ws().disconnect(id));
    bus.devices().remove(0);
    window.settle();
    menu(&mut window, "Tools", "Collect all");
    window.sees_all(&["Devices collected in full: 1 of 2", "No reply from unit"]);
}

#[test]
fn each_report_is_two_clicks_away_and_remembers_who_signs() {
    let (mut window, _bus) = Window::connected("ursv-020");
    window.click("Commissioning report…");
    window.fill(&[("Organisation", "Service centre"), ("Watch the totals for, s", "0")]);
    window.click("Check and open");
    assert!(report(&mut window).contains("Link quality"));

    window.click_all(&["Settings sheet…", "Open the report"]);
    assert!(report(&mut window).contains("Service centre"));

    menu(&mut window, "Tools", "Collect all");
    window.sees("Devices collected in full: 1 of 1");
    window.click_all(&["Close", "Consumption statement…", "Dates"]);
    window.type_in("to date", "2001-01-01");
    window.click("Open the report");
    window.sees("no records with readings are stored");
    window.type_in("to date", "");
    window.click("Open the report");
    assert!(report(&mut window).contains("Daily archive"));
}
