//! Formats numbers, times and units as each language writes them.

use std::fmt::{Display, LowerExp};
use std::time::Duration;

use chrono::{NaiveDate, NaiveDateTime};

use super::{Lang, Localizer, tr};

/// A unit that is not here is shown as the profile writes it.
const RUSSIAN_UNITS: [(&str, &str); 46] = [
    ("GJ", "ГДж"),
    ("GJ/h", "ГДж/ч"),
    ("GJ/t", "ГДж/т"),
    ("Gcal", "Гкал"),
    ("Gcal/h", "Гкал/ч"),
    ("Gcal/min", "Гкал/мин"),
    ("Hz", "Гц"),
    ("MHz", "МГц"),
    ("MJ", "МДж"),
    ("MPa", "МПа"),
    ("Mcal", "Мкал"),
    ("Mcal/t", "Мкал/т"),
    ("V", "В"),
    ("Wh", "Вт·ч"),
    ("cSt", "сСт"),
    ("h", "ч"),
    ("kJ/kg", "кДж/кг"),
    ("kPa", "кПа"),
    ("kW", "кВт"),
    ("kWh", "кВт·ч"),
    ("kg", "кг"),
    ("kg/m³", "кг/м³"),
    ("kgf/cm²", "кгс/см²"),
    ("km/s", "км/с"),
    ("l", "л"),
    ("l/pulse", "л/имп"),
    ("m", "м"),
    ("m/s", "м/с"),
    ("mA", "мА"),
    ("min", "мин"),
    ("mm", "мм"),
    ("ms", "мс"),
    ("m³", "м³"),
    ("m³/h", "м³/ч"),
    ("m³/min", "м³/мин"),
    ("m³/pulse", "м³/имп"),
    ("pulse/l", "имп/л"),
    ("s", "с"),
    ("t", "т"),
    ("t/h", "т/ч"),
    ("t/min", "т/мин"),
    ("µAh", "мкА·ч"),
    ("µs", "мкс"),
    ("×10 Wh", "×10 Вт·ч"),
    ("×10 l", "×10 л"),
    ("Ω", "Ом"),
];

impl Localizer {
    /// Gives the shortest form that reads back as the same number.
    pub fn number<F: Copy + Display + LowerExp + Into<f64>>(self, number: F) -> String {
        let size = number.into().abs();
        self.decimal_mark(if size != 0.0 && size.is_finite() && !(1e-7..1e16).contains(&size) {
            format!("{number:e}")
        } else {
            number.to_string()
        })
    }

    pub fn fixed(self, number: f64, decimals: usize) -> String {
        if number.abs() >= 1e16 {
            return self.number(number);
        }
        let text = format!("{number:.decimals$}");
        // A number that rounds to zero has no sign.
        self.decimal_mark(if text.bytes().all(|byte| b"-0.".contains(&byte)) { text.replace('-', "") } else { text })
    }

    /// Gives three decimals, or four significant digits if that is more, so that a changing value keeps its width.
    pub fn brief(self, number: f64) -> String {
        match number.abs() {
            size if size == 0.0 || size >= 1.0 => self.fixed(number, 3),
            size if size >= 1e-5 => self.fixed(number, (3.0 - size.log10().floor()) as usize),
            _ => self.decimal_mark(format!("{number:.3e}")),
        }
    }

    fn decimal_mark(self, text: String) -> String {
        if self.0 == Lang::Ru { text.replace('.', ",") } else { text }
    }

    pub fn date(self, date: NaiveDate) -> String {
        date.format(if self.0 == Lang::Ru { "%d.%m.%Y" } else { "%Y-%m-%d" }).to_string()
    }

    pub fn time(self, time: NaiveDateTime) -> String {
        format!("{} {}", self.date(time.date()), time.format("%H:%M:%S"))
    }

    /// Formats a date and a time without seconds.
    pub fn minute(self, time: NaiveDateTime) -> String {
        format!("{} {}", self.date(time.date()), time.format("%H:%M"))
    }

    /// Gives up to six decimals, without trailing zeros.
    pub fn figure(self, number: f64) -> String {
        let rounded = format!("{number:.6}").parse().unwrap_or(number);
        self.number(if rounded == 0.0 { 0.0 } else { rounded })
    }

    pub fn unit(self, unit: &str) -> &str {
        let russian = RUSSIAN_UNITS.iter().find(|(english, _)| *english == unit).filter(|_| self.0 == Lang::Ru);
        russian.map_or(unit, |(_, russian)| russian)
    }

    /// Formats a duration in its two largest units.
    pub fn duration(self, time: Duration) -> String {
        let seconds = time.as_secs();
        match seconds {
            0..60 => tr!(self, "span-seconds", s = seconds),
            60..3600 => tr!(self, "span-minutes", m = seconds / 60, s = seconds % 60),
            3600..86_400 => tr!(self, "span-hours", h = seconds / 3600, m = seconds % 3600 / 60),
            _ => tr!(self, "span-days", d = seconds / 86_400, h = seconds % 86_400 / 3600),
        }
    }

    /// Gives a text such as `+4 s`.
    pub fn shift(self, seconds: i64) -> String {
        let sign = ["−", "", "+"][(seconds.signum() + 1) as usize];
        format!("{sign}{}", self.duration(Duration::from_secs(seconds.unsigned_abs())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_shows_its_shortest_exact_form_with_the_languages_mark() {
        assert_eq!(Localizer(Lang::Ru).number(0.1f32), "0,1");
        assert_eq!(Localizer(Lang::En).number(f32::MAX), "3.4028235e38");
        assert_eq!(
            [12.5, 0.62134, 0.000_012_34, -0.0].map(|number| Localizer(Lang::En).brief(number)),
            ["12.500", "0.6213", "0.00001234", "0.000"]
        );
    }

    #[test]
    fn a_large_f32_is_not_padded_with_digits_that_it_lacks() {
        let flow = crate::tests::model("adi").param("flow").unwrap().clone();
        let shown = |float| {
            Localizer(Lang::En).brief_reading(&flow, &crate::profile::Reading::Good(crate::profile::Value::F32(float)))
        };
        assert_eq!([12.5, 20_000.25, 640_868.9, 2_517_878.3].map(shown), ["12.500", "20000.25", "640868.9", "2517878"]);
    }

    #[test]
    fn every_shipped_unit_has_its_russian() {
        for model in crate::profile::Catalog::shipped().iter() {
            let fields = model.archives.iter().flat_map(|archive| &archive.fields);
            for unit in model.params.iter().chain(fields).filter_map(|param| param.unit.as_deref()) {
                assert!(Localizer(Lang::Ru).unit(unit) != unit || ["%", "°C"].contains(&unit), "{unit}");
            }
        }
    }
}
