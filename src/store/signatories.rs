//! Remembers the organisation and the people named in a report for the next report.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::files::load_ron_if_present;
use super::{DataDir, Result, Store, save_ron};

const VERSION: u32 = 1;

/// An empty member is printed as a line to fill in by hand.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
pub struct Signatories {
    pub organisation: String,
    pub site: String,
    pub operator: String,
    /// The customer accepts the work.
    pub customer: String,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, default)]
#[serde(rename = "File")]
struct SignatoriesFile {
    version: u32,
    organisation: String,
    site: String,
    operator: String,
    customer: String,
}

impl Signatories {
    /// They are empty until they are first saved.
    pub fn load(data_dir: &DataDir) -> Result<Self> {
        let file = load_ron_if_present(&path(data_dir), VERSION)?;
        let SignatoriesFile { organisation, site, operator, customer, .. } = file.unwrap_or_default();
        Ok(Self { organisation, site, operator, customer })
    }

    /// A file that cannot be read, such as a newer release's, is left as it is.
    pub fn save(&self, data_dir: &DataDir) -> Result<()> {
        if Self::load(data_dir)? == *self {
            return Ok(());
        }
        let Self { organisation, site, operator, customer } = self.clone();
        save_ron(&path(data_dir), &SignatoriesFile { version: VERSION, organisation, site, operator, customer }, 1)
    }
}

fn path(data_dir: &DataDir) -> PathBuf {
    data_dir.root().join("signatories.ron")
}

impl Store {
    /// Returns the operator of the reports, or else the system's user name.
    pub fn operator(&self) -> String {
        let named =
            Signatories::load(&self.data_dir).ok().map(|all| all.operator).filter(|name| !name.trim().is_empty());
        let logged_in = || ["USERNAME", "USER"].iter().find_map(|name| std::env::var(name).ok());
        // A task scheduler may set neither variable, so the home folder's name is the last resort.
        let at_home = || Some(std::env::home_dir()?.file_name()?.to_string_lossy().into_owned());
        named.or_else(logged_in).or_else(at_home).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newer_file_of_signatories_is_left_untouched() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("signatories.ron");
        std::fs::write(&path, "(\nversion: 2,\n)").unwrap();
        assert!(Signatories { site: "x".into(), ..Signatories::default() }.save(&DataDir::at(folder.path())).is_err());
        assert_eq!(std::fs::read_to_string(path).unwrap(), "(\nversion: 2,\n)");
    }
}
