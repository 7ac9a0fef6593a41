//! Records every exchange to a file, and plays such a file in place of a link.

mod format;
mod hooks;
mod recorder;
mod recording;
mod replay;
mod state;

pub use format::{CaptureError, CapturedLink, CapturedQuery};
pub use recorder::CaptureRecorder;
pub use recording::{Capture, CapturedLine};
pub use replay::MissingRequest;

pub(super) use state::CaptureState;
