//! The result of one attempt at one point holds all its names and units, so it can be printed without a profile.

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::arithmetic::{Tolerance, Verdict};
use super::point::{Band, PointValues};
use crate::device::Identity;
use crate::profile::Label;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct PointResult {
    pub quantity: Label,
    pub unit: Option<String>,
    pub reading: Option<f64>,
    pub basis: ReadingBasis,
    pub reference: Option<f64>,
    /// It is `None` if the reference was typed.
    pub origin: Option<ValueOrigin>,
    pub tolerance: Tolerance,
    pub error: Option<f64>,
    pub verdict: Verdict,
    /// This is the resolution of the total, if that is over a tenth of the allowed error.
    pub coarse: Option<f64>,
    /// This is the applied signal, if the reference was calculated from one.
    #[serde(default)]
    pub signal: Option<MeasuredQuantity>,
    #[serde(default)]
    pub flow: Option<MeasuredQuantity>,
    #[serde(default)]
    pub pour: Option<PourRecord>,
    /// The timing of the readings can have changed the error by up to this amount, in the error's unit.
    #[serde(default)]
    pub uncertainty: f64,
    #[serde(default)]
    pub no_verdict: Option<NoVerdict>,
    /// It has no verdict of its own, because it goes into the mean of its point.
    #[serde(default)]
    pub in_mean: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename = "Quantity")]
pub struct MeasuredQuantity {
    pub value: f64,
    pub unit: Option<String>,
}

/// A reading was calculated from these figures.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq)]
pub enum ReadingBasis {
    Mean { good: u64, missing: u64, deviation: Option<f64> },
    Rise { start: Option<f64>, stop: Option<f64> },
    Clock,
    Typed,
}

/// This records the timing of a rise.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq)]
pub struct PourRecord {
    /// This is the time from Start to Stop.
    pub seconds: Option<f64>,
    /// The two totals were read at these times.
    pub start_time: Option<NaiveDateTime>,
    pub stop_time: Option<NaiveDateTime>,
    /// The device's interval differs from the reference's by at most this number of seconds.
    pub skew: Option<f64>,
    /// These are the totals of a reference that is read, in its own unit.
    pub reference_start: Option<f64>,
    pub reference_stop: Option<f64>,
}

/// This names a parameter of a particular device.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct ValueOrigin {
    pub model: Label,
    pub identity: Identity,
    pub quantity: Label,
}

/// This says why a point has no verdict.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub enum NoVerdict {
    FewSamples,
    NoReading,
    NoReference,
    ZeroReference,
    NoFlow,
    /// The formula of the limit gave no number of zero or more.
    NoLimit,
    OutsideBand {
        value: MeasuredQuantity,
        band: Band,
    },
    /// The flow times the skew is over a tenth of the allowed error.
    Skew,
    TotalFell,
    /// One step of the total is greater than the allowed error.
    CoarseStep,
    ClockUnsteady,
    /// The error is closer to the limit than the uncertainty of the readings.
    NearLimit,
}

impl PointResult {
    pub fn error_unit(&self) -> Option<&str> {
        self.tolerance.kind.unit(self.unit.as_deref())
    }

    /// A record of the first release states no reason, but its figures show it.
    pub fn why_no_verdict(&self) -> Option<NoVerdict> {
        if self.no_verdict.is_some() {
            return self.no_verdict.clone();
        }
        match (self.reading, self.reference, self.error) {
            (None, ..) if matches!(self.basis, ReadingBasis::Mean { .. }) => Some(NoVerdict::FewSamples),
            (None, ..) => Some(NoVerdict::NoReading),
            (_, None, _) => Some(NoVerdict::NoReference),
            (.., None) => Some(NoVerdict::ZeroReference),
            _ => None,
        }
    }

    /// Returns the error if the attempt is valid. An attempt that is close to its own limit still counts in a series.
    pub(super) fn valid_error(&self) -> Option<f64> {
        self.error.filter(|_| matches!(self.no_verdict, None | Some(NoVerdict::NearLimit)))
    }

    /// Returns the largest number that the error was calculated from, in the error's unit.
    pub(super) fn operands(&self) -> f64 {
        let mut numbers = vec![self.reading, self.reference];
        if let ReadingBasis::Rise { start, stop } = self.basis {
            numbers.extend([start, stop]);
        }
        numbers.extend(self.pour.iter().flat_map(|pour| [pour.reference_start, pour.reference_stop]));
        let largest = numbers.into_iter().flatten().map(f64::abs).fold(0.0, f64::max);
        largest * self.reference.and_then(|reference| self.tolerance.factor(reference)).unwrap_or(1.0).abs()
    }

    pub(super) fn values(&self) -> PointValues {
        PointValues {
            applied: self.signal.as_ref().map(|signal| signal.value).or(self.reference),
            reference: self.reference,
            flow: self.flow.as_ref().map(|flow| flow.value),
        }
    }
}
