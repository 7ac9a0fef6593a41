//! Creates, opens and saves projects, restores the last one at the start, and asks about unsaved changes.

use std::path::PathBuf;

use egui::{Ui, ViewportCommand};

use super::autosave::Autosave;
use super::connect::{self, ConnectReason};
use super::site::{Site, demo_endpoint};
use super::state::ProjectScreen;
use crate::store::Store;
use crate::store::project::{LastState, Project};
use crate::text::{Localizer, tr};
use crate::ui::shell::{Callback, Dialog, Flow, Workspace, demo};
use crate::ui::widgets::{self, Tone};

/// Opens the project that was named, or else the last state.
pub fn start(project: &mut ProjectScreen, ws: &mut Workspace, named: Option<PathBuf>) {
    let loaded = ws.report_err(LastState::load(&ws.store.data_dir));
    let last = loaded.clone().unwrap_or_default();
    project.autosave = Autosave::after(loaded);
    project.site = Site::of(last.project.clone());
    project.saved = match &last.path {
        None => Some(Project::default()),
        Some(_) => (!last.unsaved).then(|| last.project.clone()),
    };
    project.state = last.clone();
    let has_unsaved_work = last.unsaved && (last.path.is_some() || project.site.has_user_data());
    match (named.map(|path| std::path::absolute(&path).unwrap_or(path)), last.path) {
        (Some(named), earlier) if earlier.as_ref() != Some(&named) && has_unsaved_work => {
            confirm_leaving(ws, |ws| open(ws, named))
        }
        (Some(named), _) if !has_unsaved_work => open(ws, named),
        (_, None) => connect::connect(ws, ConnectReason::Restoring),
        // The file may have been changed elsewhere meanwhile. If it is gone, the project is still here to be saved again.
        (_, Some(path)) => ws.off_thread_for(
            move |store| store.load_project(&path),
            move |project: &mut ProjectScreen, ws, file| {
                let file = ws.report_err(file);
                if let Some(file) = file.as_ref().filter(|file| !last.unsaved && **file != last.project) {
                    project.site = Site::of(file.clone());
                }
                project.saved = file;
                connect::connect(ws, ConnectReason::Restoring);
            },
        ),
    }
}

pub fn new(ws: &mut Workspace) {
    confirm_leaving(ws, |ws| ws.later_for(|project, ws| install(project, ws, Project::default(), None)));
}

pub fn pick_and_open(ws: &mut Workspace) {
    ws.pick_file(&["ron"], |ws, path| confirm_leaving(ws, |ws| open(ws, path)));
}

pub fn recent(project: &mut ProjectScreen, ws: &mut Workspace) {
    ws.open_dialog(RecentDialog { paths: project.state.recent.clone(), chosen: false });
}

/// A file that cannot be opened leaves everything as it was.
fn open(ws: &mut Workspace, path: PathBuf) {
    let load = move |store: &Store| store.load_project(&path).map(|file| (file, path));
    ws.off_thread_for(load, |project: &mut ProjectScreen, ws, loaded| {
        let Some((file, path)) = ws.report_err(loaded) else { return };
        let simulated = file.lines.iter().any(|line| line.endpoint == demo_endpoint());
        match (simulated, ws.store.data_dir.is_demo()) {
            (true, false) => ws.notify(Tone::Bad, ws.t.get("project-is-demo")),
            (false, true) => ws.notify(Tone::Bad, ws.t.get("project-is-real")),
            _ => install(project, ws, file, Some(path)),
        }
    });
}

fn install(project: &mut ProjectScreen, ws: &mut Workspace, opened: Project, path: Option<PathBuf>) {
    ws.notices.clear();
    ws.selected = None;
    // The new project may need the ports that the old one still holds.
    ws.close_everything(|ws| {
        if ws.store.data_dir.is_demo() {
            demo::start(ws);
        }
        connect::connect(ws, ConnectReason::Opening);
    });
    project.site = Site::of(opened.clone());
    if opened.lines.iter().map(|line| line.devices.len()).sum::<usize>() > 1 {
        ws.run_action("action-site");
    } else {
        ws.show_overview();
    }
    project.saved = Some(opened);
    project.state.path = None;
    if let Some(path) = &path {
        project.state.use_file(path);
    }
}

