//! Remembers the project that the window had open when it last ran, and the recent projects.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Project;
use crate::store::files::load_ron_if_present;
use crate::store::{DataDir, Result, save_ron};

const VERSION: u32 = 2;
const MAX_RECENT: usize = 10;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct LastState {
    version: u32,
    /// This is `None` until the project has been saved.
    pub path: Option<PathBuf>,
    /// `project` holds changes that its file does not.
    pub unsaved: bool,
    /// The latest comes first.
    pub recent: Vec<PathBuf>,
    pub project: Project,
}

impl Default for LastState {
    fn default() -> Self {
        Self { version: VERSION, path: None, unsaved: false, recent: Vec::new(), project: Project::default() }
    }
}

/// The demo has a data folder of its own, and so a state of its own.
fn file(data_dir: &DataDir) -> PathBuf {
    data_dir.data().join("last-state.ron")
}

impl LastState {
    pub fn load(data_dir: &DataDir) -> Result<Self> {
        let state: Self = load_ron_if_present(&file(data_dir), VERSION)?.unwrap_or_default();
        state.project.check_size(&file(data_dir))?;
        Ok(Self { version: VERSION, project: state.project.upgraded(), ..state })
    }

    pub fn save(&self, data_dir: &DataDir) -> Result<()> {
        save_ron(&file(data_dir), self, 8)
    }

    /// Records that the project is now saved in this file.
    pub fn use_file(&mut self, path: &Path) {
        self.recent.retain(|earlier| earlier != path);
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(MAX_RECENT);
        self.path = Some(path.to_owned());
    }
}
