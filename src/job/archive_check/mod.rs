//! Compares an archive's stored records with the meter's other data, in order to find a wrong record layout.

mod current;
mod findings;
mod increases;
mod intervals;
mod run;
mod stamps;

pub use findings::{Agreement, ArchiveCheck, CheckedItem, CheckedTopic, NotCheckedReason, Observation};
pub use run::{check_archive, check_stored_archive, download_and_check, download_companions};
