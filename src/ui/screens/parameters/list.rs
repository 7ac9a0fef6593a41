//! Draws a profile's parameters as rows. Only the rows in view are laid out.

use egui::{RichText, Ui};
use egui_extras::{Column, TableRow};

use super::cells;
use super::focus::RowFocus;
use crate::profile::{
    Absence, Access, FailedCheck, Group, GroupKind, Id, Param, Profile, Reading, Readings, RegisterImage, TextTemplate,
};
use crate::text::{Localize, Localizer, tr};
use crate::ui::shell::Edits;
use crate::ui::widgets::theme::{ROW, palette};
use crate::ui::widgets::{self, icons};

/// This estimates which names need a second line, since laying all of them out would take too long for one frame.
const LETTER_WIDTH: f32 = 7.7;
const NAME_MARGINS: f32 = 20.0;

/// Selects which parameters are listed while no group is chosen and nothing is searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ListScope {
    /// The profile defines this page.
    FirstPage,
    Settings,
    #[default]
    All,
}

/// These options apply only to a connected device.
#[derive(Clone, Copy, Default)]
pub struct ListOptions<'a> {
    pub scope: ListScope,
    pub only_writable: bool,
    pub failed_checks: &'a [FailedCheck],
    /// This row takes the focus.
    pub focus: Option<&'a Id>,
}

pub struct ParameterList<'a> {
    pub options: ListOptions<'a>,
    pub profile: &'a Profile,
    pub readings: &'a Readings,
    pub stale: bool,
    /// If it is given, each row shows its address and its raw registers, and parameters that the device lacks are
    /// listed too.
    pub image: Option<&'a RegisterImage>,
    /// A search ignores this and looks in all groups.
    pub group: Option<&'a Id>,
    pub search: &'a str,
    pub only_edited: bool,
    /// Lists only the parameters that have a value. It is set for a file, which has no live values.
    pub only_held: bool,
}

