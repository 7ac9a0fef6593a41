//! Verification: a plan, its run on one or several devices, and the protocols that come of it.
//!
//! A [`Run`] and a [`Measurement`] do no I/O. A front feeds them samples and answers, and saves the run after each step.

mod answers;
mod arithmetic;
mod bus;
mod details;
mod examine;
mod faults;
mod measurement;
mod plan;
mod protocol;
mod record;
mod run;

pub use answers::{Answers, Reply};
pub use arithmetic::{ErrorKind, Tolerance, Verdict};
pub use bus::Bus;
pub use details::{Details, Instrument, Laboratory, Occasion, Standard, StandardKind};
pub use examine::{Examined, examine};
pub use faults::{LONGEST_INTERVAL_MONTHS, Obstacle, PlanFault, PlanFlaw};
pub use measurement::{Channel, EVERY, Measurement, Phase};
pub use plan::{Check, Expected, MOST_REPEATS, Papers, Plan, Point, Source, Step, Taken, Turn};
pub use protocol::{Protocol, Summary};
pub use record::{Attempt, Basis, Compared, Conclusion, Entry, Finding, Measured, Origin, Subject};
pub use run::Run;
