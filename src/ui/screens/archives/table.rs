//! An archive as a table, newest first, with its totals under the headings.

use std::collections::HashMap;

use egui::{Align, Layout, RichText, Ui};
use egui_extras::Column;

use crate::job::{ArchiveView, Row};
use crate::profile::{Aggregation, Id, Param, Reading};
use crate::text::{Localizer, tr};
use crate::ui::widgets::theme::{GAP, ROW, TIME_WIDTH, palette};
use crate::ui::widgets::{self, Tone};

const EVENT_WIDTH: f32 = 430.0;

pub fn show(t: Localizer, view: &ArchiveView, totals: Option<&HashMap<Id, f64>>, all_columns: bool, ui: &mut Ui) {
    let mut columns: Vec<&Param> = if all_columns { view.columns().collect() } else { view.main_columns() };
    columns.sort_by_key(|field| field.flags.is_some());
    let width = |field: &Param| if field.flags.is_some() { 220.0 } else { 104.0 };
    let others: f32 = columns.iter().map(|field| width(field) + GAP).sum();
    let event_width = EVENT_WIDTH.max(ui.available_width() - TIME_WIDTH - others - 4.0 * GAP);
    egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
        let mut table = widgets::table(ui, (view.profile.id(), &view.archive.spec.id, all_columns))
            .resizable(true)
            .column(Column::initial(TIME_WIDTH).clip(true));
        if view.is_events() {
            table = table.column(Column::initial(event_width).clip(true));
        }
        let table = columns
            .iter()
            .fold(table, |table, field| table.column(Column::initial(width(field)).at_least(40.0).clip(true)));
        let heading_height = if view.is_events() { 38.0 } else { 68.0 };
        let table = table.header(heading_height, |mut row| {
            row.col(|ui| {
                heading(ui, Align::Min, t.get("column-time"), (!view.is_events()).then(|| t.get("archive-total")))
            });
            if view.is_events() {
                row.col(|ui| heading(ui, Align::Min, t.get("column-event"), None));
            }
            for field in &columns {
                let align = if field.flags.is_some() { Align::Min } else { Align::Max };
                row.col(|ui| {
                    heading(
                        ui,
                        align,
                        t.heading(field),
                        totals.and_then(|totals| totals.get(&field.id)).map(|total| total_text(t, field, *total)),
                    )
                });
            }
        });
        table.body(|body| {
            body.rows(ROW - 4.0, view.rows.len(), |mut row| match view.rows[view.rows.len() - 1 - row.index()] {
                Row::Gap { first, count } => {
                    row.col(|ui| _ = widgets::cut(ui, RichText::new(t.time(first)).color(palette(ui).warning)));
                    row.col(|ui| {
                        _ = widgets::cut(ui, Tone::Warning.text(ui, tr!(t, "archive-gap-short", count = count)))
                            .on_hover_text(tr!(t, "archive-gap", count = count))
                    });
                    (1..columns.len())
                        .for_each(|_| _ = row.col(|ui| _ = widgets::right(ui, RichText::new("—").weak())));
                }
                Row::Record(index) => {
                    let record = &view.records[index];
                    row.col(|ui| {
                        _ = widgets::cut(ui, record.time.map_or_else(|| t.get("archive-no-time"), |time| t.time(time)))
                    });
                    if view.is_events() {
                        row.col(|ui| _ = widgets::cut(ui, t.event(&view.event(record))));
                    }
                    columns.iter().for_each(|field| _ = row.col(|ui| cell(t, field, &view.read(field, record), ui)));
                }
            });
        });
    });
}

fn heading(ui: &mut Ui, align: Align, name: String, total: Option<String>) {
    let rect = ui.max_rect().shrink2(egui::vec2(0.0, 2.0));
    let name = egui::Label::new(RichText::new(name).small().weak()).wrap();
    ui.new_child(egui::UiBuilder::new().max_rect(rect).layout(Layout::top_down(align))).add(name);
    if let Some(total) = total {
        widgets::cut(
            &mut ui.new_child(egui::UiBuilder::new().max_rect(rect).layout(Layout::bottom_up(align))),
            widgets::strong(total),
        );
    }
}

/// A sign before the number says how the column was brought together.
fn total_text(t: Localizer, field: &Param, total: f64) -> String {
    let number = if field.kind.int_range().is_some() && field.scale.is_none() && total.fract() == 0.0 {
        t.fixed(total, 0)
    } else {
        t.brief(total)
    };
    let sign = match field.tally {
        Some(Aggregation::Mean) => t.get("tally-mean"),
        Some(Aggregation::Min) => t.get("tally-min"),
        Some(Aggregation::Max) => t.get("tally-max"),
        Some(Aggregation::Total | Aggregation::AbnormalTotal) => "Δ".to_owned(),
        _ => "Σ".to_owned(),
    };
    format!("{sign} {number}")
}

fn cell(t: Localizer, field: &Param, reading: &Reading, ui: &mut Ui) {
    // A field that is out of view is not worth putting into words.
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
        widgets::cut(ui, text)
    } else {
        widgets::right(ui, text)
    };
}
