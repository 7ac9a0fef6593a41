//! Lists the project's devices, each with the way in which a run over the whole site can reach it now.

use super::site::{SiteEntry, SiteLine, demo_endpoint};
use super::state::ProjectScreen;
use crate::job::collect::{DeviceConnector, DeviceIndex, SiteDevice};
use crate::job::{InputError, JobError};
use crate::store::project::Project;
use crate::ui::shell::{LineId, Workspace};
use crate::worker::DeviceId;

pub struct SiteListing {
    pub project: Project,
    /// The devices are in the project's order.
    pub devices: Vec<ListedDevice>,
}

pub struct ListedDevice {
    pub index: DeviceIndex,
    pub device: SiteDevice,
    pub reach: Reachability,
}

pub enum Reachability {
    Connected(LineId, DeviceId),
    /// The device is not connected, but the window has its line open.
    OpenLine(LineId, Box<DeviceConnector>),
    ClosedLine,
    Impossible(JobError),
}

pub fn list_site(ws: &mut Workspace, then: impl FnOnce(&mut Workspace, SiteListing) + 'static) {
    ws.later_for(|screen: &mut ProjectScreen, ws| {
        screen.refresh(ws);
        let mut devices = Vec::new();
        for (line_index, line) in screen.site.lines.iter().enumerate() {
            for (device_index, entry) in line.entries.iter().enumerate() {
                devices.push(ListedDevice {
                    index: DeviceIndex { line: line_index, device: device_index },
                    device: SiteDevice::of(&line.line, &entry.device, &ws.catalog),
                    reach: reach(screen, ws, line, entry),
                });
            }
        }
        then(ws, SiteListing { project: screen.site.project(), devices });
    });
}

fn reach(screen: &ProjectScreen, ws: &Workspace, line: &SiteLine, entry: &SiteEntry) -> Reachability {
    // A caller whose call has ended stays in the tree, but only a new call can reach it.
    let connected = entry.connected().and_then(|id| ws.device(id));
    if let Some(view) = connected.filter(|view| view.is_online() || !line.takes_calls()) {
        return Reachability::Connected(view.line, view.id);
    }
    let connector = match DeviceConnector::new(&line.line, &entry.device, &ws.catalog) {
        Ok(connector) => Box::new(connector),
        Err(fault) => {
            return Reachability::Impossible(fault.at(screen.state.path.as_deref().unwrap_or("".as_ref())).into());
        }
    };
    let endpoint = &line.line.endpoint;
    let simulated = *endpoint == demo_endpoint();
    // An unsaved list may be from another site, and a device with no serial number would be mixed into its archives.
    let has_archives = connector.query.model.as_ref().is_some_and(|model| !model.archives.is_empty());
    let may_be_another = screen.is_temporary() && entry.device.serial.is_none() && has_archives;
    if may_be_another || simulated != ws.store.data_dir.is_demo() {
        return Reachability::Impossible(InputError::NotConnected.into());
    }
    let is_it = |view: &&crate::ui::shell::LineView| {
        view.call.is_none() && view.endpoint.as_ref().map_or(simulated, |open| open == endpoint)
    };
    ws.lines.iter().find(is_it).map_or(Reachability::ClosedLine, |view| Reachability::OpenLine(view.id, connector))
}
