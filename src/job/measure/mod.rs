//! Measuring any numeric parameter: statistics, corrections, limits and recording.

mod statistics;

pub use statistics::{LeastShare, Statistics};
