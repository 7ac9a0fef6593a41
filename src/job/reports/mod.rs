//! Gathers the data of the reports.

mod checks;
mod commissioning;
pub mod live_checks;

pub use checks::{CheckVerdict, CommissioningCheck, Finding, Topic, Unchecked};
pub use commissioning::{Commissioning, Criteria, LinkAndArchive, check_link_and_archive, commission};

use super::settings::{ResolvedSettings, Secrets};
use super::{Context, Result};
use crate::profile::{GroupKind, Readings};

pub struct SettingsSheetData {
    pub setup: ResolvedSettings,
    /// Holds versions, checksums and calibration, which a settings file does not have.
    pub information: Readings,
}

impl SettingsSheetData {
    pub fn read(context: &mut Context) -> Result<Self> {
        let setup = ResolvedSettings::take(context, Secrets::Leave)?;
        let information =
            context.session.read(setup.profile.of_kind(GroupKind::Info).filter(|param| !param.secret))?.readings;
        Ok(Self { setup, information })
    }
}

impl From<ResolvedSettings> for SettingsSheetData {
    fn from(setup: ResolvedSettings) -> Self {
        Self { setup, information: Readings::new() }
    }
}
