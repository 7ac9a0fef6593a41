//! Saves a register list as a user's profile.

use std::path::PathBuf;

use super::list::slug;
use crate::profile::{Catalog, Id, Label, RegisterList};
use crate::store::{DataDir, MAX_FILE_BYTES, Result, StoreFault, replace_file};

#[derive(Clone, Debug)]
pub struct NewProfile {
    pub id: Id,
    pub name: Label,
    pub list: RegisterList,
}

/// This says whether a profile can be saved under a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameAvailability {
    Free,
    /// Its file is there already, so the user is asked.
    Replaces,
}

impl NewProfile {
    /// The id is made from the name.
    pub fn named(name: &str, list: RegisterList) -> Self {
        let id = slug(name).replace('_', "-");
        // Windows reserves these file names for devices, whatever the extension.
        let reserved = ["con", "prn", "aux", "nul"].contains(&id.as_str())
            || id.len() == 4 && (id.starts_with("com") || id.starts_with("lpt"));
        let id = if reserved || id.is_empty() { format!("my-{id}") } else { id };
        Self { id: id.trim_end_matches('-').into(), name: Label::same(name.trim()), list }
    }

    /// Returns the text of its file, after checking that the profile loads.
    pub fn text(&self) -> Result<String, StoreFault> {
        self.list.profile(&self.id, &self.name)?;
        let text = self.list.profile_text(&self.id, &self.name);
        if text.len() as u64 > MAX_FILE_BYTES { Err(StoreFault::TooLarge) } else { Ok(text) }
    }

    pub fn path(&self, data_dir: &DataDir) -> PathBuf {
        data_dir.profiles().join(format!("{}.ron", self.id))
    }

    /// An id that a shipped model or another file has is refused.
    pub fn availability(&self, data_dir: &DataDir, catalog: &Catalog) -> Result<NameAvailability> {
        let path = self.path(data_dir);
        match (path.exists(), catalog.get(&self.id)) {
            (false, None) => Ok(NameAvailability::Free),
            (true, _) if Catalog::shipped().get(&self.id).is_none() => Ok(NameAvailability::Replaces),
            _ => Err(StoreFault::IdTaken(self.id.clone()).at(&path)),
        }
    }

    pub fn save(&self, data_dir: &DataDir) -> Result<PathBuf> {
        let folder = data_dir.profiles();
        let path = self.path(data_dir);
        let text = self.text().map_err(|fault| fault.at(&path))?;
        std::fs::create_dir_all(&folder).map_err(|error| StoreFault::from(error).at(&folder))?;
        replace_file(&path, |out| Ok(out.write_all(text.as_bytes())?))?;
        Ok(path)
    }
}
