//! Reads parameters in the fewest requests, and splits a read that the device refuses.

mod linked;
mod split;

use std::sync::Arc;

use self::linked::came_separately;
use self::split::ReadOutcome;
use super::snapshot::{ReadTiming, Snapshot};
use super::{DeviceError, Result, Session};
use crate::profile::{Condition, Id, LinkedParts, Param, Reading};

impl Session<'_> {
    pub fn read_all(&mut self) -> Result<Snapshot> {
        let profile = self.device.profile.clone();
        self.read(&profile.params)
    }

    /// Ids that the profile does not have are left out.
    pub fn read_ids<'a>(&mut self, ids: impl IntoIterator<Item = &'a Id>) -> Result<Snapshot> {
        let profile = self.device.profile.clone();
        self.read(ids.into_iter().filter_map(|id| profile.param(id)))
    }

    /// Reads whether protected settings are open.
    pub(super) fn access_is_open(&mut self) -> Result<bool> {
        let profile = self.device.profile.clone();
        let snapshot = self.read_ids(profile.spec.open_when.iter().map(Condition::subject))?;
        Ok(profile.access_open(&snapshot.readings) == Some(true))
    }

    /// Reads one parameter. A refusal is an error here.
    pub fn read_one(&mut self, id: &str) -> Result<Reading> {
        let profile = self.device.profile.clone();
        let snapshot = self.read([profile.param(id).ok_or(DeviceError::Unsupported)?])?;
        snapshot.refusal(&profile).map_or_else(|| Ok(snapshot.get(id).clone()), Err)
    }

    /// A parameter that the device refuses or ignores is absent. Only a failure of the line is an error.
    pub fn read<'a>(&mut self, params: impl IntoIterator<Item = &'a Param>) -> Result<Snapshot> {
        let params: Vec<&Param> = params.into_iter().collect();
        let asked = self.line.clock().now();
        let errors_before = self.line.counters().errors;
        let linked: Vec<LinkedParts> = params.iter().filter_map(|param| param.linked_parts()).collect();
        let whole = params.iter().copied().filter(|param| !param.is_linked());
        let parts = linked.iter().flat_map(|parts| [&parts.steady, &parts.moving]);
        let ReadOutcome { image, drift, absent, replies } =
            self.read_planned(&whole.chain(parts).collect::<Vec<_>>())?;
        let mut snapshot = Snapshot { image, drift, ..Snapshot::default() };
        let separate: Vec<&LinkedParts> = linked.iter().filter(|parts| came_separately(parts, &replies)).collect();
        let confirmed = self.confirm_linked(&separate, &snapshot.image, &replies)?;
        if let Some(facts) = self.device.profile.facts_after(&snapshot.image) {
            self.device.profile = Arc::new(self.device.profile.resolve(facts));
        }
        let resolved = params.iter().map(|param| self.device.profile.param(&param.id).unwrap_or(param));
        snapshot.readings = resolved.map(|param| (param.id.clone(), param.read(&snapshot.image))).collect();
        for (parts, confirmed) in separate.iter().zip(confirmed) {
            let Some(param) = self.device.profile.param(&parts.steady.id) else { continue };
            let reading = match confirmed {
                Ok(image) => {
                    snapshot.image.merge(&image);
                    param.read(&image)
                }
                Err(absence) => Reading::Absent(absence),
            };
            snapshot.readings.insert(param.id.clone(), reading);
        }
        snapshot.readings.extend(absent.into_iter().map(|(id, absence)| (id, Reading::Absent(absence))));
        snapshot.time = self.line.clock().wall();
        let retried = self.line.counters().errors != errors_before;
        snapshot.timing = ReadTiming { asked, answered: self.line.clock().now(), retried };
        if self.probe_cache.is_none() {
            self.observer.on_snapshot(&self.device, &snapshot);
        }
        Ok(snapshot)
    }
}
