//! Defines the events and the result of a scan.

use std::sync::Arc;
use std::time::Duration;

use crate::device::{Identity, Route};
use crate::modbus::{NoReplyCause, UnitId};
use crate::profile::Profile;

pub enum ScanEvent {
    Found(FoundDevice),
    Progress(ScanProgress),
}

#[derive(Clone, Copy, Debug)]
pub struct ScanProgress {
    pub done: u64,
    /// The total changes as the scan learns what it can skip and where it must look further.
    pub total: u64,
    pub left: Duration,
    /// This route is being probed.
    pub route: Route,
}

#[derive(Clone, Debug)]
pub struct FoundDevice {
    pub route: Route,
    pub kind: FoundKind,
}

#[derive(Clone, Debug)]
pub enum FoundKind {
    Sure(Arc<Profile>, Identity),
    /// The model may be any of these, or none. The user chooses.
    Unsure(Vec<Arc<Profile>>),
}

/// The scan saw something that did not lead to a listed device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScanWarning {
    /// Replies at one address are damaged, as when two devices answer.
    Clash(Route),
    /// Several devices answered an answer-all address at once.
    Crowd(Route),
    /// A device is at an address that was not asked for.
    Outside(Route),
    /// This unit answered while another was being asked.
    Late(UnitId),
    /// The other end closed the connection in place of a reply.
    Dropped,
    Heard(NoReplyCause),
}

#[derive(Clone, Debug, Default)]
pub struct ScanSummary {
    pub found: Vec<FoundDevice>,
    /// There is at least one if the scan ran to its end and found nothing.
    pub warnings: Vec<ScanWarning>,
    pub stopped: bool,
}

impl FoundDevice {
    /// Returns the model if it is sure, and otherwise the candidates.
    pub fn models(&self) -> &[Arc<Profile>] {
        match &self.kind {
            FoundKind::Sure(model, _) => std::slice::from_ref(model),
            FoundKind::Unsure(candidates) => candidates,
        }
    }

    pub fn identity(&self) -> Option<&Identity> {
        if let FoundKind::Sure(_, identity) = &self.kind { Some(identity) } else { None }
    }

    /// Returns whether the two differ only in their routes.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let same_models =
            self.models().iter().map(|model| model.id()).eq(other.models().iter().map(|model| model.id()));
        same_models && self.identity() == other.identity()
    }
}

impl ScanSummary {
    /// Keeps the useful warnings. A vague one is dropped if there is a specific one or a found device.
    pub(super) fn drop_vague_warnings(&mut self) {
        let listed = |unit: &UnitId| self.found.iter().any(|found| found.route.unit == *unit);
        let heard = |warning: &ScanWarning| if let ScanWarning::Heard(cause) = warning { Some(*cause) } else { None };
        let strongest = self.warnings.iter().filter_map(heard).max();
        let explained = self.warnings.iter().any(|warning| !matches!(warning, ScanWarning::Heard(_)));
        self.warnings.retain(|warning| match warning {
            ScanWarning::Clash(_) | ScanWarning::Outside(_) => true,
            ScanWarning::Late(unit) => !listed(unit),
            ScanWarning::Crowd(_) | ScanWarning::Dropped => self.found.is_empty(),
            ScanWarning::Heard(miss) => self.found.is_empty() && !explained && Some(*miss) == strongest,
        });
    }
}
