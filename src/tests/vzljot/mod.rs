//! Tests the five Vzljot devices.

mod frames;
mod recognition;
mod values;

use super::Rig;
use crate::sim::vzljot::V1Sim;

pub const ALL: [&str; 5] = ["ursv-010m", "ursv-020", "tsp-6", "ursv-010m-v1", "vzljot-rt"];

/// Connects an old УРСВ-010М whose registers carry two bytes or one.
pub fn v1(wide: bool, since: &str) -> Rig {
    let mut rig = Rig::simulated("ursv-010m-v1", since);
    rig.bus.with(0, |device: &mut V1Sim| device.wide = wide);
    rig.identify_as("ursv-010m-v1");
    rig
}
