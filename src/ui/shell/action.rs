//! One list of actions supplies the menus, the shortcuts and the overview's buttons.

use egui::{Key, KeyboardShortcut, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    Device,
    Reports,
    Tools,
    View,
    Help,
}

/// `W` is always the workspace. It is a parameter so that the workspace can hold actions without a circular import.
pub struct GenericAction<W> {
    pub menu: Menu,
    /// This is the key of the message that names the action.
    pub key: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
    /// An action with an icon is also a button on the overview.
    pub quick: Option<&'static str>,
    pub enabled: fn(&W) -> bool,
    pub run: fn(&mut W),
}

impl<W> GenericAction<W> {
    pub const fn new(menu: Menu, key: &'static str, run: fn(&mut W)) -> Self {
        Self { menu, key, shortcut: None, quick: None, enabled: |_| true, run }
    }

    pub const fn on(self, modifiers: Modifiers, key: Key) -> Self {
        Self { shortcut: Some(KeyboardShortcut::new(modifiers, key)), ..self }
    }

    pub const fn when(self, enabled: fn(&W) -> bool) -> Self {
        Self { enabled, ..self }
    }

    pub const fn quick(self, icon: &'static str) -> Self {
        Self { quick: Some(icon), ..self }
    }
}
