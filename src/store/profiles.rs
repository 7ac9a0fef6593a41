//! The user's own profiles.

use std::sync::Arc;

use super::{DataDir, Fault, StoreError, read_text};
use crate::profile::{Catalog, Profile};

/// The shipped profiles and the user's. A faulty file is reported, and the rest still load.
pub fn load_catalog(home: &DataDir) -> (Catalog, Vec<StoreError>) {
    let mut catalog = Catalog::shipped();
    let entries = std::fs::read_dir(home.profiles()).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = entries
        .filter(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")))
        .collect();
    paths.sort();
    let mut add = |path: &std::path::PathBuf| {
        let profile = Profile::parse(&read_text(path)?).map_err(|error| Fault::from(error).at(path))?;
        let id = profile.id().clone();
        if catalog.add(Arc::new(profile)) { Ok(()) } else { Err(Fault::IdTaken(id).at(path)) }
    };
    let errors = paths.iter().filter_map(|path| add(path).err()).collect();
    (catalog, errors)
}
