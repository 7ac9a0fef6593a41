//! Beginning and resuming a run, and reading its devices on whichever lines they are.

use egui::Ui;

use super::guided::RunWizard;
use super::{Page, Verify, go};
use crate::device::DeviceKey;
use crate::job::JobError;
use crate::job::verify::{Plan, Run, SoftwareIdentity, VerifyError, examine};
use crate::store::Store;
use crate::text::{Localizer, tr};
use crate::ui::shell::{DeviceView, Dialog, Flow, JobOptions, Selected, Workspace};
use crate::ui::widgets::{self, Tone};
use crate::worker::DeviceId;

type Seen = Vec<Result<SoftwareIdentity, JobError>>;
type Callback = Box<dyn FnOnce(&mut Workspace, Seen)>;

/// A device that was moved to another line is found there.
pub fn connected<'a>(ws: &'a Workspace, key: &DeviceKey) -> Option<&'a DeviceView> {
    ws.devices.iter().filter(|view| view.device.key() == *key).min_by_key(|view| !view.is_online())
}

/// Those of the run's devices that are connected.
pub fn devices_of<'a>(ws: &'a Workspace, run: &Run) -> Vec<&'a DeviceView> {
    run.subjects.iter().filter_map(|subject| connected(ws, &subject.key)).collect()
}

/// Examines them one after another, and gives `then` what came of each.
pub fn examine_all(
    ws: &mut Workspace,
    devices: Vec<DeviceId>,
    plan: Plan,
    then: impl FnOnce(&mut Workspace, Seen) + 'static,
) {
    examine_rest(ws, devices, plan, Vec::new(), Box::new(then));
}

fn examine_rest(ws: &mut Workspace, devices: Vec<DeviceId>, plan: Plan, mut seen: Seen, then: Callback) {
    let Some(&device) = devices.get(seen.len()).filter(|device| ws.worker_of(**device).is_some()) else {
        seen.resize(devices.len(), Err(crate::device::DeviceError::CANCELLED.into()));
        return ws.later(|ws| then(ws, seen));
    };
    let (title, asked) = (JobOptions::reading(ws.t.get("verify-job")), plan.clone());
    ws.run(
        device,
        title,
        move |context| Ok(examine(&mut context.session, &asked)?),
        |ws, examined| {
            seen.push(examined);
            examine_rest(ws, devices, plan, seen, then);
        },
    );
}

pub fn is_beginning(ws: &Workspace) -> bool {
    let title = ws.t.get("verify-job");
    ws.work.jobs.iter().any(|job| job.title == title)
}

/// Asks only if there is a choice.
pub fn choose_devices(ws: &mut Workspace, plan: Plan) {
    let t = ws.t;
    let of_model = ws.devices.iter().filter(|view| *view.device.profile.id() == plan.model);
    let devices: Vec<_> = of_model.map(|view| (view.id, ws.current_id() == Some(view.id))).collect();
    match devices[..] {
        [] => {
            let model = ws.catalog.get(&plan.model).map_or(&*plan.model, |model| t.label(&model.spec.name));
            ws.notify(Tone::Warning, tr!(t, "verify-connect-model", model = model));
        }
        [(only, _)] => begin(ws, plan, vec![only]),
        _ => ws.open_dialog(ChooseDevices { plan, devices }),
    }
}

fn begin(ws: &mut Workspace, plan: Plan, devices: Vec<DeviceId>) {
    examine_all(ws, devices, plan.clone(), |ws, seen| {
        let Some(seen) = ws.report_unless_cancelled(seen.into_iter().collect::<Result<Vec<_>, _>>()) else { return };
        let catalog = ws.catalog.clone();
        let make = move |store: &Store| {
            let mut run = Run::begin(store, &catalog, &plan, &seen)?;
            run.save(store)?;
            Ok::<_, VerifyError>(run)
        };
        ws.off_thread(make, |ws, run| {
            if let Some(run) = ws.report_err(run) {
                open(ws, RunWizard::begun(run));
            }
        });
    });
}

pub fn resume(ws: &mut Workspace, run: Run) {
    let mut guided = RunWizard::resumed(run);
    guided.check_seals(ws, |_| {});
    open(ws, guided);
}

fn open(ws: &mut Workspace, guided: RunWizard) {
    let first = devices_of(ws, &guided.run).first().map(|view| Selected::Connected(view.id));
    ws.selected = first.or(ws.selected.take());
    ws.later_for(|verify: &mut Verify, _| _ = verify.guided.get_or_insert(guided));
    go(ws, Page::Run);
}

struct ChooseDevices {
    plan: Plan,
    devices: Vec<(DeviceId, bool)>,
}

impl Dialog for ChooseDevices {
    fn title(&self, t: Localizer) -> String {
        t.get("verify-choose-devices")
    }

    fn body(&mut self, ws: &mut Workspace, ui: &mut Ui) {
        widgets::muted(ui, ws.t.get("verify-choose-devices-note"));
        self.devices.retain(|(id, _)| ws.device(*id).is_some());
        for (id, chosen) in &mut self.devices {
            ui.checkbox(chosen, ws.device(*id).map(|view| view.title(ws.t)).unwrap_or_default());
        }
    }

    fn buttons(&mut self, ws: &mut Workspace, ui: &mut Ui) -> Flow {
        let chosen: Vec<DeviceId> = self.devices.iter().filter(|(_, chosen)| *chosen).map(|(id, _)| *id).collect();
        let agreed = widgets::primary(ui, !chosen.is_empty(), ws.t.get("verify-begin")).clicked();
        if agreed {
            begin(ws, self.plan.clone(), chosen);
        }
        Flow::close_if(agreed).closing(ui, ws.t.get("button-cancel"))
    }
}
