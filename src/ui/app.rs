//! The window's layout, and its features.

use egui::{Panel, Ui, ViewportCommand};

use super::launch::Options;
use super::preferences::{PreferencesSaver, ThemeChoice};
use super::{
    Workspace, archives, calls, demo, dialogs, editor, generic, header, history, measure, menu, overview, plot,
    port_panel, project, reports, scan, settings, status, theme, traffic, tree, verify,
};
use crate::store::{DataDir, Store, load_catalog};
use crate::text::{Localizer, tr};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tab {
    Overview,
    Parameters,
    Plot,
    Measuring,
    Archives,
    Verification,
    History,
}

impl Tab {
    pub const ALL: [Self; 7] = [
        Self::Overview,
        Self::Parameters,
        Self::Plot,
        Self::Measuring,
        Self::Archives,
        Self::Verification,
        Self::History,
    ];

    pub fn name(self, t: Localizer) -> String {
        t.get(match self {
            Self::Overview => "tab-overview",
            Self::Parameters => "tab-parameters",
            Self::Plot => "tab-plot",
            Self::Measuring => "tab-measuring",
            Self::Archives => "tab-archives",
            Self::Verification => "tab-verification",
            Self::History => "tab-history",
        })
    }
}

/// A part of the window with state of its own.
pub trait Screen {
    /// Runs before each frame, and while the window is minimised whenever a worker has news.
    fn logic(&mut self, _ws: &mut Workspace) {}

    /// Its tab, if it has one.
    fn show(&mut self, _ws: &mut Workspace, _ui: &mut Ui) {}

    /// What must be seen above every tab.
    fn banner(&mut self, _ws: &mut Workspace, _ui: &mut Ui) {}

    /// What would be lost if the window closed now.
    fn unfinished(&self, _ws: &Workspace) -> Option<String> {
        None
    }

    /// The window is closing, so this may wait for the disk.
    fn exit(&mut self, _ws: &mut Workspace) {}
}

#[derive(Default)]
pub struct Features {
    pub port: port_panel::PortPanel,
    pub editor: editor::Editor,
    pub archives: archives::Archives,
    pub plot: plot::Plot,
    pub measure: measure::Measure,
    pub verify: verify::Verify,
    pub history: history::History,
    pub settings: settings::Settings,
    pub reports: reports::Reports,
    pub project: project::Project,
    pub generic: generic::Generic,
    pub calls: calls::Calls,
    pub scan: scan::Scan,
}

impl Features {
    fn all(&mut self) -> [&mut dyn Screen; 13] {
        let Self {
            port,
            editor,
            archives,
            plot,
            measure,
            verify,
            history,
            settings,
            reports,
            project,
            generic,
            calls,
            scan,
        } = self;
        [port, editor, archives, plot, measure, verify, history, settings, reports, project, generic, calls, scan]
    }
}

pub struct App {
    pub ws: Workspace,
    pub features: Features,
    saver: PreferencesSaver,
    /// The user has agreed to lose what is unfinished.
    may_close: bool,
}

impl App {
    pub fn new(ctx: &egui::Context, options: &Options, saver: PreferencesSaver) -> Self {
        theme::install(ctx);
        let home = DataDir::new(options.data_dir.clone(), options.demo);
        let (catalog, faulty) = load_catalog(&home);
        let mut ws = Workspace::new(ctx, Store::new(home), catalog, saver.saved().clone());
        ws.t = options.lang.map_or(ws.t, Localizer);
        ctx.set_zoom_factor(ws.preferences.zoom);
        for error in faulty.into_iter().chain(saver.error.clone()) {
            ws.report_err::<()>(Err(error));
        }
        ws.refresh_stored();
        if options.demo {
            demo::start(&mut ws);
        }
        let mut app = Self { ws, features: Features::default(), saver, may_close: false };
        project::start(&mut app, options.project.clone());
        app
    }

    fn page(&mut self, ui: &mut Ui) {
        let Self { ws, features, .. } = self;
        header::show(ws, ui);
        features.all().into_iter().for_each(|feature| feature.banner(ws, ui));
        // Without an id of its own, a tab would inherit the focus of whatever stood in the same place on the last.
        ui.push_id(ws.tab as u8, |ui| match ws.tab {
            Tab::Overview => overview::show(ws, ui),
            Tab::Parameters => features.editor.show(ws, ui),
            Tab::Plot => features.plot.show(ws, ui),
            Tab::Measuring => features.measure.show(ws, ui),
            Tab::Archives => features.archives.show(ws, ui),
            Tab::Verification => features.verify.show(ws, ui),
            Tab::History => features.history.show(ws, ui),
        });
    }

