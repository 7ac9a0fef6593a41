//! Running a device's command. It is never sent twice: with no reply, its outcome is unknown.

use chrono::SubsecRound;

use super::context::outcome_of;
use super::{Context, InputError, JobError, Result};
use crate::device::{DeviceError, WriteKind};
use crate::modbus::Effect;
use crate::profile::{Command, CommandRole, Role, Type, Value};
use crate::store::Action;

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Given(Value),
    /// The computer's time at the moment of sending, which may be a minute after the user asked.
    Now,
}

/// For a time, `now` or nothing at all means the computer's.
pub fn parse_arguments(command: &Command, typed: &[String]) -> Result<Vec<Argument>, InputError> {
    let miscounted = || InputError::Arguments {
        command: command.spec.name.clone(),
        expected: command.args.iter().map(|arg| arg.name.clone()).collect(),
    };
    if typed.len() > command.args.len() {
        return Err(miscounted());
    }
    let parse = |(index, arg): (usize, &crate::profile::Param)| match typed.get(index).map(|text| text.trim()) {
        None | Some("" | "now") if matches!(arg.kind, Type::Time(_)) => Ok(Argument::Now),
        None => Err(miscounted()),
        Some(text) => arg.parse(text).map(Argument::Given).map_err(|why| InputError::Value {
            param: Box::new(arg.clone()),
            typed: text.to_owned(),
            why,
        }),
    };
    command.args.iter().enumerate().map(parse).collect()
}

/// The caller must have shown the command's warning and got the user's agreement.
pub fn run_command(context: &mut Context, id: &str, args: &[Argument]) -> Result<()> {
    let profile = context.profile();
    let command = profile.command(id).ok_or_else(|| InputError::UnknownCommand(id.to_owned()))?;
    if let (Some(CommandRole::CorrectClock), [Argument::Given(shift)]) = (command.spec.role, args)
        && let Some(allowed) = allowance(context)?
        && shift.number().is_none_or(|shift| shift.abs() > allowed as f64)
    {
        return Err(InputError::BeyondAllowance { allowed }.into());
    }
    context.with_access(command.spec.access, |context| {
        let clock = context.session.line.clock().clone();
        let values = || -> Vec<Value> {
            let now = Value::Time(clock.wall().round_subsecs(0));
            args.iter().map(|arg| if let Argument::Given(value) = arg { value.clone() } else { now.clone() }).collect()
        };
        let entry = context.record_intent(&Action::Command { command: command.spec.id.clone(), args: values() })?;
        let purpose = WriteKind { access: command.spec.access, effect: Effect::Command };
        let sent = context.send_unlocked(|session| {
            let cells = command.cells(&values()).ok_or(DeviceError::Unsupported)?;
            session.driver().write_cells(session, command.spec.table, command.spec.address, &cells, purpose)
        });
        context.record_outcome(entry, outcome_of(&sent));
        Ok(sent?)
    })
}

/// The largest correction that the device takes now, if it says.
pub(super) fn allowance(context: &mut Context) -> Result<Option<i64>, JobError> {
    let profile = context.profile();
    let Some(param) = profile.with_role(&Role::ClockAllowance) else { return Ok(None) };
    Ok(Some(context.session.read_one(&param.id)?.code().unwrap_or(0)))
}
