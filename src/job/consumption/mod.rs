//! Calculates consumption from stored records. Statements, the archive viewer and the exports all use it.

mod column;
mod coverage;
mod month;
mod precision;
mod selection;
mod steps;
mod timeline;
mod totals;
mod units;
mod warnings;
mod writes;

pub use column::{Column, Mismatch, Weighting};
pub use coverage::Gap;
pub use month::{Month, ReportTime};
pub use precision::{resolution, rounding};
pub use selection::Consumption;
pub use steps::{Break, BreakCause, TotalReading};
pub use timeline::{Timeline, anchor_of, profile_as_stored};
pub use totals::Totals;
pub use units::{HeatUnit, PressureUnit, Units, conversion, factor_between, unit_factor};
pub use warnings::{FaultCount, Warning};
