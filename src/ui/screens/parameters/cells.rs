//! Draws the value and the state of one parameter's row.

use egui::{Response, RichText, Ui};

use crate::profile::{Absence, FailedCheck, Param, Reading};
use crate::text::{Localize, Localizer, MASK, tr};
use crate::ui::shell::{Edits, typed_form};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, Tone, control, icons};

/// A number that is no longer than this is shown whole.
const MAX_EXACT_CHARS: usize = 7;

/// A value that was never read cannot be reviewed, and a write could not preserve the other bits of its register.
pub fn is_editable(param: &Param, reading: &Reading, edits: &Edits) -> bool {
    let is_known = reading.held().is_some() || *reading == Reading::Absent(Absence::NoData);
    param.writable() && (is_known || !param.readable() || edits.get(&param.id).is_some())
}

/// Returns the control, if the value can be edited.
pub fn value(
    t: Localizer,
    param: &Param,
    reading: &Reading,
    stale: bool,
    edits: &mut Edits,
    ui: &mut Ui,
) -> Option<Response> {
    let shown = Param { secret: param.secret && !edits.revealed.contains(&param.id), ..param.clone() };
    if !is_editable(param, reading, edits) {
        read_only_value(t, &shown, reading, stale, ui);
        return None;
    }
    let held = reading.held().filter(|_| !shown.secret).map(|value| typed_form(t, param, value)).unwrap_or_default();
    let mut typed = edits.get(&param.id).unwrap_or(&held).clone();
    let hint = if shown.secret && edits.get(&param.id).is_none() { MASK } else { "" };
    let field = control(t, &shown, &mut typed, hint, ui.available_width(), ui);
    if edits.get(&param.id).is_some_and(|typed| param.parse(typed).is_err()) {
        widgets::mark_refused(ui, &field);
    }
    match field.changed() {
        true if typed == held => edits.remove(&param.id),
        true => edits.type_in(&param.id, typed),
        false if param.choices.is_none() && param.flags.is_none() => {
            _ = field.clone().on_hover_ui(|ui| _ = ui.label(tr!(t, "editor-allowed", allowed = t.allowed(param))))
        }
        false => {}
    }
    Some(field)
}

/// A measured number is rounded. The tooltip shows all its digits, and a right click copies them.
fn read_only_value(t: Localizer, param: &Param, reading: &Reading, stale: bool, ui: &mut Ui) {
    let exact = reading.held().map_or_else(|| "—".to_owned(), |value| t.value(param, value));
    let is_long = reading.good().is_some() && exact.chars().count() > MAX_EXACT_CHARS;
    let text = RichText::new(if is_long { t.brief_reading(param, reading) } else { exact.clone() });
    let text = if stale || reading.good().is_none() { text.weak() } else { text };
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        ui.add_space(5.0);
        let label = ui.add(egui::Label::new(text).truncate().sense(egui::Sense::CLICK)).on_hover_text(&exact);
        label.context_menu(|ui| {
            if widgets::menu_choice(ui.button(widgets::with_icon(icons::COPY, t.get("button-copy"))), ui) {
                ui.ctx().copy_text(exact);
            }
        });
    });
}

pub fn state(
    t: Localizer,
    param: &Param,
    reading: &Reading,
    stale: bool,
    failed: Option<&FailedCheck>,
    edits: &mut Edits,
    ui: &mut Ui,
) {
    let edit = edits
        .get(&param.id)
        .map(|typed| param.parse(typed))
        .filter(|edit| !edit.as_ref().is_ok_and(|value| Some(value) == reading.held()));
    if edit.is_some() && widgets::icon_button(ui, icons::UNDO, &t.get("editor-undo")).clicked() {
        edits.remove(&param.id);
    }
    let was = || tr!(t, "editor-was", value = t.reading(param, reading));
    let text = match (edit, reading) {
        (Some(Err(why)), _) => Tone::Bad.text(ui, t.bad_value(param, why)),
        (Some(Ok(_)), _) if edits.refused.contains(&param.id) => {
            Tone::Bad.text(ui, format!("{}; {}", t.get("editor-refused"), was()))
        }
        (Some(Ok(_)), _) => RichText::new(widgets::with_icon(icons::EDITED, was())).color(palette(ui).accent),
        (None, Reading::Suspect(_, doubt)) => Tone::Warning.text(ui, doubt.tell(t)),
        (None, Reading::Absent(absence)) => RichText::new(absence.tell(t)).weak(),
        (None, Reading::Good(_)) if stale => {
            RichText::new(widgets::with_icon(icons::STALE, t.get("value-stale"))).weak()
        }
        (None, Reading::Good(_)) => {
            if let Some(failed) = failed {
                widgets::truncated(ui, Tone::Warning.text(ui, t.get("editor-senseless"))).on_hover_text(failed.tell(t));
            }
            return;
        }
    };
    widgets::truncated(ui, text);
}
