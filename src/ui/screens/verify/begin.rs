//! Chooses the devices of a new run, and begins it.

use egui::Ui;

use super::devices::examine_all;
use super::events::{Outbox, ScreenEvent};
use crate::job::verify::{Plan, Run, VerifyError};
use crate::store::Store;
use crate::text::{Localizer, tr};
use crate::ui::shell::{Dialog, Flow, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

struct ChooseDevicesDialog {
    plan: Plan,
    devices: Vec<(DeviceId, bool)>,
    events: Outbox<ScreenEvent>,
    agreed: bool,
}

/// The user is asked only if there are several devices. [`ScreenEvent::RunBegun`] is posted in every case.
pub fn choose_devices(ws: &mut Workspace, plan: Plan, events: Outbox<ScreenEvent>) {
    let t = ws.t;
    let of_model = ws.devices.iter().filter(|view| *view.device.profile.id() == plan.model);
    let devices: Vec<_> = of_model.map(|view| (view.id, ws.current_id() == Some(view.id))).collect();
    match devices[..] {
        [] => {
            let model = ws.catalog.get(&plan.model).map_or(&*plan.model, |model| t.label(&model.spec.name));
            ws.notify(Tone::Warning, tr!(t, "verify-connect-model", model = model));
            events.post(ws, ScreenEvent::RunBegun(None));
        }
        [(only, _)] => begin(ws, plan, vec![only], events),
        _ => ws.open_dialog(ChooseDevicesDialog { plan, devices, events, agreed: false }),
    }
}

fn begin(ws: &mut Workspace, plan: Plan, devices: Vec<DeviceId>, events: Outbox<ScreenEvent>) {
    examine_all(ws, devices, plan.clone(), move |ws, results| {
        let Some(examinations) = ws.report_unless_cancelled(results.into_iter().collect::<Result<Vec<_>, _>>()) else {
            return events.post(ws, ScreenEvent::RunBegun(None));
        };
        let catalog = ws.catalog.clone();
        let make = move |store: &Store| {
            let mut run = Run::begin(store, &catalog, &plan, &examinations)?;
            run.save(store)?;
            Ok::<_, VerifyError>(Box::new(run))
        };
        ws.off_thread(make, move |ws, run| {
            let run = ws.report_err(run);
            events.post(ws, ScreenEvent::RunBegun(run));
        });
    });
}

impl ChooseDevicesDialog {
    fn chosen(&self) -> Vec<DeviceId> {
        self.devices.iter().filter(|(_, chosen)| *chosen).map(|(id, _)| *id).collect()
    }
}

impl Dialog for ChooseDevicesDialog {
    fn title(&self, t: Localizer) -> String {
        t.get("verify-choose-devices")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        widgets::muted(ui, ws.t.get("verify-choose-devices-note"));
        self.devices.retain(|(id, _)| ws.device(*id).is_some());
        for (id, chosen) in &mut self.devices {
            ui.checkbox(chosen, ws.device_title(*id));
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        self.agreed = widgets::primary(ui, !self.chosen().is_empty(), ws.t.get("verify-begin")).clicked();
        Flow::close_if(self.agreed).close_button(ui, ws.t.get("button-cancel"))
    }

    fn closed(&mut self, ws: &mut Workspace) {
        if self.agreed {
            begin(ws, self.plan.clone(), self.chosen(), self.events.clone());
        } else {
            self.events.post(ws, ScreenEvent::RunBegun(None));
        }
    }
}
