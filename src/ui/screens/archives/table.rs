//! Shows an archive as a table, newest first, with its totals under the headings.

use std::collections::HashMap;

use egui::{Align, Layout, RichText, Ui};

use crate::job::{ArchiveRow, ArchiveView};
use crate::profile::{Aggregation, Id, Item, Param, Reading};
use crate::store::StoredRecord;
use crate::text::{Localizer, tr};
use crate::ui::widgets::theme::{GAP, ROW, TIME_WIDTH, palette};
use crate::ui::widgets::{self, Tone};

const EVENT_WIDTH: f32 = 430.0;

const FAULTS_WIDTH: f32 = 190.0;
const NUMBER_WIDTH: f32 = 104.0;
const SCROLL_BAR: f32 = 14.0;

pub struct ArchiveTable<'a> {
    pub view: &'a ArchiveView,
    pub totals: Option<&'a HashMap<Id, f64>>,
    pub all_columns: bool,
    /// The table scrolls to this row of the view.
    pub go_to: Option<usize>,
}

impl ArchiveTable<'_> {
    /// The time and the faults stay in place. The other columns move past them, a whole column at a time.
    pub fn show(&self, t: Localizer, ui: &mut Ui) {
        let view = self.view;
        let fault_fields = if view.is_events() { Vec::new() } else { view.fault_fields() };
        let mut columns: Vec<&Param> = if self.all_columns { view.columns().collect() } else { view.main_columns() };
        columns.retain(|field| self.all_columns || fault_fields.iter().all(|shown| shown.id != field.id));
        columns.sort_by_key(|field| field.flags.is_some());
        let free = ui.available_width() - TIME_WIDTH - 2.0 * GAP - SCROLL_BAR;
        let second = if view.is_events() {
            (free - columns.len() as f32 * (NUMBER_WIDTH + GAP)).max(EVENT_WIDTH.min(free * 0.6))
        } else {
            FAULTS_WIDTH.min(free * 0.3)
        };
        let fitting = (((free - second) / (NUMBER_WIDTH + GAP)) as usize).max(1);
        let id = (view.profile.id(), &view.archive.spec.id, self.all_columns);
        let first = first_column(ui.make_persistent_id(id), columns.len().saturating_sub(fitting), ui);
        let shown = &columns[first..columns.len().min(first + fitting)];
        let width = ((free - second) / shown.len().max(1) as f32 - GAP).min(2.0 * NUMBER_WIDTH);

        let height = ui.available_height() - if columns.len() > fitting { SCROLL_BAR } else { 0.0 };
        let heading_height = if view.is_events() { 38.0 } else { 68.0 };
        let widths = [TIME_WIDTH, second].into_iter().chain(vec![width; shown.len()]);
        let mut table = widgets::fixed_table(ui, id, widths).max_scroll_height(height - heading_height);
        if let Some(row) = self.go_to {
            table = table.scroll_to_row(view.rows.len() - 1 - row, Some(Align::Center)).animate_scrolling(false);
        }
        let table = table.header(heading_height, |mut row| {
            row.col(|ui| {
                heading(ui, Align::Min, t.get("column-time"), (!view.is_events()).then(|| t.get("archive-total")))
            });
            row.col(|ui| {
                heading(ui, Align::Min, t.get(if view.is_events() { "column-event" } else { "archive-remarks" }), None)
            });
            for field in shown {
                let align = if field.flags.is_some() { Align::Min } else { Align::Max };
                let total =
                    self.totals.and_then(|totals| totals.get(&field.id)).map(|total| total_text(t, field, *total));
                let (_, cell) = row.col(|ui| heading(ui, align, t.heading(field), total));
                if field.is_total() {
                    cell.on_hover_text(t.get("archive-total-difference"));
                }
            }
        });
        table.body(|body| {
            body.rows(ROW - 4.0, view.rows.len(), |mut row| match view.rows[view.rows.len() - 1 - row.index()] {
                ArchiveRow::Gap { first, count } => {
                    row.col(|ui| _ = widgets::truncated(ui, RichText::new(t.time(first)).color(palette(ui).warning)));
                    row.col(|ui| {
                        let text = Tone::Bad.text(ui, tr!(t, "archive-gap-short", count = count));
                        widgets::truncated(ui, text).on_hover_text(tr!(t, "archive-gap", count = count));
                    });
                    for _ in shown {
                        row.col(|ui| _ = widgets::right_aligned(ui, RichText::new("—").weak()));
                    }
                }
                ArchiveRow::Record(index) => {
                    let record = &view.records[index];
                    let time = record.time.map_or_else(|| t.get("archive-no-time"), |time| t.time(time));
                    widgets::text_cell(&mut row, time);
                    row.col(|ui| remarks(t, view, &fault_fields, record, ui));
                    shown.iter().for_each(|field| _ = row.col(|ui| cell(t, field, &view.read(field, record), ui)));
                }
            });
        });
    }
}

