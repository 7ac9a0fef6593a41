//! Runs the real window without a screen, for the benchmarks. A frame's time covers our pass and its tessellation.

// As in a test, a step that fails should stop the run.
#![allow(clippy::unwrap_used)]

use std::time::{Duration, Instant};

use eframe::App as _;
use egui::epaint::{ClippedShape, TextShape};
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Shape, Vec2, pos2, vec2};

use super::screens;
pub use super::screens::plot::open_recording;
pub use super::screens::{archives, parameters};
use super::shell::{App, Options, PreferencesSaver, Workspace, demo};
use crate::device::Device;
use crate::sim::SimBus;
use crate::store::DataDir;
use crate::text::Lang;

const SCREEN: Vec2 = vec2(1366.0, 768.0);
/// This point lies within the table or the plot of the page.
pub const MIDDLE: Pos2 = pos2(800.0, 440.0);
const TIMEOUT: Duration = Duration::from_secs(120);

pub struct HeadlessApp {
    pub app: App,
    ctx: egui::Context,
    began: Instant,
    /// The last frame drew these shapes, and asked for the next frame after this delay.
    shapes: Vec<ClippedShape>,
    repaint_after: Duration,
    _folder: tempfile::TempDir,
}

impl HeadlessApp {
    /// Opens a Russian window with an empty data folder and nothing connected.
    pub fn new() -> Self {
        let ctx = egui::Context::default();
        let folder = tempfile::tempdir().unwrap();
        let options = Options { data_dir: Some(folder.path().into()), lang: Some(Lang::Ru), ..Options::default() };
        let saver = PreferencesSaver::load(&DataDir::new(options.data_dir.clone(), false));
        let app = App::new(&ctx, &options, saver, screens::all());
        Self { app, ctx, began: Instant::now(), shapes: Vec::new(), repaint_after: Duration::ZERO, _folder: folder }
    }

    pub fn ws(&mut self) -> &mut Workspace {
        &mut self.app.ws
    }

    /// Returns the first device, read in full and selected.
    pub fn connect(&mut self, bus: SimBus) -> Device {
        demo::connect(self.ws(), bus);
        self.settle();
        self.ws().current().unwrap().device.clone()
    }

    pub fn frame(&mut self, events: Vec<Event>) -> Duration {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, SCREEN));
        let time = self.began.elapsed().as_secs_f64();
        let input = egui::RawInput { screen_rect, time: Some(time), events, ..Default::default() };
        let mut frame = eframe::Frame::_new_kittest();
        let began = Instant::now();
        let mut output = self.ctx.run_ui(input, |ui| {
            self.app.logic(ui.ctx(), &mut frame);
            self.app.ui(ui, &mut frame);
        });
        let pass = began.elapsed();
        output.textures_delta.clear();
        self.shapes = output.shapes.clone();
        self.repaint_after = output.viewport_output[&egui::ViewportId::ROOT].repaint_delay;
        let began = Instant::now();
        std::hint::black_box(self.ctx.tessellate(output.shapes, output.pixels_per_point));
        pass + began.elapsed()
    }

    pub fn until(&mut self, done: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        self.frame(Vec::new());
        while !done(self) {
            assert!(began.elapsed() < TIMEOUT, "waited in vain before {:?}", self.texts());
            std::thread::sleep(Duration::from_millis(4));
            self.frame(Vec::new());
        }
    }

    /// Runs frames until no work is under way.
    pub fn settle(&mut self) {
        self.until(|window| window.app.ws.work.is_idle());
        self.frame(Vec::new());
    }

    /// Counts the frames that the window asks for in two seconds, after two seconds in which to settle.
    pub fn repaints_at_rest(&mut self) -> u32 {
        let mut repaints = 0;
        for tick in 0..200 {
            std::thread::sleep(Duration::from_millis(20));
            if self.repaint_after < Duration::MAX || self.ctx.has_requested_repaint() {
                self.frame(Vec::new());
                repaints += u32::from(tick >= 100);
            }
        }
        repaints
    }

    pub fn texts(&self) -> Vec<String> {
        self.labels().map(|label| label.galley.text().to_owned()).collect()
    }

    /// Returns whether some long line has a lone point far above all its others.
    pub fn draws_a_spike(&self) -> bool {
        self.shapes.iter().any(|ClippedShape { shape, clip_rect, .. }| {
            let Shape::Path(path) = shape else { return false };
            let mut points = path.points.clone();
            points.sort_by(|a, b| a.y.total_cmp(&b.y));
            points.len() > 100 && clip_rect.contains(points[0]) && points[1].y - points[0].y > 30.0
        })
    }

    /// Clicks where the message with this key is shown.
    pub fn click(&mut self, key: &str) {
        self.settle();
        let words = self.app.ws.t.get(key);
        let label = self.labels().filter(|label| label.galley.text().ends_with(&words)).last().unwrap();
        let at = label.visual_bounding_rect().center();
        for event in [Event::PointerMoved(at), button(at, true), button(at, false)] {
            self.frame(vec![event]);
        }
    }

    pub fn wheel(&mut self, at: Pos2, points: f32) -> Duration {
        let unit = egui::MouseWheelUnit::Point;
        let phase = egui::TouchPhase::Move;
        let source = egui::MouseWheelSource::Unknown;
        let wheel = Event::MouseWheel { unit, delta: vec2(0.0, points), phase, source, modifiers: Modifiers::NONE };
        self.frame(vec![Event::PointerMoved(at), wheel])
    }

    /// Drags, with one frame for each offset to the right of `from`.
    pub fn drag(&mut self, from: Pos2, offsets: impl Iterator<Item = f32>) -> Vec<Duration> {
        self.frame(vec![Event::PointerMoved(from)]);
        self.frame(vec![button(from, true)]);
        let frames = offsets.map(|offset| self.frame(vec![Event::PointerMoved(from + vec2(offset, 0.0))])).collect();
        self.frame(vec![button(from, false)]);
        frames
    }

    /// Types and erases the text five times in the focused field, with one frame for each key.
    pub fn type_and_erase(&mut self, text: &str) -> Vec<Duration> {
        let key = Key::Backspace;
        let modifiers = Modifiers::NONE;
        let erase = Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
        let mut frames = Vec::new();
        for _ in 0..5 {
            frames.extend(text.chars().map(|letter| self.frame(vec![Event::Text(letter.into())])));
            assert!(self.texts().iter().any(|shown| shown == text), "the field has no focus");
            frames.extend(text.chars().map(|_| self.frame(vec![erase.clone()])));
        }
        frames
    }

    fn labels(&self) -> impl Iterator<Item = &TextShape> {
        self.shapes.iter().filter_map(|clipped| if let Shape::Text(text) = &clipped.shape { Some(text) } else { None })
    }
}

fn button(pos: Pos2, pressed: bool) -> Event {
    Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE }
}
