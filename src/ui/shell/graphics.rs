//! Chooses a renderer. Remote Desktop and virtual machines often lack one kind, and a driver may crash on another.

use std::fs::File;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::store::{DataDir, StoreFault, load_ron, save_ron};

const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, clap::ValueEnum)]
pub enum Renderer {
    /// DirectX 12; on Linux the same as opengl
    Dx12,
    /// On the processor, with no graphics card
    Software,
    #[value(name = "opengl")]
    OpenGl,
}

/// The renderers are in order of preference.
pub const RENDERERS: &[Renderer] = if cfg!(windows) {
    &[Renderer::Dx12, Renderer::Software, Renderer::OpenGl]
} else {
    &[Renderer::OpenGl, Renderer::Software]
};

impl Renderer {
    #[cfg(windows)]
    pub fn apply(self, options: &mut eframe::NativeOptions) {
        options.renderer = if self == Self::OpenGl { eframe::Renderer::Glow } else { eframe::Renderer::Wgpu };
        let mut setup = eframe::egui_wgpu::WgpuSetupCreateNew::without_display_handle();
        setup.instance_descriptor.backends = wgpu::Backends::DX12;
        setup.power_preference = wgpu::PowerPreference::LowPower;
        if self == Self::Software {
            setup.native_adapter_selector = Some(std::sync::Arc::new(|adapters, _| {
                let software = adapters.iter().find(|adapter| adapter.get_info().device_type == wgpu::DeviceType::Cpu);
                software.cloned().ok_or_else(|| "no software adapter".to_owned())
            }));
        }
        options.wgpu_options.wgpu_setup = setup.into();
    }

    /// This must be called before the program starts any thread.
    #[cfg(not(windows))]
    pub fn apply(self, _: &mut eframe::NativeOptions) {
        if self == Self::Software {
            // SAFETY: no other thread exists yet. Mesa has no other switch.
            unsafe { std::env::set_var("LIBGL_ALWAYS_SOFTWARE", "1") };
        }
    }
}

#[derive(Default, Deserialize, Serialize)]
struct CrashRecord {
    version: u32,
    /// These renderers crashed the program while it started.
    crashed: Vec<Renderer>,
    /// This is set until the first frames are drawn.
    starting: Option<Renderer>,
}

/// A crash in a driver cannot be caught, so each start writes a mark that is removed once the window is drawn.
pub struct RendererCrashLog {
    path: PathBuf,
    record: CrashRecord,
    /// The lock is held while starting, so that a second copy does not take the mark for a crash. Without it nothing is
    /// written.
    lock: Option<File>,
}

impl RendererCrashLog {
    pub fn open(data_dir: &DataDir) -> Self {
        let path = data_dir.root().join("graphics.ron");
        let lock = File::create(path.with_extension("lock")).ok().filter(|lock| lock.try_lock().is_ok());
        let loaded = load_ron::<CrashRecord>(&path, VERSION);
        let lock = lock.filter(|_| loaded.as_ref().err().is_none_or(|error| error.fault == StoreFault::Missing));
        let mut record = CrashRecord { version: VERSION, ..loaded.unwrap_or_default() };
        record.crashed.extend(record.starting.take().filter(|_| lock.is_some()));
        Self { path, record, lock }
    }

    /// Returns the renderers to try, in order. If every one has crashed, all are tried again.
    pub fn worth_trying(&mut self) -> Vec<Renderer> {
        if RENDERERS.iter().all(|renderer| self.record.crashed.contains(renderer)) {
            self.record.crashed.clear();
        }
        RENDERERS.iter().copied().filter(|renderer| !self.record.crashed.contains(renderer)).collect()
    }

    pub fn begin(&mut self, renderer: Renderer) {
        self.record.crashed.retain(|crashed| *crashed != renderer);
        self.record.starting = Some(renderer);
        self.save();
    }

    /// Records that the start has ended, with success or with an error that was caught.
    pub fn end(mut self) {
        self.record.starting = None;
        self.save();
    }

    fn save(&self) {
        if self.lock.is_some()
            && let Err(error) = save_ron(&self.path, &self.record, 1)
        {
            tracing::warn!("the start was not recorded: {error}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_renderer_that_crashed_is_passed_over_until_all_have() {
        let folder = tempfile::tempdir().unwrap();
        let data_dir = DataDir::new(Some(folder.path().into()), false);
        for tried in 0..RENDERERS.len() {
            let mut crash_log = RendererCrashLog::open(&data_dir);
            assert_eq!(crash_log.worth_trying(), RENDERERS[tried..]);
            crash_log.begin(RENDERERS[tried]);
            assert_eq!(
                RendererCrashLog::open(&data_dir).worth_trying(),
                RENDERERS[tried..],
                "a second copy took a start for a crash"
            );
        }
        let mut crash_log = RendererCrashLog::open(&data_dir);
        assert_eq!(crash_log.worth_trying(), RENDERERS);
        crash_log.begin(RENDERERS[0]);
        crash_log.end();
        assert_eq!(RendererCrashLog::open(&data_dir).worth_trying(), RENDERERS);
    }
}
