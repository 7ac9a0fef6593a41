//! Tests settings files, backups, the history and collecting, on simulated devices.

mod collect;
mod history;
mod settings;

use std::path::{Path, PathBuf};

use super::Rig;
use crate::job::settings::{ResolvedSettings, Secrets};
use crate::profile::Catalog;
use crate::sim::Memory;
use crate::text::{Lang, Localizer};

pub const SINCE: &str = "2025-03-13";
pub const HOSTILE: &str = "<b>=1+1\";";
pub const EN: Localizer = Localizer(Lang::En);

pub fn format_sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats").join(name)
}

/// The file is another АДИ's. It differs from the simulator's in three settings and in two device-specific values.
pub fn sample() -> ResolvedSettings {
    ResolvedSettings::open(&format_sample("settings-1.ron"), &Catalog::shipped()).unwrap()
}

pub fn memory<T>(rig: &Rig, work: impl FnOnce(&mut Memory) -> T) -> T {
    work(rig.bus.devices()[0].memory())
}

pub fn take(rig: &mut Rig) -> ResolvedSettings {
    rig.run(|context| ResolvedSettings::take(context, Secrets::Leave)).unwrap()
}
