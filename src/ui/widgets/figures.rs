//! Draws a table with a name at the left of each row and numbers after it.

use egui::{RichText, Ui, WidgetText};

use super::controls;
use super::theme::ROW;

const MIN_NAME_WIDTH: f32 = 190.0;
const MAX_NAME_WIDTH: f32 = 380.0;
const UNIT_WIDTH: f32 = 46.0;
const MIN_NUMBER_WIDTH: f32 = 62.0;

pub struct Figures {
    /// The headings are those of the name, of the unit, and then of each number.
    pub headings: Vec<String>,
    /// Each row has a unit and its numbers.
    pub rows: Vec<(String, Vec<WidgetText>)>,
}

impl Figures {
    /// `name` fills the first cell of a row. A number is never cut short: the table scrolls sideways instead.
    pub fn show(
        self,
        ui: &mut Ui,
        id: impl std::hash::Hash + std::fmt::Debug + Copy,
        mut name: impl FnMut(&mut Ui, usize),
    ) {
        let [name_heading, unit_heading, headings @ ..] = &self.headings[..] else { return };
        let heading = |text: &String| RichText::new(text).small().weak();
        // Widths depend on the number of digits and not on their shapes, so that the columns stay still while the
        // values change.
        let width = |(at, heading): (usize, &String)| {
            let digits =
                self.rows.iter().filter_map(|(_, numbers)| numbers.get(at)).map(|text| text.text().chars().count());
            (digits.max().unwrap_or(0) as f32 * 8.8).max(heading.chars().count() as f32 * 7.6).max(MIN_NUMBER_WIDTH)
        };
        let mut widths: Vec<f32> = headings.iter().enumerate().map(width).collect();
        // The widths are remembered, so that a column does not narrow when a value loses a digit.
        let memory = ui.make_persistent_id((id, &self.headings, self.rows.len()));
        let before: Vec<f32> = ui.data(|data| data.get_temp(memory)).unwrap_or_default();
        for (width, before) in widths.iter_mut().zip(before) {
            *width = width.max(before);
        }
        ui.data_mut(|data| data.insert_temp(memory, widths.clone()));
        let used = widths.iter().chain([&UNIT_WIDTH]).map(|width| width + ui.spacing().item_spacing.x).sum::<f32>();
        let name_width = (ui.available_width() - used - 8.0).clamp(MIN_NAME_WIDTH, MAX_NAME_WIDTH);
        egui::ScrollArea::horizontal().id_salt(id).show(ui, |ui| {
            let all = [name_width, UNIT_WIDTH].into_iter().chain(widths);
            let table = controls::fixed_table(ui, id, all).vscroll(false).auto_shrink([false, true]);
            let table = table.header(ROW - 6.0, |mut row| {
                for text in [name_heading, unit_heading] {
                    _ = row.col(|ui| _ = ui.label(heading(text)));
                }
                for text in headings.iter() {
                    _ = row.col(|ui| _ = controls::right_aligned(ui, heading(text)));
                }
            });
            table.body(|mut body| {
                for (at, (unit, numbers)) in self.rows.iter().enumerate() {
                    body.row(ROW - 3.0, |mut row| {
                        row.col(|ui| name(ui, at));
                        row.col(|ui| _ = controls::truncated(ui, RichText::new(unit).weak()));
                        for number in numbers.iter() {
                            _ = row.col(|ui| _ = controls::right_aligned(ui, number.clone()));
                        }
                    });
                }
            });
        });
    }
}
