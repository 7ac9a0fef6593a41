//! Parses the ambient conditions of a verification, and checks them against plausible values and the method's limits.

use serde::{Deserialize, Serialize};

use super::point::Band;
use super::units::parse_quantity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ambient {
    Temperature,
    Pressure,
    Humidity,
}

/// A band with no ends allows anything.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, default)]
pub struct AllowedConditions {
    pub temperature: Band,
    pub pressure: Band,
    pub humidity: Band,
}

impl Ambient {
    pub const ALL: [Self; 3] = [Self::Temperature, Self::Pressure, Self::Humidity];

    /// A number that is typed without a unit is in this unit.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Temperature => "°C",
            Self::Pressure => "kPa",
            Self::Humidity => "%",
        }
    }

    /// A value outside this band is a typing mistake in any place where people work.
    pub fn plausible(self) -> Band {
        let (from, to) = match self {
            Self::Temperature => (-50.0, 60.0),
            Self::Pressure => (60.0, 115.0),
            Self::Humidity => (1.0, 100.0),
        };
        Band { from: Some(from), to: Some(to) }
    }

    /// Returns the value of `21,5` or `745 мм рт. ст.`, or both ends of `20…22` or `20 ± 2`. Other text gives no
    /// values.
    pub fn values_in(self, typed: &str) -> Vec<f64> {
        let typed = typed.replace(['(', ')'], " ");
        let typed = typed.trim().trim_start_matches("от").trim_start_matches("from");
        let parse = |text: &str| parse_quantity(text, Some(self.unit()));
        if let Some(value) = parse(typed) {
            return vec![value];
        }
        for separator in ["…", "...", "..", "÷", "–", "—", "до", "to", "±", "-"] {
            let Some((first, second)) = typed.rsplit_once(separator) else { continue };
            // A unit after the second number also belongs to the first.
            let unit = second.trim_start_matches(|c: char| c.is_ascii_digit() || " ,.+-−".contains(c));
            let first = parse(&format!("{first} {unit}")).or_else(|| parse(first));
            match (first, parse(second)) {
                (Some(middle), Some(spread)) if separator == "±" => return vec![middle - spread, middle + spread],
                (Some(first), Some(second)) => return vec![first, second],
                _ => {}
            }
        }
        Vec::new()
    }
}

impl AllowedConditions {
    /// Returns `None` if the method does not limit it.
    pub fn band(&self, ambient: Ambient) -> Option<Band> {
        let band = match ambient {
            Ambient::Temperature => self.temperature,
            Ambient::Pressure => self.pressure,
            Ambient::Humidity => self.humidity,
        };
        (band != Band::default()).then_some(band)
    }

    pub fn band_mut(&mut self, ambient: Ambient) -> &mut Band {
        match ambient {
            Ambient::Temperature => &mut self.temperature,
            Ambient::Pressure => &mut self.pressure,
            Ambient::Humidity => &mut self.humidity,
        }
    }

    /// A condition that the method limits must be given as a number within its band.
    pub fn allows(&self, ambient: Ambient, typed: &str) -> bool {
        let values = ambient.values_in(typed);
        self.band(ambient).is_none_or(|band| !values.is_empty() && values.iter().all(|value| band.contains(*value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_condition_is_read_with_its_unit_or_as_a_range() {
        for (typed, values) in [
            ("21,5", &[21.5][..]),
            ("-5 °С", &[-5.0]),
            ("20-22", &[20.0, 22.0]),
            ("от 20 до 22 °C", &[20.0, 22.0]),
            ("(20 ± 2) °C", &[18.0, 22.0]),
            ("комнатная", &[]),
        ] {
            assert_eq!(Ambient::Temperature.values_in(typed), values, "{typed}");
        }
        assert_eq!(Ambient::Pressure.values_in("990…1000 гПа"), [99.0, 100.0]);
        assert!((Ambient::Pressure.values_in("750 мм рт.ст.")[0] - 99.99).abs() < 0.01);
    }
}
