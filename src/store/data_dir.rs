//! Locates the data folder and its parts.

use std::path::{Path, PathBuf};

/// A folder of this name beside the program makes the copy portable.
const PORTABLE: &str = "meterbench-data";

#[derive(Clone, Debug)]
pub struct DataDir {
    root: PathBuf,
    demo: bool,
    /// The data goes here, if it is not under `root`.
    data: Option<PathBuf>,
}

impl DataDir {
    pub fn new(chosen: Option<PathBuf>, demo: bool) -> Self {
        let portable = || Some(std::env::current_exe().ok()?.parent()?.join(PORTABLE)).filter(|folder| folder.is_dir());
        let usual = || Some(directories::BaseDirs::new()?.data_local_dir().join("meterbench"));
        Self { root: chosen.or_else(portable).or_else(usual).unwrap_or_else(|| PORTABLE.into()), demo, data: None }
    }

    pub fn at(folder: &Path) -> Self {
        Self::new(Some(folder.into()), false)
    }

    /// Keeps the same profiles and templates, and puts simulated data in another folder.
    pub fn simulated_in(self, folder: &Path) -> Self {
        Self { demo: true, data: Some(folder.to_owned()), ..self }
    }

    pub fn is_demo(&self) -> bool {
        self.demo
    }

    /// The demo and real work share this folder. It holds preferences, profiles, templates and the log.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Data from devices goes here. The demo has its own folder, so simulated data never mixes with real data.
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
