//! Draws the editing control for each type of parameter.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Align2, PopupCloseBehavior, Response, TextEdit, Ui};

use super::{controls, icons, keyboard};
use crate::profile::{Param, Type, Value, parse_number};
use crate::text::Localizer;

/// Edits a value as the text that [`Param::parse`] reads. The text changes only when the user edits it.
pub fn control(t: Localizer, param: &Param, typed: &mut String, hint: &str, width: f32, ui: &mut Ui) -> Response {
    let name = t.label(&param.name);
    let before = parse_number(typed).filter(|number| number.fract() == 0.0).map(|number| number as i64);
    let mut code = before;
    let mut response = if let Some(choices) = &param.choices {
        let listed = choices.iter().map(|item| (Some(item.code), t.value(param, &Value::Int(item.code.into()))));
        let unlisted = code.and_then(|code| param.choice(code)).is_none().then(|| (code, typed.clone()));
        controls::dropdown(ui, name, width, &mut code, unlisted.into_iter().chain(listed))
    } else if let Some(flags) = &param.flags {
        let text = code.map(|code| t.value(param, &Value::Int(code.into()))).unwrap_or_default();
        let button = egui::Button::new(text).right_text(icons::UNFOLDED).truncate().min_size(egui::vec2(width, 0.0));
        let menu = MenuButton::from_button(button)
            .config(MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside));
        let (opener, _) = menu.ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for flag in flags.iter() {
                let bits = code.unwrap_or(0);
                if ui.checkbox(&mut (bits >> flag.code & 1 == 1), t.label(&flag.name)).changed() {
                    code = Some(bits ^ 1 << flag.code);
                }
            }
        });
        controls::named(opener, name)
    } else if param.kind == Type::Bool {
        let mut on = code == Some(1);
        let tick = controls::named(ui.checkbox(&mut on, ""), name);
        code = if tick.changed() { Some(on.into()) } else { code };
        tick
    } else {
        let align = if param.kind.is_number() { Align2::RIGHT_CENTER } else { Align2::LEFT_CENTER };
        let field = TextEdit::singleline(typed).hint_text(hint).password(param.secret).align(align);
        let response = ui.add_sized([width, 22.0], field.margin(egui::vec2(5.0, 3.0)));
        keyboard::select_on_focus(&response, typed);
        return controls::named(response, name);
    };
    if let Some(code) = code.filter(|_| code != before) {
        *typed = code.to_string();
        response.mark_changed();
    }
    response
}
