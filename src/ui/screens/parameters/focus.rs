//! Moves the focus between the editable rows on Enter, Tab and the arrows. A row that is out of view has no control
//! yet.

use egui::{Key, Response, Ui};

use crate::profile::Id;

pub struct RowFocus<'a> {
    editable: Vec<&'a Id>,
    /// This row takes the focus as soon as it is drawn.
    pub wanted: Option<Id>,
    /// One press moves the focus once, although the next row is drawn in the same frame.
    key_is_used: bool,
}

impl<'a> RowFocus<'a> {
    pub fn new(editable: Vec<&'a Id>, wanted: Option<Id>) -> Self {
        let wanted = wanted.filter(|wanted| editable.contains(&wanted));
        Self { editable, wanted, key_is_used: false }
    }

    pub fn handle_keys(&mut self, id: &Id, control: &Response, ui: &Ui) {
        if self.wanted.take_if(|wanted| wanted == id).is_some() {
            control.request_focus();
            control.scroll_to_me(None);
            self.key_is_used = true;
            ui.ctx().request_repaint();
        }
        if self.key_is_used || egui::Popup::is_any_open(ui.ctx()) {
            return;
        }
        let pressed = |key| ui.input(|input| input.key_pressed(key));
        let left_by = |key| control.lost_focus() && pressed(key);
        let arrow = |key| control.has_focus() && pressed(key);
        let backwards = ui.input(|input| input.modifiers.shift);
        let forwards = arrow(Key::ArrowDown) || left_by(Key::Enter) || left_by(Key::Tab) && !backwards;
        if !forwards && !arrow(Key::ArrowUp) {
            return;
        }
        let step = if forwards { 1 } else { -1 };
        let here = self.editable.iter().position(|own| *own == id);
        if let Some(next) = here.and_then(|here| self.editable.get(here.checked_add_signed(step)?)) {
            self.wanted = Some((*next).clone());
            self.key_is_used = true;
            ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
            ui.ctx().request_repaint();
        }
    }
}
