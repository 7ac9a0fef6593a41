//! Joins settings with the profile that describes them.

use std::path::Path;
use std::sync::Arc;

use chrono::SubsecRound;

use crate::device::{Device, Snapshot};
use crate::job::apply::resolved_for;
use crate::job::{Context, Edit, InputError, Result};
use crate::profile::{
    Absence, BadValue, Catalog, Group, GroupKind, Param, Profile, Reading, Readings, Role, SuspectReason,
};
use crate::store::settings::Settings;
use crate::store::{self, StoreFault};

/// Says whether the passwords that a device stores are read too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Secrets {
    Leave,
    Take,
}

#[derive(Clone, Debug)]
pub struct ResolvedSettings {
    /// The profile is resolved for the device that the settings came from.
    pub profile: Arc<Profile>,
    pub settings: Settings,
}

/// This parameter is saved with the settings.
#[derive(Clone, Copy)]
pub struct SavedParam<'a> {
    pub group: &'a Group,
    pub param: &'a Param,
}

/// Returns every setting, writable or not, and whatever else can be written. This firmware may lack some of them.
pub fn saved_params(profile: &Profile) -> impl Iterator<Item = SavedParam<'_>> {
    let all =
        profile.groups.iter().flat_map(|group| profile.members(group).map(move |param| SavedParam { group, param }));
    all.filter(|saved| saved.group.kind == GroupKind::Settings || saved.param.writable())
}

fn params_to_save(profile: &Profile, secrets: Secrets) -> impl Iterator<Item = &Param> {
    saved_params(profile).map(|saved| saved.param).filter(move |param| secrets == Secrets::Take || !param.secret)
}

impl SavedParam<'_> {
    /// Returns whether the value is specific to one device, and so is not copied unless the user asks.
    pub fn is_own(self) -> bool {
        let Param { own, aggregation, role, .. } = self.param;
        *own || self.param.is_line_setting()
            || aggregation.is_some()
            || matches!(role, Some(Role::Serial | Role::Clock))
    }

    /// The clock and the totals would always differ, and the serial number is shown in the comparison's heading.
    pub fn is_compared(self) -> bool {
        !self.param.secret && (self.group.kind == GroupKind::Settings || !self.is_own())
    }
}

impl ResolvedSettings {
    pub fn read(context: &mut Context, secrets: Secrets) -> Result<Self> {
        let profile = context.profile();
        let snapshot = context.session.read(params_to_save(&profile, secrets))?;
        Ok(Self::of(&context.session.device, &snapshot, secrets, context.store.data_dir.is_demo()))
    }

    /// Confirms the device's identity, and then works as [`Self::read`].
    pub fn take(context: &mut Context, secrets: Secrets) -> Result<Self> {
        context.session.confirm_identity()?;
        Self::read(context, secrets)
    }

    pub(in crate::job) fn of(device: &Device, snapshot: &Snapshot, secrets: Secrets, simulated: bool) -> Self {
        let held = |param: &Param| Some((param.id.clone(), snapshot.get(&param.id).held()?.clone()));
        let settings = Settings {
            model: device.profile.id().clone(),
            identity: device.identity.clone(),
            saved: snapshot.time.trunc_subsecs(0),
            note: String::new(),
            simulated,
            facts: device.profile.facts.clone(),
            values: params_to_save(&device.profile, secrets).filter_map(held).collect(),
        };
        Self { profile: device.profile.clone(), settings }
    }

    pub fn open(path: &Path, catalog: &Catalog) -> store::Result<Self> {
        Self::from_catalog(Settings::load(path)?, catalog).map_err(|fault| fault.at(path))
    }

    pub fn from_catalog(settings: Settings, catalog: &Catalog) -> Result<Self, StoreFault> {
        let model = catalog.get(&settings.model).ok_or_else(|| StoreFault::UnknownModel(settings.model.clone()))?;
        Ok(Self::new(model, settings))
    }

    pub fn new(model: &Profile, settings: Settings) -> Self {
        Self { profile: resolved_for(&Arc::new(model.resolve(settings.facts.clone())), &settings.values), settings }
    }

    /// Resolves the same settings for `model`, because each generic device has a register list of its own.
    pub fn for_model(&self, model: &Profile) -> Result<Self, InputError> {
        if self.settings.model != *model.id() {
            let given = self.profile.spec.name.clone();
            return Err(InputError::OtherModel { given, needed: model.spec.name.clone() });
        }
        Ok(if model.params.is_empty() { self.clone() } else { Self::new(model, self.settings.clone()) })
    }

    /// A value that no device would accept is marked as suspect.
    pub fn reading(&self, id: &str) -> Reading {
        match (self.settings.values.get(id), self.profile.param(id)) {
            (None, Some(param)) if !param.supported => Reading::Absent(Absence::NotSupported),
            (None, _) => Reading::Absent(Absence::NoData),
            (Some(value), None) => Reading::Good(value.clone()),
            (Some(value), Some(param)) => param
                .check(value)
                .map_or_else(|why| Reading::Suspect(value.clone(), suspect_reason(why)), Reading::Good),
        }
    }

    pub fn readings(&self) -> Readings {
        self.settings.values.keys().map(|id| (id.clone(), self.reading(id))).collect()
    }

    /// Changes a value without a device.
    pub fn set(&mut self, Edit { id, value }: Edit) {
        self.profile = resolved_for(&self.profile, [(&id, &value)]);
        self.settings.facts = self.profile.facts.clone();
        self.settings.values.insert(id, value);
    }

    /// Returns the settings for which the device gave no value, except passwords.
    pub fn unread(&self) -> impl Iterator<Item = &Param> {
        let params = params_to_save(&self.profile, Secrets::Leave);
        params.filter(|param| param.readable() && !self.settings.values.contains_key(&param.id))
    }

    pub fn has_secrets(&self) -> bool {
        self.settings.values.keys().any(|id| self.profile.param(id).is_some_and(|param| param.secret))
    }

    /// Returns whether both come from the same device.
    pub fn is_of_same_device(&self, other: &Self) -> bool {
        let key = |Self { settings, .. }: &Self| settings.identity.key(&settings.model);
        key(self) == key(other)
    }
}

fn suspect_reason(why: BadValue) -> SuspectReason {
    match why {
        BadValue::NotANumber => SuspectReason::NotFinite,
        BadValue::NotAChoice => SuspectReason::UnknownCode,
        BadValue::OutOfRange => SuspectReason::OutOfRange,
        BadValue::NotWhole | BadValue::NotATime | BadValue::BadText | BadValue::BadBytes => SuspectReason::Malformed,
    }
}
