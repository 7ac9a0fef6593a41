//! Lays out the window, and calls every screen.

use egui::{Key, Modifiers, Panel, Ui, ViewportCommand};

use super::action::Menu;
use super::options::Options;
use super::preferences::{PreferencesSaver, ThemeChoice};
use super::system_events::SystemEvents;
use super::workspace::{Action, Screen, SidePart, Workspace};
use super::{demo, dialogs, header, menu, status, traffic_panel};
use crate::store::{DataDir, Store, load_catalog};
use crate::text::{Localizer, tr};
use crate::ui::widgets::{self, Tone, icons, theme};

const START_PAGE_WIDTH: f32 = 720.0;

const ACTIONS: &[Action] = &[
    Action::new(Menu::File, "action-quit", |ws| ws.ctx.send_viewport_cmd(ViewportCommand::Close))
        .on(Modifiers::COMMAND, Key::Q),
    Action::new(Menu::View, "action-traffic", |ws| ws.preferences.traffic_open ^= true).on(Modifiers::COMMAND, Key::L),
];

pub struct App {
    pub ws: Workspace,
    pub system: SystemEvents,
    screens: Vec<Box<dyn Screen>>,
    saver: PreferencesSaver,
    /// The data of a replay is kept only while its window is open.
    _replay_folder: Option<tempfile::TempDir>,
}

impl App {
    pub fn new(
        ctx: &egui::Context,
        options: &Options,
        saver: PreferencesSaver,
        mut screens: Vec<Box<dyn Screen>>,
    ) -> Self {
        theme::install(ctx);
        let mut data_dir = DataDir::new(options.data_dir.clone(), options.demo || options.replay.is_some());
        let replay_folder = options.replay.as_ref().and_then(|_| tempfile::tempdir().ok());
        if let Some(folder) = &replay_folder {
            data_dir = data_dir.simulated_in(folder.path());
        }
        let (catalog, faulty) = load_catalog(&data_dir);
        let mut ws = Workspace::new(ctx, Store::new(data_dir), catalog, saver.saved().clone());
        ws.t = options.lang.map_or(ws.t, Localizer);
        ctx.set_zoom_factor(ws.preferences.zoom);
        for error in faulty.into_iter().chain(saver.error.clone()) {
            ws.report_err::<()>(Err(error));
        }
        ws.tabs = screens.iter().filter_map(|screen| screen.tab()).collect();
        ws.action_lists = screens.iter().map(|screen| screen.actions()).chain([ACTIONS]).collect();
        ws.show_overview();
        ws.refresh_stored();
        if options.demo {
            demo::start(&mut ws);
        }
        screens.iter_mut().for_each(|screen| screen.start(&mut ws, options));
        match options.interrupted.as_deref() {
            Some("") => ws.notify(Tone::Warning, ws.t.get("start-again")),
            Some(work) => ws.notify(Tone::Warning, tr!(ws.t, "start-again-interrupted", work = work)),
            None => {}
        }
        Self { ws, system: SystemEvents::default(), screens, saver, _replay_folder: replay_folder }
    }

    fn page(&mut self, ui: &mut Ui) {
        let Self { ws, screens, .. } = self;
        header::show(ws, screens, ui);
        screens.iter_mut().for_each(|screen| screen.banner(ws, ui));
        if ws.is_on_overview() && ws.selected.is_none() {
            egui::ScrollArea::vertical().id_salt("start").auto_shrink(false).show(ui, |ui| {
                ui.set_max_width(START_PAGE_WIDTH.min(ui.available_width()));
                screens.iter_mut().for_each(|screen| screen.start_page(ws, ui));
            });
        } else if let Some(screen) = screens.iter_mut().find(|screen| screen.tab() == Some(ws.tab)) {
            // Without its own id, a tab would inherit the focus of the control that stood in the same place on the last tab.
            ui.push_id(ws.tab, |ui| screen.show(ws, ui));
        }
    }

    fn side_panel(&mut self, ui: &mut Ui) {
        if self.connection_heading(ui) {
            self.screens.iter_mut().for_each(|screen| screen.side(&mut self.ws, SidePart::Connection, ui));
        }
        ui.separator();
        ui.spacing_mut().item_spacing.y = 2.0;
        for part in [SidePart::Title, SidePart::Connected, SidePart::NotConnected, SidePart::Stored] {
            self.screens.iter_mut().for_each(|screen| screen.side(&mut self.ws, part, ui));
        }
    }

    /// Returns whether the connection form is unfolded.
    fn connection_heading(&mut self, ui: &mut Ui) -> bool {
        let ws = &mut self.ws;

        let open = ws.connection_form_open.unwrap_or(ws.devices.is_empty());
        let name = widgets::with_icon(if open { icons::UNFOLDED } else { icons::FOLDED }, ws.t.get("side-connection"));
        ui.add_space(4.0);
        let heading = egui::Button::new(widgets::strong(name)).frame_when_inactive(false).right_text("");
        if ui.add(heading.min_size(egui::vec2(ui.available_width(), 0.0))).clicked() {
            ws.connection_form_open = Some(!open);
        }
        open
    }

    fn run_screen_calls(&mut self) {
        while !self.ws.screen_calls.is_empty() {
            for call in std::mem::take(&mut self.ws.screen_calls) {
                call(&mut self.screens, &mut self.ws);
            }
        }
    }

    fn handle_system_events(&mut self) {
        // The system waits only a few seconds, so nothing is asked.
        if self.system.is_terminating() {
            self.finish();
            std::process::exit(0);
        }
        let mut unfinished = self.ws.losses(&self.screens);
        if !self.ws.listeners.is_empty() {
            unfinished.push(self.ws.t.get("start-listening"));
        }
        self.system.set_unfinished(unfinished.join("\n"));
    }

    /// Saves what is open, locks the devices and ends their calls.
    fn finish(&mut self) {
        self.screens.iter_mut().for_each(|screen| screen.exit(&mut self.ws));
        self.saver.save(&self.ws.preferences);
        self.ws.close_all_lines();
    }

    fn ask_before_closing(&mut self, ctx: &egui::Context) {
        // A window that is closed from the task bar may be minimised, and nobody would see a question.
        if ctx.input(|input| input.viewport().minimized) == Some(true) {
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            ctx.send_viewport_cmd(ViewportCommand::Focus);
        }
        let t = self.ws.t;
        let losses = self.ws.losses(&self.screens);
        if !self.ws.may_close && !losses.is_empty() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.ws.confirm(t.get("close-title"), losses.join("\n"), t.get("close-anyway"), |ws| {
                ws.may_close = true;
                ws.ctx.send_viewport_cmd(ViewportCommand::Close);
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
        self.saver.save_when_settled(preferences, ctx);
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        self.run_screen_calls();
        // Results are handled after the readings, so that a screen which gets a result already has the values.
        let finished = self.ws.work.finished();
        self.ws.handle_worker_events(&mut self.screens);
        for then in finished {
            then(&mut self.ws);
            self.run_screen_calls();
            self.ws.reporting_job = None;
        }
        self.screens.iter_mut().for_each(|screen| screen.logic(&mut self.ws));
        self.handle_system_events();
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
                panel.show(ui, |ui| traffic_panel::show(&mut self.ws, ui)).response.rect.height().round();
        }
        let side =
            Panel::left("side").size_range(250.0..=420.0).default_size(self.ws.preferences.side_width).show(ui, |ui| {
                egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.side_panel(ui));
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
        self.finish();
    }
}

/// A renderer that loses its device panics, and then eframe does not call `on_exit`.
impl Drop for App {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.finish();
        }
    }
}
