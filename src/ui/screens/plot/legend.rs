//! The legend shows each series' colour, name and newest value in view. A click hides or shows the series.

use egui::{Button, RichText, Ui};

use super::series::PlotSeries;
use super::view::{PlotView, TimeSpan};
use crate::text::Localizer;
use crate::ui::widgets;

/// A longer legend scrolls.
const MAX_HEIGHT: f32 = 66.0;

pub fn show(t: Localizer, all: &[PlotSeries], view: &mut PlotView, span: &TimeSpan, newest: f64, ui: &mut Ui) {
    let height = MAX_HEIGHT.min(ui.available_height() * 0.2);
    egui::ScrollArea::vertical()
        .id_salt("legend")
        .max_height(height)
        .min_scrolled_height(0.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(2.0, 0.0);
            ui.horizontal_wrapped(|ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                for series in all {
                    let button = if view.is_shown(series) {
                        let value = series.value_at(newest.min(*span.end())).map(|value| value - series.origin(span));
                        let sign = if series.as_rise { "Δ " } else { "" };
                        let amount = widgets::strong(format!("{sign}{}", series.amount(t, value)));
                        Button::new((series.swatch(ui), RichText::new(&series.name), amount))
                    } else {
                        Button::new((RichText::new("□").weak(), RichText::new(&series.name).weak()))
                    };
                    if widgets::named(ui.add(button.frame_when_inactive(false)), &series.name).clicked() {
                        view.switch(series);
                    }
                }
            });
        });
}
