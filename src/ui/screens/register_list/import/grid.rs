//! Shows the list as a table, with the result of each row and the role of each column.

use clap::ValueEnum;
use egui::{RichText, Ui};
use egui_extras::{Column, TableRow};

use super::live::LivePreview;
use super::state::OpenList;
use crate::job::register_list::{
    CellPosition, ColumnRole, InterpretedRow, ListRow, Mapping, RowResult, RowSkipReason, bits_text, column_letters,
    order_word, type_word,
};
use crate::profile::Register;
use crate::text::{Localize, Localizer, tr};
use crate::ui::widgets::theme::ROW;
use crate::ui::widgets::{self, Tone};

const CELL_WIDTH: f32 = 108.0;

#[derive(Clone, Copy)]
enum GridLine {
    /// It holds the index of a title or header row in the sheet.
    Above(usize),
    /// It holds the index of a row of the result.
    Body(usize),
}

/// Returns the indexes of the result's rows that are in view. `live` is `None` with no device.
pub fn show(t: Localizer, list: &mut OpenList, live: Option<&LivePreview>, height: f32, ui: &mut Ui) -> Vec<usize> {
    let OpenList { file, sheet, mapping, result, editing, only_bad_rows, column_order, .. } = list;
    let sheet_rows = &file.sheets[*sheet].rows;
    let above = sheet_rows.iter().take_while(|row| !*only_bad_rows && row.number <= result.header.last_row).count();
    // A row that is being edited stays in view, even when its text no longer has a fault.
    let edited_row = editing.as_ref().map(|(position, _)| position.row);
    let is_shown = |row: &InterpretedRow| {
        !*only_bad_rows || matches!(row.result, RowResult::Bad(_)) || Some(row.source.number) == edited_row
    };
    let body = (0..result.rows.len()).filter(|index| is_shown(&result.rows[*index]));
    let lines: Vec<GridLine> = (0..above).map(GridLine::Above).chain(body.map(GridLine::Body)).collect();
    let columns: Vec<usize> = column_order.iter().copied().chain(column_order.len()..result.width).collect();

    let mut table = widgets::table(ui, ("mapping", result.width)).auto_shrink([true, false]);
    table = table.min_scrolled_height(height).max_scroll_height(height);
    table = table.column(Column::exact(58.0)).column(Column::exact(250.0).clip(true));
    if live.is_some() {
        table = table.column(Column::exact(120.0).clip(true));
    }
    let table = table.columns(Column::exact(CELL_WIDTH).clip(true), columns.len()).header(2.0 * ROW, |mut row| {
        let fixed = ["mapping-row", "mapping-read-as", "generic-value"];
        for key in &fixed[..if live.is_some() { 3 } else { 2 }] {
            row.col(|ui| _ = widgets::muted(ui, t.get(key)));
        }
        for column in columns.iter().copied() {
            let heading = result.header.heading(column);
            row.col(|ui| role_picker(t, column, &heading, result.columns.role_of(column), mapping, ui));
        }
    });
    let mut in_view = Vec::new();
    table.body(|body| {
        body.rows(ROW, lines.len(), |mut row| {
            let (source, outcome) = match lines[row.index()] {
                GridLine::Above(index) => (&sheet_rows[index], None),
                GridLine::Body(index) => {
                    in_view.push(index);
                    (&result.rows[index].source, Some(&result.rows[index].result))
                }
            };
            result_cells(t, source, outcome, live, mapping, &mut row);
            for column in columns.iter().copied() {
                let position = CellPosition { row: source.number, column };
                row.col(|ui| match outcome {
                    Some(_) => source_cell(t, position, source.cell(column), editing, mapping, ui),
                    None => _ = widgets::truncated(ui, RichText::new(source.cell(column)).weak()),
                });
            }
        });
    });
    in_view
}

fn role_picker(
    t: Localizer,
    column: usize,
    heading: &str,
    mut role: Option<ColumnRole>,
    mapping: &mut Mapping,
    ui: &mut Ui,
) {
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let letters = column_letters(column);
        let roles = ColumnRole::value_variants().iter().map(|role| (Some(*role), role.tell(t)));
        let options = [(None, t.get("import-role-none"))].into_iter().chain(roles);
        let name = tr!(t, "mapping-role-of", column = letters.as_str());
        if widgets::dropdown(ui, &name, CELL_WIDTH - 2.0, &mut role, options).changed() {
            mapping.set_column(column, role);
        }
        widgets::truncated(ui, RichText::new(format!("{letters}  {heading}")).weak());
    });
}

