//! Holds the open project, and tracks how it differs from its file.

use super::autosave::Autosave;
use super::site::{EntryState, Site};
use crate::store::project::{LastState, Project};
use crate::text::Localizer;
use crate::ui::shell::{SiteDetails, Workspace};

#[derive(Default)]
pub struct ProjectScreen {
    pub(super) site: Site,
    /// This holds the project as of this frame, its path and the recent files.
    pub(super) state: LastState,
    /// The file holds this project, which is empty if there is no file. It is `None` if the content is not known.
    pub(super) saved: Option<Project>,
    /// The user has agreed to lose the unsaved changes of this project on closing.
    pub(super) discarded: Option<Project>,
    pub(super) autosave: Autosave,
    pub(super) window_title: String,
    entry_states: Vec<std::mem::Discriminant<EntryState>>,
}

impl ProjectScreen {
    /// A project with no file is temporary: a device with no name or notes leaves it when it is disconnected.
    pub(super) fn is_temporary(&self) -> bool {
        self.state.path.is_none()
    }

    pub(super) fn refresh(&mut self, ws: &mut Workspace) {
        let temporary = self.is_temporary();
        self.site.sync(ws, temporary);
        ws.site_has_devices = self.site.entries().next().is_some();
        ws.site = SiteDetails { name: self.site.name.clone(), customer: self.site.customer.clone() };
        let project = self.site.project();
        let states: Vec<_> = self.site.entries().map(|entry| std::mem::discriminant(&entry.state)).collect();
        if project != self.state.project || states != self.entry_states {
            ws.site_changes += 1;
        }
        self.entry_states = states;
        self.state.project = project;
        self.state.unsaved = self.saved.as_ref() != Some(&self.state.project);
    }

    /// Returns `None` while the project has neither a name nor a file.
    pub(super) fn name(&self) -> Option<String> {
        let stem = || Some(self.state.path.as_ref()?.file_stem()?.to_string_lossy().into_owned());
        Some(self.site.name.clone()).filter(|name| !name.is_empty()).or_else(stem)
    }

    pub(super) fn title(&self, t: Localizer) -> String {
        self.name().unwrap_or_else(|| t.get("project-untitled"))
    }

    /// A temporary project is restored at the next start, so closing it needs no question.
    pub(super) fn needs_save_prompt(&self) -> bool {
        let kept = self.is_temporary() && self.autosave.works();
        self.state.unsaved && !kept && self.discarded.as_ref() != Some(&self.state.project)
    }
}
