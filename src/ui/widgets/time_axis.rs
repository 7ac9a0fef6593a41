//! Draws a plot's axis of wall-clock time, counted in seconds from 1970.

use std::ops::RangeInclusive;

use chrono::{Datelike, NaiveDate, NaiveTime};
use egui_plot::{GridInput, GridMark, Line, Plot};

use super::theme;
use crate::job::measure::{seconds_of, time_at};
use crate::text::Localizer;

const DAY: f64 = 86_400.0;
const STEPS_IN_SECONDS: [f64; 20] = [
    0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0, 10_800.0,
    21_600.0, 43_200.0,
];
const STEPS_IN_DAYS: [f64; 4] = [1.0, 2.0, 7.0, 14.0];
const STEPS_IN_MONTHS: [i32; 8] = [1, 2, 3, 6, 12, 24, 60, 120];
/// Marks are at least this number of the plot's finest steps apart, which leaves room for a date.
const MIN_MARK_SPACING: f64 = 13.0;

/// Gives the range with a margin, so that even a constant value has a range.
pub fn value_range(values: &[f64]) -> (f64, f64) {
    // The plot's arithmetic overflows beyond this limit, and a correction can give any number.
    let drawable = || values.iter().map(|value| value.clamp(-1e300, 1e300));
    let (low, high) = drawable().reduce(f64::min).zip(drawable().reduce(f64::max)).unwrap_or_default();
    let size = low.abs().max(high.abs());
    let margin = if high - low > size * 1e-12 { (high - low) * 0.1 } else { (size * 0.01).max(1e-3) };
    (low - margin, high + margin)
}

/// Draws points that are already thinned to their extremes. Thinning them again would draw false gaps and peaks.
pub fn trace<'a>(points: Vec<[f64; 2]>, colour: egui::Color32) -> Line<'a> {
    Line::new("", points).color(colour).width(1.5).allow_band(false)
}

/// Gives a plot marks at round times, and numbers in the language's form.
pub fn over_time<'a>(plot: Plot<'a>, t: Localizer) -> Plot<'a> {
    let number =
        move |mark: GridMark, _: &_| t.fixed(mark.value, (-mark.step_size.log10().floor()).clamp(0.0, 12.0) as usize);
    plot.x_grid_spacer(marks)
        .x_axis_formatter(move |mark, shown| label(t, mark, shown))
        .y_axis_formatter(number)
        .y_axis_min_width(56.0)
        .grid_color(theme::GRID)
}

fn label(t: Localizer, mark: GridMark, shown: &RangeInclusive<f64>) -> String {
    match time_at(mark.value) {
        // A label at the very end would run off the page.
        _ if shown.end() - mark.value < (shown.end() - shown.start()) * 0.035 => String::new(),
        time if time.time() == NaiveTime::MIN => t.date(time.date()),
        time if mark.step_size >= 60.0 => time.format("%H:%M").to_string(),
        time => time.format(if mark.step_size >= 1.0 { "%H:%M:%S" } else { "%M:%S%.3f" }).to_string(),
    }
}

/// Draws the axis by itself, for plots that scroll above it. `across` is where `shown` lies on the screen.
pub fn draw(t: Localizer, shown: &RangeInclusive<f64>, across: egui::Rangef, ui: &mut egui::Ui) {
    // The plot's finest grid step is this number of points, and its marks must fall at the same times.
    const GRID_POINTS: f64 = 8.0;
    let per_point = (shown.end() - shown.start()) / f64::from(across.span().max(1.0));
    let font = egui::TextStyle::Body.resolve(ui.style());
    let colour = theme::palette(ui).text;
    let (_, rect) = ui.allocate_space(egui::vec2(ui.available_width(), font.size + 4.0));
    for mark in marks(GridInput { bounds: (*shown.start(), *shown.end()), base_step_size: per_point * GRID_POINTS }) {
        let x = across.min + ((mark.value - shown.start()) / per_point) as f32;
        if across.contains(x) {
            let top = egui::pos2(x, rect.top());
            ui.painter().text(top, egui::Align2::CENTER_TOP, label(t, mark, shown), font.clone(), colour);
        }
    }
}

fn marks(input: GridInput) -> Vec<GridMark> {
    let (from, to) = input.bounds;
    let min_step = input.base_step_size * MIN_MARK_SPACING;
    let even = |step: f64| {
        ((from / step).ceil() as i64..=(to / step).floor() as i64)
            .take(200)
            .map(|n| GridMark { value: n as f64 * step, step_size: step })
            .collect()
    };
    let mut steps = STEPS_IN_SECONDS.into_iter().chain(STEPS_IN_DAYS.map(|days| days * DAY));
    if let Some(step) = steps.find(|step| *step >= min_step) {
        return even(step);
    }
    let months = STEPS_IN_MONTHS.into_iter().find(|months| f64::from(*months) * 30.0 * DAY >= min_step).unwrap_or(1200);
    let ordinal = |x: f64| time_at(x).year() * 12 + time_at(x).month0() as i32;
    let starts = (ordinal(from)..=ordinal(to)).filter(|month| month % months == 0).take(200);
    let firsts =
        starts.filter_map(|month| NaiveDate::from_ymd_opt(month.div_euclid(12), month.rem_euclid(12) as u32 + 1, 1));
    firsts
        .map(|first| GridMark { value: seconds_of(first.into()), step_size: f64::from(months) * 30.0 * DAY })
        .collect()
}
