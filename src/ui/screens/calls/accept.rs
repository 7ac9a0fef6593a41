//! Adds the devices of an incoming call to the tree. A device that has called before keeps its place, edits and plots.

use crate::device::{Caller, Device, DeviceError, DeviceQuery};
use crate::job::calls::Call;
use crate::job::{Context, JobError};
use crate::link::{Endpoint, LinkError};
use crate::modbus::UnitId;
use crate::text::{Localize, tr};
use crate::ui::shell::{ChooseModelDialog, DeviceView, IncomingCall, JobOptions, LineId, Workspace};
use crate::ui::widgets::Tone;
use crate::worker::{DeviceId, LineContext, Urgency};

/// `listener` is the index of the listener that took the call.
pub(super) fn handle_call(ws: &mut Workspace, listener: usize, call: Call) {
    let t = ws.t;
    if let Some(Err(error)) = &call.caller {
        return ws.notify(Tone::Warning, tr!(t, "calls-unknown", peer = call.peer.to_string(), error = error.tell(t)));
    }
    let listening = &ws.listeners[listener];
    let Some(acceptance) = call.line.acceptance().cloned() else { return };
    if listening.accepted.iter().any(|id| call.is_from(id)) {
        acceptance.accept();
    }
    let named_meters = listening.plan.meters.iter().filter(|(id, _)| call.is_from(id));
    let queries: Vec<_> = named_meters.map(|(_, query)| query.clone()).collect();
    let endpoint = Endpoint::Listen(listening.plan.address.clone());
    let incoming = IncomingCall { peer: call.peer, id: call.id(), place: call.place(), acceptance };
    let line = ws.start_line(Some(endpoint), Some(incoming), call.line);
    match call.caller {
        Some(Ok(caller)) => {
            if let Some(id) = adopt_caller(ws, line, caller.device.clone()) {
                connect_meters(ws, line, id, &caller);
            }
        }
        _ => queries.into_iter().for_each(|query| connect_behind_modem(ws, line, query)),
    }
}

fn connect_behind_modem(ws: &mut Workspace, line: LineId, query: DeviceQuery) {
    ws.identify(line, query, move |ws, found| {
        if let Some(device) = ws.report_unless_cancelled(found) {
            adopt_caller(ws, line, device);
        }
        // Another meter of this call may have answered within the same frame.
        ws.later(move |ws| ws.close_if_unused(line));
    });
}

/// Adopts the device, moving it here if it is in the tree from an earlier call.
fn adopt_caller(ws: &mut Workspace, line: LineId, mut device: Device) -> Option<DeviceId> {
    let from_a_call = |line| ws.line(line).is_some_and(|line| line.call.is_some());
    let earlier = ws.devices.iter().position(|view| view.device.key() == device.key() && from_a_call(view.line));
    let mut old_line = None;
    if let Some(view) = earlier.map(|index| &mut ws.devices[index]) {
        view.poll_error = Some(LinkError::Lost(String::new()).into());
        // The registers are the user's own list, which a new identification does not include.
        if view.device.profile.is_generic() {
            device.profile = view.device.profile.clone();
        }
        old_line = Some(view.line);
    }
    // A mobile network may drop a connection silently, so the earlier call can still look alive.
    if let Some(old) = old_line.filter(|old| *old != line).and_then(|old| ws.line(old)) {
        let close = |context: LineContext| {
            context.line.close();
            Ok::<_, JobError>(())
        };
        drop(old.worker.run_on_line(Urgency::Now, close));
    }
    let id = ws.adopt(line, device);
    if let Some(old) = old_line {
        ws.close_if_unused(old);
    }
    id
}

/// Identifies each listed meter that is not connected on this call yet.
fn connect_meters(ws: &mut Workspace, line: LineId, terminal: DeviceId, caller: &Caller) {
    for unit in caller.meters.iter().map(|meter| meter.unit) {
        let known = ws.devices.iter().find(|view| view.parent == Some(terminal) && view.device.route.unit == unit);
        if known.is_some_and(|view| view.line == line) {
            continue;
        }
        // The model that the user chose for an unrecognised meter is used for its next call too.
        let chosen = known.and_then(|view| ws.catalog.get(view.device.profile.id())).cloned();
        let name = known.map(|view| view.device.identity.name.clone());
        let query = DeviceQuery { unit: Some(unit), name, ..DeviceQuery::default() };
        let caller = caller.clone();
        let catalog = ws.catalog.clone();
        let job = move |LineContext { line, observer, cancel }: LineContext| {
            Ok(match caller.reach(line, observer, &cancel, &catalog, query.clone()) {
                Err(DeviceError::Unrecognised { .. }) if chosen.is_some() => {
                    caller.reach(line, observer, &cancel, &catalog, DeviceQuery { model: chosen, ..query })
                }
                found => found,
            }?)
        };
        let title = JobOptions::background(tr!(ws.t, "calls-finding", unit = unit));
        ws.run_on_line(line, title, job, move |ws, found| meter_found(ws, line, unit, found));
    }
}

fn meter_found(ws: &mut Workspace, line: LineId, unit: UnitId, found: Result<Device, JobError>) {
    let t = ws.t;
    let Some(terminal) = ws.terminal_on(line).and_then(|id| ws.device(id)).map(|view| view.title(t)) else {
        return ws.close_if_unused(line);
    };
    match found {
        Ok(device) => _ = adopt_caller(ws, line, device),
        Err(JobError::Device(DeviceError::Unrecognised { candidates, .. })) => {
            let query = DeviceQuery { unit: Some(unit), ..DeviceQuery::default() };
            ws.open_dialog(ChooseModelDialog { line, query, candidates, chosen: None });
        }
        Err(error) if error.is_cancel() => {}
        Err(error) => {
            ws.notify(Tone::Warning, tr!(t, "calls-no-meter", terminal = terminal, unit = unit, error = error.tell(t)));
        }
    }
}

/// Finds a meter that was off when its terminal called, or that has just been added to the terminal's list.
pub(super) fn find_meters_again(ws: &mut Workspace) {
    let Some(&DeviceView { id, line, .. }) = ws.current() else { return };
    let t = ws.t;
    let list = |context: &mut Context| Ok(Caller::read(&mut context.session)?);
    ws.read_device(id, list, move |ws, caller| {
        ws.notify(Tone::Plain, tr!(t, "calls-listed", count = caller.meters.len()));
        connect_meters(ws, line, id, &caller);
    });
}
