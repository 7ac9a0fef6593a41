//! A profile's parameters as rows. Only the rows in view are laid out.

use egui::{RichText, Ui};
use egui_extras::{Column, TableRow};

use crate::profile::{
    Absence, Access, Group, GroupKind, Id, Param, Profile, Reading, Readings, RegisterImage, TextTemplate,
};
use crate::text::{Localize, Localizer, MASK, tr};
use crate::ui::shell::{Edits, typed_form};
use crate::ui::widgets::theme::{ROW, palette};
use crate::ui::widgets::{self, Tone, control, icons};

/// For guessing which names need a second line, since laying all of them out would take a frame's time.
const LETTER_WIDTH: f32 = 7.7;
const NAME_MARGINS: f32 = 20.0;

pub struct ParameterList<'a> {
    pub profile: &'a Profile,
    pub readings: &'a Readings,
    pub stale: bool,
    /// With it, each row shows its address and its raw registers, and what the device lacks is listed too.
    pub image: Option<&'a RegisterImage>,
    /// A search looks in all groups.
    pub group: Option<&'a Id>,
    pub search: &'a str,
    pub only_edited: bool,
    /// For a file, which has no live values.
    pub only_held: bool,
}

enum ListRow<'a> {
    Group(&'a Group),
    Sentence(&'a TextTemplate),
    Param(&'a Param, GroupKind),
}

impl<'a> ParameterList<'a> {
    pub fn show(&self, t: Localizer, edits: &mut Edits, ui: &mut Ui) {
        let rows = self.rows(t, edits);
        if rows.is_empty() {
            let (title, next) = if self.profile.params.is_empty() {
                ("editor-no-params", "editor-no-params-next")
            } else {
                ("editor-no-match", "editor-no-match-next")
            };
            return widgets::empty(ui, &t.get(title), &t.get(next), |_| {});
        }
        let raw = if self.image.is_some() { 0.2 } else { 0.0 };
        let width = ui.available_width() - 135.0;
        // In a narrow window a long state is cut short, and the foot of the page spells out an error.
        let shares = if width < 640.0 { [0.43, 0.33, 0.24] } else { [0.44, 0.29, 0.27] };
        let letters = (width * shares[0] * (1.0 - raw) - NAME_MARGINS) / LETTER_WIDTH;
        let [name, value, state] = shares.map(|share| Column::exact(width * share * (1.0 - raw)).clip(true));
        let whole = ui.available_width() - 16.0;
        let table = widgets::table(ui, (self.group, self.search))
            .column(name)
            .column(value)
            .column(Column::exact(64.0).clip(true))
            .column(Column::exact(18.0));
        let heights = rows.iter().map(|row| match row {
            ListRow::Sentence(_) => 2.0 * ROW,
            ListRow::Param(param, _) if t.label(&param.name).chars().count() as f32 > letters => 1.6 * ROW,
            _ => ROW,
        });
        table.column(state).column(Column::remainder().clip(true)).body(|body| {
            body.heterogeneous_rows(heights, |mut row| match rows[row.index()] {
                ListRow::Group(group) => {
                    let title = group
                        .section
                        .iter()
                        .filter(|section| !t.label(&group.name).starts_with(t.label(section)))
                        .chain([&group.name])
                        .map(|label| t.label(label))
                        .collect::<Vec<_>>()
                        .join(" · ");
                    across(&mut row, whole, |ui| {
                        _ = widgets::cut(ui, widgets::strong(title).color(palette(ui).accent))
                    });
                }
                ListRow::Sentence(sentence) => {
                    let told =
                        t.sentence(self.profile, sentence, self.readings).unwrap_or_else(|| Absence::NotRead.tell(t));
                    across(&mut row, whole, |ui| {
                        _ = ui.add(egui::Label::new(format!("{}: {told}", t.label(&sentence.name))).wrap())
                    });
                }
                ListRow::Param(param, kind) => self.param_row(t, param, kind, edits, &mut row),
            });
        });
    }

    fn rows(&self, t: Localizer, edits: &Edits) -> Vec<ListRow<'a>> {
        let plain = |text: &str| text.to_lowercase().replace('ё', "е");
        let search = plain(self.search);
        let words: Vec<&str> = search.split_whitespace().collect();
        let everywhere = !words.is_empty() || self.only_edited;
        let mut rows = Vec::new();
        for group in
            self.profile.groups.iter().filter(|group| everywhere || self.group.is_none_or(|id| group.id == *id))
        {
            let matches = |param: &Param| {
                let text = || {
                    plain(&format!("{} {} {} {}", t.label(&param.name), t.label(&group.name), param.id, param.address))
                };
                words.is_empty() || {
                    let text = text();
                    words.iter().all(|word| text.contains(word))
                }
            };
            let listed = |param: &&Param| {
                (param.readable() || self.image.is_some())
                    && (!self.only_edited || edits.get(&param.id).is_some())
                    && (!self.only_held || self.readings.contains_key(&param.id))
                    && matches(param)
            };
            let mut params = self.profile.members(group).filter(listed).peekable();
            if params.peek().is_some() {
                rows.push(ListRow::Group(group));
                rows.extend(group.sentences.iter().filter(|_| !everywhere).map(ListRow::Sentence));
                rows.extend(params.map(|param| ListRow::Param(param, group.kind)));
            }
        }
        rows
    }

    fn param_row(&self, t: Localizer, param: &Param, kind: GroupKind, edits: &mut Edits, row: &mut TableRow) {
        let reading = self.readings.get(&param.id).unwrap_or(&Reading::Absent(Absence::NotRead));
        let stale = self.stale && kind == GroupKind::Live;
        row.col(|ui| {
            ui.add_space(10.0);
            let width = ui.available_width() - if param.note.is_some() { 22.0 } else { 0.0 };
            let lines = if ui.available_height() > 1.5 * ROW { 2 } else { 1 };
            ui.label(widgets::lines(ui, t.label(&param.name), palette(ui).text, width, lines));
            if let Some(note) = &param.note {
                widgets::muted(ui, icons::INFO).on_hover_text(t.label(note));
            }
        });
        row.col(|ui| _ = ui.push_id(&param.id, |ui| value(t, param, reading, stale, edits, ui)));
        row.col(|ui| {
            if !param.secret {
                widgets::cut(ui, RichText::new(t.unit_of(param)).weak());
            } else if widgets::icon_button(ui, icons::REVEAL, &t.get("editor-reveal")).clicked()
                && !edits.revealed.remove(&param.id)
            {
                edits.revealed.insert(param.id.clone());
            }
        });
        row.col(|ui| {
            if param.access == Access::Protected {
                widgets::muted(ui, icons::LOCKED).on_hover_text(t.get("editor-protected"));
            }
        });
        row.col(|ui| state(t, param, reading, stale, edits, ui));
        row.col(|ui| {
            if let Some(image) = self.image {
                let cells = image.cells(param).filter(|_| !param.secret).unwrap_or_default();
                let raw: String = cells.iter().map(|cell| format!(" {cell:04X}")).collect();
                let hint = tr!(
                    t,
                    "editor-address-hint",
                    id = param.id.to_string(),
                    table = param.table.tell(t),
                    address = param.address.to_string(),
                    hex = format!("0x{:04X}", param.address)
                );
                widgets::cut(ui, RichText::new(format!("{:>5}:{raw}", param.address)).monospace().weak())
                    .on_hover_text(hint);
            }
        });
    }
}

/// A table has no cell that spans columns, so this draws over them from the first.
fn across(row: &mut TableRow, width: f32, content: impl FnOnce(&mut Ui)) {
    let mut first = None;
    row.col(|ui| {
        first = Some(
            ui.new_child(
                egui::UiBuilder::new()
                    .max_rect(egui::Rect::from_min_size(ui.max_rect().min, egui::vec2(width, ui.max_rect().height()))),
            ),
        )
    });
    (1..6).for_each(|_| _ = row.col(|_| {}));
    if let Some(mut ui) = first {
        ui.set_clip_rect(egui::Rect::from_x_y_ranges(ui.max_rect().x_range(), ui.clip_rect().y_range()));
        content(&mut ui);
    }
}

fn value(t: Localizer, param: &Param, reading: &Reading, stale: bool, edits: &mut Edits, ui: &mut Ui) {
    let shown = Param { secret: param.secret && !edits.revealed.contains(&param.id), ..param.clone() };
    // What was never read has no neighbours' bits to keep and nothing to review against.
    if !param.writable()
        || reading.held().is_none() && edits.get(&param.id).is_none() && *reading != Reading::Absent(Absence::NoData)
    {
        let text = RichText::new(reading.held().map_or_else(|| "—".to_owned(), |value| t.value(&shown, value)));
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.add_space(5.0);
            ui.add(
                egui::Label::new(if stale || reading.good().is_none() { text.weak() } else { text })
                    .truncate()
                    .selectable(true),
            );
        });
        return;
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
            _ = field.on_hover_ui(|ui| _ = ui.label(tr!(t, "editor-allowed", allowed = t.allowed(param))))
        }
        false => {}
    }
}

fn state(t: Localizer, param: &Param, reading: &Reading, stale: bool, edits: &mut Edits, ui: &mut Ui) {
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
        (None, Reading::Good(_)) => return,
    };
    widgets::cut(ui, text);
}