enum ParameterRow<'a> {
    Group(&'a Group),
    Sentence(&'a TextTemplate),
    Param(&'a Param, GroupKind),
}

struct ParamRow<'a> {
    param: &'a Param,
    kind: GroupKind,
    /// The setting affects this live value.
    affected: Option<&'a Param>,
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
            return widgets::placeholder(ui, &t.get(title), &t.get(next), |_| {});
        }
        let raw = if self.image.is_some() { 0.2 } else { 0.0 };
        let width = ui.available_width() - 135.0;
        // In a narrow window a long state is truncated, and the foot of the page shows an error in full.
        let shares = if width < 640.0 { [0.43, 0.33, 0.24] } else { [0.40, 0.24, 0.36] };
        let letters = (width * shares[0] * (1.0 - raw) - NAME_MARGINS) / LETTER_WIDTH;
        let [name, value, state] = shares.map(|share| Column::exact(width * share * (1.0 - raw)).clip(true));
        let whole = ui.available_width() - 16.0;
        let memory = ui.make_persistent_id("row that takes the focus");
        let remembered = || ui.data_mut(|data| data.remove_temp::<Option<Id>>(memory)).flatten();
        let wanted = self.options.focus.cloned().or_else(remembered);
        let editable = rows.iter().filter_map(|row| match row {
            ParameterRow::Param(param, _) if cells::is_editable(param, self.reading(param), edits) => Some(&param.id),
            _ => None,
        });
        let mut focus = RowFocus::new(editable.collect(), wanted);
        let wanted_row = rows
            .iter()
            .position(|row| matches!(row, ParameterRow::Param(param, _) if Some(&param.id) == focus.wanted.as_ref()));
        let affected = if self.only_held { Default::default() } else { self.profile.affected_values() };
        let ctx = ui.ctx().clone();
        let mut table = widgets::table(ui, (self.group, self.search, self.options.scope))
            .column(name)
            .column(value)
            .column(Column::exact(64.0).clip(true))
            .column(Column::exact(18.0));
        if let Some(row) = wanted_row {
            table = table.scroll_to_row(row, None).animate_scrolling(false);
        }
        let heights = rows.iter().map(|row| match row {
            ParameterRow::Sentence(_) => 2.0 * ROW,
            ParameterRow::Param(param, _) if t.label(&param.name).chars().count() as f32 > letters => 1.6 * ROW,
            _ => ROW,
        });
        table.column(state).column(Column::remainder().clip(true)).body(|body| {
            body.heterogeneous_rows(heights, |mut row| match rows[row.index()] {
                ParameterRow::Group(group) => {
                    let name = t.label(&group.name);
                    let title = match group.section.as_ref().map(|section| t.label(section)) {
                        Some(section) if !name.starts_with(section) => format!("{section} · {name}"),
                        _ => name.to_owned(),
                    };
                    across(&mut row, whole, |ui| {
                        _ = widgets::truncated(ui, widgets::strong(title).color(palette(ui).accent))
                    });
                }
                ParameterRow::Sentence(sentence) => {
                    let text =
                        t.sentence(self.profile, sentence, self.readings).unwrap_or_else(|| Absence::NotRead.tell(t));
                    across(&mut row, whole, |ui| {
                        _ = ui.add(egui::Label::new(format!("{}: {text}", t.label(&sentence.name))).wrap())
                    });
                }
                ParameterRow::Param(param, kind) => {
                    let line = ParamRow { param, kind, affected: affected.get(&param.id).copied() };
                    self.param_row(t, &line, edits, &mut focus, &mut row);
                }
            });
        });
        if focus.wanted.is_some() {
            ctx.request_repaint();
        }
        ctx.data_mut(|data| data.insert_temp(memory, focus.wanted));
    }

    fn rows(&self, t: Localizer, edits: &Edits) -> Vec<ParameterRow<'a>> {
        let plain = |text: &str| text.to_lowercase().replace('ё', "е");
        let search = plain(self.search);
        let words: Vec<&str> = search.split_whitespace().collect();
        let everywhere = !words.is_empty() || self.only_edited;
        let scope = if everywhere || self.group.is_some() { ListScope::All } else { self.options.scope };
        if scope == ListScope::FirstPage {
            let params = self.profile.first_page().into_iter();
            return params.map(|param| ParameterRow::Param(param, GroupKind::Settings)).collect();
        }
        let in_scope = |group: &&Group| scope == ListScope::All || group.kind == GroupKind::Settings;
        let is_chosen = |group: &&Group| everywhere || self.group.is_none_or(|id| group.id == *id);
        let mut rows = Vec::new();
        for group in self.profile.groups.iter().filter(in_scope).filter(is_chosen) {
            let matches = |param: &Param| {
                let text = format!("{} {} {} {}", t.label(&param.name), t.label(&group.name), param.id, param.address);
                let text = plain(&text);
                words.iter().all(|word| text.contains(word))
            };
            let listed = |param: &&Param| {
                (param.readable() || self.image.is_some())
                    && (!self.only_edited || edits.get(&param.id).is_some())
                    && (!self.options.only_writable || param.writable())
                    && (!self.only_held || self.readings.contains_key(&param.id))
                    && (words.is_empty() || matches(param))
            };
            let mut params = self.profile.members(group).filter(listed).peekable();
            if params.peek().is_some() {
                rows.push(ParameterRow::Group(group));
                rows.extend(group.text_templates.iter().filter(|_| !everywhere).map(ParameterRow::Sentence));
                rows.extend(params.map(|param| ParameterRow::Param(param, group.kind)));
            }
        }
        rows
    }

    fn reading(&self, param: &Param) -> &'a Reading {
        self.readings.get(&param.id).unwrap_or(&Reading::Absent(Absence::NotRead))
    }

    fn param_row(&self, t: Localizer, line: &ParamRow, edits: &mut Edits, focus: &mut RowFocus, row: &mut TableRow) {
        let ParamRow { param, kind, affected } = *line;
        let reading = self.reading(param);
        let stale = self.stale && kind == GroupKind::Live;
        row.col(|ui| {
            ui.add_space(10.0);
            let width = ui.available_width() - if param.note.is_some() { 22.0 } else { 0.0 };
            let lines = if ui.available_height() > 1.5 * ROW { 2 } else { 1 };
            ui.label(widgets::limited_lines(ui, t.label(&param.name), palette(ui).text, width, lines));
            if let Some(note) = &param.note {
                widgets::muted(ui, icons::INFO).on_hover_text(t.label(note));
            }
        });
        row.col(|ui| {
            if let Some(control) = ui.push_id(&param.id, |ui| cells::value(t, param, reading, stale, edits, ui)).inner {
                focus.handle_keys(&param.id, &control, ui);
            }
        });
        row.col(|ui| {
            if !param.secret {
                widgets::truncated(ui, RichText::new(t.unit_of(param)).weak());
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
        row.col(|ui| {
            let failed = self.options.failed_checks.iter().find(|failed| failed.subject.param.id == param.id);
            cells::state(t, param, reading, stale, failed, edits, ui);
            if let Some(live) = affected.filter(|_| !self.stale) {
                let reading = self.reading(live);
                let unit = reading.good().map_or("", |_| t.unit_of(live));
                let text = format!("→ {} {unit} · {}", t.brief_reading(live, reading), t.label(&live.name));
                widgets::truncated(ui, RichText::new(text).weak());
            }
        });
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
                widgets::truncated(ui, RichText::new(format!("{:>5}:{raw}", param.address)).monospace().weak())
                    .on_hover_text(hint);
            }
        });
    }
}

/// Draws across all columns from the first, since a table has no cell that spans columns.
fn across(row: &mut TableRow, width: f32, content: impl FnOnce(&mut Ui)) {
    let mut first = None;
    row.col(|ui| {
        let rect = egui::Rect::from_min_size(ui.max_rect().min, egui::vec2(width, ui.max_rect().height()));
        first = Some(ui.new_child(egui::UiBuilder::new().max_rect(rect)));
    });
    for _ in 1..6 {
        _ = row.col(|_| {});
    }
    if let Some(mut ui) = first {
        ui.set_clip_rect(egui::Rect::from_x_y_ranges(ui.max_rect().x_range(), ui.clip_rect().y_range()));
        content(&mut ui);
    }
}
