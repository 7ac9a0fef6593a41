//! Names the verdicts, kinds and other fixed terms of a verification.

use crate::job::verify::{
    Ambient, Conclusion, ErrorKind, OtherMethod, SeriesKind, StandardKind, Verdict, VerificationKind,
};
use crate::text::{Localize, Localizer, message_keys};

message_keys!(Verdict {
    Passed => "verify-passed",
    Failed => "verify-failed",
    Undecided => "verify-undecided",
});

message_keys!(Conclusion {
    Fit => "verify-fit",
    Unfit => "verify-unfit",
    Incomplete => "verify-incomplete",
    Void => "verify-void",
});

message_keys!(ErrorKind {
    Absolute => "verify-absolute",
    Relative => "verify-relative",
    Reduced => "verify-reduced",
});

message_keys!(VerificationKind {
    Initial => "verify-initial",
    Periodic => "verify-periodic",
});

message_keys!(StandardKind {
    Registered => "verify-standard-registered",
    InstrumentAsStandard => "verify-standard-as-standard",
    Instrument => "verify-standard-instrument",
});

message_keys!(OtherMethod {
    Simulation => "verify-by-simulation",
    SelfVerification => "verify-by-self-verification",
    Calculation => "verify-by-calculation",
    ReferenceProcedure => "verify-by-reference-procedure",
});

message_keys!(SeriesKind {
    Mean => "verify-series-mean",
    Deviation => "verify-series-deviation",
    Variation => "verify-series-variation",
});

message_keys!(Ambient {
    Temperature => "verify-temperature",
    Pressure => "verify-pressure",
    Humidity => "verify-humidity",
});

impl Localizer {
    /// Gives `Temperature, °C`.
    pub fn ambient_heading(self, ambient: Ambient) -> String {
        format!("{}, {}", ambient.tell(self), self.unit(ambient.unit()))
    }
}
