//! Reads one numeric field from many records without allocating.

use super::{Addressing, Param, Value, decode_bytes};

const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

/// Gives the same as `field.read_field(record).number()`, some twenty times faster for a plain field.
pub struct NumberReader<'a> {
    field: &'a Param,
    /// This is false if the field has a property that only the full decoder knows.
    is_plain: bool,
    /// The stored number is divided by this, if that is how the scale applies.
    divisor: Option<f64>,
    fraction_at: Option<usize>,
}

impl<'a> NumberReader<'a> {
    pub fn new(field: &'a Param) -> Self {
        let is_limited =
            field.min.is_some() || field.max.is_some() || !field.except.is_empty() || field.choices.is_some();
        let is_derived = field.bits.is_some() || field.offset.is_some() || field.exponent.is_some();
        let is_field = field.supported && field.addressing == Addressing::Bytes && field.kind.is_number();
        let divisor = field.scale.map(|scale| (1.0 / scale).round());
        let divides = |divisor: &f64| *divisor > 1.0 && field.scaled(*divisor) == 1.0;
        let fraction_at = field.fraction_span().map(|span| span.start as usize);
        Self { field, fraction_at, is_plain: is_field && !is_limited && !is_derived, divisor: divisor.filter(divides) }
    }

    /// Returns `None` for a value that is absent or suspect.
    pub fn read(&self, record: &[u8]) -> Option<f64> {
        let field = self.field;
        if !self.is_plain {
            return field.read_field(record).number();
        }
        let memory = record.get(usize::from(field.address)..)?.get(..field.kind.bytes())?;
        if field.all_ones_is_absent && memory.iter().all(|byte| *byte == 0xFF) {
            return None;
        }
        let whole = decode_bytes(field.kind, field.order, memory)?;
        let stored = match self.fraction_at {
            None => number(&whole)?,
            Some(at) => {
                let fraction = decode_bytes(field.fraction_kind(), field.order, record.get(at..)?)?;
                let exact = if let Value::F32(float) = whole { f64::from(float) } else { number(&whole)? };
                exact + number(&fraction)?
            }
        };
        let value = match (self.divisor, field.scale) {
            (Some(divisor), _) => stored / divisor,
            (None, Some(_)) => field.scaled(stored),
            (None, None) => stored,
        };
        value.is_finite().then_some(value)
    }
}

fn number(value: &Value) -> Option<f64> {
    let quick = match value {
        Value::F32(float) => shortest_decimal(*float),
        Value::Int(int) => i64::try_from(*int).ok().map(|int| int as f64),
        _ => None,
    };
    quick.or_else(|| slow_number(value))
}

/// It is kept out of line, or else the compiler converts every integer in the slow way too.
#[inline(never)]
fn slow_number(value: &Value) -> Option<f64> {
    value.number()
}

/// Returns the decimal with the fewest digits that reads back as this `f32`, or `None` if it is too small or too large.
fn shortest_decimal(float: f32) -> Option<f64> {
    let size = f64::from(float.abs());
    if size == 0.0 {
        return Some(float.into());
    }
    if !(1e-9..1e15).contains(&size) {
        return None;
    }
    // A binary digit is 0.30103 of a decimal one. The first try has at most six digits, which every f32 keeps.
    let binary_exponent = (size.to_bits() >> 52) as i32 - 1023;
    let first_decimals = 4 - (binary_exponent * 30_103).div_euclid(100_000);
    // A half is rounded up, as it is when the float is printed.
    let round = |scaled: f64| (scaled + 0.5) as i64 as f64;
    for decimals in first_decimals.. {
        let power = POWERS_OF_TEN.get(decimals.unsigned_abs() as usize)?;
        let decimal = if decimals < 0 { round(size / power) * power } else { round(size * power) / power };
        if decimal as f32 == float.abs() {
            return Some(decimal.copysign(float.into()));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::Catalog;

    /// Gives the same numbers on every run.
    fn noise() -> impl Iterator<Item = u32> {
        let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        std::iter::successors(Some(1), next).map(|state| (state >> 32) as u32)
    }

    #[test]
    fn a_float_widens_to_the_number_that_it_prints_as() {
        let typed = noise().take(100_000).map(|number| (number % 100_000_000) as f32 / 1000.0);
        let halves = noise().take(10_000).map(|number| (number % 16_000_000) as f32 / 4.0);
        for float in
            noise().take(200_000).map(f32::from_bits).chain(typed).chain(halves).filter(|float| float.is_finite())
        {
            assert_eq!(number(&Value::F32(float)), Value::F32(float).number(), "{float:e}");
        }
    }

    #[test]
    fn every_shipped_field_reads_as_the_full_decoder_reads_it() {
        let mut bytes = noise().map(|number| number as u8);
        let mut records: Vec<Vec<u8>> = (0..40).map(|_| bytes.by_ref().take(300).collect()).collect();
        records.extend([vec![0; 300], vec![0xFF; 300], vec![1; 9]]);
        for model in Catalog::shipped().iter() {
            for field in model.archives.iter().flat_map(|archive| &archive.fields) {
                let reader = NumberReader::new(field);
                for record in &records {
                    assert_eq!(reader.read(record), field.read_field(record).number(), "{} {}", model.id(), field.id);
                }
            }
        }
    }
}
