//! New, Open, Save and Recent, the question about unsaved changes, and the start.

use std::path::PathBuf;

use egui::{Ui, ViewportCommand};

use super::autosave::Autosave;
use super::reach::{self, ConnectReason};
use super::site::{Site, demo_endpoint};
use crate::store::project::{LastState, Project};
use crate::text::{Localizer, tr};
use crate::ui::widgets::{self, Tone};
use crate::ui::work::Callback;
use crate::ui::{App, Dialog, Flow, Workspace, demo};

/// Opens the project that was named, or else the last state.
pub fn start(app: &mut App, named: Option<PathBuf>) {
    let loaded = app.ws.report_err(LastState::load(&app.ws.store.home));
    let (last, project) = (loaded.clone().unwrap_or_default(), &mut app.features.project);
    project.autosave = Autosave::after(loaded);
    project.site = Site::of(last.project.clone());
    project.saved = match &last.path {
        None => Some(Project::default()),
        Some(_) => (!last.unsaved).then(|| last.project.clone()),
    };
    project.state = last.clone();
    let precious = last.unsaved && (last.path.is_some() || project.site.holds_work());
    match (named.map(|path| std::path::absolute(&path).unwrap_or(path)), last.path) {
        (Some(named), earlier) if earlier.as_ref() != Some(&named) && precious => guard(app, |app| open(app, named)),
        (Some(named), _) if !precious => open(app, named),
        (_, None) => reach::connect(app, ConnectReason::Restoring),
        // The file may have been changed elsewhere meanwhile. If it is gone, the project is still here to be saved again.
        (_, Some(path)) => app.ws.off_thread(
            move |_| Project::load(&path),
            move |app, file| {
                let (file, project) = (app.ws.report_err(file), &mut app.features.project);
                if let Some(file) = file.as_ref().filter(|file| !last.unsaved && **file != last.project) {
                    project.site = Site::of(file.clone());
                }
                project.saved = file;
                reach::connect(app, ConnectReason::Restoring);
            },
        ),
    }
}

pub fn new(app: &mut App) {
    guard(app, |app| install(app, Project::default(), None));
}

pub fn pick_and_open(app: &mut App) {
    app.ws.pick_file(&["ron"], |app, path| guard(app, |app| open(app, path)));
}

pub fn recent(app: &mut App) {
    app.ws.open_dialog(Recent { paths: app.features.project.state.recent.clone(), chosen: false });
}

/// A file that cannot be opened leaves everything as it was.
fn open(app: &mut App, path: PathBuf) {
    app.ws.off_thread(
        move |_| Project::load(&path).map(|project| (project, path)),
        |app, loaded| {
            let Some((project, path)) = app.ws.report_err(loaded) else { return };
            let simulated = project.lines.iter().any(|line| line.endpoint == demo_endpoint());
            match (simulated, app.ws.store.home.is_demo()) {
                (true, false) => app.ws.notify(Tone::Bad, app.ws.t.get("project-is-demo")),
                (false, true) => app.ws.notify(Tone::Bad, app.ws.t.get("project-is-real")),
                _ => install(app, project, Some(path)),
            }
        },
    );
}

fn install(app: &mut App, opened: Project, path: Option<PathBuf>) {
    app.ws.notices.clear();
    // The new project may need the very ports that the old one has yet to let go of.
    app.ws.close_everything(|app| {
        if app.ws.store.home.is_demo() {
            demo::start(&mut app.ws);
        }
        reach::connect(app, ConnectReason::Opening);
    });
    let project = &mut app.features.project;
    (project.site, project.saved, project.state.path) = (Site::of(opened.clone()), Some(opened), None);
    path.iter().for_each(|path| project.state.use_file(path));
}

/// `then` runs only once the project is on the disk.
pub fn save(app: &mut App, then: Callback) {
    match app.features.project.state.path.clone() {
        Some(path) => write(app, path, then),
        None => save_as(app, then),
    }
}

pub fn save_as(app: &mut App, then: Callback) {
    let name = app.features.project.title(app.ws.t);
    app.ws.pick_new_file(&name, "ron", |app, path| write(app, path, then));
}

fn write(app: &mut App, path: PathBuf, then: Callback) {
    app.features.project.catch_up(&mut app.ws);
    let now = app.features.project.state.project.clone();
    app.ws.off_thread(
        move |_| now.save(&path).map(|()| (now, path)),
        |app, saved| {
            let Some((saved, path)) = app.ws.report_err(saved) else { return };
            app.features.project.saved = Some(saved);
            app.features.project.state.use_file(&path);
            app.ws.notify(Tone::Good, tr!(app.ws.t, "file-saved", path = path.display().to_string()));
            then(app);
        },
    );
}

/// Asks before the project and its connections make way for another.
fn guard(app: &mut App, then: impl FnOnce(&mut App) + 'static) {
    let (t, losses) = (app.ws.t, app.losses());
    let project = &app.features.project;
    if project.state.unsaved {
        app.ws.open_dialog(Unsaved { name: project.title(t), losses, closing: false, then: Some(Box::new(then)) });
    } else if losses.is_empty() {
        then(app);
    } else {
        app.ws.confirm(t.get("project-leave-title"), losses.join("\n"), t.get("project-leave-go"), then);
    }
}

pub fn ask_before_closing(ws: &mut Workspace, name: String) {
    let close: Callback = Box::new(|app| app.ws.ctx.send_viewport_cmd(ViewportCommand::Close));
    if ws.dialog::<Unsaved>().is_none() {
        ws.open_dialog(Unsaved { name, losses: Vec::new(), closing: true, then: Some(close) });
    }
}

struct Unsaved {
    name: String,
    /// What is broken off whether it is saved or not.
    losses: Vec<String>,
    closing: bool,
    then: Option<Callback>,
}

impl Dialog for Unsaved {
    fn title(&self, t: Localizer) -> String {
        t.get("project-unsaved-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        ui.label(tr!(ws.t, "project-unsaved-text", name = self.name.as_str()));
        self.losses.iter().for_each(|loss| _ = widgets::told(ui, Tone::Warning, loss));
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let (t, closing) = (ws.t, self.closing);
        let saves = widgets::primary(ui, true, t.get("project-save-go")).clicked();
        let discards = ui.button(t.get("project-discard")).clicked();
        match self.then.take_if(|_| saves || discards) {
            Some(then) if saves => ws.later(|app| save(app, then)),
            Some(then) => ws.later(move |app| {
                let project = &mut app.features.project;
                project.given_up = closing.then(|| project.state.project.clone());
                then(app);
            }),
            None => {}
        }
        Flow::close_if(saves || discards).closing(ui, t.get("button-cancel"))
    }
}

struct Recent {
    paths: Vec<PathBuf>,
    chosen: bool,
}

impl Dialog for Recent {
    fn title(&self, t: Localizer) -> String {
        t.get("project-recent-title")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        if self.paths.is_empty() {
            widgets::muted(ui, ws.t.get("project-no-recent"));
        }
        for path in &self.paths {
            ui.horizontal(|ui| {
                if ui.button(path.file_stem().unwrap_or_default().to_string_lossy()).clicked() {
                    let path = path.clone();
                    ws.later(|app| guard(app, |app| open(app, path)));
                    self.chosen = true;
                }
                widgets::cut(ui, egui::RichText::new(path.display().to_string()).weak());
            });
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        Flow::close_if(self.chosen).closing(ui, ws.t.get("button-close"))
    }
}
