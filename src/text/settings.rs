//! Describes settings files, comparisons and loading.

use super::{Localize, Localizer, tr};
use crate::job::settings::{LoadPlan, ResolvedSettings, SavedParam, SkipReason, SkippedSetting, saved_params};
use crate::store::settings::Caption;

impl Localizer {
    /// Gives a text such as `АДИ № 170523, firmware 2.03, 2025-03-14 09:26:53`.
    pub fn settings_title(self, ResolvedSettings { profile, settings }: &ResolvedSettings) -> String {
        let firmware =
            settings.identity.firmware.as_deref().map(|firmware| tr!(self, "settings-firmware", firmware = firmware));
        let parts = [Some(self.device(profile, &settings.identity)), firmware, Some(self.time(settings.saved))];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// Formats one value with its unit. A password is masked.
    pub fn setting(self, setup: &ResolvedSettings, id: &str) -> String {
        let reading = setup.reading(id);
        match (setup.profile.param(id), reading.held()) {
            (Some(param), _) => self.with_unit(param, &reading),
            (None, Some(value)) => self.plain(value),
            (None, None) => self.get("absent-no-data"),
        }
    }

    /// Returns the comments of a settings file. They name no value, since an edit by hand would make them wrong.
    pub fn captions(self, setup: &ResolvedSettings) -> Vec<Caption> {
        let caption = |place: SavedParam| Caption {
            id: place.param.id.clone(),
            group: self.label(&place.group.name).to_owned(),
            text: self.heading(place.param),
        };
        saved_params(&setup.profile).map(caption).collect()
    }

    /// Returns a warning if some of the device's settings could not be read.
    pub fn unread_settings(self, setup: &ResolvedSettings) -> Option<String> {
        let names: Vec<&str> = setup.unread().map(|param| self.label(&param.name)).collect();
        (!names.is_empty()).then(|| tr!(self, "settings-unread", names = names.join("; ")))
    }

    pub fn differences(self, count: usize) -> String {
        if count == 0 { self.get("settings-equal") } else { tr!(self, "settings-differences", count = count) }
    }
}

/// Gives the setting's name and the reason why it is left out.
impl Localize for SkippedSetting {
    fn tell(&self, t: Localizer) -> String {
        let why = match (self.why, &self.param) {
            (SkipReason::NotSupported, _) => t.get("misfit-not-fitted"),
            (SkipReason::ReadOnly, _) => t.get("misfit-read-only"),
            (SkipReason::PasswordStays, _) => t.get("misfit-password-stays"),
            (SkipReason::NotInFile, _) => t.get("misfit-not-in-file"),
            (SkipReason::Unsuited(why), Some(param)) => tr!(t, "misfit-unsuited", why = t.bad_value(param, why)),
            (SkipReason::Invalid(why), Some(param)) => tr!(t, "misfit-invalid", why = t.bad_value(param, why)),
            _ => t.get("misfit-unknown"),
        };
        format!("{}: {why}", self.param.as_ref().map_or(&*self.id, |param| t.label(&param.name)))
    }
}

/// Gives a summary in one line.
impl Localize for LoadPlan {
    fn tell(&self, t: Localizer) -> String {
        let Self { changes, same, own, skipped, .. } = self;
        tr!(t, "load-summary", changes = changes.len(), same = *same, own = own.len(), unloaded = skipped.len())
    }
}
