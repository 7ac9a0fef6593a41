//! Holds the state of a run over the site. The lines' threads write it, and the window draws it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::job::JobError;
use crate::job::collect::SiteDevice;
use crate::link::Cancel;
use crate::ui::shell::{JobId, Workspace};

/// Hanging up takes a modem about three seconds.
const EXIT_TIMEOUT: Duration = Duration::from_secs(8);

#[derive(Default)]
pub struct SiteRunScreen {
    pub(super) running: Option<Arc<RunProgress>>,
}

pub struct RunProgress {
    pub title: String,
    pub cancel: Cancel,
    /// The run has lines of its own open, besides those of the window.
    pub has_own_lines: AtomicBool,
    rows: Mutex<Vec<DeviceProgress>>,
}

pub struct DeviceProgress {
    pub device: SiteDevice,
    pub stage: DeviceStage,
}

pub enum DeviceStage {
    Waiting,
    /// The value is the fraction that is done, if the work counts its steps.
    Working(Option<f32>),
    /// The work runs on one of the window's own lines.
    InJob(JobId),
    Finished(Option<JobError>),
}

impl RunProgress {
    pub fn new(title: String, devices: impl Iterator<Item = SiteDevice>) -> Self {
        let rows = devices.map(|device| DeviceProgress { device, stage: DeviceStage::Waiting }).collect();
        Self { title, cancel: Cancel::default(), has_own_lines: AtomicBool::new(false), rows: Mutex::new(rows) }
    }

    pub fn rows(&self) -> MutexGuard<'_, Vec<DeviceProgress>> {
        self.rows.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_stage(&self, row: usize, stage: DeviceStage) {
        self.rows()[row].stage = stage;
    }

    pub fn finished(&self) -> usize {
        self.rows().iter().filter(|row| matches!(row.stage, DeviceStage::Finished(_))).count()
    }

    pub fn stop(&self, ws: &Workspace) {
        self.cancel.cancel();
        for row in self.rows().iter() {
            if let DeviceStage::InJob(id) = row.stage {
                ws.work.cancel(id);
            }
        }
    }

    pub fn wait_for_lines(&self) {
        let began = Instant::now();
        while self.has_own_lines.load(Ordering::Relaxed) && began.elapsed() < EXIT_TIMEOUT {
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}
