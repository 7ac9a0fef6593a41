//! Orders a scan's probes: each model's factory settings come first, then every unit at every speed.

use std::sync::Arc;

use super::ScanPlan;
use super::plan::distinct;
use crate::device::Route;
use crate::link::{Line, Parity, SerialSettings, StopBits};
use crate::modbus::{Framing, UnitId};
use crate::profile::{Catalog, Profile};

/// A factory address that several models share has this rank among the guesses.
const SHARED_ADDRESS_RANK: usize = 4;

/// A probe is one short read, which shows whether a device is there.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub route: Route,
    /// Few devices need this probe, so it is skipped unless there is a sign of one.
    pub spare: bool,
}

pub fn probes(line: &Line, catalog: &Catalog, plan: &ScanPlan) -> Vec<Probe> {
    let models: Vec<&Arc<Profile>> = plan.model.as_ref().map_or_else(|| catalog.iter().collect(), |model| vec![model]);
    let framings = line.framings_to_try(Some(UnitId(1)), plan.likely_framing);
    let planner = ProbePlanner { line, plan, framings, bauds: bauds(line, plan, &models), models };
    let parities = if planner.is_serial() { plan.parities.clone() } else { vec![line.settings().wire.parity] };
    let mut probes = Vec::new();
    for parity in parities {
        let guesses = planner.guesses(parity);
        let new = |probe: &Probe| guesses.iter().all(|guess| guess.route != probe.route);
        let sweep: Vec<Probe> = planner.sweep(parity).into_iter().filter(new).collect();
        probes.extend(guesses.into_iter().chain(sweep));
    }
    probes
}

/// Returns the models' factory speeds, and then the other common ones that they can be set to.
fn bauds(line: &Line, plan: &ScanPlan, models: &[&Arc<Profile>]) -> Vec<u32> {
    if !line.properties().serial {
        return vec![line.settings().wire.baud];
    }
    if !plan.bauds.is_empty() {
        return plan.bauds.clone();
    }
    let mut ranked: Vec<_> = models.iter().flat_map(|model| model.spec.line.bauds.iter().enumerate()).collect();
    ranked.retain(|(rank, baud)| *rank == 0 || SerialSettings::COMMON_BAUDS.contains(baud));
    ranked.sort_by_key(|(rank, _)| *rank);
    distinct(ranked.into_iter().map(|(_, baud)| *baud))
}

struct ProbePlanner<'a> {
    line: &'a Line,
    plan: &'a ScanPlan,
    models: Vec<&'a Arc<Profile>>,
    framings: Vec<Framing>,
    bauds: Vec<u32>,
}

impl ProbePlanner<'_> {
    fn is_serial(&self) -> bool {
        self.line.properties().serial
    }

    fn is_spare(&self, framing: Framing) -> bool {
        framing == Framing::Ascii && self.framings.len() > 1
    }

    fn route(&self, unit: UnitId, framing: Framing, baud: u32, parity: Parity, stop_bits: StopBits) -> Route {
        let own = self.line.settings().wire;
        let stop_bits = self.plan.stop_bits.unwrap_or(stop_bits);
        let wire = if self.is_serial() { SerialSettings { baud, parity, stop_bits, ..own } } else { own };
        Route { unit, answers_all: false, serial: None, framing, wire }
    }

    /// Returns whether a device of this model can use this framing and speed.
    fn suits(&self, model: &Profile, framing: Framing, baud: u32) -> bool {
        let line = &model.spec.line;
        (!self.is_spare(framing) || line.framings.contains(&framing))
            && (!self.is_serial() || line.bauds.contains(&baud))
    }

    /// Probes an answer-all address at each of its model's speeds, and any other factory address at its factory speed.
    fn guesses(&self, parity: Parity) -> Vec<Probe> {
        let mut ranked = Vec::new();
        for (model, line) in self.models.iter().map(|model| (model, &model.spec.line)) {
            let shared = self.models.iter().filter(|other| other.spec.line.unit == line.unit).count() > 1;
            // An answer-all address that an earlier model has too is probed with that model's settings first.
            let owner = self.models.iter().find(|other| other.spec.line.any_unit == line.any_unit);
            let delay = if owner.is_some_and(|owner| owner.id() != model.id()) { SHARED_ADDRESS_RANK } else { 0 };
            for (turn, &framing) in self.framings.iter().enumerate() {
                for &baud in self.bauds.iter().filter(|baud| self.suits(model, framing, **baud)) {
                    let speed = line.bauds.iter().position(|own| self.is_serial() && *own == baud).unwrap_or(0);
                    let route = self.route(line.unit, framing, baud, parity, line.stop_bits);
                    let (route, rank) = match line.any_unit {
                        // The more speeds a model has, the less likely each one is, except the first.
                        Some(unit) => (Route { unit, answers_all: true, ..route }, delay + speed * line.bauds.len()),
                        None if speed > 0 || self.is_spare(framing) || !self.plan.wants(line.unit) => continue,
                        None => (route, if shared { SHARED_ADDRESS_RANK } else { 0 }),
                    };
                    // A network device may drop the connection on a wrong framing, so each framing is finished before
                    // the next.
                    let rank = if self.is_serial() { (0, rank + turn) } else { (turn, rank) };
                    ranked.push((rank, route));
                }
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let routes = distinct(ranked.into_iter().map(|(_, route)| route));
        routes.into_iter().map(|route| Probe { route, spare: false }).collect()
    }

    fn sweep(&self, parity: Parity) -> Vec<Probe> {
        let mut probes = Vec::new();
        for &framing in &self.framings {
            let spare = self.is_spare(framing);
            for &baud in &self.bauds {
                if !spare || self.models.iter().any(|model| self.suits(model, framing, baud)) {
                    let routes =
                        self.plan.units.iter().map(|unit| self.route(*unit, framing, baud, parity, StopBits::One));
                    probes.extend(routes.map(|route| Probe { route, spare }));
                }
            }
        }
        probes
    }
}
