//! Estimates the error that the device's rounding leaves in a stored figure.

use crate::profile::{Param, Type};

/// A device adds up its amounts in single precision, so over a long interval they may be off by this fraction.
const SUM_PRECISION: f64 = 1e-5;

/// Returns the smallest difference that the field can show near this value.
pub fn resolution(field: &Param, value: f64) -> f64 {
    match field.kind {
        // The fraction is a number below 1 in single precision.
        _ if field.has_fraction() => f32::EPSILON.into(),
        Type::F32 => value.abs() * f64::from(f32::EPSILON),
        Type::F64 => value.abs() * f64::EPSILON,
        _ => field.scale.unwrap_or(1.0).abs(),
    }
}

/// Returns the rounding error of one value of the field, which is a reading of a total or an amount.
pub fn rounding(field: &Param, value: f64) -> f64 {
    let counts_whole_hours = field.unit.as_deref() == Some("h") && field.scale.is_none();
    if counts_whole_hours && field.kind.int_range().is_some() {
        0.0
    } else if field.is_total() {
        resolution(field, value)
    } else {
        resolution(field, value).max(value.abs() * SUM_PRECISION)
    }
}
