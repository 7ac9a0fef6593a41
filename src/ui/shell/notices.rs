//! Holds the messages at the foot of the window, and decides when each of them is removed.

use std::any::TypeId;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::ui::widgets::Tone;
use crate::worker::DeviceId;

const LIFETIME: Duration = Duration::from_secs(8);
/// The user needs time to reach the buttons of a saved file.
const FILE_LIFETIME: Duration = Duration::from_secs(30);
const MAX_NOTICES: usize = 3;

/// Identifies the job and the device that a notice is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobOrigin {
    pub device: DeviceId,
    pub title: String,
    /// Many jobs share a title. The type of a job's closure tells them apart.
    pub work: TypeId,
}

pub struct Notice {
    pub tone: Tone,
    pub text: String,
    /// Errors and warnings have no time limit.
    pub until: Option<Instant>,
    pub file: Option<PathBuf>,
    /// A new attempt at the same work removes the notice.
    pub origin: Option<JobOrigin>,
    /// This device was selected when the notice appeared.
    shown_with: Option<DeviceId>,
}

impl Notice {
    pub fn new(tone: Tone, text: String, origin: Option<JobOrigin>, shown_with: Option<DeviceId>) -> Self {
        let until = matches!(tone, Tone::Good | Tone::Plain).then(|| Instant::now() + LIFETIME);
        Self { tone, text, until, file: None, origin, shown_with }
    }

    pub fn with_file(self, path: PathBuf) -> Self {
        Self { until: self.until.map(|_| Instant::now() + FILE_LIFETIME), file: Some(path), ..self }
    }

    /// A notice about one device is hidden when the user selects another.
    pub fn is_shown_with(&self, selected: Option<DeviceId>) -> bool {
        self.origin.as_ref().is_none_or(|origin| selected == Some(origin.device) || selected == self.shown_with)
    }
}

pub fn add(notices: &mut Vec<Notice>, new: Notice) {
    // Only the error of a device's job has a known origin. Any other error is removed at the user's next success.
    let is_outdated = |old: &Notice| old.tone == Tone::Bad && old.origin.is_none() && new.tone == Tone::Good;
    notices.retain(|old| old.text != new.text && old.until.is_none() && !is_outdated(old));
    notices.push(new);
    notices.drain(..notices.len().saturating_sub(MAX_NOTICES));
}
