//! What users do. Each job reports progress, can be cancelled, and reaches the user only through the session's host.

mod apply;
mod archive_view;
pub mod calls;
mod clock;
pub mod collect;
mod command;
mod context;
mod device_queue;
pub mod diagnostics;
mod download;
mod error;
pub mod history;
pub mod measure;
pub mod raw;
mod readdress;
pub mod register_list;
pub mod replay;
pub mod reports;
mod sampling;
pub mod scan;
mod select;
mod sense;
pub mod settings;
mod settling;
pub mod verify;

pub use apply::{Applied, Change, Edit, WriteOutcome, apply, merge_retry, refitted, review};
pub use archive_view::{ArchiveView, Row};
pub use clock::{can_set_clock, correct_clock, plan_correction, read_drift, set_clock};
pub use command::{Argument, parse_arguments, run_command};
pub use context::Context;
pub use device_queue::DeviceQueue;
pub use download::{Downloaded, download, find_archive};
pub use error::{InputError, JobError, Result};
pub use sampling::{SampleTimer, read_sample, sample, sample_rounds, usually_watched};
pub use select::{check_edits_offline, parse_edit, parse_edits, select};
pub use sense::checks_failing_after;
