//! Plans what loading settings into a device would change. [`crate::job::apply`] does the writing.

use std::collections::BTreeSet;

use super::{ResolvedSettings, Secrets, saved_params};
use crate::job::apply::{resolved_for, uncommitted_settings};
use crate::job::{Applied, Change, Context, Edit, Result};
use crate::profile::{BadValue, Id, Param, Role};

#[derive(Clone, Debug, Default)]
pub struct LoadPlan {
    pub changes: Vec<Change>,
    /// These differing values are specific to one device. They are written only if the user picks them.
    pub own: Vec<Change>,
    pub skipped: Vec<SkippedSetting>,
    /// The device already holds this number of the values.
    pub same: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SkippedSetting {
    pub id: Id,
    /// This is the parameter as this device has it.
    pub param: Option<Param>,
    pub why: SkipReason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SkipReason {
    /// The model has no such setting.
    Unknown,
    /// This firmware or version has no such setting.
    NotSupported,
    /// The value differs, and cannot be written.
    ReadOnly,
    /// This firmware or version does not take the value.
    Unsuited(BadValue),
    /// Not even the device that the file came from would take the value.
    Invalid(BadValue),
    /// The device has it and the file does not, so it stays as it is.
    NotInFile,
    /// The settings that this password goes with are replaced, and the file has no password, so the old one stays.
    PasswordStays,
}

impl LoadPlan {
    /// Reads the device, and writes nothing.
    pub fn plan(context: &mut Context, source: &ResolvedSettings) -> Result<Self> {
        let source = source.for_model(&context.profile())?;
        let secrets = if source.has_secrets() { Secrets::Take } else { Secrets::Leave };
        let device = ResolvedSettings::take(context, secrets)?;
        Ok(Self::between(&source, &device, &uncommitted_settings(context)?))
    }

    fn between(source: &ResolvedSettings, device: &ResolvedSettings, uncommitted: &BTreeSet<Id>) -> Self {
        let values = &source.settings.values;
        let copied = saved_params(&device.profile).filter(|saved| saved.param.writable() && !saved.is_own());
        let taken = copied.filter_map(|saved| {
            values.get_key_value(&saved.param.id).filter(|(_, value)| saved.param.check(value).is_ok())
        });
        let after = resolved_for(&device.profile, taken);

        let mut load = Self::default();
        for saved in saved_params(&after) {
            let param = saved.param;
            let old = device.reading(&param.id);
            let uncommitted = uncommitted.contains(&param.id);
            let why = match source.reading(&param.id).held() {
                None if old.held().is_some() && saved.is_compared() => SkipReason::NotInFile,
                None => continue,
                Some(value) if old.held() == Some(value) && !uncommitted => {
                    load.same += 1;
                    continue;
                }
                Some(_) if !param.supported => SkipReason::NotSupported,
                Some(_) if !param.writable() => SkipReason::ReadOnly,
                Some(value) => match param.check(value) {
                    Ok(new) => {
                        let list = if saved.is_own() { &mut load.own } else { &mut load.changes };
                        list.push(Change { param: param.clone(), old, new, uncommitted });
                        continue;
                    }
                    Err(why) if source.reading(&param.id).good().is_some() => SkipReason::Unsuited(why),
                    Err(why) => SkipReason::Invalid(why),
                },
            };
            load.skip(param, why);
        }
        for saved in saved_params(&after).filter(|saved| saved.param.secret && !values.contains_key(&saved.param.id)) {
            let changes = |param: &Param| load.changes.iter().any(|change| change.param.id == param.id);
            if saved.param.writable() && after.members(saved.group).any(changes) {
                load.skip(saved.param, SkipReason::PasswordStays);
            }
        }
        for id in values.keys().filter(|id| saved_params(&after).all(|saved| saved.param.id != **id)) {
            match after.param(id) {
                Some(param) if param.supported => load.skip(param, SkipReason::ReadOnly),
                Some(param) => load.skip(param, SkipReason::NotSupported),
                None => load.skipped.push(SkippedSetting { id: id.clone(), param: None, why: SkipReason::Unknown }),
            }
        }
        load
    }

    fn skip(&mut self, param: &Param, why: SkipReason) {
        self.skipped.push(SkippedSetting { id: param.id.clone(), param: Some(param.clone()), why });
    }

    /// Returns the changes, including the device-specific ones that `picked` accepts.
    pub fn picked(&self, picked: impl Fn(&Param) -> bool) -> impl Iterator<Item = &Change> {
        self.changes.iter().chain(self.own.iter().filter(move |change| picked(&change.param)))
    }

    pub fn edits(&self, picked: impl Fn(&Param) -> bool) -> Vec<Edit> {
        self.picked(picked).map(Change::edit).collect()
    }
}

/// Returns the edits that are still to be written after a failure.
pub fn edits_to_retry(results: &[Applied]) -> Vec<Edit> {
    let left = results.iter().filter(|applied| !applied.outcome.is_good());
    left.map(|applied| applied.change.edit()).collect()
}

/// Returns the old values of all that has, or may have, changed. The clock's old time would be wrong by now.
pub fn edits_to_undo(results: &[Applied]) -> Vec<Edit> {
    let touched = results.iter().filter(|applied| applied.outcome.may_have_changed());
    let changes = touched.map(|applied| &applied.change).filter(|change| change.param.role != Some(Role::Clock));
    changes.filter_map(|change| Some(Edit { id: change.param.id.clone(), value: change.old.good()?.clone() })).collect()
}
