//! Tests settings files, backups, the history and collecting, on simulated devices.

mod collect;
mod history;
mod settings;

use super::{Rig, format_sample};
use crate::job::settings::{ResolvedSettings, Secrets};
use crate::profile::Catalog;

pub const SINCE: &str = "2025-03-13";
pub const HOSTILE: &str = "<b>=1+1\";";
/// The file is another АДИ's. It differs from the simulator's in three settings and in two device-specific values.
pub fn sample() -> ResolvedSettings {
    ResolvedSettings::open(&format_sample("settings-1.ron"), &Catalog::shipped()).unwrap()
}

pub fn take(rig: &mut Rig) -> ResolvedSettings {
    rig.run(|context| ResolvedSettings::take(context, Secrets::Leave)).unwrap()
}
