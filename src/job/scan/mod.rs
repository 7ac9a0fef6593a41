//! Finding what is on a line, with harmless reads only.

mod finding;
mod plan;
mod probes;
mod scanner;

pub use finding::{Advance, Find, Kind, News, Sign, Summary};
pub use plan::{BadPlan, Plan};
pub use scanner::scan;
