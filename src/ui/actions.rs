//! One list of what the user can do feeds the menus, the shortcuts and the overview's buttons.

use egui::{Key, KeyboardShortcut, Modifiers};

use super::{
    App, Workspace, calls, commands, connect, demo, editor, generic, help, history, measure, project, raw, reports,
    scan, settings, verify,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    Device,
    Tools,
    View,
    Help,
}

#[derive(Clone, Copy)]
pub struct Action {
    pub menu: Menu,
    /// Its name's message.
    pub key: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
    /// With an icon it is also a button on the overview.
    pub quick: Option<&'static str>,
    pub enabled: fn(&Workspace) -> bool,
    pub run: fn(&mut App),
}

impl Action {
    pub const fn new(menu: Menu, key: &'static str, run: fn(&mut App)) -> Self {
        Self { menu, key, shortcut: None, quick: None, enabled: |_| true, run }
    }

    pub const fn on(self, modifiers: Modifiers, key: Key) -> Self {
        Self { shortcut: Some(KeyboardShortcut::new(modifiers, key)), ..self }
    }

    pub const fn when(self, enabled: fn(&Workspace) -> bool) -> Self {
        Self { enabled, ..self }
    }

    pub const fn when_connected(self) -> Self {
        self.when(|ws| ws.current().is_some())
    }

    pub const fn quick(self, icon: &'static str) -> Self {
        Self { quick: Some(icon), ..self }
    }
}

const WINDOW: &[Action] = &[
    Action::new(Menu::File, "action-quit", |app| app.ws.ctx.send_viewport_cmd(egui::ViewportCommand::Close))
        .on(Modifiers::COMMAND, Key::Q),
    Action::new(Menu::View, "action-traffic", |app| app.ws.preferences.traffic_open ^= true)
        .on(Modifiers::COMMAND, Key::L),
];

/// In the menus' order. A line parts one list from the next.
pub const LISTS: [&[Action]; 16] = [
    project::ACTIONS,
    scan::ACTIONS,
    editor::ACTIONS,
    commands::ACTIONS,
    settings::ACTIONS,
    generic::ACTIONS,
    reports::ACTIONS,
    history::ACTIONS,
    measure::ACTIONS,
    verify::ACTIONS,
    raw::ACTIONS,
    calls::ACTIONS,
    connect::ACTIONS,
    demo::faults::ACTIONS,
    help::ACTIONS,
    WINDOW,
];

pub fn all() -> impl Iterator<Item = &'static Action> {
    LISTS.into_iter().flatten()
}

#[cfg(test)]
#[test]
fn no_two_actions_share_a_shortcut() {
    let shortcuts: Vec<_> = all().filter_map(|action| action.shortcut).collect();
    assert!(shortcuts.iter().enumerate().all(|(index, shortcut)| !shortcuts[..index].contains(shortcut)));
}
