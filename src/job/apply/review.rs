//! Checks edits, and reads the values that they would replace.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::change::{Change, Edit};
use crate::device::DeviceError;
use crate::job::{Context, InputError, Result};
use crate::profile::{Id, Param, Profile, Value};
use crate::store::{Action, Outcome, Period};

/// Checks the edits and reads what the device holds now. It writes nothing.
pub fn review(context: &mut Context, edits: &[Edit]) -> Result<Vec<Change>> {
    // One edit may decide what another is allowed to be.
    let profile = resolved_for(&context.profile(), edits.iter().map(|edit| (&edit.id, &edit.value)));
    let checked = check_all(&profile, edits)?;
    let uncommitted = uncommitted_settings(context)?;
    let snapshot = context.session.read(checked.iter().map(|(param, _)| *param))?;
    let mut changes = Vec::new();
    for (param, new) in checked {
        // A scale that is about to be written is not known yet. The value is checked again before it is sent.
        let scale_changes = edits.iter().any(|edit| param.scale_from.as_ref() == Some(&edit.id));
        let held = param.as_held(&snapshot.image).ok_or(DeviceError::ScaleUnknown)?;
        changes.push(Change {
            new: if scale_changes { new } else { check(&held, &new)? },
            param: if param.exponent.is_some() { param.clone() } else { held.into_owned() },
            old: snapshot.get(&param.id).clone(),
            uncommitted: scale_changes || uncommitted.contains(&param.id),
        });
    }
    Ok(changes)
}

/// Returns the settings whose last write was part of a batch that is not known to have taken effect.
pub(in crate::job) fn uncommitted_settings(context: &Context) -> Result<BTreeSet<Id>> {
    let mut uncommitted = BTreeSet::new();
    if context.session.driver().stages_settings() {
        for entry in context.store.history(Some(&context.session.device.key()), Period::default())? {
            match (entry.action, entry.outcome) {
                (Action::Write { param, .. }, Outcome::Unknown) => _ = uncommitted.insert(param),
                (Action::Write { param, .. }, Outcome::Done) => _ = uncommitted.remove(&param),
                _ => {}
            }
        }
    }
    Ok(uncommitted)
}

/// Returns the profile as it is once the device holds these values.
pub(in crate::job) fn resolved_for<'a>(
    profile: &Arc<Profile>,
    values: impl IntoIterator<Item = (&'a Id, &'a Value)>,
) -> Arc<Profile> {
    resolved_if_changed(profile, values).map_or_else(|| profile.clone(), Arc::new)
}

/// Works as [`resolved_for`], but returns `None` if the values change nothing in the profile.
pub fn resolved_if_changed<'a>(
    profile: &Profile,
    values: impl IntoIterator<Item = (&'a Id, &'a Value)>,
) -> Option<Profile> {
    let deciding = values.into_iter().filter(|(id, _)| profile.param(id).is_some_and(|param| profile.decides(param)));
    let mut facts = profile.facts.clone();
    facts.extend(deciding.filter_map(|(id, value)| Some((id.clone(), value.code()?))));
    (facts != profile.facts).then(|| profile.resolve(facts))
}

fn check_all<'a>(profile: &'a Profile, edits: &[Edit]) -> Result<Vec<(&'a Param, Value)>, InputError> {
    let mut checked: Vec<(&Param, Value)> = Vec::new();
    for Edit { id, value } in edits {
        let param = writable(profile, id)?;
        if checked.iter().any(|(other, _)| other.id == *id) {
            return Err(InputError::Repeated(param.name.clone()));
        }
        checked.push((param, check(param, value)?));
    }
    Ok(checked)
}

/// Returns the value as it will read back.
pub(super) fn check(param: &Param, value: &Value) -> Result<Value, InputError> {
    param.check(value).map_err(|why| {
        let typed = value.number().map(|number| number.to_string()).unwrap_or_default();
        InputError::value(param, &typed, why)
    })
}

pub(in crate::job) fn writable<'a>(profile: &'a Profile, id: &str) -> Result<&'a Param, InputError> {
    match profile.param(id) {
        None => Err(InputError::UnknownParam(id.to_owned())),
        Some(param) if !param.supported => Err(InputError::NotSupported(param.name.clone())),
        Some(param) if !param.writable() => {
            let reason = profile.spec.read_only.clone().or_else(|| param.note.clone());
            Err(InputError::NotWritable { name: param.name.clone(), reason })
        }
        Some(param) => Ok(param),
    }
}
