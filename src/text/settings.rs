//! Settings files, comparisons and loading, in words.

use super::{Tell, Text, tr};
use crate::job::settings::{Load, Misfit, Setup, Unloaded, places};
use crate::store::settings::Caption;

impl Text {
    /// `АДИ № 170523, firmware 2.03, 2025-03-14 09:26:53`.
    pub fn setup(self, Setup { profile, settings }: &Setup) -> String {
        let t = self;
        let firmware =
            settings.identity.firmware.as_deref().map(|firmware| tr!(t, "settings-firmware", firmware = firmware));
        let parts = [Some(t.device(profile, &settings.identity)), firmware, Some(t.time(settings.saved))];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// One value with its unit. A password is masked.
    pub fn setting(self, setup: &Setup, id: &str) -> String {
        let reading = setup.reading(id);
        match (setup.profile.param(id), reading.held()) {
            (Some(param), _) => self.with_unit(param, &reading),
            (None, Some(value)) => self.plain(value),
            (None, None) => self.get("absent-no-data"),
        }
    }

    /// The comments of a settings file. They name no value, which an edit by hand would leave stale.
    pub fn captions(self, setup: &Setup) -> Vec<Caption> {
        let caption = |place: crate::job::settings::Place| Caption {
            id: place.param.id.clone(),
            group: self.label(&place.group.name).to_owned(),
            text: self.heading(place.param),
        };
        places(&setup.profile).map(caption).collect()
    }

    pub fn differences(self, count: usize) -> String {
        let t = self;
        if count == 0 { t.get("settings-equal") } else { tr!(t, "settings-differences", count = count) }
    }
}

/// Its name, and why it is left out.
impl Tell for Unloaded {
    fn tell(&self, t: Text) -> String {
        let why = match (self.why, &self.param) {
            (Misfit::NotFitted, _) => t.get("misfit-not-fitted"),
            (Misfit::ReadOnly, _) => t.get("misfit-read-only"),
            (Misfit::NotInFile, _) => t.get("misfit-not-in-file"),
            (Misfit::Unsuited(why), Some(param)) => tr!(t, "misfit-unsuited", why = t.bad_value(param, why)),
            (Misfit::Invalid(why), Some(param)) => tr!(t, "misfit-invalid", why = t.bad_value(param, why)),
            _ => t.get("misfit-unknown"),
        };
        format!("{}: {why}", self.param.as_ref().map_or(&*self.id, |param| t.label(&param.name)))
    }
}

/// In one line.
impl Tell for Load {
    fn tell(&self, t: Text) -> String {
        tr!(
            t,
            "load-summary",
            changes = self.changes.len(),
            same = self.same,
            own = self.own.len(),
            unloaded = self.unloaded.len()
        )
    }
}
