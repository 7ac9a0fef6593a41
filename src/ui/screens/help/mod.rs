//! Shows the help for the current screen, the guide and the About dialog.

use std::path::PathBuf;
use std::sync::LazyLock;

use egui::{Key, Modifiers, Ui};

use crate::text::{Localizer, tr};
use crate::ui::shell::{Action, Dialog, Flow, Menu, Tab, Workspace};
use crate::ui::widgets::{self, Tone};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The packages put the guide beside the program or among the system's documents.
static GUIDE: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let folder = std::env::current_exe().ok()?.parent()?.to_owned();
    ["guide.html", "../share/doc/meterbench/guide.html"].iter().map(|path| folder.join(path)).find(|path| path.exists())
});

pub const ACTIONS: &[Action] = &[
    Action::new(Menu::Help, "action-help", help).on(Modifiers::NONE, Key::F1),
    Action::new(Menu::Help, "action-guide", guide).when(|_| GUIDE.is_some()),
    Action::new(Menu::Help, "action-about", |ws| ws.open_dialog(AboutDialog)),
];

fn help(ws: &mut Workspace) {
    let connecting = ws.is_on_overview() && ws.current().is_none();
    ws.open_dialog(HelpDialog(Some(ws.tab).filter(|_| !connecting)));
}

fn guide(ws: &mut Workspace) {
    let open = |_: &_| {
        GUIDE.iter().try_for_each(|path| webbrowser::open(&path.to_string_lossy())).map_err(|error| error.to_string())
    };
    ws.try_off_thread(open, |_, ()| {});
}

/// Shows the help for a tab, or with `None` the help for connecting.
struct HelpDialog(Option<Tab>);

impl Dialog for HelpDialog {
    fn title(&self, t: Localizer) -> String {
        tr!(t, "help-title", screen = self.0.map_or_else(|| t.get("help-connecting-title"), |tab| t.get(tab.name)))
    }

    fn width(&self) -> f32 {
        640.0
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        let text = t.get(self.0.map_or("help-connecting", |tab| tab.help));
        for paragraph in text.lines() {
            ui.label(paragraph);
        }
        ui.add_space(4.0);
        ui.collapsing(t.get("help-keys"), |ui| widgets::form(ui, "keys", |ui| keys(ws, ui)));
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let flow = Flow::Stay.close_button(ui, ws.t.get("button-close"));
        if GUIDE.is_some() && ui.button(ws.t.get("action-guide")).clicked() {
            ws.later(guide);
        }
        flow
    }
}

fn keys(ws: &Workspace, ui: &mut Ui) {
    let t = ws.t;
    let fixed = [
        ("Tab, Shift+Tab", "help-key-tab"),
        ("Enter, Space", "help-key-press"),
        ("Esc", "help-key-escape"),
        ("F10", "help-key-menu"),
        ("Ctrl+1…9", "help-key-tabs"),
    ];
    let own: Vec<_> =
        ws.actions().filter_map(|action| Some((ui.ctx().format_shortcut(&action.shortcut?), action.key))).collect();
    for (keys, what) in fixed.into_iter().map(|(keys, what)| (keys.to_owned(), what)).chain(own) {
        ui.monospace(keys);
        ui.label(t.get(what));
        ui.end_row();
    }
}

struct AboutDialog;

impl Dialog for AboutDialog {
    fn title(&self, _: Localizer) -> String {
        format!("Meterbench {VERSION}")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        let t = ws.t;
        ui.label(t.get("about-text"));
        widgets::message(ui, Tone::Warning, t.get("about-untried"));
        for (key, path) in [("about-data-folder", ws.store.data_dir.data()), ("about-log", ws.store.data_dir.log())] {
            widgets::section(ui, t.get(key));
            ui.add(egui::Label::new(path.display().to_string()).selectable(true));
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::Stay.close_button(ui, ws.t.get("button-close"))
    }
}
