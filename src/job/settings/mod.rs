//! Settings as a whole: reading them, comparing them, and loading them into a device.

mod compare;
mod load;
mod setup;

pub use compare::{Comparison, Pair};
pub use load::{Load, Misfit, Unloaded, edits_to_retry, edits_to_undo};
pub use setup::{Place, Secrets, Setup, places};
