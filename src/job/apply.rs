//! Writing settings: check, review, unlock, write, read back, and a result for each parameter.

use std::sync::Arc;

use super::context::outcome_of;
use super::{Context, InputError, JobError, Result, readdress, select};
use crate::device::{self, DeviceError, Progress, WriteKind};
use crate::modbus::Effect;
use crate::profile::{Access, Block, Id, Param, Profile, Reading, RegisterImage, Role, Value};
use crate::store::{Action, EntryId, Outcome};

/// A clock that was written has moved on by the time it is read back.
const CLOCK_SLACK_SECONDS: i64 = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub id: Id,
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub param: Param,
    pub old: Reading,
    pub new: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub enum WriteOutcome {
    /// The device held this value already, so nothing was sent.
    Same,
    /// Read back as it was written.
    Written,
    /// The device holds this instead.
    Differs(Reading),
    /// Refused, or never on the line.
    Failed(JobError),
    /// It was sent, and could not be read back.
    Unknown(DeviceError),
    /// Left alone, since an earlier one failed.
    Skipped,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Applied {
    pub change: Change,
    pub fate: WriteOutcome,
}

impl Change {
    pub fn edit(&self) -> Edit {
        Edit { id: self.param.id.clone(), value: self.new.clone() }
    }

    pub fn changes_anything(&self) -> bool {
        self.old.held() != Some(&self.new)
    }
}

impl WriteOutcome {
    pub fn is_good(&self) -> bool {
        matches!(self, Self::Same | Self::Written)
    }
}

/// Checks the edits, and reads what the device holds now. Writes nothing.
pub fn review(context: &mut Context, edits: &[Edit]) -> Result<Vec<Change>> {
    // One edit may decide what another is allowed to be.
    let profile = fitted_to(&context.profile(), edits.iter().map(|edit| (&edit.id, &edit.value)));
    let checked = check(&profile, edits)?;
    let snapshot = context.session.read(checked.iter().map(|(param, _)| *param))?;
    Ok(checked
        .into_iter()
        .map(|(param, new)| Change { param: param.clone(), old: snapshot.get(&param.id).clone(), new })
        .collect())
}

/// An error means that nothing was written. It stops at the first parameter that fails, since settings depend on each other.
pub fn apply(context: &mut Context, edits: &[Edit]) -> Result<Vec<Applied>> {
    let mut changes = review(context, edits)?;
    let profile = context.profile();
    changes.sort_by_key(|change| (readdress::rank(&change.param), !profile.decides(&change.param)));
    let fate = |change: &Change| if change.changes_anything() { WriteOutcome::Skipped } else { WriteOutcome::Same };
    let mut results: Vec<Applied> = changes.into_iter().map(|change| Applied { fate: fate(&change), change }).collect();
    let mut due: Vec<&mut Applied> =
        results.iter_mut().filter(|applied| applied.fate == WriteOutcome::Skipped).collect();
    if !due.is_empty() {
        due.iter().try_for_each(|applied| readdress::check_address_is_free(&mut context.session, &applied.change))?;
        let protected = due.iter().any(|applied| applied.change.param.access == Access::Protected);
        context.with_access(if protected { Access::Protected } else { Access::Write }, |context| {
            write_all(context, &mut due)
        })?;
        if context.session.driver().stages_settings() {
            recheck_untouched(context, &mut results);
        }
    }
    Ok(results)
}

/// What looked right already may have been left over from a batch that was broken off, and be gone with this one.
fn recheck_untouched(context: &mut Context, results: &mut [Applied]) {
    let same: Vec<&mut Applied> = results.iter_mut().filter(|applied| applied.fate == WriteOutcome::Same).collect();
    let params = same.iter().map(|applied| &applied.change.param);
    let Ok(snapshot) = context.session.read(params) else { return };
    for applied in same {
        let held = snapshot.get(&applied.change.param.id);
        if held.held().is_some_and(|value| *value != applied.change.new) {
            applied.fate = WriteOutcome::Differs(held.clone());
        }
    }
}

/// The profile as it is once the device holds these values.
pub(super) fn fitted_to<'a>(
    profile: &Arc<Profile>,
    values: impl IntoIterator<Item = (&'a Id, &'a Value)>,
) -> Arc<Profile> {
    refitted(profile, values).map_or_else(|| profile.clone(), Arc::new)
}

/// As [`fitted_to`]; `None` if the values change nothing in it.
pub fn refitted<'a>(profile: &Profile, values: impl IntoIterator<Item = (&'a Id, &'a Value)>) -> Option<Profile> {
    let deciding = values.into_iter().filter(|(id, _)| profile.param(id).is_some_and(|param| profile.decides(param)));
    let mut facts = profile.facts.clone();
    facts.extend(deciding.filter_map(|(id, value)| Some((id.clone(), value.code()?))));
    (facts != profile.facts).then(|| profile.resolve(facts))
}

fn check<'a>(profile: &'a Profile, edits: &[Edit]) -> Result<Vec<(&'a Param, Value)>, InputError> {
    let mut checked: Vec<(&Param, Value)> = Vec::new();
    for Edit { id, value } in edits {
        let param = select::writable(profile, id)?;
        if checked.iter().any(|(other, _)| other.id == *id) {
            return Err(InputError::Repeated(param.name.clone()));
        }
        let typed = || value.number().map(|number| number.to_string()).unwrap_or_default();
        checked.push((
            param,
            param.check(value).map_err(|why| InputError::Value {
                param: Box::new(param.clone()),
                typed: typed(),
                why,
            })?,
        ));
    }
    Ok(checked)
}

