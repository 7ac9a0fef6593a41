//! Holds the pending edits: what the user has typed and not yet written.

use std::collections::{BTreeMap, BTreeSet};

use crate::job::{Edit, InputError, parse_edit, resolved_if_changed};
use crate::profile::{Id, Param, Profile, Readings, Show, Value};
use crate::text::Localizer;

#[derive(Default)]
pub struct Edits {
    /// The text is kept as typed, so that a half-typed or invalid value stays in its field.
    typed: BTreeMap<Id, String>,
    /// The device did not accept these at the last write.
    pub refused: BTreeSet<Id>,
    /// The user has asked to see these passwords.
    pub revealed: BTreeSet<Id>,
}

/// Formats a value for its field. The text parses back to the same value.
pub fn typed_form(t: Localizer, param: &Param, value: &Value) -> String {
    match value {
        Value::Text(text) => text.clone(),
        _ if param.show == Show::Hex && param.choices.is_none() && param.flags.is_none() => t.revealed(param, value),
        _ => t.plain(value),
    }
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.typed.is_empty()
    }

    pub fn get(&self, id: &str) -> Option<&String> {
        self.typed.get(id)
    }

    pub fn type_in(&mut self, id: &Id, typed: String) {
        self.refused.remove(id);
        self.typed.insert(id.clone(), typed);
    }

    pub fn set(&mut self, t: Localizer, param: &Param, value: &Value) {
        self.type_in(&param.id, typed_form(t, param, value));
    }

    pub fn remove(&mut self, id: &str) {
        self.refused.remove(id);
        self.typed.remove(id);
    }

    /// Counts the edits that differ from the device's values or are invalid.
    pub fn count(&self, profile: &Profile, held: &Readings) -> usize {
        self.changes(profile, held).count()
    }

    /// Returns the edits in the profile's order, or the first error.
    pub fn checked(&self, profile: &Profile, held: &Readings) -> Result<Vec<Edit>, InputError> {
        let mut edits = self.changes(profile, held).collect::<Result<Vec<_>, _>>()?;
        edits.sort_by_cached_key(|edit| profile.params.iter().position(|param| param.id == edit.id));
        Ok(edits)
    }

    fn changes(&self, profile: &Profile, held: &Readings) -> impl Iterator<Item = Result<Edit, InputError>> {
        let same = |edit: &Edit| held.get(&edit.id).and_then(|reading| reading.held()) == Some(&edit.value);
        let parse = |profile| self.typed.iter().map(|(id, typed)| parse_edit(profile, id, typed)).collect::<Vec<_>>();
        let edits = parse(profile);
        // One edit may decide what another is allowed to be.
        let values = edits.iter().flatten().map(|edit| (&edit.id, &edit.value));
        let after = edits.iter().any(Result::is_err).then(|| resolved_if_changed(profile, values)).flatten();
        after.as_ref().map_or(edits, parse).into_iter().filter(move |edit| !edit.as_ref().is_ok_and(same))
    }
}
