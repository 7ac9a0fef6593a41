//! Compares the device's clock with the computer's, and sets or corrects it.

use chrono::SubsecRound;

use super::apply::{ValueSource, apply_from};
use super::command::allowance;
use super::{Applied, Argument, Context, Edit, InputError, JobError, Result, WriteOutcome, run_command};
use crate::device::DeviceError;
use crate::profile::{CommandRole, Profile, Readings, Role, Value};

/// Returns the number of seconds by which the device is ahead.
pub fn read_drift(context: &mut Context) -> Result<i64> {
    let profile = context.profile();
    let clock = profile.with_role(&Role::Clock).ok_or(DeviceError::Unsupported)?;
    context.session.read([clock])?.drift.ok_or(JobError::NoClock)
}

fn can_set_clock(profile: &Profile) -> bool {
    profile.command_for(CommandRole::SetClock).is_some()
        || profile.with_role(&Role::Clock).is_some_and(|clock| clock.writable())
}

/// Sets the clock to the computer's time, and returns the drift as read afterwards.
pub fn set_clock(context: &mut Context) -> Result<i64> {
    set_clock_with_offset(context, 0)
}

fn set_clock_with_offset(context: &mut Context, seconds: i64) -> Result<i64> {
    let offset = chrono::TimeDelta::seconds(seconds);
    let profile = context.profile();
    if let Some(command) = profile.command_for(CommandRole::SetClock) {
        run_command(context, &command.spec.id, &[Argument::NowPlus(offset)])?;
    } else {
        let clock = profile.with_role(&Role::Clock).ok_or(DeviceError::Unsupported)?;
        let value = Value::Time(context.session.line.clock().wall().round_subsecs(0) + offset);
        let edit = Edit { id: clock.id.clone(), value };
        match apply_from(context, &[edit], ValueSource::ComputerClock { offset })?.pop() {
            Some(Applied { outcome: WriteOutcome::Failed(error), .. }) => return Err(error),
            Some(Applied { outcome: WriteOutcome::Unknown(error), .. }) => return Err(error.into()),
            Some(Applied { outcome: WriteOutcome::Differs(_), .. }) => return Err(DeviceError::ClockNotSet.into()),
            _ => {}
        }
    }
    read_drift(context)
}

/// Returns the shift in seconds that removes as much of the drift as the device allows now.
pub fn plan_correction(context: &mut Context) -> Result<i64> {
    context.profile().command_for(CommandRole::CorrectClock).ok_or(DeviceError::Unsupported)?;
    let drift = read_drift(context)?;
    match allowance(context)? {
        Some(..=0) if drift != 0 => Err(InputError::BeyondAllowance { allowed: 0 }.into()),
        allowed => Ok(allowed.map_or(-drift, |allowed| (-drift).clamp(-allowed.max(0), allowed.max(0)))),
    }
}

/// Returns the drift as read afterwards.
pub fn correct_clock(context: &mut Context, shift: i64) -> Result<i64> {
    let profile = context.profile();
    let command = profile.command_for(CommandRole::CorrectClock).ok_or(DeviceError::Unsupported)?;
    if shift != 0 {
        run_command(context, &command.spec.id, &super::parse_arguments(command, &[shift.to_string()])?)?;
    }
    read_drift(context)
}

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