/// One that went out, waiting to be read back.
struct SentWrite {
    index: usize,
    entry: EntryId,
    at: std::time::Duration,
}

fn write_all(context: &mut Context, due: &mut [&mut Applied]) -> Result<()> {
    let driver = context.session.driver();
    context.send_unlocked(|session| driver.begin_settings(session))?;
    let (total, mut sent, mut staged) = (due.len() as u64, Vec::new(), RegisterImage::default());
    for (index, applied) in due.iter_mut().enumerate() {
        context.session.host.progress(Progress::Steps { done: index as u64, total });
        let at = context.session.line.clock().now();
        match write_one(context, &applied.change, &mut staged) {
            Ok(entry) => sent.push(SentWrite { index, entry, at }),
            Err(fate) => {
                applied.fate = *fate;
                break;
            }
        }
    }
    // What went out is finished and read back even after a cancel: the user must know what the device now holds.
    let whole = sent.len() == due.len();
    let ended = if whole { context.session.despite_cancel(|session| driver.end_settings(session)) } else { Ok(()) };
    let back = ended.and_then(|()| {
        context.session.despite_cancel(|session| session.read(sent.iter().map(|sent| &due[sent.index].change.param)))
    });
    context.session.host.progress(Progress::Busy);
    for SentWrite { index, entry, at } in sent {
        let applied = &mut due[index];
        let elapsed = (context.session.line.clock().now() - at).as_secs() as i64;
        applied.fate = match &back {
            Ok(snapshot) => judge(&applied.change, snapshot.get(&applied.change.param.id), elapsed),
            Err(error) => WriteOutcome::Unknown(error.clone()),
        };
        if applied.fate == WriteOutcome::Written && !whole && driver.stages_settings() {
            applied.fate = WriteOutcome::Unknown(DeviceError::NotInEffect);
        }
        context.record_outcome(entry, recorded(&applied.fate));
    }
    Ok(())
}

fn write_one(context: &mut Context, change: &Change, staged: &mut RegisterImage) -> Result<EntryId, Box<WriteOutcome>> {
    let Change { param, old, new } = change;
    let failed = |error: JobError| Box::new(WriteOutcome::Failed(error));
    let cells = cells_for(context, change, staged).map_err(|error| failed(error.into()))?;
    if context.session.driver().stages_settings() {
        staged.put(param.table, param.address, &cells);
    }
    let told = |value: &Value| (!param.secret).then(|| value.clone());
    let entry = context
        .record_intent(&Action::Write { param: param.id.clone(), old: old.held().and_then(told), new: told(new) })
        .map_err(failed)?;

    let (driver, started) = (context.session.driver(), context.session.line.clock().now());
    let purpose = WriteKind { access: param.access, effect: Effect::Write };
    let written =
        context.send_unlocked(|session| driver.write_cells(session, param.table, param.address, &cells, purpose));
    let lost = written.as_ref().is_err_and(DeviceError::is_unconfirmed);
    if written.is_ok() || lost {
        context.session.despite_cancel(|session| readdress::follow(session, param, new));
    }
    let (fate, outcome) = match &written {
        Ok(()) => return Ok(entry),
        Err(_) if lost => {
            let back = context.session.despite_cancel(|session| session.read_one(&param.id));
            let elapsed = (context.session.line.clock().now() - started).as_secs() as i64;
            match back.map_or_else(WriteOutcome::Unknown, |reading| judge(change, &reading, elapsed)) {
                WriteOutcome::Written => return Ok(entry),
                fate => (fate.clone(), recorded(&fate)),
            }
        }
        Err(error) => (WriteOutcome::Failed(error.clone().into()), outcome_of(&written)),
    };
    context.record_outcome(entry, outcome);
    Err(Box::new(fate))
}

/// A packed field's neighbours are read just before, so that they keep what they hold. What is `staged` may not read back yet.
fn cells_for(
    context: &mut Context,
    Change { param, new, .. }: &Change,
    staged: &RegisterImage,
) -> device::Result<Vec<u16>> {
    context.session.cancel.check()?;
    let around = match Block::around(&[param]).filter(|_| param.bits.is_some()) {
        Some(block) => staged.cells(param).map_or_else(|| context.session.read_block(block), Ok)?,
        None => Vec::new(),
    };
    param.encode(new, &around).ok_or(DeviceError::Malformed)
}

fn judge(change: &Change, back: &Reading, elapsed: i64) -> WriteOutcome {
    let ticked = back.time().zip(change.new.time()).filter(|_| change.param.role == Some(Role::Clock));
    let in_step = ticked.is_some_and(|(now, set)| {
        (-CLOCK_SLACK_SECONDS..=elapsed + CLOCK_SLACK_SECONDS).contains(&(now - set).num_seconds())
    });
    match back {
        _ if in_step || back.held() == Some(&change.new) => WriteOutcome::Written,
        Reading::Absent(crate::profile::Absence::Refused(code)) => {
            WriteOutcome::Unknown(DeviceError::Refused { code: *code, words: None })
        }
        _ => WriteOutcome::Differs(back.clone()),
    }
}

fn recorded(fate: &WriteOutcome) -> Outcome {
    match fate {
        WriteOutcome::Written => Outcome::Done,
        WriteOutcome::Unknown(_) => Outcome::Unknown,
        _ => Outcome::NotDone,
    }
}
