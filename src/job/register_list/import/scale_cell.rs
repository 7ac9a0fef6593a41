//! Parses a scale as a list writes it: `0,1`, `1/10`, `10^-3`, `scale(0.001)`, `1 мВ`, or the name of another register.

use super::mapping::ScaleMeaning;
use crate::profile::parse_number;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum ScaleCell {
    /// This number may be a multiplier, a divisor or an exponent.
    Plain(f64),
    /// This form can only be a multiplier. A unit may follow it.
    Factor(f64, String),
    /// The value is the high word times 10000 plus the low word, which may come first.
    Mod10k { low_word_first: bool },
    /// It can only be the name of the register that holds the exponent.
    Named(String),
}

impl ScaleCell {
    pub fn parse(cell: &str) -> Self {
        Self::of_number(cell).unwrap_or_else(|| Self::Named(cell.to_owned()))
    }

    fn of_number(cell: &str) -> Option<Self> {
        let text: String = cell.to_lowercase().replace('−', "-");
        let factor = |number: f64| Some(Self::Factor(number, String::new()));
        let argument = |name: &str| text.strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')');
        if let Some(reversed) = argument("mod10k").or((text == "mod10k").then_some("")) {
            return Some(Self::Mod10k { low_word_first: reversed.ends_with("true") });
        }
        if let Some(number) = argument("scale") {
            return factor(parse_number(number)?);
        }
        if let Some(decimals) = fixed_decimals(&text) {
            return factor(power_of_ten(-f64::from(decimals))?);
        }
        // Makers write "×10" both for a value that is stored ten times larger and for one that is ten times smaller.
        if let Some(number) =
            parse_number(text.trim_start_matches(['*', '×', 'x', 'х'])).filter(|_| !text.starts_with("0x"))
        {
            return Some(Self::Plain(number));
        }
        if let Some(power) = text.strip_prefix("10^").or(text.strip_prefix("10**")) {
            return factor(power_of_ten(parse_number(power.trim_matches(['(', ')']))?)?);
        }
        if let Some((above, below)) = text.split_once(['/', '÷']).filter(|(_, below)| parse_number(below).is_some()) {
            let above = if ["", "x"].contains(&above.trim()) { 1.0 } else { parse_number(above)? };
            return factor(above / parse_number(below)?);
        }
        number_and_unit(cell).map(|(number, unit)| Self::Factor(number, unit.to_owned()))
    }
}

/// `FIX2` is a number with two decimals.
pub(super) fn fixed_decimals(cell: &str) -> Option<u8> {
    cell.to_lowercase().strip_prefix("fix")?.trim().parse().ok()
}

/// Splits `0.01A` or `1 мВ`.
pub(super) fn number_and_unit(cell: &str) -> Option<(f64, &str)> {
    let unit = cell.trim_start_matches(|c: char| c.is_ascii_digit() || ".,".contains(c));
    let number = parse_number(&cell[..cell.len() - unit.len()]).filter(|number| *number > 0.0)?;
    let unit = unit.trim();
    let is_unit = unit.starts_with(|c: char| c.is_alphabetic() || "°%℃".contains(c))
        && !unit.contains(|c: char| " =;".contains(c) || c.is_ascii_digit() && c != '3')
        && !["x", "х"].contains(&unit);
    is_unit.then_some((number, unit))
}

fn power_of_ten(power: f64) -> Option<f64> {
    // The parser gives the nearest number to 0.001, which repeated multiplication does not.
    format!("1e{power}").parse().ok().filter(|_| power.abs() <= 20.0)
}

pub(super) fn is_power_of_ten(number: f64) -> bool {
    power_of_ten(number.log10().round()) == Some(number)
}

impl ScaleMeaning {
    /// Returns the multiplier that a plain number stands for.
    pub(super) fn multiplier(self, number: f64) -> Option<f64> {
        let multiplier = match self {
            Self::Multiplier => number,
            Self::Divisor => 1.0 / number,
            Self::Exponent => power_of_ten(number)?,
            Self::Decimals => power_of_ten(-number)?,
        };
        multiplier.is_normal().then_some(multiplier)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_writing_a_scale() {
        for cell in ["1/1000", "/1000", "x/1000", "10^-3", "scale(0.001)", "FIX3"] {
            assert_eq!(ScaleCell::parse(cell), ScaleCell::Factor(0.001, String::new()), "{cell}");
        }
        assert_eq!(ScaleCell::parse("*10"), ScaleCell::Plain(10.0));
        assert_eq!(ScaleCell::parse("0,1 мВ"), ScaleCell::Factor(0.1, "мВ".into()));
        assert_eq!(ScaleCell::parse("mod10k(True)"), ScaleCell::Mod10k { low_word_first: true });
        assert_eq!(ScaleCell::parse("A_SF"), ScaleCell::Named("A_SF".into()));
        assert_eq!(["1/min", "0=Open", "0-100%", "1", "3 phases on"].map(number_and_unit), [None; 5]);
    }
}
