//! Formats the numbers of a verification with as many digits as their limits need.

use chrono::DateTime;

use crate::job::verify::{
    Band, ErrorKind, MeasuredChannel, MeasuredQuantity, Measurement, PointResult, ReadingMethod, SeriesKind,
    SeriesResult, Tolerance, Verdict, unit_of,
};
use crate::profile::{Param, Role, parse_number};
use crate::text::{Localize, Localizer, tr};

const MAX_DECIMALS: usize = 17;
const USUAL_DECIMALS: usize = 6;
const NOTHING: &str = "—";

impl Localizer {
    pub fn amount(self, number: String, unit: Option<&str>) -> String {
        match unit.filter(|_| number != NOTHING) {
            Some(unit) => format!("{number} {}", self.unit(unit)),
            None => number,
        }
    }

    /// Gives at most this number of significant digits, with no trailing zeros. The whole part is never cut.
    pub fn significant_digits(self, value: f64, digits: usize) -> String {
        self.rounded_number(value, decimals_for(value.abs(), digits))
    }

    fn rounded_number(self, value: f64, decimals: usize) -> String {
        self.number(round(value, decimals) + 0.0)
    }

    pub fn quantity_text(self, quantity: &MeasuredQuantity) -> String {
        self.amount(self.significant_digits(quantity.value, 6), quantity.unit.as_deref())
    }

    pub fn band_text(self, band: Band, unit: Option<&str>) -> String {
        let end = |value: f64| self.significant_digits(value, 6);
        let text = match (band.from, band.to) {
            (Some(from), Some(to)) => tr!(self, "verify-band", from = end(from), to = end(to)),
            (Some(from), None) => tr!(self, "verify-band-from", from = end(from)),
            (None, Some(to)) => tr!(self, "verify-band-to", to = end(to)),
            (None, None) => NOTHING.to_owned(),
        };
        self.amount(text, unit)
    }

    pub fn error_kind(self, tolerance: &Tolerance, unit: Option<&str>) -> String {
        match tolerance.span.filter(|_| tolerance.kind == ErrorKind::Reduced) {
            Some(span) => tr!(self, "verify-reduced-to", span = self.amount(self.number(span), unit)),
            None => tolerance.kind.tell(self),
        }
    }

    /// Gives `±0.1 %`.
    pub fn error_limit(self, tolerance: &Tolerance, unit: Option<&str>) -> String {
        self.amount(self.limit_figure(tolerance, None, "±"), tolerance.kind.unit(unit))
    }

    /// A calculated limit has four digits, or more if the error beside it is that close.
    fn limit_figure(self, tolerance: &Tolerance, error: Option<f64>, sign: &str) -> String {
        let Some(limit) = tolerance.limit else { return NOTHING.to_owned() };
        let size = error.unwrap_or(0.0).abs();
        let keeps_order = |decimals: &usize| (size > round(limit, *decimals)) == (size > limit);
        let decimals = (decimals_for(limit, 4)..=MAX_DECIMALS).find(keeps_order).unwrap_or(MAX_DECIMALS);
        format!("{sign}{}", self.rounded_number(limit, decimals))
    }

    /// This method and the next two give a figure with no unit, for a table that has the unit in its heading.
    pub fn point_limit_figure(self, result: &PointResult) -> String {
        self.limit_figure(&result.tolerance, result.error, "±")
    }

    pub fn point_error_figure(self, result: &PointResult) -> String {
        self.error_figure(result.error, &result.tolerance, result.verdict, true)
    }

    /// Rounds to a hundredth of the allowed error or finer, so that the error can be recalculated from the printed
    /// values.
    pub fn point_value_figure(self, result: &PointResult, value: Option<f64>) -> String {
        let Some(value) = value else { return NOTHING.to_owned() };
        let allowed = result.reference.and_then(|reference| result.tolerance.allowed(reference));
        let usual = decimals_for(result.tolerance.limit.unwrap_or(0.0), 3);
        let more = error_decimals(result.error.unwrap_or(0.0), &result.tolerance, result.verdict).saturating_sub(usual);
        let mut decimals = allowed.map_or(USUAL_DECIMALS, |allowed| decimals_for(allowed, 3) + more);
        // A value with few digits, as a typed one is, is printed whole.
        if round(value, USUAL_DECIMALS) == value {
            decimals = decimals.max(USUAL_DECIMALS);
        }
        self.rounded_number(value, decimals.min(MAX_DECIMALS))
    }

    pub fn point_limit(self, result: &PointResult) -> String {
        self.amount(self.point_limit_figure(result), result.error_unit())
    }

    pub fn point_error(self, result: &PointResult) -> String {
        self.amount(self.point_error_figure(result), result.error_unit())
    }

