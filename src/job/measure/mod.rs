//! Measures any numeric parameter: computes statistics, checks limits, records, and keeps the data of a plot.

mod alarms;
mod averaging;
mod live_stats;
mod missed_samples;
mod quantities;
mod recorder;
mod series;
mod statistics;
#[cfg(test)]
pub mod tests;
mod traces;

pub use alarms::Alarms;
pub use averaging::Averaging;
pub use live_stats::{LiveRow, LiveStats};
pub use missed_samples::{MissedSamples, SleepCounter};
pub use quantities::{Quantities, chosen, measurable, polled, quantities, read_row};
pub use recorder::{Recorder, RecordingPlan, reset_maxima};
pub use statistics::Statistics;
pub use traces::{Traces, seconds_of, time_at};

pub use crate::store::measuring::{Alarm, AlarmSide, MinValidPercent};
