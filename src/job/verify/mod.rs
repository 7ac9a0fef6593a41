//! Verification runs a plan on one or several devices, and makes a protocol for each.
//!
//! A [`Run`] and a [`Measurement`] do no I/O. The caller gives them samples and answers, and saves the run after each
//! step.

mod answers;
mod arithmetic;
mod bus;
mod channel;
mod clock_offset;
mod conditions;
mod details;
mod device_under_test;
mod error;
mod examine;
mod formula;
mod judge;
mod laboratory;
mod mean;
mod measurement;
mod plan;
mod plan_check;
mod plan_error;
mod point;
mod point_result;
mod remarks;
mod report;
mod rise;
mod run;
mod series;
mod software;
mod timing;
mod units;

pub use answers::Answers;
pub use arithmetic::{ErrorKind, Tolerance, Verdict};
pub use bus::VerificationBus;
pub use channel::MeasuredChannel;
pub use conditions::Ambient;
pub use details::{OtherMethod, VerificationKind};
pub use device_under_test::{Conclusion, DeviceUnderTest, ProtocolLine, StepResult, WatchedValue};
pub use error::VerifyError;
pub use examine::{ComparedValue, Examination, examine, examine_between_points};
pub use formula::{Formula, FormulaError};
pub use laboratory::{InstrumentType, Laboratory, Standard, StandardKind};
pub use measurement::{FAULT_PERIOD, Measurement, Phase, TypedValues};
pub use plan::{
    Constant, MAX_REPEATS, MAX_SETPOINTS, Plan, PlanMetadata, Step, StepKind, StepRepeat, blank_expected_values,
};
pub use plan_check::{MAX_INTERVAL_MONTHS, MAX_MEAN_SECONDS};
pub use plan_error::{FormulaField, PlanError, PlanFault};
pub use point::{
    Band, LimitRange, PointSpec, RangeVariable, ReadingMethod, ReferenceSource, Setpoint, SignalSpec, unit_of,
};
pub use point_result::{MeasuredQuantity, NoVerdict, PointResult, ReadingBasis, ValueOrigin};
pub use remarks::{PaperworkRemark, paperwork_remarks};
pub use report::{ReportSummary, VerificationReport};
pub use run::Run;
pub use series::{SeriesKind, SeriesResult};
pub use software::{ExpectedValue, Notation};
pub use timing::Moment;
pub use units::parse_quantity;
