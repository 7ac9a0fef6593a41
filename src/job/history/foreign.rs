//! Detects that someone else has changed a device's settings.

use chrono::NaiveDateTime;

use crate::device::DeviceKey;
use crate::job::settings::{Comparison, ResolvedSettings, Secrets};
use crate::job::{Context, Result};
use crate::store::backups::{BackupReason, LastSeenSettings};
use crate::store::settings::Settings;
use crate::store::{Action, EntryId, Outcome, Period, Store};

#[derive(Clone, Debug)]
pub struct ForeignChange {
    /// The settings were last seen, or last written by this program, at this time.
    pub since: NaiveDateTime,
    /// Compares the settings that this program's history predicts with those in the device.
    pub comparison: Comparison,
    /// This program sent a command or a raw request meanwhile, which may be the cause.
    pub maybe_ours: bool,
}

/// Reads the settings, and reports each change once. The earlier settings are kept as a backup.
pub fn detect_foreign_changes(context: &mut Context) -> Result<Option<ForeignChange>> {
    let mut now = ResolvedSettings::take(context, Secrets::Leave)?;
    if now.settings.values.is_empty() {
        return Ok(None);
    }
    let store = context.store;
    let device = &context.session.device;
    let Some(LastSeenSettings { settings: mut expected, last_entry }) = store.last_seen(&device.key())? else {
        store.set_seen(device, &now.settings)?;
        return Ok(None);
    };
    let maybe_ours = add_own_writes(store, &device.key(), &mut expected, last_entry, Some(&now.settings))?;
    let mut comparison = Comparison::new(&ResolvedSettings::new(&now.profile, expected.clone()), &now)?;
    // A value that the device refused in either read is not known to have changed.
    comparison.pairs.retain(|pair| pair.readings.iter().all(|side| side.held().is_some()));
    let changed = comparison.differences().next().is_some();
    if changed {
        store.keep_backup(device, BackupReason::BeforeOthers, &expected)?;
    }
    let since = expected.saved;
    expected.values.append(&mut now.settings.values);
    now.settings.values = expected.values;
    store.set_seen(device, &now.settings)?;
    Ok(changed.then_some(ForeignChange { since, comparison, maybe_ours }))
}

/// Returns the settings that a device was last known to hold, for when it can no longer be asked.
pub fn last_known_settings(store: &Store, key: &DeviceKey) -> Result<Option<Settings>> {
    let Some(LastSeenSettings { mut settings, last_entry }) = store.last_seen(key)? else { return Ok(None) };
    add_own_writes(store, key, &mut settings, last_entry, None)?;
    Ok(Some(settings))
}

/// Adds what this program has written since `last_entry`. Returns whether it has also sent commands or raw requests.
fn add_own_writes(
    store: &Store,
    key: &DeviceKey,
    expected: &mut Settings,
    last_entry: EntryId,
    held: Option<&Settings>,
) -> Result<bool> {
    let mut maybe_ours = false;
    for entry in store.history(Some(key), Period::default())?.into_iter().filter(|entry| entry.id > last_entry) {
        match (entry.action, entry.outcome) {
            (Action::Write { param, new: Some(new), .. }, outcome)
                if outcome == Outcome::Done || held.is_some_and(|held| held.values.get(&param) == Some(&new)) =>
            {
                expected.values.insert(param, new);
                expected.saved = entry.time;
            }
            (Action::Command { .. } | Action::Raw { .. }, Outcome::Done | Outcome::Unknown) => maybe_ours = true,
            _ => {}
        }
    }
    Ok(maybe_ours)
}
