//! Handles Enter in a dialog, and selects a field's text when it gets the focus.

use egui::text::{CCursor, CCursorRange};
use egui::{Id, Response, TextEdit, Ui};

/// Holds the state of the Enter key while the buttons of a dialog are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EnterKey {
    #[default]
    Idle,
    /// It was pressed as the end of typing in a field.
    InField,
    /// It was pressed with no control in focus.
    Free,
}

fn enter_id() -> Id {
    Id::unique("enter in a dialog")
}

impl EnterKey {
    pub fn offer(self, ui: &Ui) {
        ui.data_mut(|data| data.insert_temp(enter_id(), self));
    }

    /// Only the first button that asks gets the key.
    pub fn take(ui: &Ui) -> Self {
        ui.data_mut(|data| data.remove_temp(enter_id())).unwrap_or_default()
    }
}

/// Returns whether the user has ended typing in this field with Enter.
pub fn entered(field: &Response) -> bool {
    field.lost_focus() && field.ctx.input(|input| input.key_pressed(egui::Key::Enter))
}

pub fn focus_by_default(field: &Response) {
    if field.ctx.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
    }
}

/// Selects the whole text when the field gets the focus, so that typing replaces it.
pub fn select_on_focus(field: &Response, text: &str) {
    let ctx = &field.ctx;
    let settled_id = field.id.with("focus has settled");
    if !field.has_focus() {
        ctx.data_mut(|data| data.remove::<bool>(settled_id));
        return;
    }
    if ctx.data(|data| data.get_temp::<bool>(settled_id)).is_some() {
        return;
    }
    // The field moves its cursor for as long as the button is down. A drag is the user's own selection.
    let dragging = ctx.input(|input| input.pointer.is_decidedly_dragging());
    let is_users_choice = dragging || field.changed();
    if !is_users_choice && let Some(mut state) = TextEdit::load_state(ctx, field.id) {
        state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
        state.store(ctx, field.id);
        ctx.request_repaint();
    }
    if is_users_choice || !ctx.input(|input| input.pointer.any_down()) {
        ctx.data_mut(|data| data.insert_temp(settled_id, true));
    }
}
