//! Shows the values at the two cursors, and the statistics between them.

use egui::{Ui, WidgetText};

use super::series::PlotSeries;
use crate::job::measure::{MinValidPercent, Traces, seconds_of};
use crate::text::{Localizer, tr};
use crate::ui::widgets::theme::ROW;
use crate::ui::widgets::{self, Figures};

pub const NAMES: [&str; 2] = ["A", "B"];

/// Returns the height that [`show`] needs without scrolling.
pub fn height(series: usize) -> f32 {
    (series + 2) as f32 * (ROW - 3.0) + 8.0
}

/// Each cursor uses its nearest sample, and the statistics include both of those samples.
pub fn show(t: Localizer, traces: &Traces, shown: &[&PlotSeries], cursors: [f64; 2], ui: &mut Ui) {
    let [Some(a), Some(b)] = cursors.map(|time| traces.nearest(time)) else { return };
    let apart = t.number((b.time - a.time).num_milliseconds() as f64 / 1000.0);
    ui.add_space(4.0);
    widgets::truncated(ui, tr!(t, "plot-cursor-times", a = t.instant(a.time), b = t.instant(b.time), seconds = apart));
    let between = seconds_of(a.time.min(b.time))..=seconds_of(a.time.max(b.time));
    let row = |series: &&PlotSeries| {
        let column = series.column;
        let found = series.traces.statistics(series.index, &between);
        let [a, b] = [a.time, b.time].map(|time| series.value_at(seconds_of(time)));
        let values = [a, b, a.zip(b).map(|(a, b)| b - a), found.mean(MinValidPercent::ANY), found.min(), found.max()];
        let numbers =
            values.map(|value| t.measured(&column.quantity, value)).into_iter().chain([found.missing().to_string()]);
        (t.quantity_unit(&column.quantity).to_owned(), numbers.map(WidgetText::from).collect())
    };
    let [name, unit, mean, min, max, missing] =
        ["measure-parameter", "measure-unit", "measure-mean", "measure-min", "measure-max", "measure-missing"]
            .map(|key| t.get(key));
    let [first, second] = NAMES.map(str::to_owned);

    let difference = format!("{second} − {first}");
    let figures = Figures {
        headings: vec![name, unit, first, second, difference, mean, min, max, missing],
        rows: shown.iter().map(row).collect(),
    };
    egui::ScrollArea::vertical().id_salt("between").min_scrolled_height(0.0).auto_shrink(false).show(ui, |ui| {
        figures.show(ui, "between", |ui, place| {
            ui.label(shown[place].swatch(ui));
            widgets::truncated(ui, &shown[place].name);
        });
    });
}
