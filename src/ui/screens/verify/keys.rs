//! Maps key presses to the commands of a run's grid.

use egui::{Context, Event, FocusDirection, Key, Rect};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GridKey {
    /// Presses the main button of the step: Start, Stop, Record or Next.
    Main,
    Repeat,
    Up,
    Down,
    Left,
    Right,
    Pass,
    Fail,
}

/// Takes the first of these keys from this frame's input, before a field or a shortcut of the menu can have it.
///
/// While the focus is outside `area`, as in the connection form, the keys are left alone.
pub fn take(ctx: &Context, area: Option<Rect>) -> Option<GridKey> {
    let focused = ctx.memory(|memory| memory.focused());
    let focused_rect = focused.and_then(|id| ctx.read_response(id)).map(|response| response.rect);
    let is_elsewhere = focused_rect.is_some_and(|rect| !area.is_some_and(|area| area.intersects(rect)));
    if is_elsewhere || egui::Popup::is_any_open(ctx) {
        return None;
    }
    let typing = ctx.text_edit_focused();
    // Enter and the arrows belong to a button or a list while it has the focus.
    let free = focused.is_none();
    let mut taken = None;
    ctx.input_mut(|input| {
        input.events.retain(|event| {
            let Some(key) = grid_key(event, typing, free) else { return true };
            // A key that is held down must not start, stop and record a point in one go.
            let is_held =
                matches!(event, Event::Key { repeat: true, .. }) && matches!(key, GridKey::Main | GridKey::Repeat);
            if !is_held {
                taken.get_or_insert(key);
            }
            false
        });
    });
    // egui has already seen an arrow, and would move the focus to a neighbouring control with it.
    if taken.is_some() {
        ctx.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    }
    taken
}

fn grid_key(event: &Event, typing: bool, free: bool) -> Option<GridKey> {
    match event {
        Event::Key { key: Key::R, pressed: true, modifiers, .. } if modifiers.command_only() => Some(GridKey::Repeat),
        Event::Key { key, pressed: true, modifiers, .. } if modifiers.is_none() => match key {
            Key::F8 => Some(GridKey::Main),
            Key::Enter if typing || free => Some(GridKey::Main),
            Key::ArrowUp if typing || free => Some(GridKey::Up),
            Key::ArrowDown if typing || free => Some(GridKey::Down),
            Key::ArrowLeft if free => Some(GridKey::Left),
            Key::ArrowRight if free => Some(GridKey::Right),
            _ => None,
        },
        Event::Text(text) if !typing && text == "+" => Some(GridKey::Pass),
        Event::Text(text) if !typing && text == "-" => Some(GridKey::Fail),
        _ => None,
    }
}
