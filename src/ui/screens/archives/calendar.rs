//! Draws an archive's days as a strip. A click on a day, or a step to the next bad day, leads to its row in the table.

use chrono::Datelike;
use egui::{Align2, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::job::{ArchiveDay, DayState};
use crate::text::{Localizer, tr};
use crate::ui::widgets::theme::palette;
use crate::ui::widgets::{self, Tone};

const DAY_WIDTH: f32 = 13.0;
const DAY_HEIGHT: f32 = 16.0;
const LABEL_HEIGHT: f32 = 14.0;
/// The name of a month needs the room of this number of days.
const LABEL_DAYS: usize = 5;

pub struct Calendar {
    days: Vec<ArchiveDay>,
    /// The user has gone to the day with this index.
    chosen: Option<usize>,
}

fn state_name(t: Localizer, state: DayState) -> String {
    t.get(match state {
        DayState::Good => "calendar-good",
        DayState::Faulty => "calendar-faulty",
        DayState::Missing => "calendar-missing",
    })
}

impl Calendar {
    pub fn new(days: Vec<ArchiveDay>) -> Self {
        Self { days, chosen: None }
    }

    /// Returns the row of the view that the user has gone to.
    pub fn show(&mut self, t: Localizer, ui: &mut Ui) -> Option<usize> {
        if self.days.len() < 2 {
            return None;
        }
        let wanted = ui.horizontal_top(|ui| {
            let stepped = self.step_buttons(t, ui);
            let area = egui::ScrollArea::horizontal()
                .id_salt(("calendar", self.days[0].date))
                .stick_to_right(true)
                .auto_shrink([false, true]);
            area.show(ui, |ui| self.strip(t, stepped, ui)).inner.or(stepped)
        });
        self.chosen = Some(wanted.inner?);
        Some(self.days[wanted.inner?].row)
    }

    /// Each button goes to the next older day of its kind, and from the oldest back to the newest.
    fn step_buttons(&self, t: Localizer, ui: &mut Ui) -> Option<usize> {
        let mut wanted = None;
        for (state, tone) in [(DayState::Missing, Tone::Bad), (DayState::Faulty, Tone::Warning)] {
            let indexes = || (0..self.days.len()).filter(|index| self.days[*index].state == state);
            let count = indexes().count();
            if count == 0 {
                continue;
            }
            let name = tr!(t, "calendar-step", state = state_name(t, state), count = count);
            if widgets::named(ui.button(tone.text(ui, count.to_string())), &name).on_hover_text(&name).clicked() {
                wanted =
                    indexes().rfind(|index| self.chosen.is_none_or(|chosen| *index < chosen)).or(indexes().next_back());
            }
        }
        wanted
    }

    fn strip(&self, t: Localizer, stepped: Option<usize>, ui: &mut Ui) -> Option<usize> {
        let size = vec2(self.days.len() as f32 * DAY_WIDTH, DAY_HEIGHT + LABEL_HEIGHT);
        let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK);
        let cell = |index: usize| {
            Rect::from_min_size(rect.min + vec2(index as f32 * DAY_WIDTH, 0.0), vec2(DAY_WIDTH - 2.0, DAY_HEIGHT))
        };
        let index_at = |x: f32| (((x - rect.left()) / DAY_WIDTH).max(0.0) as usize).min(self.days.len() - 1);
        if let Some(index) = stepped {
            ui.scroll_to_rect(cell(index), Some(egui::Align::Center));
        }
        let in_view = ui.clip_rect();
        let mut free_from = 0;
        for index in index_at(in_view.left())..=index_at(in_view.right()) {
            let day = &self.days[index];
            draw_day(ui, cell(index), day.state, self.chosen == Some(index));
            let starts_month = index == 0 || self.days[index - 1].date.month() != day.date.month();
            if starts_month && index >= free_from {
                free_from = index + LABEL_DAYS;
                let font = egui::TextStyle::Small.resolve(ui.style());
                ui.painter().text(
                    cell(index).left_bottom(),
                    Align2::LEFT_TOP,
                    day.date.format("%m.%Y"),
                    font,
                    palette(ui).muted,
                );
            }
        }
        let pointed = index_at(response.hover_pos().or(response.interact_pointer_pos())?.x);
        let day = &self.days[pointed];
        response
            .on_hover_text_at_pointer(format!("{}: {}", t.date(day.date), state_name(t, day.state)))
            .clicked()
            .then_some(pointed)
    }
}

/// Each state has its own shape: a low bar, a tall bar, and a crossed frame.
fn draw_day(ui: &Ui, cell: Rect, state: DayState, is_chosen: bool) {
    let palette = palette(ui);
    let painter = ui.painter();
    match state {
        DayState::Good => {
            _ = painter.rect_filled(cell.with_min_y(cell.center().y), 1, palette.good.gamma_multiply(0.6))
        }
        DayState::Faulty => _ = painter.rect_filled(cell, 1, palette.warning),
        DayState::Missing => {
            let stroke = Stroke::new(1.2, palette.bad);
            painter.rect_stroke(cell, 1, stroke, StrokeKind::Inside);
            painter.line_segment([cell.left_top(), cell.right_bottom()], stroke);
            painter.line_segment([cell.left_bottom(), pos2(cell.right(), cell.top())], stroke);
        }
    }
    if is_chosen {
        painter.rect_stroke(cell, 1, Stroke::new(1.5, palette.text), StrokeKind::Middle);
    }
}
