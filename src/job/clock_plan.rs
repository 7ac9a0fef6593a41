//! Chooses between setting a clock and correcting it.

use super::clock::{can_set_clock, correct_clock, read_drift, set_clock_with_offset};
use super::context::Context;
use super::error::Result;
use crate::profile::{CommandRole, Profile, Readings, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockMethod {
    /// The shift is within what the device allows as a correction.
    Correct,
    /// The device has no correction.
    Set,
    /// The device allows a correction of only this number of seconds now.
    SetBeyond { allowed: i64 },
    /// The device can only be corrected, and not by this much.
    Impossible { allowed: i64 },
}

pub fn can_change_clock(profile: &Profile) -> bool {
    can_set_clock(profile) || profile.command_for(CommandRole::CorrectClock).is_some()
}

impl ClockMethod {
    /// A correction is preferred, because it disturbs the archives less than a new time does.
    pub fn choose(profile: &Profile, readings: &Readings, shift: Option<i64>) -> Self {
        if profile.command_for(CommandRole::CorrectClock).is_none() {
            return Self::Set;
        }
        let allowance = profile.with_role(&Role::ClockAllowance);
        let allowed =
            allowance.map_or(i64::MAX, |param| readings.get(&param.id).and_then(|reading| reading.code()).unwrap_or(0));
        match shift {
            Some(shift) if shift.abs() <= allowed => Self::Correct,
            _ if can_set_clock(profile) && allowance.is_none() => Self::Set,
            _ if can_set_clock(profile) => Self::SetBeyond { allowed },
            _ => Self::Impossible { allowed },
        }
    }
}

/// Puts the clock `offset` seconds ahead of the computer's, only by the method that the user has seen. Returns the
/// drift afterwards.
pub fn change_clock(context: &mut Context, method: ClockMethod, offset: i64) -> Result<i64> {
    match method {
        ClockMethod::Set | ClockMethod::SetBeyond { .. } => set_clock_with_offset(context, offset),
        ClockMethod::Correct | ClockMethod::Impossible { .. } => {
            let drift = read_drift(context)?;
            correct_clock(context, offset - drift)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::{Reading, Value};
    use crate::tests::model;

    #[test]
    fn a_clock_is_corrected_within_the_allowance_and_set_beyond_it() {
        let readings = Readings::from([("clock_allowance".into(), Reading::Good(Value::Int(30)))]);
        let methods = [Some(-30), Some(31), None].map(|shift| ClockMethod::choose(&model("adi"), &readings, shift));
        let beyond = ClockMethod::SetBeyond { allowed: 30 };
        assert_eq!(methods, [ClockMethod::Correct, beyond, beyond]);
        assert_eq!(ClockMethod::choose(&model("sipu"), &readings, Some(1)), ClockMethod::Set);
    }
}
