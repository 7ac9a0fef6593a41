//! Names the verdicts, kinds and other fixed terms of a verification.

use crate::job::verify::{
    Ambient, Conclusion, ErrorKind, OtherMethod, SeriesKind, StandardKind, Verdict, VerificationKind,
};
use crate::text::{Localize, Localizer};

impl Localize for Verdict {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Passed => "verify-passed",
            Self::Failed => "verify-failed",
            Self::Undecided => "verify-undecided",
        })
    }
}

impl Localize for Conclusion {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Fit => "verify-fit",
            Self::Unfit => "verify-unfit",
            Self::Incomplete => "verify-incomplete",
            Self::Void => "verify-void",
        })
    }
}

impl Localize for ErrorKind {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Absolute => "verify-absolute",
            Self::Relative => "verify-relative",
            Self::Reduced => "verify-reduced",
        })
    }
}

impl Localize for VerificationKind {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Initial => "verify-initial",
            Self::Periodic => "verify-periodic",
        })
    }
}

impl Localize for StandardKind {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Registered => "verify-standard-registered",
            Self::InstrumentAsStandard => "verify-standard-as-standard",
            Self::Instrument => "verify-standard-instrument",
        })
    }
}

impl Localize for OtherMethod {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Simulation => "verify-by-simulation",
            Self::SelfVerification => "verify-by-self-verification",
            Self::Calculation => "verify-by-calculation",
            Self::ReferenceProcedure => "verify-by-reference-procedure",
        })
    }
}

impl Localize for SeriesKind {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Mean => "verify-series-mean",
            Self::Deviation => "verify-series-deviation",
            Self::Variation => "verify-series-variation",
        })
    }
}

impl Localize for Ambient {
    fn tell(&self, t: Localizer) -> String {
        t.get(match self {
            Self::Temperature => "verify-temperature",
            Self::Pressure => "verify-pressure",
            Self::Humidity => "verify-humidity",
        })
    }
}

impl Localizer {
    /// Gives `Temperature, °C`.
    pub fn ambient_heading(self, ambient: Ambient) -> String {
        format!("{}, {}", ambient.tell(self), self.unit(ambient.unit()))
    }
}
