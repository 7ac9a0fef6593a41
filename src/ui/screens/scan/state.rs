//! Holds the found devices that are waiting to be added to the tree.

use std::collections::VecDeque;

use super::target::ScanTarget;
use crate::job::scan::FoundDevice;
use crate::ui::shell::Workspace;

#[derive(Default)]
pub struct Scan {
    /// Devices are added one by one, since the user may have to choose a model or a name for each.
    pub(super) to_add: VecDeque<(ScanTarget, FoundDevice)>,
}

/// Frees the port, unless a device that was found there is about to be added.
pub fn release(ws: &mut Workspace, target: ScanTarget) {
    ws.later_for(move |scan: &mut Scan, ws| {
        let awaited = scan.to_add.iter().any(|(own, _)| *own == target);
        if let Some(line) = target.line(ws).filter(|_| !awaited) {
            ws.close_if_unused(line);
        }
    });
}
