//! Holding an archive's stored records against all else that the meter tells. This is how a wrong layout is found.

mod current;
mod findings;
mod increases;
mod intervals;
mod run;
mod stamps;

pub use findings::{Agreement, ArchiveCheck, CheckedItem, CheckedTopic, NotCheckedReason, Observation};
pub use run::{check_archive, check_stored_archive, download_and_check, download_companions};
