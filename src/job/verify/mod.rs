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
pub use details::{Details, Instrument, Laboratory, Standard, StandardKind, VerificationKind};
pub use examine::{SoftwareIdentity, examine};
pub use faults::{LONGEST_INTERVAL_MONTHS, PlanFault, PlanFlaw, VerifyError};
pub use measurement::{EVERY, MeasuredChannel, Measurement, Phase};
pub use plan::{Check, Expected, MAX_REPEATS, Method, Plan, PlanMetadata, Point, Source, Step, StepRepeat};
pub use protocol::{ReportSummary, VerificationReport};
pub use record::{Attempt, Basis, Compared, Conclusion, DeviceUnderTest, Entry, Finding, Measured, Origin};
pub use run::Run;
