//! Converts between the units of one quantity.

use crate::profile::Param;

/// Heat meters use the international table calorie.
const GJ_IN_GCAL: f64 = 4.1868;
const MPA_IN_KGF_CM2: f64 = 0.098_066_5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dimension {
    Heat,
    /// It is separate from heat, so that a choice of Gcal does not convert an electricity meter's figures.
    Electricity,
    Pressure,
    Volume,
    Mass,
    Time,
}

/// Each unit has its size in the first unit of its dimension.
const UNITS: [(&str, Dimension, f64); 19] = [
    ("GJ", Dimension::Heat, 1.0),
    ("MJ", Dimension::Heat, 0.001),
    ("Gcal", Dimension::Heat, GJ_IN_GCAL),
    ("Mcal", Dimension::Heat, GJ_IN_GCAL / 1000.0),
    ("Wh", Dimension::Electricity, 1.0),
    ("×10 Wh", Dimension::Electricity, 10.0),
    ("kWh", Dimension::Electricity, 1000.0),
    ("MPa", Dimension::Pressure, 1.0),
    ("kPa", Dimension::Pressure, 0.001),
    ("bar", Dimension::Pressure, 0.1),
    ("kgf/cm²", Dimension::Pressure, MPA_IN_KGF_CM2),
    ("l", Dimension::Volume, 1.0),
    ("×10 l", Dimension::Volume, 10.0),
    ("m³", Dimension::Volume, 1000.0),
    ("kg", Dimension::Mass, 1.0),
    ("t", Dimension::Mass, 1000.0),
    ("s", Dimension::Time, 1.0),
    ("min", Dimension::Time, 60.0),
    ("h", Dimension::Time, 3600.0),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum HeatUnit {
    Gcal,
    Gj,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum PressureUnit {
    Mpa,
    #[value(alias = "kgf/cm2", alias = "kgf/cm²")]
    Kgf,
}

/// Holds the user's choice of units. With no choice, a figure stays in the meter's own unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Units {
    pub heat: Option<HeatUnit>,
    pub pressure: Option<PressureUnit>,
}

impl HeatUnit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Gcal => "Gcal",
            Self::Gj => "GJ",
        }
    }
}

impl PressureUnit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Mpa => "MPa",
            Self::Kgf => "kgf/cm²",
        }
    }
}

impl Units {
    /// Returns the chosen unit for a figure in this unit, with the factor that converts to it.
    pub fn chosen_for(self, unit: &str) -> Option<(&'static str, f64)> {
        let chosen = [self.heat.map(HeatUnit::symbol), self.pressure.map(PressureUnit::symbol)];
        chosen.into_iter().flatten().find_map(|symbol| Some((symbol, unit_factor(unit, symbol)?)))
    }
}

/// Returns the factor that converts from `from` to `to`, or `None` if they measure different things.
pub fn unit_factor(from: &str, to: &str) -> Option<f64> {
    if from == to {
        return Some(1.0);
    }
    let find = |unit| UNITS.iter().find(|(symbol, ..)| *symbol == unit);
    let (_, from_dimension, from_size) = find(from)?;
    let (_, to_dimension, to_size) = find(to)?;
    (from_dimension == to_dimension).then(|| from_size / to_size)
}

/// Returns the factor from one field's unit to another's. If only one has a unit, they may measure different things.
pub fn conversion(from: &Param, to: &Param) -> Option<f64> {
    factor_between(from, to).filter(|_| from.unit.is_some() == to.unit.is_some())
}

/// Works as [`conversion`] for two fields that are known to measure the same thing, so one may lack a unit.
pub fn factor_between(from: &Param, to: &Param) -> Option<f64> {
    match (&from.unit, &to.unit) {
        (Some(from), Some(to)) => unit_factor(from, to),
        _ => Some(1.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_converts_only_what_it_measures() {
        let units = Units { heat: Some(HeatUnit::Gj), pressure: Some(PressureUnit::Kgf) };
        assert_eq!(units.chosen_for("Gcal"), Some(("GJ", 4.1868)));
        let (symbol, factor) = units.chosen_for("MPa").unwrap();
        assert_eq!((symbol, format!("{factor:.4}").as_str()), ("kgf/cm²", "10.1972"));
        assert_eq!([units.chosen_for("Wh"), units.chosen_for("m³"), units.chosen_for("?")], [None; 3]);
    }
}
