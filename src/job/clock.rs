//! Compares the device's clock with the computer's, and sets or corrects it.

use chrono::SubsecRound;

use super::apply::apply_computer_time;
use super::command::allowance;
use super::{Applied, Argument, Context, Edit, InputError, JobError, Result, WriteOutcome, run_command};
use crate::device::DeviceError;
use crate::profile::{CommandRole, Profile, Role, Value};

/// Returns the number of seconds by which the device is ahead.
pub fn read_drift(context: &mut Context) -> Result<i64> {
    let profile = context.profile();
    let clock = profile.with_role(&Role::Clock).ok_or(DeviceError::Unsupported)?;
    context.session.read([clock])?.drift.ok_or(JobError::NoClock)
}

pub fn can_set_clock(profile: &Profile) -> bool {
    profile.command_for(CommandRole::SetClock).is_some()
        || profile.with_role(&Role::Clock).is_some_and(|clock| clock.writable())
}

/// Sets the clock to the computer's time, and returns the drift as read afterwards.
pub fn set_clock(context: &mut Context) -> Result<i64> {
    set_clock_with_offset(context, 0)
}

pub(super) fn set_clock_with_offset(context: &mut Context, seconds: i64) -> Result<i64> {
    let offset = chrono::TimeDelta::seconds(seconds);
    let profile = context.profile();
    if let Some(command) = profile.command_for(CommandRole::SetClock) {
        run_command(context, &command.spec.id, &[Argument::NowPlus(offset)])?;
    } else {
        let clock = profile.with_role(&Role::Clock).ok_or(DeviceError::Unsupported)?;

        let value = Value::Time(context.session.line.clock().wall().round_subsecs(0) + offset);
        match apply_computer_time(context, Edit { id: clock.id.clone(), value }, offset)?.pop() {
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
