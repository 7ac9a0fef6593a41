//! Draws fields for a period of dates.

use chrono::{Datelike, Days, Local, Months};
use egui::Ui;

use super::{controls, icons};
use crate::store::Period;
use crate::text::Localizer;

/// Holds the two ends of a period as the user types them, and offers the usual periods in a menu.
#[derive(Clone, Default)]
pub struct PeriodFields {
    from: String,
    to: String,
}

impl PeriodFields {
    pub fn parse(&self) -> Result<Period, crate::store::BadPeriod> {
        Period::parse(&self.from, &self.to)
    }

    pub fn show(&mut self, t: Localizer, ui: &mut Ui) {
        ui.menu_button(format!("{} {}", t.get("period-title"), icons::UNFOLDED), |ui| {
            let today = Local::now().date_naive();
            let month = today - Days::new(today.day0().into());
            let usual = [
                ("period-all", None, None),
                ("period-today", Some(today), None),
                ("period-week", Some(today - Days::new(6)), None),
                ("period-month", Some(month), None),
                ("period-last-month", Some(month - Months::new(1)), month.pred_opt()),
            ];
            for (key, from, to) in usual {
                if controls::menu_choice(ui.button(t.get(key)), ui) {
                    [self.from, self.to] = [from, to].map(|date| date.map(|date| t.date(date)).unwrap_or_default());
                }
            }
        });
        for (key, typed) in [("period-from", &mut self.from), ("period-to", &mut self.to)] {
            let field = controls::field(ui, &t.get(key), typed, &t.get(key), 110.0);
            if Period::parse(typed, "").is_err() {
                controls::mark_refused(ui, &field);
            }
        }
    }
}
