//! Chooses the colours and icons of verdicts.

use crate::job::verify::{Conclusion, PlanError, StepResult, Verdict};
use crate::ui::widgets::Tone;

pub fn verdict_tone(verdict: Verdict) -> Tone {
    match verdict {
        Verdict::Passed => Tone::Good,
        Verdict::Failed => Tone::Bad,
        Verdict::Undecided => Tone::Warning,
    }
}

/// An attempt that goes into a mean has neither passed nor failed.
pub fn result_tone(result: &StepResult) -> Tone {
    if result.effective_verdict() == result.verdict() { verdict_tone(result.verdict()) } else { Tone::Plain }
}

pub fn conclusion_tone(conclusion: Conclusion) -> Tone {
    match conclusion {
        Conclusion::Fit => Tone::Good,
        Conclusion::Unfit => Tone::Bad,
        Conclusion::Incomplete | Conclusion::Void => Tone::Warning,
    }
}

pub fn plan_error_tone(error: &PlanError) -> Tone {
    if error.is_blank() { Tone::Warning } else { Tone::Bad }
}
