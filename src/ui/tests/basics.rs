//! Tests connecting, writing and archives.

use egui_kittest::kittest::{NodeT, Queryable};

use super::Window;
use crate::profile::{Reading, Value};
use crate::text::Lang;
use crate::ui::screens::parameters;
use crate::ui::shell::Options;

fn edit(window: &mut Window, name: &str, typed: &str) {
    window.click("Parameters");
    window.edit(name, typed);
}

#[test]
fn connect_edit_press_the_button_written() {
    let (mut window, bus) = Window::connected("adi");
    window.sees("settings locked");
    edit(&mut window, "Pulse weight V1", "2,5");
    window.sees("1 change");
    window.click("Review and write");
    window.sees("2.5 l/pulse");
    window.click("Write");
    window.sees("hold it for at least 1 second");
    assert_eq!(bus.value(0, "v1_weight"), Reading::Good(Value::F32(10.0)));
    bus.press_buttons();
    window.sees_all(&["written and read back", "access open"]);
    assert_eq!(bus.value(0, "v1_weight"), Reading::Good(Value::F32(2.5)));
    assert!(window.ws().current().unwrap().edits.is_empty());
}

#[test]
fn an_edit_survives_a_cancel_and_a_bad_one_is_not_offered_for_writing() {
    let (mut window, bus) = Window::connected("adi");
    edit(&mut window, "Report hour", "24");
    window.sees("allowed: 0 to 23");
    window.type_in("Report hour", "7");
    window.review_and_write();
    window.sees("hold it for at least 1 second");
    window.click("Cancel");
    window.settle();
    assert_eq!(window.ws().current().unwrap().edits.get("report_hour").unwrap(), "7");
    assert_eq!(bus.value(0, "report_hour").code(), Some(0));
}

#[test]
fn a_group_in_the_tree_opens_its_parameters_from_any_tab() {
    let (mut window, _bus) = Window::connected("adi");
    assert!(!window.shows("Input V2"));
    window.click_all(&["Groups of ADI № 170523", "Input V2"]);
    window.sees("Pulse weight V2");
    assert!(window.ws().tab == parameters::TAB && !window.shows("Pulse weight V1"));
}

#[test]
fn resetting_the_archive_names_the_loss_and_waits_for_a_tick() {
    let (mut window, bus) = Window::connected("adi");
    bus.press_buttons();
    window.click_all(&["Device commands…", "Command", "Reset the archive"]);
    window.sees("will be destroyed");
    window.offers("Download the archives first");
    assert!(window.harness.get_by_label("Run").accesskit_node().is_disabled());
    window.click_all(&["I understand what this does", "Run"]);
    window.sees("Done: Reset the archive");
    assert!(bus.value(0, "v1_total").number().unwrap() < 1.0);
}

#[test]
fn download_export_and_open_again_with_no_connection() {
    let (mut window, _bus) = Window::connected("adi");
    window.click_all(&["Archives", "Monthly archive"]);
    window.sees("No records");
    window.click("Download new");
    window.sees("New records:");
    let csv = window.exported_csv("months.csv");
    assert!(
        csv.starts_with("\u{feff}Time,\"Increase of V+ LIN, m³\"") && csv.contains("\r\n2025-02-01 00:00:00,"),
        "{csv}"
    );

    let mut later = window.next_run_with_no_device();
    later.click_all(&["ADI № 170523", "Monthly archive"]);
    later.sees(&format!("{} records", csv.lines().count() - 1));
}

#[test]
fn the_demo_opens_connected_and_every_tab_of_every_device_draws_in_russian() {
    let options = Options { demo: true, lang: Some(Lang::Ru), ..Options::default() };
    let mut window = Window::with(options, tempfile::tempdir().unwrap().into());
    window.sees_all(&["АДИ № 170523", "приборы имитируются"]);
    window.settle();
    let ids: Vec<_> = window.ws().devices.iter().map(|view| view.id).collect();
    assert!(ids.len() >= 9, "{}", ids.len());
    let tabs = window.ws().tabs.clone();
    for (id, tab) in ids.into_iter().flat_map(|id| tabs.iter().map(move |tab| (id, *tab))) {
        window.ws().selected = Some(crate::ui::shell::Selected::Connected(id));
        window.ws().tab = tab;
        window.harness.step();
    }
    window.settle();
    assert!(window.ws().notices.is_empty() && window.ws().devices.iter().all(|view| view.is_online()));
    assert!(!window.folder.path().join("meterbench.sqlite").exists());
}
