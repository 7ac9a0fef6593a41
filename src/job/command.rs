//! Runs a device's command. It is never sent twice: with no reply, its outcome is unknown.

use chrono::{NaiveDateTime, SubsecRound};

use super::erasure::{download_erased, download_until_nothing_is_new};
use super::settling::{ACCEPTED_WAIT, CLOCK_SLACK_SECONDS, SETTLE_WAIT, read_until};
use super::write_steps::{IfLocked, outcome_of};
use super::{Context, InputError, Result};
use crate::device::{self, DeviceError, Session, WriteKind};
use crate::modbus::{Effect, RegisterAddress};
use crate::profile::{Command, CommandRole, Param, Role, Type, Value};
use crate::store::Action;

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Given(Value),
    /// The computer's time is taken at the moment of sending, which may be a minute after the user asked.
    Now,
    /// This is `Now` for a device that keeps the time of another zone.
    NowPlus(chrono::TimeDelta),
}

/// For a time, `now` or nothing at all means the computer's time.
pub fn parse_arguments(command: &Command, typed: &[String]) -> Result<Vec<Argument>, InputError> {
    let miscounted = || InputError::Arguments {
        command: command.spec.name.clone(),
        expected: command.args.iter().map(|arg| arg.name.clone()).collect(),
    };
    if typed.len() > command.args.len() {
        return Err(miscounted());
    }
    let parse = |(index, arg): (usize, &Param)| match typed.get(index).map(|text| text.trim()) {
        None | Some("" | "now") if matches!(arg.kind, Type::Time(_)) => Ok(Argument::Now),
        None => Err(miscounted()),
        Some(text) => arg.parse(text).map(Argument::Given).map_err(|why| InputError::value(arg, text, why)),
    };
    command.args.iter().enumerate().map(parse).collect()
}

/// Works as [`run_command`], but first downloads the archives that the command erases, and again once access is open.
/// If any record may be left unstored, the command is not sent.
pub fn run_erasing_command(context: &mut Context, id: &str, args: &[Argument]) -> Result<()> {
    let profile = context.profile();
    let command = profile.command(id).ok_or_else(|| InputError::UnknownCommand(id.to_owned()))?;
    if command.spec.erases.is_empty() {
        return run_command(context, id, args);
    }
    download_erased(context, command)?;
    context.with_access(command.spec.access, |context| {
        download_until_nothing_is_new(context, command)?;
        send_command(context, command, args, None, IfLocked::Fail)
    })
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
    let moves_clock = matches!(command.spec.role, Some(CommandRole::SetClock | CommandRole::CorrectClock));
    let clock = profile.with_role(&Role::Clock).filter(|_| moves_clock);
    context.with_access(command.spec.access, |context| send_command(context, command, args, clock, IfLocked::Unlock))
}

/// `clock` is given for a command that moves the clock, and its effect is then checked.
fn send_command(
    context: &mut Context,
    command: &Command,
    args: &[Argument],
    clock: Option<&Param>,
    if_locked: IfLocked,
) -> Result<()> {
    let time = context.session.line.clock().clone();
    let before = clock.map(|clock| context.session.read([clock])).transpose()?;
    let old = clock.zip(before.as_ref()).and_then(|(clock, before)| before.get(&clock.id).held().cloned());
    let action = |sent_at: NaiveDateTime| Action::Command {
        command: command.spec.id.clone(),
        args: if command.args.iter().any(|arg| arg.secret) { Vec::new() } else { values(args, sent_at) },
        old: old.clone(),
    };
    let mut sent_at = time.wall().round_subsecs(0);
    let intent = action(sent_at);
    let entry = context.record_intent(&intent)?;
    let kind = WriteKind { access: command.spec.access, effect: Effect::Command };
    let start = RegisterAddress { table: command.spec.table, address: command.spec.address };
    let mut sent = context.write_cells(if_locked, start, kind, |_| {
        sent_at = time.wall().round_subsecs(0);
        command.cells(&values(args, sent_at)).ok_or(DeviceError::Unsupported)
    });
    context.correct_intent(entry, &intent, &action(sent_at));

    let expected_drift = match values(args, sent_at).first() {
        Some(Value::Time(set)) => Some((*set - sent_at).num_seconds()),
        Some(shift) => before.and_then(|before| Some(before.drift? + shift.number()?.round() as i64)),
        None => None,
    };
    if let Some((clock, drift)) = clock.zip(expected_drift) {
        sent = check_clock(&mut context.session, clock, drift, sent);
    }
    context.record_outcome(entry, outcome_of(&sent));
    Ok(sent?)
}

fn values(args: &[Argument], now: NaiveDateTime) -> Vec<Value> {
    let value = |arg: &Argument| match arg {
        Argument::Given(value) => value.clone(),
        Argument::Now => Value::Time(now),
        Argument::NowPlus(offset) => Value::Time(now + *offset),
    };
    args.iter().map(value).collect()
}

/// A device may acknowledge a new time and ignore it. If its clock cannot be read, its reply decides the outcome.
fn check_clock(
    session: &mut Session,
    clock: &Param,
    expected_drift: i64,
    sent: device::Result<()>,
) -> device::Result<()> {
    let wait = match sent {
        Ok(()) => SETTLE_WAIT,
        Err(DeviceError::InProgress) => ACCEPTED_WAIT,
        Err(error) => return Err(error),
    };
    // The device may have taken the time at any moment between the command and its reply.
    let delay = |session: &Session| session.line.counters().round_trip.as_secs() as i64;
    let slack = CLOCK_SLACK_SECONDS + delay(session);
    let mut outcome = sent;
    read_until(session, wait, |session| {
        let Ok(snapshot) = session.read([clock]) else { return false };
        if snapshot.get(&clock.id).held().is_some() {
            let moved = snapshot.drift.is_some_and(|drift| (drift - expected_drift).abs() <= slack + delay(session));
            outcome = if moved { Ok(()) } else { Err(DeviceError::ClockNotSet) };
        }
        outcome.is_ok()
    });
    outcome
}

/// Returns the largest correction that the device accepts now, if it reports one.
pub(super) fn allowance(context: &mut Context) -> Result<Option<i64>> {
    let profile = context.profile();
    let Some(param) = profile.with_role(&Role::ClockAllowance) else { return Ok(None) };
    Ok(Some(context.session.read_one(&param.id)?.code().unwrap_or(0)))
}
