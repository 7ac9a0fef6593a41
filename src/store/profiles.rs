//! Loads the user's own profiles.

use std::path::PathBuf;
use std::sync::Arc;

use super::{DataDir, StoreError, StoreFault, read_text};
use crate::profile::{Catalog, Profile, RegisterList};

/// Loads the shipped profiles and the user's. A faulty file is reported, and the rest still load.
pub fn load_catalog(data_dir: &DataDir) -> (Catalog, Vec<StoreError>) {
    let mut catalog = Catalog::shipped();
    let mut add = |path: &PathBuf| {
        let profile = Profile::parse(&read_text(path)?).map_err(|error| StoreFault::from(error).at(path))?;
        let id = profile.id().clone();
        if catalog.add(Arc::new(profile)) { Ok(()) } else { Err(StoreFault::IdTaken(id).at(path)) }
    };
    let errors = profile_files(data_dir).iter().filter_map(|path| add(path).err()).collect();
    (catalog, errors)
}

/// Returns the text that a profile was made from. For a generic device it is the list of its registers.
pub fn profile_text(data_dir: &DataDir, profile: &Profile) -> Option<String> {
    if profile.is_generic() {
        return ron::ser::to_string_pretty(&RegisterList::of(profile), Default::default()).ok();
    }
    if let Some(text) = Catalog::shipped_text(profile.id()) {
        return Some(text.to_owned());
    }
    let mut texts = profile_files(data_dir).into_iter().filter_map(|path| read_text(&path).ok());
    texts.find(|text| Profile::parse(text).is_ok_and(|parsed| parsed.id() == profile.id()))
}

fn profile_files(data_dir: &DataDir) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(data_dir.profiles()).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_ron = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
    let mut paths: Vec<_> = entries.filter(is_ron).collect();
    paths.sort();
    paths
}
