//! Finding what is on a line, with harmless reads only.

mod events;
mod plan;
mod probes;
mod scanner;

pub use events::{FoundDevice, FoundKind, ScanEvent, ScanProgress, ScanSummary, ScanWarning};
pub use plan::{BadScanPlan, ScanPlan};
pub use scanner::scan;
