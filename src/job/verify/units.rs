//! Converts a value between two units of one quantity.

use crate::profile::parse_number;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dimension {
    Pressure,
    Volume,
    VolumeFlow,
    Mass,
    MassFlow,
    Energy,
    Length,
    Speed,
    Time,
    Current,
    Frequency,
    Temperature,
    Percentage,
}

struct KnownUnit {
    dimension: Dimension,
    /// This is its size in the smallest usual unit of its quantity, so that most factors are whole numbers.
    size: f64,
    /// The English symbol comes first.
    spellings: &'static [&'static str],
}

const fn unit(dimension: Dimension, size: f64, spellings: &'static [&'static str]) -> KnownUnit {
    KnownUnit { dimension, size, spellings }
}

const UNITS: &[KnownUnit] = &[
    unit(Dimension::Pressure, 1.0, &["Pa", "Па"]),
    unit(Dimension::Pressure, 1e2, &["hPa", "гПа", "mbar", "мбар"]),
    unit(Dimension::Pressure, 1e3, &["kPa", "кПа"]),
    unit(Dimension::Pressure, 1e6, &["MPa", "МПа"]),
    unit(Dimension::Pressure, 1e5, &["bar", "бар"]),
    unit(Dimension::Pressure, 98_066.5, &["kgf/cm²", "кгс/см²"]),
    unit(Dimension::Pressure, 133.322_387_415, &["mmHg", "мм рт. ст."]),
    unit(Dimension::Volume, 1.0, &["l", "L", "л", "dm³", "дм³"]),
    unit(Dimension::Volume, 10.0, &["×10 l", "×10 л"]),
    unit(Dimension::Volume, 1e3, &["m³", "м³"]),
    unit(Dimension::VolumeFlow, 1.0, &["l/h", "л/ч"]),
    unit(Dimension::VolumeFlow, 60.0, &["l/min", "л/мин"]),
    unit(Dimension::VolumeFlow, 3600.0, &["l/s", "л/с"]),
    unit(Dimension::VolumeFlow, 1e3, &["m³/h", "м³/ч"]),
    unit(Dimension::Mass, 1.0, &["kg", "кг"]),
    unit(Dimension::Mass, 1e3, &["t", "т"]),
    unit(Dimension::MassFlow, 1.0, &["kg/h", "кг/ч"]),
    unit(Dimension::MassFlow, 1e3, &["t/h", "т/ч"]),
    unit(Dimension::Energy, 3600.0, &["Wh", "Вт·ч"]),
    unit(Dimension::Energy, 36e3, &["×10 Wh", "×10 Вт·ч"]),
    unit(Dimension::Energy, 36e5, &["kWh", "кВт·ч"]),
    unit(Dimension::Energy, 36e8, &["MWh", "МВт·ч"]),
    unit(Dimension::Energy, 1e6, &["MJ", "МДж"]),
    unit(Dimension::Energy, 1e9, &["GJ", "ГДж"]),
    unit(Dimension::Energy, 4.1868e6, &["Mcal", "Мкал"]),
    unit(Dimension::Energy, 4.1868e9, &["Gcal", "Гкал"]),
    unit(Dimension::Length, 1.0, &["mm", "мм"]),
    unit(Dimension::Length, 10.0, &["cm", "см"]),
    unit(Dimension::Length, 1e3, &["m", "м"]),
    unit(Dimension::Speed, 1.0, &["m/s", "м/с"]),
    unit(Dimension::Speed, 1e3, &["km/s", "км/с"]),
    unit(Dimension::Time, 1.0, &["µs", "мкс"]),
    unit(Dimension::Time, 1e3, &["ms", "мс"]),
    unit(Dimension::Time, 1e6, &["s", "с"]),
    unit(Dimension::Time, 6e7, &["min", "мин"]),
    unit(Dimension::Time, 36e8, &["h", "ч"]),
    unit(Dimension::Current, 1.0, &["mA", "мА"]),
    unit(Dimension::Current, 1e3, &["A", "А"]),
    unit(Dimension::Frequency, 1.0, &["Hz", "Гц"]),
    unit(Dimension::Frequency, 1e3, &["kHz", "кГц"]),
    unit(Dimension::Frequency, 1e6, &["MHz", "МГц"]),
    unit(Dimension::Temperature, 1.0, &["°C", "°С", "C", "С"]),
    unit(Dimension::Percentage, 1.0, &["%"]),
];

/// The case is kept, because mPa and MPa differ by nine orders of magnitude.
fn find(name: &str) -> Option<&'static KnownUnit> {
    let plain = |text: &str| text.replace([' ', '.', '·', '*'], "").replace('³', "3").replace('²', "2");
    let name = plain(name);
    UNITS.iter().find(|unit| unit.spellings.iter().any(|spelling| plain(spelling) == name))
}

/// Returns `None` if the units measure different quantities, or only one of them is given.
pub fn convert(value: f64, from: Option<&str>, to: Option<&str>) -> Option<f64> {
    if from == to {
        return Some(value);
    }
    let from = find(from?)?;
    let to = find(to?)?;
    if from.dimension != to.dimension {
        None
    } else if from.size == to.size {
        Some(value)
    } else {
        Some(value * from.size / to.size)
    }
}

/// Parses a typed number in `unit`. It may be followed by another unit of the same quantity, as in `800 кПа`.
pub fn parse_quantity(text: &str, unit: Option<&str>) -> Option<f64> {
    parse_number(text).or_else(|| {
        let start = text.find(|c: char| c.is_alphabetic() || "°%×".contains(c))?;
        convert(parse_number(&text[..start])?, Some(text[start..].trim()), unit)
    })
}

pub struct FlowUnit {
    pub name: String,
    /// One unit of the total per hour equals this flow.
    pub per_total_unit: f64,
}

pub fn flow_unit_of_total(total: Option<&str>) -> FlowUnit {
    for (amount, flow) in [("m³", "m³/h"), ("t", "t/h")] {
        if let Some(factor) = convert(1.0, total, Some(amount)) {
            return FlowUnit { name: flow.to_owned(), per_total_unit: factor };
        }
    }
    FlowUnit { name: format!("{}/h", total.unwrap_or("1")), per_total_unit: 1.0 }
}

pub fn is_flow(unit: Option<&str>) -> bool {
    unit.and_then(find).is_some_and(|unit| matches!(unit.dimension, Dimension::VolumeFlow | Dimension::MassFlow))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_units_of_one_quantity_are_converted() {
        assert_eq!(convert(10_000.0, Some("l"), Some("m³")), Some(10.0));
        assert_eq!(convert(1.0, Some("Gcal"), Some("GJ")), Some(4.1868));
        assert_eq!(convert(1.0, Some("MPa"), Some("m")), None);
        assert_eq!(convert(1.0, None, Some("m³")), None);
        assert_eq!(parse_quantity("800 кПа", Some("MPa")), Some(0.8));
        assert_eq!(parse_quantity("2,5м3", Some("l")), Some(2500.0));
        assert_eq!(parse_quantity("12 мА", Some("MPa")), None);
    }
}
