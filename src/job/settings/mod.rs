//! Reads, compares and loads all the settings of a device.

mod compare;
mod load;
mod resolved;

pub use compare::{ComparedSetting, Comparison};
pub use load::{LoadPlan, SkipReason, SkippedSetting, edits_to_retry, edits_to_undo};
pub use resolved::{ResolvedSettings, SavedParam, Secrets, saved_params};
