//! Reading parameters in the fewest requests, and finding the way round what a device refuses.

mod linked;

use std::sync::Arc;

use chrono::SubsecRound;

use self::linked::came_separately;
use super::snapshot::{ReadTiming, Snapshot};
use super::{DeviceError, Result, Session};
use crate::modbus::exception;
use crate::profile::{Absence, Block, Id, LinkedParts, Param, Reading, Role, plan};

/// What the requests of one reading have given so far.
#[derive(Default)]
struct ReadOutcome {
    snapshot: Snapshot,
    refused: Vec<(Id, u8)>,
    /// The blocks that were answered, in the order of the replies.
    replies: Vec<Block>,
}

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

    /// One parameter, for which a refusal is an error.
    pub fn read_one(&mut self, id: &str) -> Result<Reading> {
        let profile = self.device.profile.clone();
        let snapshot = self.read([profile.param(id).ok_or(DeviceError::Unsupported)?])?;
        snapshot.refusal(&profile).map_or_else(|| Ok(snapshot.get(id).clone()), Err)
    }

    /// A parameter that the device refuses is absent; only a failure of the line is an error.
    pub fn read<'a>(&mut self, params: impl IntoIterator<Item = &'a Param>) -> Result<Snapshot> {
        let params: Vec<&Param> = params.into_iter().collect();
        let asked = self.line.clock().now();
        let errors_before = self.line.counters().errors;
        let linked: Vec<LinkedParts> = params.iter().filter_map(|param| param.linked_parts()).collect();
        let whole = params.iter().copied().filter(|param| !param.is_linked());
        let parts = linked.iter().flat_map(|parts| [&parts.steady, &parts.moving]);
        let ReadOutcome { mut snapshot, refused, replies } =
            self.read_planned(&whole.chain(parts).collect::<Vec<_>>())?;
        let separate: Vec<&LinkedParts> = linked.iter().filter(|parts| came_separately(parts, &replies)).collect();
        let read_again = |session: &mut Self, parts: &[&Param]| Ok(session.read_planned(parts)?.snapshot.image);
        let confirmed = self.confirm_linked(&separate, &snapshot.image, &replies, read_again)?;
        if let Some(facts) = self.device.profile.facts_after(&snapshot.image) {
            self.device.profile = Arc::new(self.device.profile.resolve(facts));
        }
        let fitted = params.iter().map(|param| self.device.profile.param(&param.id).unwrap_or(param));
        snapshot.readings = fitted.map(|param| (param.id.clone(), param.read(&snapshot.image))).collect();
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
        snapshot.readings.extend(refused.into_iter().map(|(id, code)| (id, Reading::Absent(Absence::Refused(code)))));
        snapshot.time = self.line.clock().wall();
        let retried = self.line.counters().errors != errors_before;
        snapshot.timing = ReadTiming { asked, answered: self.line.clock().now(), retried };
        if self.memo.is_none() {
            self.host.saw(&self.device, &snapshot);
        }
        Ok(snapshot)
    }

    fn read_planned(&mut self, params: &[&Param]) -> Result<ReadOutcome> {
        let max_cells = self.driver().most_cells(&self.device);
        let mut outcome = ReadOutcome::default();
        for run in plan(&self.device.profile, params.iter().copied(), max_cells, &self.device.cuts) {
            if let Some(code) = self.read_run(&run, &mut outcome)? {
                self.read_refused(&run, code, &mut outcome)?;
            }
        }
        Ok(outcome)
    }

    /// Returns the exception code if the device refuses.
    fn read_run(&mut self, run: &[&Param], outcome: &mut ReadOutcome) -> Result<Option<u8>> {
        let Some(block) = Block::around(run) else { return Ok(None) };
        match self.read_block(block) {
            Ok(cells) => {
                outcome.snapshot.image.put(block.table, block.address, &cells);
                outcome.replies.push(block);
            }
            // A busy device has said nothing of the registers, so no smaller read would fare better.
            Err(error) if error.is_busy() => return Err(error),
            Err(DeviceError::Refused { code, .. }) => return Ok(Some(code)),
            Err(error) => return Err(error),
        }
        if let Some(clock) = run.iter().find(|param| param.role == Some(Role::Clock)) {
            let now = self.line.clock().wall().trunc_subsecs(0);
            outcome.snapshot.drift = clock.read(&outcome.snapshot.image).time().map(|time| (time - now).num_seconds());
        }
        Ok(None)
    }

    fn read_refused(&mut self, run: &[&Param], code: u8, outcome: &mut ReadOutcome) -> Result<()> {
        let cuts = self.device.cuts.clone();
        let alone = run.iter().all(|param| param.address == run[0].address);
        let fenced =
            |block: Block| [block.address.into(), block.end()].iter().all(|at| cuts.contains(&(block.table, *at)));
        if alone && code == exception::ADDRESS && Block::around(run).is_some_and(fenced) {
            outcome.refused.extend(run.iter().map(|param| (param.id.clone(), code)));
            return Ok(());
        }
        // It is tried whole once more, since one stray exception must not break it up for good.
        self.forget_refusals();
        let refused = outcome.refused.len();
        self.read_apart(run, outcome)?;
        // Nor must a spell in which the device refuses everything.
        if !alone && outcome.refused.len() - refused == run.len() {
            self.device.cuts = cuts;
        }
        Ok(())
    }

    /// Halves a refused run until what is refused stands alone. Returns whether the run was read whole.
    fn read_apart(&mut self, run: &[&Param], outcome: &mut ReadOutcome) -> Result<bool> {
        let Some(code) = self.read_run(run, outcome)? else { return Ok(true) };
        let starts: Vec<usize> = (1..run.len()).filter(|at| run[*at].address != run[at - 1].address).collect();
        let Some(&middle) = starts.get(starts.len() / 2).filter(|_| code != exception::FUNCTION) else {
            outcome.refused.extend(run.iter().map(|param| (param.id.clone(), code)));
            if let Some(block) = Block::around(run) {
                self.device.cuts.extend([(block.table, block.address.into()), (block.table, block.end())]);
            }
            return Ok(false);
        };
        let (low, high) = run.split_at(middle);
        if self.read_apart(low, outcome)? & self.read_apart(high, outcome)? {
            self.device.cuts.insert((high[0].table, high[0].address.into()));
        }
        Ok(false)
    }
}
