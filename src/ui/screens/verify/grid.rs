//! Shows the run as one grid, with a row for each measurement and a column for each device.

use egui::{Align, RichText, Sense, Ui};

use super::tones::{result_tone, verdict_tone};
use crate::job::verify::{DeviceUnderTest, Measurement, Phase, Run, SeriesKind, SeriesResult, StepRepeat, StepResult};
use crate::text::{Localize, Localizer, tr};
use crate::ui::widgets::{self, Tone, theme};

const TITLE_WIDTH: f32 = 340.0;
const MIN_CELL_WIDTH: f32 = 170.0;
/// A cell of this width has room for the reading and the limit beside the error.
const ROOMY_CELL_WIDTH: f32 = 520.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GridCursor {
    pub at: StepRepeat,
    pub device: usize,
}

enum GridRow {
    Repeat(StepRepeat),
    /// It holds an index into each device's series.
    Series(usize),
}

pub struct RunGrid<'a> {
    pub t: Localizer,
    pub run: &'a Run,
    pub cursor: GridCursor,
    /// This is the measurement of the cursor's row. The cells of that row show its live readings.
    pub live: Option<&'a Measurement>,
    pub scroll_to_cursor: bool,
}

impl RunGrid<'_> {
    /// Returns a cell that was clicked.
    pub fn show(&self, ui: &mut Ui) -> Option<GridCursor> {
        let t = self.t;
        let plan = self.run.plan();
        let series: Vec<Vec<SeriesResult>> = self.run.devices.iter().map(|device| device.series(plan)).collect();
        let first = series.first().map(Vec::as_slice).unwrap_or_default();
        let mut rows = Vec::new();
        for at in plan.repeats() {
            rows.push(GridRow::Repeat(at));
            rows.extend((0..first.len()).filter(|index| first[*index].after == at).map(GridRow::Series));
        }
        let count = self.run.devices.len();
        let width = ((ui.available_width() - TITLE_WIDTH - 24.0) / count as f32 - theme::GAP).max(MIN_CELL_WIDTH);
        let mut clicked = None;
        egui::ScrollArea::horizontal().auto_shrink(false).show(ui, |ui| {
            ui.style_mut().interaction.selectable_labels = false;
            let widths = [TITLE_WIDTH].into_iter().chain(vec![width; count]);
            let mut table = widgets::fixed_table(ui, ("run", count), widths).sense(Sense::CLICK);
            let place = rows.iter().position(|row| matches!(row, GridRow::Repeat(at) if *at == self.cursor.at));
            if let Some(place) = place.filter(|_| self.scroll_to_cursor) {
                table = table.scroll_to_row(place, Some(Align::Center));
            }
            let table = table.header(theme::ROW, |mut header| {
                header.col(|ui| _ = ui.label(widgets::strong(t.get("protocol-step"))));
                for device in &self.run.devices {
                    widgets::text_cell(&mut header, widgets::strong(t.tested_device(device)));
                }
            });
            table.body(|body| {
                body.rows(theme::ROW, rows.len(), |mut row| match rows[row.index()] {
                    GridRow::Repeat(at) => {
                        row.set_selected(at == self.cursor.at);
                        if row.col(|ui| _ = widgets::truncated(ui, t.repeat_title(plan, at))).1.clicked() {
                            clicked = Some(GridCursor { at, ..self.cursor });
                        }
                        for (index, device) in self.run.devices.iter().enumerate() {
                            let cell = GridCursor { at, device: index };
                            if row.col(|ui| self.repeat_cell(cell, device, width, ui)).1.clicked() {
                                clicked = Some(cell);
                            }
                        }
                    }
                    GridRow::Series(index) => {
                        row.col(|ui| {
                            ui.add_space(3.0 * theme::GAP);
                            widgets::truncated(ui, RichText::new(t.series_name(plan, &first[index])).weak());
                        });
                        for of_device in &series {
                            row.col(|ui| series_cell(t, &of_device[index], ui));
                        }
                    }
                });
            });
        });
        clicked
    }

    fn repeat_cell(&self, cell: GridCursor, device: &DeviceUnderTest, width: f32, ui: &mut Ui) {
        let t = self.t;
        if cell == self.cursor && self.run.devices.len() > 1 {
            let stroke = egui::Stroke::new(1.5, theme::palette(ui).accent);
            ui.painter().rect_stroke(ui.max_rect(), 2.0, stroke, egui::StrokeKind::Inside);
        }
        ui.add_space(4.0);
        if let Some(measurement) = self.live.filter(|live| live.at == cell.at)
            && let Some(channel) = measurement.device_channel(cell.device)
        {
            let text = match measurement.reading(channel) {
                Some(so_far) if measurement.phase() != Phase::Ready => t.live_value(measurement, channel, Some(so_far)),
                _ => t.live_reading(measurement, channel),
            };
            widgets::truncated(ui, text);
            return;
        }
        let Some(attempt) = device.latest(cell.at) else { return };
        let mut text = match &attempt.result {
            StepResult::Point(point) if point.why_no_verdict().is_some() => t.get("verify-undecided"),
            StepResult::Point(_) if width >= ROOMY_CELL_WIDTH => t.step_result(&attempt.result).concat(),
            StepResult::Point(point) => t.point_error(point),
            other => other.verdict().tell(t),
        };
        if let count @ 2.. = device.attempts_at(cell.at).count() {
            text = tr!(t, "verify-attempt-number", result = text, number = count);
        }
        widgets::truncated(ui, result_tone(&attempt.result).text(ui, text));
    }
}

fn series_cell(t: Localizer, series: &SeriesResult, ui: &mut Ui) {
    if series.value.is_none() {
        return;
    }
    let mut text = t.series_value(series);
    if series.tolerance.limit.is_some() || series.kind == SeriesKind::Mean {
        text = format!("{text} ({})", t.series_limit_figure(series));
    }
    ui.add_space(4.0);
    let label = widgets::truncated(ui, series.verdict.map_or(Tone::Plain, verdict_tone).text(ui, text));
    if let Some(warning) = t.series_warning(series) {
        label.on_hover_text(warning);
    }
}
