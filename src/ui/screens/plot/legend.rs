//! Each series' colour and name. A click hides or shows it.

use egui::{Button, Color32, RichText, Ui};

use super::view::View;
use crate::job::measure::Traces;
use crate::text::Localizer;
use crate::ui::widgets;
use crate::ui::widgets::theme::palette;

/// A longer legend scrolls.
const MAX_HEIGHT: f32 = 66.0;

/// By its place among all columns, so that hiding one changes no other.
pub fn colour(ui: &Ui, column: usize) -> Color32 {
    let colours = &palette(ui).series;
    colours[column % colours.len()]
}

pub fn swatch(ui: &Ui, column: usize) -> RichText {
    RichText::new("■").color(colour(ui, column))
}

pub fn show(t: Localizer, traces: &Traces, view: &mut View, ui: &mut Ui) {
    egui::ScrollArea::vertical().id_salt("legend").max_height(MAX_HEIGHT).auto_shrink([false, true]).show(ui, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(2.0, 0.0);
        ui.horizontal_wrapped(|ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for (at, column) in traces.columns().iter().enumerate() {
                let name = t.column_name(column);
                let face = match view.is_shown(column) {
                    true => (swatch(ui, at), RichText::new(&name)),
                    false => (RichText::new("□").weak(), RichText::new(&name).weak().strikethrough()),
                };
                if widgets::named(ui.add(Button::new(face).frame_when_inactive(false)), &name).clicked() {
                    view.switch(column);
                }
            }
        });
    });
}