/// Draws the sideways scroll bar at the foot of the page, and returns how many columns it has passed.
fn first_column(id: egui::Id, hidden: usize, ui: &mut Ui) -> usize {
    if hidden == 0 {
        return 0;
    }
    let page = ui.available_rect_before_wrap();
    let bar = &mut ui.new_child(egui::UiBuilder::new().max_rect(page.with_min_y(page.bottom() - SCROLL_BAR)));
    let wheel = if ui.rect_contains_pointer(page) { ui.input(|input| input.smooth_scroll_delta.x) } else { 0.0 };
    let scrolled = egui::ScrollArea::horizontal().id_salt(id).auto_shrink(false).show_viewport(bar, |ui, viewport| {
        ui.allocate_space(egui::vec2(page.width() + hidden as f32 * NUMBER_WIDTH, 1.0));
        if wheel != 0.0 {
            ui.scroll_with_delta_animation(egui::vec2(wheel, 0.0), egui::style::ScrollAnimation::none());
        }
        viewport.left()
    });
    ((scrolled.inner / NUMBER_WIDTH).round() as usize).min(hidden)
}

/// Shows an event's text, or the faults that a record reports.
fn remarks(t: Localizer, view: &ArchiveView, fault_fields: &[&Param], record: &StoredRecord, ui: &mut Ui) {
    if view.is_events() {
        widgets::truncated(ui, t.event(&view.event(record)));
        return;
    }
    let name = |(field, item): (&Param, &Item)| {
        if fault_fields.len() > 1 {
            format!("{}: {}", t.label(&field.name), t.label(&item.name))
        } else {
            t.label(&item.name).to_owned()
        }
    };
    let faults: Vec<String> = view.faults_of(fault_fields, record).map(name).collect();
    if !faults.is_empty() {
        widgets::truncated(ui, Tone::Warning.text(ui, faults.join("; ")));
    }
}

fn heading(ui: &mut Ui, align: Align, name: String, total: Option<String>) {
    let rect = ui.max_rect().shrink2(egui::vec2(0.0, 2.0));
    let name = egui::Label::new(RichText::new(name).small().weak()).wrap();
    ui.new_child(egui::UiBuilder::new().max_rect(rect).layout(Layout::top_down(align))).add(name);
    if let Some(total) = total {
        let mut foot = ui.new_child(egui::UiBuilder::new().max_rect(rect).layout(Layout::bottom_up(align)));
        widgets::truncated(&mut foot, widgets::strong(total));
    }
}

/// A sign before the number says how the column was aggregated.
fn total_text(t: Localizer, field: &Param, total: f64) -> String {
    let number = if field.kind.int_range().is_some() && field.scale.is_none() && total.fract() == 0.0 {
        t.fixed(total, 0)
    } else {
        t.brief(total)
    };
    let sign = match field.aggregation {
        Some(Aggregation::Mean) => t.get("tally-mean"),
        Some(Aggregation::Min) => t.get("tally-min"),
        Some(Aggregation::Max) => t.get("tally-max"),
        Some(Aggregation::Total | Aggregation::AbnormalTotal) => "Δ".to_owned(),
        _ => "Σ".to_owned(),
    };
    format!("{sign} {number}")
}

fn cell(t: Localizer, field: &Param, reading: &Reading, ui: &mut Ui) {
    // A field that is out of view is not formatted.
    if !ui.is_rect_visible(ui.max_rect()) {
        return;
    }
    let faulty = reading.code().is_some_and(|code| field.items(code).any(|item| item.fault));
    let text = match reading {
        Reading::Absent(_) => RichText::new("—").weak(),
        Reading::Good(_) if field.flags.is_some() && reading.code() == Some(0) => return,
        Reading::Good(_) if !faulty => RichText::new(t.brief_reading(field, reading)),
        _ => Tone::Warning.text(ui, t.reading(field, reading)),
    };
    if field.flags.is_some() {
        widgets::truncated(ui, text);
    } else {
        widgets::right_aligned(ui, text).on_hover_ui(|ui| _ = ui.label(t.with_unit(field, reading)));
    }
}