    pub fn point_value(self, result: &PointResult, value: Option<f64>) -> String {
        self.amount(self.point_value_figure(result, value), result.unit.as_deref())
    }

    pub fn series_figure(self, series: &SeriesResult) -> String {
        let verdict = series.verdict.unwrap_or(Verdict::Passed);
        let tolerance = Tolerance { limit: series.tolerance.limit.or(series.value), ..series.tolerance };
        self.error_figure(series.value, &tolerance, verdict, series.kind == SeriesKind::Mean)
    }

    pub fn series_value(self, series: &SeriesResult) -> String {
        self.amount(self.series_figure(series), series.error_unit())
    }

    pub fn series_limit(self, series: &SeriesResult) -> String {
        self.amount(self.series_limit_figure(series), series.error_unit())
    }

    pub fn series_limit_figure(self, series: &SeriesResult) -> String {
        self.limit_figure(&series.tolerance, series.value, if series.kind == SeriesKind::Mean { "±" } else { "≤ " })
    }

    /// It has two digits more than its limit, and more still if a failed point would look equal to the limit.
    fn error_figure(self, error: Option<f64>, tolerance: &Tolerance, verdict: Verdict, signed: bool) -> String {
        let Some(error) = error else { return NOTHING.to_owned() };
        let decimals = error_decimals(error, tolerance, verdict);
        let sign = if !signed || round(error, decimals) == 0.0 {
            ""
        } else if error < 0.0 {
            "−"
        } else {
            "+"
        };
        format!("{sign}{}", self.fixed(error.abs(), decimals))
    }

    /// A bare number gets the usual unit. Any other text is kept as it was typed.
    pub fn condition(self, typed: &str, unit: &str) -> String {
        self.amount(typed.trim().to_owned(), parse_number(typed).map(|_| unit))
    }

    /// Gives `Limit, %`, or the name alone if there is no unit.
    pub fn name_with_unit(self, key: &str, unit: Option<&str>) -> String {
        match unit {
            Some(unit) => format!("{}, {}", self.get(key), self.unit(unit)),
            None => self.get(key),
        }
    }

    /// Formats a channel's last sample. A clock whose rise is measured shows its time.
    pub fn live_reading(self, measurement: &Measurement, channel: &MeasuredChannel) -> String {
        let Some(value) = channel.current() else { return self.get("verify-no-sample") };
        let clock = channel.param.role == Some(Role::Clock) && measurement.spec.method == ReadingMethod::Rise;
        match DateTime::from_timestamp(value as i64, 0).filter(|_| clock) {
            Some(time) => self.time(time.naive_utc()),
            None => self.live_value(measurement, channel, Some(value)),
        }
    }

    /// The text has a constant width, and enough decimals to show a small part of a tight limit.
    pub fn live_value(self, measurement: &Measurement, channel: &MeasuredChannel, value: Option<f64>) -> String {
        let Some(value) = value else { return NOTHING.to_owned() };
        let nominal = measurement.nominal();
        let size = nominal.reference.or(channel.current()).unwrap_or(value);
        let decimals = if channel.param.role == Some(Role::Clock) || is_whole_number(&channel.param) {
            0
        } else if measurement.spec.method == ReadingMethod::Rise {
            5
        } else {
            let allowed = measurement.tolerance_at(nominal).allowed(size);
            allowed.map_or(USUAL_DECIMALS, |allowed| decimals_for(allowed, 3)).clamp(2, USUAL_DECIMALS)
        };
        self.amount(self.fixed(value, decimals), unit_of(&channel.param))
    }
}

fn round(value: f64, decimals: usize) -> f64 {
    format!("{value:.decimals$}").parse().unwrap_or(value)
}

/// Returns the decimals that show this number of significant digits of `size`.
fn decimals_for(size: f64, digits: usize) -> usize {
    if size == 0.0 {
        return digits;
    }
    (digits as f64 - 1.0 - (size.log10() + 1e-9).floor()).clamp(0.0, MAX_DECIMALS as f64) as usize
}

fn error_decimals(error: f64, tolerance: &Tolerance, verdict: Verdict) -> usize {
    let limit = tolerance.limit.unwrap_or(0.0);
    let usual = decimals_for(limit, 3);
    let agrees = |decimals: &usize| (round(error.abs(), *decimals) > limit) == (verdict == Verdict::Failed);
    if verdict == Verdict::Undecided { usual } else { (usual..=MAX_DECIMALS).find(agrees).unwrap_or(usual) }
}

fn is_whole_number(param: &Param) -> bool {
    param.kind.int_range().is_some() && param.scale.is_none() && !param.has_fraction()
}
