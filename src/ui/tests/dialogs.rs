//! Tests that dialogs take clicks, both when first opened and when reopened.

use egui::accesskit::Role;
use egui::{Key, Popup};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Window;

#[test]
fn a_list_in_a_reopened_dialog_takes_clicks() {
    let (mut window, _bus) = Window::connected("adi");
    for _ in 0..2 {
        window.click_all(&["Device", "Device commands…", "Command", "Reset the archive"]);
        assert!(window.shows("will be destroyed"));
        window.click("Close");
    }
}

/// Opens the dialog's first list, and returns whether there is one.
fn first_list_opens_on_top(window: &mut Window, action: &str) -> bool {
    let ctx = window.harness.ctx.clone();
    let dialog = ctx.memory(|memory| memory.top_modal_layer()).unwrap();
    let frame = ctx.memory(|memory| memory.area_rect(dialog.id)).unwrap();
    let usable = |list: &egui_kittest::Node| frame.contains_rect(list.rect()) && !list.accesskit_node().is_disabled();
    let Some(list) = window.harness.query_all_by_role(Role::ComboBox).find(usable) else { return false };
    let list = list.rect();
    window.click_at(list.center());
    assert!(Popup::is_any_open(&ctx), "{action}: the list did not open");
    let beside = [list.left_bottom() + egui::vec2(20.0, 12.0), list.left_top() + egui::vec2(20.0, -12.0)];
    assert!(beside.iter().any(|pos| ctx.layer_id_at(*pos) != Some(dialog)), "{action}: the list is behind its dialog");
    Popup::close_all(&ctx);
    true
}

#[test]
fn every_dialog_of_the_menus_opens_twice_with_its_list_on_top() {
    let mut window = Window::demo();
    let mut lists = 0;
    // The name of an action that opens a dialog ends in an ellipsis.
    let t = window.ws().t;
    for action in window.ws().actions().filter(|action| t.get(action.key).ends_with('…')) {
        for _ in 0..2 {
            if !(action.enabled)(window.ws()) {
                continue;
            }
            window.ws().later(action.run);
            window.harness.run_steps(2);
            window.until(|app| !app.ws.dialogs.is_empty() || app.ws.work.is_idle());
            window.harness.run_steps(3);
            if !window.ws().dialogs.is_empty() {
                lists += usize::from(first_list_opens_on_top(&mut window, action.key));
                window.harness.step();
                window.harness.key_press(Key::Escape);
                window.harness.run_steps(2);
            }
            assert!(window.ws().dialogs.is_empty(), "{}: Escape did not close it", action.key);
        }
    }
    assert!(lists >= 4, "only {lists} lists were tried");
}
