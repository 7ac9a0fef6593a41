//! Tests typing values and answering dialogs from the keyboard.

use egui::accesskit::Role;
use egui::{Event, Key};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::sim::ast::PASSWORD;

fn type_text(window: &mut Window, text: &str, then: Key) {
    window.harness.event(Event::Text(text.to_owned()));
    window.harness.key_press(then);
    window.harness.run_steps(4);
}

#[test]
fn typing_replaces_a_value_and_enter_tab_and_down_go_to_the_next_row() {
    let (mut window, bus) = Window::connected("piu-1c");
    window.click("Parameters");
    let field = window.harness.get_by_role_and_label(Role::TextInput, "Lower set point").rect();
    window.click_at(field.center());
    for (text, key) in [("1", Key::Enter), ("25", Key::Tab), ("2", Key::ArrowDown), ("4", Key::Enter)] {
        type_text(&mut window, text, key);
    }
    let edits = &window.ws().devices[0].edits;
    assert_eq!(
        ["setpoint_min", "setpoint_max", "offset", "scale"].map(|id| edits.get(id).map(String::as_str)),
        ["1", "25", "2", "4"].map(Some)
    );

    window.click("Review and write");
    window.sees("Review the changes");
    window.harness.key_press(Key::Enter);
    window.settle();
    assert!(window.shows("Review the changes"), "Enter must not write");
    assert_eq!(bus.value(0, "setpoint_max").number(), Some(3.0));
    window.click("Write");
    window.sees("written and read back");
    window.harness.key_press(Key::Enter);
    window.until(|app| app.ws.dialogs.is_empty());
}

#[test]
fn enter_in_a_field_presses_the_main_button_of_a_harmless_dialog() {
    let (mut window, _bus) = Window::connected("adi");
    window.click("Name and notes…");
    window.type_in("Device name", "Inlet");
    window.harness.key_press(Key::Enter);
    window.sees("Inlet · ADI № 170523");
}

#[test]
fn a_wrong_password_is_asked_for_again_and_leaves_no_error() {
    let (mut window, bus) = Window::connected("ast");
    window.click("Parameters");
    window.type_in("SIM1: APN", "private");
    window.review_and_write();
    window.type_in("Password", "000000");
    window.click("Unlock");
    window.sees("The password is wrong. Enter it again.");
    window.type_in("Password", PASSWORD);
    window.click("Unlock");
    window.sees("written and read back");
    assert!(window.ws().notices.is_empty());
    assert_eq!(bus.value(0, "sim1_apn").good(), Some(&crate::profile::Value::Text("private".into())));
}
