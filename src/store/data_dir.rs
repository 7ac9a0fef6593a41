//! The data folder.

use std::path::{Path, PathBuf};

/// A folder of this name beside the program makes the copy portable.
const PORTABLE: &str = "meterbench-data";

#[derive(Clone, Debug)]
pub struct DataDir {
    root: PathBuf,
    demo: bool,
    /// The folder for the data, if it is not under `root`.
    data: Option<PathBuf>,
}

impl DataDir {
    pub fn new(chosen: Option<PathBuf>, demo: bool) -> Self {
        let portable = || Some(std::env::current_exe().ok()?.parent()?.join(PORTABLE)).filter(|folder| folder.is_dir());
        let usual = || Some(directories::BaseDirs::new()?.data_local_dir().join("meterbench"));
        Self { root: chosen.or_else(portable).or_else(usual).unwrap_or_else(|| PORTABLE.into()), demo, data: None }
    }

    /// The same profiles and templates, with simulated data in another folder.
    pub fn simulated_in(self, folder: &Path) -> Self {
        Self { demo: true, data: Some(folder.to_owned()), ..self }
    }

    pub fn is_demo(&self) -> bool {
        self.demo
    }

    /// The folder that the demo and real work share: preferences, profiles, templates and the log.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The folder for data from devices. The demo has its own, so simulated data never mixes with real data.
    pub fn data(&self) -> PathBuf {
        match &self.data {
            Some(folder) => folder.clone(),
            None if self.demo => self.root.join("demo"),
            None => self.root.clone(),
        }
    }

    pub fn profiles(&self) -> PathBuf {
        self.root.join("profiles")
    }

    pub fn log(&self) -> PathBuf {
        self.root.join("meterbench.log")
    }
}
