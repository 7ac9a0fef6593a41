//! Makes a profile from its text, and resolves it for a device.

use std::sync::Arc;

use super::model::Profile;
use super::spec::ProfileSpec;
use super::{Facts, Id, SourceError, expand, parse_versioned, validate, without_counters};

/// A profile of a newer format than this is refused.
const VERSION: u32 = 2;

impl Profile {
    /// Reads and validates a profile's text.
    pub fn parse(text: &str) -> Result<Self, SourceError> {
        let mut spec: ProfileSpec = parse_versioned(text, VERSION)?;
        spec.archives.iter_mut().for_each(|archive| super::archive_defaults::fill_in(archive, spec.family));
        let invalid =
            |(id, reason): (Id, super::ValidationError)| SourceError::Invalid { line: line_of(text, &id), id, reason };
        validate::before_expanding(&spec).map_err(invalid)?;
        let profile = expand::resolve(Arc::new(spec), Facts::new());
        validate::after_expanding(&profile).map_err(invalid)?;
        Ok(profile)
    }

    /// Resolves the same model with these facts.
    pub fn resolve(&self, facts: Facts) -> Self {
        expand::resolve(self.spec.clone(), facts)
    }
}

/// Returns the last line that names the id, or its form before repeating. Of two ids that clash, the later one is
/// reported.
fn line_of(text: &str, id: &str) -> Option<usize> {
    let last = |same: &dyn Fn(&str) -> bool| {
        let lines = text.lines().enumerate().filter(|(_, line)| line.split('"').skip(1).step_by(2).any(same));
        lines.last().map(|(index, _)| index + 1)
    };
    last(&|quoted| quoted == id)
        .or_else(|| last(&|quoted| quoted.contains('{') && without_counters(quoted) == without_counters(id)))
}
