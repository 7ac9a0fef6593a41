//! The five Vzljot devices.

mod archives;
mod frames;
mod journals;
mod recognition;
mod values;

use super::Rig;
use crate::sim::vzljot::{Quirks, V1Sim, VzljotSim};

const ALL: [&str; 5] = ["ursv-010m", "ursv-020", "tsp-6", "ursv-010m-v1", "vzljot-rt"];

fn quirks(rig: &Rig, set: impl FnOnce(&mut Quirks)) {
    rig.bench.with(0, |device: &mut VzljotSim| set(&mut device.quirks));
}

/// An old УРСВ-010М whose registers carry two bytes or one.
fn v1(wide: bool, since: &str) -> Rig {
    let mut rig = Rig::simulated("ursv-010m-v1", since);
    rig.bench.with(0, |device: &mut V1Sim| device.wide = wide);
    rig.identify(&chosen("ursv-010m-v1")).unwrap();
    rig
}

fn chosen(id: &str) -> crate::device::DeviceQuery {
    crate::device::DeviceQuery { model: Some(super::model(id)), ..Default::default() }
}
