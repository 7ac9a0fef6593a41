//! Loads and saves the window's preferences.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::port_form::PortForm;
use crate::store::{DataDir, StoreError, StoreFault, load_ron, save_ron};
use crate::text::Lang;

const VERSION: u32 = 2;
/// Dragging an edge changes the layout on every frame, so saving waits for it to settle.
const SAVE_AFTER: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum ThemeChoice {
    System,
    Light,
    Dark,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct Preferences {
    version: u32,
    /// `None` follows the system.
    pub lang: Option<Lang>,
    pub look: ThemeChoice,
    pub zoom: f32,
    pub window_size: [f32; 2],
    pub maximized: bool,
    pub side_width: f32,
    pub traffic_height: f32,
    pub traffic_open: bool,
    pub show_addresses: bool,
    pub port: PortForm,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            version: VERSION,
            lang: None,
            look: ThemeChoice::System,
            zoom: 1.0,
            window_size: [1280.0, 680.0],
            maximized: true,
            side_width: 270.0,
            traffic_height: 190.0,
            traffic_open: false,
            show_addresses: false,
            port: PortForm::default(),
        }
    }
}

/// Saves the preferences when they change.
#[derive(Clone)]
pub struct PreferencesSaver {
    path: PathBuf,
    saved: Preferences,
    changed_at: Option<Instant>,
    /// The file could not be read for this reason. It is then left untouched.
    pub error: Option<StoreError>,
}

impl PreferencesSaver {
    pub fn load(data_dir: &DataDir) -> Self {
        let path = data_dir.root().join("preferences.ron");
        let loaded = load_ron::<Preferences>(&path, VERSION).map(|older| Preferences { version: VERSION, ..older });
        let error = loaded.as_ref().err().filter(|error| error.fault != StoreFault::Missing).cloned();
        let sane = |saved: &Preferences| {
            let sizes = [saved.window_size[0], saved.window_size[1], saved.side_width, saved.traffic_height];
            (0.5..=3.0).contains(&saved.zoom) && sizes.iter().all(|size| (1.0..=16_000.0).contains(size))
        };
        Self { saved: loaded.ok().filter(sane).unwrap_or_default(), path, changed_at: None, error }
    }

    pub fn saved(&self) -> &Preferences {
        &self.saved
    }

    /// Saves the preferences off the UI thread once they have settled.
    pub fn save_when_settled(&mut self, now: &Preferences, ctx: &egui::Context) {
        if *now == self.saved {
            return;
        }
        if self.changed_at.get_or_insert_with(Instant::now).elapsed() < SAVE_AFTER {
            return ctx.request_repaint_after(SAVE_AFTER);
        }
        let mut saver = self.clone();
        let preferences = now.clone();
        std::thread::spawn(move || saver.save(&preferences));
        self.saved = now.clone();
        self.changed_at = None;
    }

    pub fn save(&mut self, now: &Preferences) {
        if *now != self.saved
            && self.error.is_none()
            && let Err(error) = save_ron(&self.path, now, 3)
        {
            tracing::warn!("preferences were not saved: {error}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::folder_with;
    use crate::ui::shell::{Renderer, RendererCrashLog};

    #[test]
    fn the_first_preferences_are_remembered_and_newer_ones_are_left_alone() {
        let folder = folder_with(&[("preferences-1.ron", "preferences.ron"), ("graphics-1.ron", "graphics.ron")]);
        let data_dir = DataDir::new(Some(folder.path().into()), false);
        let mut preferences = PreferencesSaver::load(&data_dir).saved().clone();
        assert_eq!((preferences.lang, preferences.look, preferences.zoom), (Some(Lang::Ru), ThemeChoice::Dark, 1.25));
        assert_eq!(RendererCrashLog::open(&data_dir).worth_trying(), [Renderer::Software]);

        preferences.side_width = 300.0;
        PreferencesSaver::load(&data_dir).save(&preferences);
        assert_eq!(PreferencesSaver::load(&data_dir).saved(), &preferences);

        let path = folder.path().join("preferences.ron");
        std::fs::write(&path, "(version: 3)").unwrap();
        PreferencesSaver::load(&data_dir).save(&preferences);
        assert_eq!(std::fs::read_to_string(path).unwrap(), "(version: 3)");
    }

    #[test]
    fn the_second_preferences_hold_a_modem() {
        let folder = folder_with(&[("preferences-2.ron", "preferences.ron")]);
        let saver = PreferencesSaver::load(&DataDir::new(Some(folder.path().into()), false));
        assert_eq!(saver.saved().port.endpoint().ok().flatten().unwrap().to_string(), "COM4 +79001234567");
    }
}
