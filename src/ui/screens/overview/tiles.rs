//! Shows the main live values as tiles, each with a line of its last minute.

use std::collections::HashMap;

use chrono::{NaiveDateTime, TimeDelta};
use egui::{Align, Layout, RichText, Ui};

use super::value::LiveValues;
use crate::device::Snapshot;
use crate::job::usually_watched;
use crate::profile::{Id, Param, Profile};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, theme};

const MIN_TILE_WIDTH: f32 = 200.0;
const MAX_TILES: usize = 24;
const TREND_SAMPLES: usize = 60;
const TREND_HEIGHT: f32 = 18.0;
/// No line is drawn across a longer time with no samples.
const MAX_TREND_GAP: TimeDelta = TimeDelta::seconds(10);

/// Holds the newest samples of each tile of one device.
#[derive(Default)]
pub struct Trends(HashMap<Id, Trend>);

#[derive(Default)]
struct Trend {
    samples: Vec<Option<f64>>,
    newest: Option<NaiveDateTime>,
}

impl Trends {
    pub fn follow(&mut self, profile: &Profile, snapshot: &Snapshot) {
        for param in usually_watched(profile).into_iter().take(MAX_TILES).filter(|param| param.is_quantity()) {
            let Some(reading) = snapshot.readings.get(&param.id) else { continue };
            let trend = self.0.entry(param.id.clone()).or_default();
            let silence = trend.newest.map_or(TimeDelta::MAX, |newest| (snapshot.time - newest).abs());
            // Measuring may read the same value many times a second.
            if silence < TimeDelta::milliseconds(700) {
                continue;
            }
            if silence > MAX_TREND_GAP {
                trend.samples.push(None);
            }
            trend.samples.push(reading.number());
            trend.samples.drain(..trend.samples.len().saturating_sub(TREND_SAMPLES));
            trend.newest = Some(snapshot.time);
        }
    }
}

pub fn show(values: &mut LiveValues, params: &[&Param], trends: &Trends, ui: &mut Ui) {
    let params = &params[..params.len().min(MAX_TILES)];
    let max_across = ((ui.available_width() / MIN_TILE_WIDTH) as usize).max(1);
    // The rows are as even as possible: eight tiles are four and four, not five and three.
    let across = params.len().div_ceil(params.len().div_ceil(max_across).max(1)).max(max_across.min(3));
    for row in params.chunks(across) {
        ui.columns(across, |columns| {
            let width = columns[0].available_width() - 2.0 * theme::GAP - 4.0;
            let muted = palette(&columns[0]).muted;
            let names: Vec<_> = row
                .iter()
                .map(|param| widgets::limited_lines(&columns[0], values.t.label(&param.name), muted, width, 2))
                .collect();
            let height = names.iter().map(|name| name.size().y).fold(0.0, f32::max);
            for ((ui, param), name) in columns.iter_mut().zip(row).zip(names) {
                widgets::card(ui, |ui| {
                    ui.vertical(|ui| {
                        ui.set_width(ui.available_width());
                        ui.spacing_mut().item_spacing.y = 2.0;
                        let padding = height - name.size().y;
                        ui.label(name);
                        ui.add_space(padding);
                        tile_value(values, param, trends, ui);
                    })
                });
            }
        });
        ui.add_space(2.0);
    }
}

fn tile_value(values: &mut LiveValues, param: &Param, trends: &Trends, ui: &mut Ui) {
    let shown = values.format(param, ui);
    let size = if shown.is_number { theme::FIGURE } else { theme::BODY };
    let row = egui::vec2(ui.available_width(), 28.0);
    ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        values.unit_label(&shown, param, ui);
        widgets::truncated(ui, RichText::new(&shown.text).font(theme::strong(size)).color(shown.colour))
            .on_hover_text(&shown.hint);
    });
    let (_, rect) = ui.allocate_space(egui::vec2(ui.available_width(), TREND_HEIGHT));
    if let Some(trend) = trends.0.get(&param.id) {
        let colour = if values.view.is_stale() { palette(ui).muted } else { palette(ui).series[0] };
        widgets::sparkline(ui, rect.shrink(2.0), &trend.samples, trend.samples.len().max(TREND_SAMPLES / 3), colour);
    }
}