fn result_cells(
    t: Localizer,
    source: &ListRow,
    outcome: Option<&RowResult>,
    live: Option<&LivePreview>,
    mapping: &mut Mapping,
    row: &mut TableRow,
) {
    let number = source.number;
    row.col(|ui| {
        let can_choose = match outcome {
            Some(RowResult::Skipped(reason)) => *reason == RowSkipReason::ByUser,
            other => other.is_some(),
        };
        let mut taken = can_choose && !mapping.skipped_rows.contains(&number);
        let check = ui.add_enabled(can_choose, egui::Checkbox::new(&mut taken, number.to_string()));
        if widgets::named(check, &tr!(t, "mapping-take-row", row = number.to_string())).changed() {
            _ = if taken { mapping.skipped_rows.remove(&number) } else { mapping.skipped_rows.insert(number) };
        }
    });
    row.col(|ui| {
        let text = match outcome {
            Some(RowResult::Register(register)) => RichText::new(read_as(t, register)),
            Some(RowResult::Bad(why)) => Tone::Bad.text(ui, why.tell(t)),
            Some(RowResult::Skipped(RowSkipReason::Reserved)) => RichText::new(t.get("mapping-reserved")).weak(),
            Some(RowResult::Skipped(_)) => RichText::new(t.get("mapping-skipped")).weak(),
            None => RichText::new(t.get("mapping-header")).weak(),
        };
        widgets::truncated(ui, text);
    });
    let Some(live) = live else { return };
    row.col(|ui| {
        let Some(register) = outcome.and_then(RowResult::register).filter(|register| !register.write_only) else {
            return;
        };
        match live.value(register) {
            Some((param, reading)) => widgets::right_aligned(ui, widgets::strong(t.with_unit(param, reading))),
            None => widgets::right_aligned(ui, RichText::new("…").weak()),
        };
    });
}

/// Gives `holding 100, u16 ×0.1, RW`.
fn read_as(t: Localizer, register: &Register) -> String {
    let ordered = register.kind.bytes() > 2 && register.kind.is_number() || register.order != Default::default();
    let kind = match register.bits {
        Some(bits) => tr!(t, "mapping-bits", bits = bits_text(bits)),
        None => type_word(register.kind),
    };
    let parts = [
        Some(kind),
        ordered.then(|| order_word(register.order)),
        register.scale.map(|scale| format!("×{}", t.number(scale))),
        register.scale_from.as_ref().map(|id| format!("×10^{id}")),
        register.offset.map(|offset| format!("{}{}", if offset > 0.0 { "+" } else { "" }, t.number(offset))),
    ];
    let access = match (register.writable, register.write_only) {
        (true, true) => "WO",
        (true, false) => "RW",
        (false, _) => "R",
    };
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    format!("{} {}, {}, {access}", register.table.id(), register.address, parts.join(" "))
}

/// A click turns the cell into a field.
fn source_cell(
    t: Localizer,
    position: CellPosition,
    text: &str,
    editing: &mut Option<(CellPosition, String)>,
    mapping: &mut Mapping,
    ui: &mut Ui,
) {
    let name = tr!(t, "mapping-cell", cell = format!("{}{}", column_letters(position.column), position.row));
    if let Some((_, typed)) = editing.as_mut().filter(|(edited, _)| *edited == position) {
        let field = widgets::field(ui, &name, typed, "", CELL_WIDTH);
        if field.changed() {
            mapping.edited_cells.insert(position, typed.clone());
        }
        if field.lost_focus() {
            // Enter ends the edit, and must not also press the dialog's main button.
            ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
            *editing = None;
        } else if !field.has_focus() {
            field.request_focus();
        }
        return;
    }
    let is_edited = mapping.edited_cells.contains_key(&position);
    ui.style_mut().interaction.selectable_labels = false;
    let whole = ui.max_rect();
    widgets::truncated(ui, if is_edited { widgets::with_icon(widgets::icons::EDITED, text) } else { text.to_owned() });
    let id = ui.make_persistent_id(("cell", position.row, position.column));
    let cell = ui.interact(whole, id, egui::Sense::CLICK).on_hover_cursor(egui::CursorIcon::Text);
    cell.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, &name));
    if cell.clicked() {
        *editing = Some((position, text.to_owned()));
    }
}
