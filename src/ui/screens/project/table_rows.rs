//! Lists the project's devices for the site table.

use super::connect::{self, ConnectReason};
use super::site::{EntryState, SiteKey, demo_endpoint};
use super::state::ProjectScreen;
use crate::device::DeviceKey;
use crate::store::project::Address;
use crate::text::{Localize, tr};
use crate::ui::shell::Workspace;
use crate::worker::DeviceId;

pub struct SiteRow {
    key: SiteKey,
    pub title: String,
    /// This names the line and the address on it.
    pub place: String,
    pub device_key: DeviceKey,
    pub connected: Option<DeviceId>,
    /// This is the reason why connecting failed. It is `None` if there was no attempt.
    pub failure: Option<String>,
    pub is_connecting: bool,
}

pub fn site_rows(ws: &mut Workspace, then: impl FnOnce(&mut Workspace, Vec<SiteRow>) + 'static) {
    ws.later_for(|project: &mut ProjectScreen, ws| {
        let t = ws.t;
        let mut rows = Vec::new();
        for line in &project.site.lines {
            let endpoint = &line.line.endpoint;
            let name = if *endpoint == demo_endpoint() { t.get("demo-line") } else { endpoint.to_string() };
            for entry in &line.entries {
                let place = match entry.device.address {
                    Address::Unit(unit) => tr!(t, "site-place", line = name.as_str(), unit = unit),
                    Address::Serial(_) => name.clone(),
                };
                let failure = match &entry.state {
                    EntryState::Failed(error) => Some(error.tell(t)),
                    EntryState::Unusable(fault) => Some(fault.tell(t)),
                    _ => None,
                };
                rows.push(SiteRow {
                    key: entry.key,
                    title: entry.title(t, &ws.catalog),
                    place,
                    device_key: entry.device_key(),
                    connected: entry.connected(),
                    failure,
                    is_connecting: matches!(entry.state, EntryState::Connecting),
                });
            }
        }
        then(ws, rows);
    });
}

pub fn connect_row(ws: &mut Workspace, row: &SiteRow) {
    connect::connect(ws, ConnectReason::Clicked(row.key));
}