/// `then` runs only once the project is on the disk.
pub fn save(ws: &mut Workspace, then: Callback) {
    ws.later_for(|project: &mut ProjectScreen, ws| match project.state.path.clone() {
        Some(path) => write(project, ws, path, then),
        None => save_as(ws, then),
    });
}

pub fn save_as(ws: &mut Workspace, then: Callback) {
    ws.later_for(|project: &mut ProjectScreen, ws| {
        let name = project.title(ws.t);
        ws.pick_new_file(&name, "ron", |ws, path| ws.later_for(|project, ws| write(project, ws, path, then)));
    });
}

fn write(project: &mut ProjectScreen, ws: &mut Workspace, path: PathBuf, then: Callback) {
    project.refresh(ws);
    let now = project.state.project.clone();
    let save = move |_: &_| now.save(&path).map(|()| (now, path));
    ws.off_thread_for(save, |project: &mut ProjectScreen, ws, saved| {
        let Some((saved, path)) = ws.report_err(saved) else { return };
        project.saved = Some(saved);
        project.state.use_file(&path);
        ws.notify_saved(path);
        then(ws);
    });
}

/// Asks before the project and its connections are replaced.
fn confirm_leaving(ws: &mut Workspace, then: impl FnOnce(&mut Workspace) + 'static) {
    ws.list_losses(|ws, losses| ws.later_for(|project, ws| ask_to_leave(project, ws, losses, Box::new(then))));
}

fn ask_to_leave(project: &ProjectScreen, ws: &mut Workspace, losses: Vec<String>, then: Callback) {
    let t = ws.t;
    if project.state.unsaved {
        ws.open_dialog(UnsavedDialog { name: project.title(t), losses, closing: false, then: Some(then) });
    } else if losses.is_empty() {
        then(ws);
    } else {
        ws.confirm(t.get("project-leave-title"), losses.join("\n"), t.get("project-leave-go"), then);
    }
}

pub fn ask_before_closing(ws: &mut Workspace, name: String) {
    let close: Callback = Box::new(|ws| ws.ctx.send_viewport_cmd(ViewportCommand::Close));
    if ws.dialog::<UnsavedDialog>().is_none() {
        ws.open_dialog(UnsavedDialog { name, losses: Vec::new(), closing: true, then: Some(close) });
    }
}

struct UnsavedDialog {
    name: String,
    /// This work is interrupted whether or not the project is saved.
    losses: Vec<String>,
    closing: bool,
    then: Option<Callback>,
}

impl Dialog for UnsavedDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("project-unsaved-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        ui.label(tr!(ws.t, "project-unsaved-text", name = self.name.as_str()));
        for loss in self.losses.iter() {
            widgets::message(ui, Tone::Warning, loss);
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let t = ws.t;
        let closing = self.closing;
        let saves = widgets::primary(ui, true, t.get("project-save-go")).clicked();
        let discards = ui.button(t.get("project-discard")).clicked();
        match self.then.take_if(|_| saves || discards) {
            Some(then) if saves => ws.later(|ws| save(ws, then)),
            Some(then) => ws.later_for(move |project: &mut ProjectScreen, ws| {
                project.discarded = closing.then(|| project.state.project.clone());
                then(ws);
            }),
            None => {}
        }
        Flow::close_if(saves || discards).close_button(ui, t.get("button-cancel"))
    }
}

/// Returns whether a project was chosen.
pub fn recent_list(ws: &mut Workspace, paths: &[PathBuf], ui: &mut Ui) -> bool {
    if paths.is_empty() {
        widgets::muted(ui, ws.t.get("project-no-recent"));
    }
    let mut chosen = false;
    for path in paths {
        ui.horizontal(|ui| {
            if ui.button(path.file_stem().unwrap_or_default().to_string_lossy()).clicked() {
                let path = path.clone();
                ws.later(|ws| confirm_leaving(ws, |ws| open(ws, path)));
                chosen = true;
            }
            widgets::truncated(ui, egui::RichText::new(path.display().to_string()).weak());
        });
    }
    chosen
}

struct RecentDialog {
    paths: Vec<PathBuf>,
    chosen: bool,
}

impl Dialog for RecentDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("project-recent-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        self.chosen = recent_list(ws, &self.paths, ui);
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::close_if(self.chosen).close_button(ui, ws.t.get("button-close"))
    }
}
