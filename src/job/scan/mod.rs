//! Finds the devices on a line, with harmless reads only.

mod events;
mod find_first;
mod plan;
mod probes;
mod scanner;
#[cfg(test)]
mod tests;

pub use events::{FoundDevice, FoundKind, ScanEvent, ScanProgress, ScanSummary, ScanWarning};
pub use find_first::find_first;
pub use plan::{BadScanPlan, ScanPlan};
pub use scanner::scan;
