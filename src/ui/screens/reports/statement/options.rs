//! Both kinds of statement share these options: the period, the units and the format.

use chrono::Local;
use egui::Ui;

use crate::job::consumption::{HeatUnit, Month, PressureUnit, Units};
use crate::job::statement::{StatementPeriod, StatementRequest};
use crate::report::documents::statement::StatementFormat;
use crate::store::Period;
use crate::text::{Localize, Localizer};
use crate::ui::widgets::{self, PeriodFields, Tone, icons};

/// The list offers this number of months. The arrows lead further back.
const LISTED_MONTHS: i32 = 24;

#[derive(Clone)]
pub struct SheetOptions {
    by_month: bool,
    month: Month,
    dates: PeriodFields,
    units: Units,
    pub format: StatementFormat,
}

fn this_month() -> Month {
    Month::of(Local::now().date_naive())
}

impl SheetOptions {
    /// Dates that the user has typed are kept. Otherwise it offers `month`, or the last month of the calendar.
    pub fn new(dates: PeriodFields, month: Option<Month>) -> Self {
        Self {
            by_month: dates.parse() == Ok(Period::default()),
            month: month.unwrap_or_else(|| this_month().shifted(-1)),
            dates,
            units: Units::default(),
            format: StatementFormat::default(),
        }
    }

    /// Returns `None` while the dates are invalid.
    pub fn request(&self) -> Option<StatementRequest> {
        let period = if self.by_month {
            StatementPeriod::Month(self.month)
        } else {
            StatementPeriod::Dates(self.dates.parse().ok()?)
        };
        Some(StatementRequest { period, units: self.units, ..StatementRequest::default() })
    }

    pub fn show_period(&mut self, t: Localizer, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            let ways = [(true, t.get("statement-by-month")), (false, t.get("statement-by-dates"))];
            widgets::segments(ui, &mut self.by_month, ways);
            if self.by_month {
                self.show_month(t, ui);
            } else {
                self.dates.show(t, ui);
            }
        });
        if !self.by_month
            && let Err(error) = self.dates.parse()
        {
            widgets::message(ui, Tone::Bad, error.tell(t));
        }
    }

    fn show_month(&mut self, t: Localizer, ui: &mut Ui) {
        if widgets::icon_button(ui, icons::EARLIER, &t.get("statement-month-earlier")).clicked() {
            self.month = self.month.shifted(-1);
        }
        let mut months: Vec<_> = (0..LISTED_MONTHS).map(|back| this_month().shifted(-back)).collect();
        if !months.contains(&self.month) {
            months.insert(0, self.month);
        }
        let named = months.into_iter().map(|month| (month, month.tell(t)));
        widgets::dropdown(ui, &t.get("statement-month"), 150.0, &mut self.month, named);
        if widgets::icon_button(ui, icons::LATER, &t.get("statement-month-later")).clicked() {
            self.month = self.month.shifted(1);
        }
    }

    /// A unit is offered only if `has_unit` says that some figure can be given in it.
    pub fn show_output(&mut self, t: Localizer, ui: &mut Ui, has_unit: impl Fn(&str) -> bool) {
        widgets::form(ui, "statement-output", |ui| {
            if has_unit(HeatUnit::Gj.symbol()) {
                let units = [HeatUnit::Gcal, HeatUnit::Gj].map(|unit| (unit, unit.symbol()));
                choose_unit(t, ui, "statement-heat-unit", &mut self.units.heat, units);
            }
            if has_unit(PressureUnit::Mpa.symbol()) {
                let units = [PressureUnit::Mpa, PressureUnit::Kgf].map(|unit| (unit, unit.symbol()));
                choose_unit(t, ui, "statement-pressure-unit", &mut self.units.pressure, units);
            }
            ui.label(t.get("statement-format"));
            let formats = StatementFormat::ALL.map(|format| (format, format.extension().to_uppercase()));
            ui.horizontal(|ui| widgets::segments(ui, &mut self.format, formats));
            ui.end_row();
        });
    }
}

fn choose_unit<U: PartialEq>(t: Localizer, ui: &mut Ui, key: &str, chosen: &mut Option<U>, units: [(U, &str); 2]) {
    ui.label(t.get(key));
    let named = units.map(|(unit, symbol)| (Some(unit), t.unit(symbol).to_owned()));
    ui.horizontal(|ui| {
        widgets::segments(ui, chosen, std::iter::once((None, t.get("statement-own-unit"))).chain(named))
    });
    ui.end_row();
}
