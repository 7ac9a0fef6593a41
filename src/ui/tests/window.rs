//! Drives the window as a user would.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::accesskit::Role;
use egui::{Event, Modifiers, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use crate::link::{Cancel, Endpoint, LineSettings, Listener, TimeSource};
use crate::sim::{Loopback, Pace, SimBus, serve_callers};
use crate::store::DataDir;
use crate::tests::model;
use crate::text::Lang;
use crate::ui::shell::{App, Options, PreferencesSaver, Workspace};

/// Only a failing test waits this long.
const TIMEOUT: Duration = Duration::from_secs(60);

/// Simulates one device of each model, on real time.
pub fn simulated(ids: &[&str]) -> SimBus {
    let models: Vec<_> = ids.iter().map(|id| model(id)).collect();
    SimBus::of(&models, TimeSource::Real)
}

pub struct Window {
    pub harness: Harness<'static, App>,
    pub folder: std::rc::Rc<tempfile::TempDir>,
    servers: Cancel,
}

impl Window {
    /// Opens an English window with an empty data folder and nothing connected.
    pub fn new() -> Self {
        Self::with(Options::default(), tempfile::tempdir().unwrap().into())
    }

    /// Opens the demo, and waits until its devices are read.
    pub fn demo() -> Self {
        let mut window = Self::with(Options { demo: true, ..Options::default() }, tempfile::tempdir().unwrap().into());
        window.until(|app| app.ws.current().is_some() && app.ws.work.is_idle());
        window
    }

    pub fn with(options: Options, folder: std::rc::Rc<tempfile::TempDir>) -> Self {
        let options =
            Options { data_dir: Some(folder.path().into()), lang: options.lang.or(Some(Lang::En)), ..options };
        let saver = PreferencesSaver::load(&DataDir::new(options.data_dir.clone(), options.demo));
        let mut harness = Harness::builder()
            .with_size([1366.0, 740.0])
            .with_max_steps(1000)
            .build_eframe(move |created| App::new(&created.egui_ctx, &options, saver, crate::ui::screens::all()));
        harness.ctx.all_styles_mut(|style| style.scroll_animation = egui::style::ScrollAnimation::none());
        // Many tests connect several times.
        harness.state_mut().ws.connection_form_open = Some(true);
        Self { harness, folder, servers: Cancel::default() }
    }

    /// Connects through the connection panel to a simulated device of this model, on a loopback port.
    pub fn connected(model: &str) -> (Self, SimBus) {
        let mut window = Self::new();
        let bus = simulated(&[model]);
        window.enter_address_of(&bus);
        window.ws().preferences.port.model = Some(model.into());
        window.click("Connect");
        window.settle();
        if !window.ws().dialogs.is_empty() {
            window.click("Connect");
        }
        window.until(|app| app.ws.current().is_some_and(|view| !view.readings.is_empty()) && app.ws.work.is_idle());
        (window, bus)
    }

    /// Starts the program again with the same data folder and nothing connected.
    pub fn next_run_with_no_device(&mut self) -> Self {
        self.exit();
        _ = std::fs::remove_file(self.folder.path().join("last-state.ron"));
        Self::with(Options::default(), self.folder.clone())
    }

    pub fn exit(&mut self) {
        eframe::App::on_exit(self.harness.state_mut(), None);
    }

    /// Asks the window to close, as the system does, and runs one frame.
    pub fn request_close(&mut self) {
        let root = self.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
        root.events.push(egui::ViewportEvent::Close);
        self.harness.step();
    }

    /// Serves the bus, and types its address into the connection panel.
    pub fn enter_address_of(&mut self, bus: &SimBus) {
        let address = self.serve(bus);
        self.click("TCP");
        self.type_in("Host and port", &address);
    }

    /// Returns the address. The server stops with the window.
    pub fn serve(&self, bus: &SimBus) -> String {
        let listener = Listener::bind("127.0.0.1:0").unwrap();
        let bus = bus.clone();
        let stop = self.servers.clone();
        let address = listener.address().to_string();
        std::thread::spawn(move || serve_callers(&listener, &bus, None, &stop));
        address
    }

    /// Opens a serial line to the bus, under this name of a port.
    pub fn add_serial_line(&mut self, port: &str, bus: SimBus) {
        let transport = Box::new(Loopback::new(bus, Pace::Wire));
        self.ws().add_line(Some(Endpoint::Port(port.into())), transport, LineSettings::default());
    }

    pub fn ws(&mut self) -> &mut Workspace {
        &mut self.harness.state_mut().ws
    }

    /// The next file dialog gives this file of the data folder.
    pub fn will_pick(&mut self, name: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        self.ws().work.picks.insert(0, path.clone());
        path
    }

    /// Clicks "CSV", and returns the text of the saved file.
    #[track_caller]
    pub fn exported_csv(&mut self, name: &str) -> String {
        let path = self.will_pick(name);
        self.click("CSV");
        self.sees("Saved:");
        std::fs::read_to_string(path).unwrap()
    }

    /// Runs frames until the condition holds.
    #[track_caller]
    pub fn until(&mut self, done: impl Fn(&App) -> bool) {
        self.wait("a condition", |window| done(window.harness.state()));
    }

    /// Runs frames until no work is under way.
    #[track_caller]
    pub fn settle(&mut self) {
        self.until(|app| app.ws.work.is_idle());
        self.harness.step();
    }

    /// Waits until some label holds this text.
    #[track_caller]
    pub fn sees(&mut self, text: &str) {
        self.wait(text, |window| window.shows(text));
    }

    #[track_caller]
    pub fn sees_all(&mut self, texts: &[&str]) {
        for text in texts {
            self.sees(text);
        }
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Waits until the control with this name is enabled.
    #[track_caller]
    pub fn offers(&mut self, name: &str) {
        self.wait(name, |window| window.control(name).is_some());
    }

    /// Clicks the enabled control with this name, ignoring its icon. If there are several, it clicks the last, which is
    /// a dialog's.
    #[track_caller]
    pub fn click(&mut self, name: &str) {
        self.offers(name);
        self.control(name).unwrap().scroll_to_me();
        self.harness.run_steps(3);
        let mut last = None;
        // A dialog that has just opened takes some frames to find its size and place.
        for _ in 0..20 {
            self.harness.step();
            let now = self.control(name).map(|node| node.rect());
            if std::mem::replace(&mut last, now) == now && now.is_some() {
                break;
            }
        }
        self.click_at(last.unwrap().center());
    }

    #[track_caller]
    pub fn click_all(&mut self, names: &[&str]) {
        for name in names {
            self.click(name);
        }
    }

    #[track_caller]
    pub fn review_and_write(&mut self) {
        self.click_all(&["Review and write", "Write"]);
    }

    /// Finds the parameter with the search, and types into its field.
    #[track_caller]
    pub fn edit(&mut self, name: &str, text: &str) {
        self.type_in("Search", name);
        self.type_in(name, text);
    }

    #[track_caller]
    pub fn right_click(&mut self, name: &str) {
        self.offers(name);
        let place = self.control(name).unwrap().rect().center();
        self.press_at(place, PointerButton::Secondary);
    }

    /// Presses and releases within one frame, as a touchpad does. Whatever is on top at that point takes the click.
    pub fn click_at(&mut self, pos: Pos2) {
        self.press_at(pos, PointerButton::Primary);
    }

    fn press_at(&mut self, pos: Pos2, button: PointerButton) {
        self.harness.event(Event::PointerMoved(pos));
        self.harness.step();
        let click =
            [true, false].map(|pressed| Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.harness.input_mut().events.extend(click);
        self.harness.step();
        self.harness.event(Event::PointerGone);
        self.harness.run_steps(2);
    }

    /// Replaces the text of the field with this name.
    #[track_caller]
    pub fn type_in(&mut self, name: &str, text: &str) {
        let is_field = |node: &egui_kittest::Node| {
            matches!(node.accesskit_node().role(), Role::TextInput | Role::PasswordInput | Role::MultilineTextInput)
        };
        self.wait(name, |window| window.harness.query_all_by_label(name).any(|node| is_field(&node)));
        self.harness.query_all_by_label(name).rfind(is_field).unwrap().focus();
        self.harness.step();
        self.press_with_command(egui::Key::A);
        self.harness.key_press(egui::Key::Backspace);
        self.harness.event(Event::Text(text.to_owned()));
        self.harness.run_steps(2);
    }

    #[track_caller]
    pub fn fill(&mut self, fields: &[(&str, &str)]) {
        for (name, text) in fields {
            self.type_in(name, text);
        }
    }

    pub fn press_with_command(&mut self, key: egui::Key) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, key);
    }

    fn control<'a>(&'a self, name: &'a str) -> Option<egui_kittest::Node<'a>> {
        let bare = |label: String| label.replace(|c| ('\u{E000}'..='\u{F8FF}').contains(&c), "").trim() == name;
        let is_control = |node: &egui_kittest::Node| {
            let node = node.accesskit_node();
            !matches!(node.role(), Role::Label | Role::TextRun | Role::TextInput | Role::Heading)
                && !node.is_disabled()
                && node.label().is_some_and(bare)
        };
        self.harness.query_all_by_label_contains(name).rfind(is_control)
    }

    #[track_caller]
    fn wait(&mut self, what: &str, done: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        loop {
            self.harness.step();
            if done(self) {
                return;
            }
            let texts =
                || self.harness.query_all_by_role(Role::Label).filter_map(|node| node.value()).collect::<Vec<_>>();
            assert!(began.elapsed() < TIMEOUT, "waited in vain for {what:?}; the window shows {:?}", texts());
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.servers.cancel();
    }
}
