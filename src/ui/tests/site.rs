//! Tests the site: its table, its name in reports, a replaced device, and the stored devices.

use egui_kittest::kittest::Queryable;

use super::Window;
use crate::job::JobError;
use crate::sim::{Signal, SimBus};
use crate::ui::shell::JobOptions;

/// Changes the serial number. A real swap also interrupts the replies, which puts the identity in doubt.
fn swap_device(window: &mut Window, bus: &SimBus) {
    bus.set_value(0, "serial", 42.0);
    let device = window.ws().current_id().unwrap();
    let doubt = |context: &mut crate::job::Context| {
        context.session.doubt_identity();
        Ok::<_, JobError>(())
    };
    window.ws().run(device, JobOptions::reading(String::new()), doubt, |_, _| {});
}

#[test]
fn the_table_and_the_tree_mark_faults_and_unwritten_edits() {
    let (mut window, bus) = Window::connected("adi");
    bus.devices()[0].memory().drive("status", Signal::Is(12.0));
    window.click("Parameters");
    window.type_in("Report hour", "7");
    window.click("Site");
    window.sees("1 of 1 online");
    window.sees(&format!("{}2", crate::ui::widgets::icons::ERROR));
    window.sees(&format!("{}1", crate::ui::widgets::icons::EDITED));
}

#[test]
fn a_new_project_does_not_print_the_last_ones_site_and_customer() {
    let (mut window, _bus) = Window::connected("piu-1c");
    let t = window.ws().t;
    window.click("Settings sheet…");
    window.type_in(&t.get("page-site"), "Station 14");
    window.type_in(&t.get("page-customer"), "Water works");
    window.click("Open the report");
    window.offers("Show in folder");
    assert_eq!([window.ws().site.name.clone(), window.ws().site.customer.clone()], ["Station 14", "Water works"]);

    window.ws().run_action("action-project-new");
    window.click("Don't save");
    window.until(|app| app.ws.devices.is_empty());
    window.ws().run_action("action-signatories");
    window.offers("Done");
    assert!(
        window.harness.query_by_value("Water works").is_none() && window.harness.query_by_value("Station 14").is_none()
    );
}

#[test]
fn a_swapped_device_takes_the_old_ones_entry_and_settings() {
    let (mut window, bus) = Window::connected("adi");
    window.click("Name and notes…");
    window.type_in("Device name", "Inlet");
    window.click("Done");
    window.until(|app| !app.ws.stored.is_empty());
    bus.set_value(0, "v1_weight", 1.0);
    swap_device(&mut window, &bus);
    bus.press_buttons();
    window.ws().run_action("action-read-all");
    window.until(|app| !app.ws.notices.is_empty());
    window.click("Copy the settings");
    window.sees("Inlet · ADI № 42");
    assert!(window.ws().notices.is_empty(), "the old device's error must not stay");
    window.click_all(&["Write", "Done"]);
    assert_eq!(bus.value(0, "v1_weight").number(), Some(10.0));
    window.click("Site");
    window.sees("1 of 1 online");
}

#[test]
fn a_stored_device_is_renamed_and_deleted_from_its_menu() {
    let (mut window, _bus) = Window::connected("adi");
    window.until(|app| !app.ws.stored.is_empty());
    let mut later = window.next_run_with_no_device();
    let choose = |window: &mut Window, row: &str, entry: &str| {
        window.right_click(row);
        window.click(entry);
    };
    choose(&mut later, "ADI № 170523", "Rename…");
    later.fill(&[("Device name", "Inlet"), ("Site name", "School 12")]);
    later.click("Done");
    later.sees("School 12");
    choose(&mut later, "Inlet · ADI № 170523", "Delete its data…");
    later.click("Delete");
    later.until(|app| app.ws.stored.is_empty());
    assert!(later.ws().store.devices().unwrap().is_empty());
}

#[test]
fn a_swapped_device_with_the_same_settings_says_so_while_other_reading_goes_on() {
    let (mut window, bus) = Window::connected("adi");
    window.until(|app| !app.ws.stored.is_empty());
    swap_device(&mut window, &bus);
    window.click("Copy the settings");
    window.sees("already holds these values");
    window.ws().run_action("action-read-all");
    window.settle();
    assert!(window.shows("already holds these values"));
}
