//! Draws the menu bar and handles the keyboard shortcuts.

use egui::{Button, Key, Modifiers, Ui};

use super::action::Menu;
use super::demo;
use super::preferences::ThemeChoice;
use super::workspace::Workspace;
use crate::text::{Lang, Localizer, tr};
use crate::ui::widgets;

const MENUS: [(Menu, &str); 6] = [
    (Menu::File, "menu-file"),
    (Menu::Device, "menu-device"),
    (Menu::Reports, "menu-reports"),
    (Menu::Tools, "menu-tools"),
    (Menu::View, "menu-view"),
    (Menu::Help, "menu-help"),
];
const TAB_KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

pub fn show(ws: &mut Workspace, ui: &mut Ui) {
    let free = ui.memory(|memory| memory.top_modal_layer().is_none());
    if free {
        shortcuts(ws, ui);
    }
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        for (menu, key) in MENUS {
            let opener = ui.menu_button(ws.t.get(key), |ui| entries(ws, ui, menu)).response;
            if menu == Menu::File && free && ui.input(|input| input.key_pressed(Key::F10)) {
                opener.request_focus();
            }
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| demo::mark(ws, ui));
    });
}

/// A key that gives no Latin letter in the current layout arrives as the Latin key in its position, so shortcuts work
/// in a Russian layout.
fn shortcuts(ws: &mut Workspace, ui: &mut Ui) {
    // Ctrl+S would also match Ctrl+Shift+S, so shortcuts with Shift are tested first.
    let mut keyed: Vec<_> = ws.actions().filter_map(|action| Some((action.shortcut?, action))).collect();
    keyed.sort_by_key(|(shortcut, _)| !shortcut.modifiers.shift);
    for (shortcut, action) in keyed {
        if (action.enabled)(ws) && ui.input_mut(|input| input.consume_shortcut(&shortcut)) {
            ws.later(action.run);
        }
    }
    for (tab, key) in ws.tabs.clone().into_iter().zip(TAB_KEYS) {
        if ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, key)) {
            ws.tab = tab;
        }
    }
}

fn entries(ws: &mut Workspace, ui: &mut Ui, menu: Menu) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    if menu == Menu::View {
        view_entries(ws, ui);
    }
    let lists = ws.action_lists.clone().into_iter().filter(|list| list.iter().any(|action| action.menu == menu));
    let max_height = ui.ctx().content_rect().height() - 60.0;
    egui::ScrollArea::vertical().max_height(max_height).min_scrolled_height(max_height).show(ui, |ui| {
        for (index, list) in lists.enumerate() {
            if index > 0 {
                ui.separator();
            }
            for action in list.iter().filter(|action| action.menu == menu) {
                let shortcut = action.shortcut.map(|shortcut| ui.ctx().format_shortcut(&shortcut)).unwrap_or_default();
                let entry = Button::new(ws.t.get(action.key)).shortcut_text(shortcut);
                if widgets::menu_choice(ui.add_enabled((action.enabled)(ws), entry), ui) {
                    ws.later(action.run);
                }
            }
        }
    });
}

fn view_entries(ws: &mut Workspace, ui: &mut Ui) {
    let t = ws.t;
    for (lang, name) in [(Lang::Ru, "Русский"), (Lang::En, "English")] {
        if widgets::menu_choice(ui.radio(t.0 == lang, name), ui) {
            ws.t = Localizer(lang);
            ws.preferences.lang = Some(lang);
        }
    }
    ui.separator();
    for (look, key) in
        [(ThemeChoice::System, "look-system"), (ThemeChoice::Light, "look-light"), (ThemeChoice::Dark, "look-dark")]
    {
        widgets::menu_choice(ui.radio_value(&mut ws.preferences.look, look, t.get(key)), ui);
    }
    ui.separator();
    for percent in [100u8, 125, 150] {
        let zoom = f32::from(percent) / 100.0;
        if widgets::menu_choice(ui.radio(ui.ctx().zoom_factor() == zoom, tr!(t, "look-zoom", percent = percent)), ui) {
            ui.ctx().set_zoom_factor(zoom);
        }
    }
    ui.separator();
}
