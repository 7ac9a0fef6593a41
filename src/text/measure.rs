//! Describes measured quantities, their values and their alarms.

use chrono::NaiveDateTime;

use super::{Localize, Localizer, message_keys, tr};
use crate::job::measure::{Alarm, AlarmSide};
use crate::store::measuring::{BadChannel, Channel, Figure, Quantity, SampleSummary, SeriesColumn};

/// This is shown in place of a missing number.
const NO_NUMBER: &str = "—";

impl Localizer {
    /// Prefers the name that the user gave. A corrected value is always marked as corrected.
    pub fn quantity(self, quantity: &Quantity) -> String {
        let name = quantity.channel.name.as_deref().unwrap_or(self.label(&quantity.name));
        match quantity.channel.correction {
            Some(_) => tr!(self, "measure-corrected", name = name),
            None if quantity.raw => tr!(self, "measure-raw", name = name),
            None => name.to_owned(),
        }
    }

    /// The text is empty if the quantity has no unit.
    pub fn quantity_unit(self, quantity: &Quantity) -> &str {
        quantity.channel.unit.as_deref().or(quantity.unit.as_deref().map(|unit| self.unit(unit))).unwrap_or_default()
    }

    pub fn column_name(self, column: &SeriesColumn) -> String {
        let name = self.quantity(&column.quantity);
        column.figure.map_or(name.clone(), |figure| format!("{name}: {}", figure.tell(self).to_lowercase()))
    }

    /// Gives a text such as `Level: mean, m`.
    pub fn column_heading(self, column: &SeriesColumn) -> String {
        match self.quantity_unit(&column.quantity) {
            "" => self.column_name(column),
            unit => format!("{}, {unit}", self.column_name(column)),
        }
    }

    /// Formats the value with the number of decimals that the user chose.
    pub fn measured(self, quantity: &Quantity, value: Option<f64>) -> String {
        match (value, quantity.channel.decimals) {
            (None, _) => NO_NUMBER.to_owned(),
            (Some(value), Some(decimals)) => self.fixed(value, decimals.into()),
            (Some(value), None) => self.brief(value),
        }
    }

    /// Formats the time to the millisecond.
    pub fn instant(self, time: NaiveDateTime) -> String {
        let fraction = self.fixed(f64::from(time.and_utc().timestamp_subsec_millis()) / 1000.0, 3);
        self.time(time) + fraction.trim_start_matches('0')
    }

    /// Returns the headings of [`Self::summary`].
    pub fn summary_headings(self) -> [String; 6] {
        ["measure-mean", "measure-min", "measure-max", "measure-departure", "measure-deviation", "measure-share"]
            .map(|key| self.get(key))
    }

    pub fn summary(self, quantity: &Quantity, summary: &SampleSummary) -> [String; 6] {
        let SampleSummary { mean, min, max, departure, deviation, share, .. } = *summary;
        let [mean, min, max, departure, deviation] =
            [mean, min, max, departure, deviation].map(|value| self.measured(quantity, value));
        // The share is rounded down, so that 100 % means that no sample is missing.
        let share = share.map_or(NO_NUMBER.to_owned(), |share| self.fixed((share * 10.0).floor() / 10.0, 1));
        [mean, min, max, departure, deviation, share]
    }
}

message_keys!(Figure {
    Mean => "measure-mean",
    Current => "measure-current",
    Min => "measure-min",
    Max => "measure-max",
});

/// Gives a text such as `Pressure P1: up to 0.712 MPa, above the limit of 0.7`.
impl Localize for Alarm {
    fn tell(&self, t: Localizer) -> String {
        let rounded = t.measured(&self.quantity, Some(self.worst));
        // A value beyond its limit must not be rounded to the limit itself.
        let on_limit = rounded == t.measured(&self.quantity, Some(self.limit));
        let number = if on_limit { t.number(self.worst) } else { rounded };
        let value = format!("{number} {}", t.quantity_unit(&self.quantity));
        let name = t.quantity(&self.quantity);
        let value = value.trim_end();
        let limit = t.number(self.limit);
        let key = match self.side {
            AlarmSide::Below => "alarm-below",
            AlarmSide::Above => "alarm-above",
        };
        let text = tr!(t, key, name = name, value = value, limit = limit);
        if self.cut_short { tr!(t, "alarm-cut-short", alarm = text) } else { text }
    }
}

impl Localize for BadChannel {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NotFinite => t.get("channel-not-finite"),
            Self::Decimals => tr!(t, "channel-bad-decimals", most = Channel::MAX_DECIMALS),
            Self::Window => tr!(t, "channel-bad-window", most = *Channel::WINDOWS_S.end()),
            Self::LimitsCrossed => t.get("channel-limits-crossed"),
            Self::Degree => tr!(t, "channel-bad-degree", most = Channel::MAX_DEGREE),
            Self::NegativeTolerance => t.get("channel-negative-tolerance"),
            Self::ThresholdWithoutLimits => t.get("channel-threshold-limits"),
        }
    }
}
