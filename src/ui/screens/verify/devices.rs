//! Finds a run's devices among the connected ones, and examines them on their lines.

use crate::device::DeviceKey;
use crate::job::verify::{Examination, Plan, Run, examine};
use crate::job::{self, Context};
use crate::ui::shell::{DeviceView, JobOptions, Workspace};
use crate::worker::DeviceId;

/// A device that was moved to another line is found there.
pub fn connected<'a>(ws: &'a Workspace, key: &DeviceKey) -> Option<&'a DeviceView> {
    ws.devices.iter().filter(|view| view.device.key() == *key).min_by_key(|view| !view.is_online())
}

/// Returns those of the run's devices that are connected.
pub fn of_run<'a>(ws: &'a Workspace, run: &Run) -> Vec<&'a DeviceView> {
    run.devices.iter().filter_map(|device| connected(ws, &device.key)).collect()
}

pub fn examine_all(
    ws: &mut Workspace,
    devices: Vec<DeviceId>,
    plan: Plan,
    then: impl FnOnce(&mut Workspace, Vec<job::Result<Examination>>) + 'static,
) {
    let job = move |context: &mut Context| Ok(examine(&mut context.session, &plan)?);
    ws.run_in_turn(devices, JobOptions::reading, ws.t.get("verify-job"), job, |ws, outcomes| {
        then(ws, outcomes.into_iter().map(|(_, result)| result).collect());
    });
}