    /// What would be lost if every device were disconnected now.
    pub fn losses(&mut self) -> Vec<String> {
        let (ws, t) = (&self.ws, self.ws.t);
        let jobs =
            ws.work.jobs.iter().filter(|job| job.matters).map(|job| tr!(t, "close-job", job = job.title.as_str()));
        self.features.all().iter().filter_map(|feature| feature.unfinished(ws)).chain(jobs).collect()
    }

    fn ask_before_closing(&mut self, ctx: &egui::Context) {
        let (t, losses, ws) = (self.ws.t, self.losses(), &mut self.ws);
        if !self.may_close && !losses.is_empty() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ws.confirm(t.get("close-title"), losses.join("\n"), t.get("close-anyway"), |app| {
                app.may_close = true;
                app.ws.ctx.send_viewport_cmd(ViewportCommand::Close);
            });
        }
    }

    fn remember_layout(&mut self, ctx: &egui::Context) {
        let preferences = &mut self.ws.preferences;
        // The first frames are drawn before the window is shown, and some window managers ignore its state until then.
        if ctx.cumulative_frame_nr() < 3 {
            ctx.send_viewport_cmd(ViewportCommand::Maximized(preferences.maximized));
            return;
        }
        preferences.zoom = ctx.zoom_factor();
        preferences.maximized = ctx.input(|input| input.viewport().maximized).unwrap_or(preferences.maximized);
        if !preferences.maximized {
            preferences.window_size = (ctx.viewport_rect().size() * preferences.zoom).round().into();
        }
        self.saver.follow(preferences, ctx);
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        // A job's result comes after what it read, so the screen that takes the result finds the values there.
        let finished = self.ws.work.finished();
        self.ws.follow_lines();
        finished.into_iter().for_each(|then| then(self));
        self.features.all().into_iter().for_each(|feature| feature.logic(&mut self.ws));
        if ctx.input(|input| input.viewport().close_requested()) {
            self.ask_before_closing(ctx);
        }
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        let ctx = ui.ctx().clone();
        ctx.set_theme(match self.ws.preferences.look {
            ThemeChoice::System => egui::ThemePreference::System,
            ThemeChoice::Light => egui::ThemePreference::Light,
            ThemeChoice::Dark => egui::ThemePreference::Dark,
        });
        Panel::top("menu").show(ui, |ui| menu::show(&mut self.ws, ui));
        Panel::bottom("status").show(ui, |ui| status::show(&mut self.ws, ui));
        if self.ws.preferences.traffic_open {
            let panel = Panel::bottom("traffic")
                .resizable(true)
                .size_range(90.0..=ui.available_height() * 0.7)
                .default_size(self.ws.preferences.traffic_height);
            self.ws.preferences.traffic_height =
                panel.show(ui, |ui| traffic::show(&mut self.ws, ui)).response.rect.height().round();
        }
        let side =
            Panel::left("side").size_range(250.0..=420.0).default_size(self.ws.preferences.side_width).show(ui, |ui| {
                egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                    self.features.port.show(&mut self.ws, ui);
                    ui.separator();
                    self.features.project.heading(&mut self.ws, ui);
                    tree::show(&mut self.ws, ui);
                    self.features.project.show(&mut self.ws, ui);
                    tree::stored(&mut self.ws, ui);
                });
            });
        self.ws.preferences.side_width = side.response.rect.width().round();
        let page = egui::Frame::new().fill(theme::palette(ui).page).inner_margin(egui::vec2(12.0, theme::GAP));
        egui::CentralPanel::default().frame(page).show(ui, |ui| {
            status::notices(&mut self.ws, ui);
            self.page(ui);
        });
        dialogs::show(&mut self.ws, &ctx);
        self.remember_layout(&ctx);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.features.all().into_iter().for_each(|feature| feature.exit(&mut self.ws));
        self.saver.save(&self.ws.preferences);
        self.ws.close_all_lines();
    }
}
