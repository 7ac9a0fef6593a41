//! Saves, examines and finishes the run that is open in the window.

use chrono::Local;

use super::devices;
use super::events::{Inbox, Outbox, ScreenEvent};
use super::saver::RunSaver;
use crate::job::Context;
use crate::job::verify::{Examination, Run, StepRepeat, VerifyError, examine_between_points};
use crate::report::protocol::{RegistryCheck, check_for_registry, print};
use crate::store::Store;
use crate::text::Localize;
use crate::ui::shell::{JobOptions, Workspace};
use crate::worker::DeviceId;

pub struct OpenRun {
    run: Run,
    /// It is true while the user waits for the devices or the database.
    pub busy: bool,
    pub save_error: Option<VerifyError>,
    /// There is one check for each device, as of the last save.
    pub paperwork: Vec<RegistryCheck>,
    pub events: Outbox<ScreenEvent>,
    saver: RunSaver,
    changed: bool,
    saving: bool,
    /// These references have been asked whether they are simulated.
    known_references: Vec<DeviceId>,
    inbox: Inbox<RunEvent>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExamineFor {
    Conclusion,
    Software(StepRepeat),
    Finishing,
}

enum RunEvent {
    Saved(Option<Result<Vec<RegistryCheck>, VerifyError>>),
    /// The purpose is `None` for an examination in the background.
    Examined(Vec<Examination>, Option<ExamineFor>),
    ReferenceChecked(DeviceId, Option<bool>),
    FinishConfirmed,
    /// Closing the run failed, so it stays open.
    NotClosed(Option<VerifyError>),
}

impl OpenRun {
    pub fn new(run: Run, events: Outbox<ScreenEvent>) -> Self {
        Self {
            saver: RunSaver::new(&run),
            run,
            busy: false,
            save_error: None,
            paperwork: Vec::new(),
            events,
            // The first save also checks the paperwork.
            changed: true,
            saving: false,
            known_references: Vec::new(),
            inbox: Inbox::default(),
        }
    }

    pub fn run(&self) -> &Run {
        &self.run
    }

    /// Any change that is made through this reference is saved.
    pub fn change(&mut self) -> &mut Run {
        self.changed = true;
        &mut self.run
    }

    /// Returns a software step that has just got its result.
    pub fn logic(&mut self, ws: &mut Workspace) -> Option<StepRepeat> {
        let mut compared = None;
        while let Some(event) = self.inbox.next() {
            if let RunEvent::Examined(_, Some(ExamineFor::Software(at))) = event {
                compared = Some(at);
            }
            self.handle(ws, event);
        }
        if self.changed && !self.saving && !self.busy {
            self.save(ws);
        }
        compared
    }

    fn handle(&mut self, ws: &mut Workspace, event: RunEvent) {
        match event {
            RunEvent::Saved(result) => {
                self.saving = false;
                match result {
                    Some(Ok(paperwork)) => {
                        self.paperwork = paperwork;
                        self.save_error = None;
                    }
                    Some(Err(error)) => self.save_error = Some(error),
                    None => {}
                }
            }
            RunEvent::Examined(examinations, purpose) => {
                for examination in &examinations {
                    match purpose {
                        Some(ExamineFor::Software(at)) => self.change().compare_software(at, examination),
                        _ => self.change().take_examination(examination),
                    }
                }
                self.busy &= purpose.is_none();
                if purpose == Some(ExamineFor::Finishing) {
                    self.ask_to_finish(ws);
                }
            }
            RunEvent::ReferenceChecked(_, Some(simulated)) => self.change().simulated |= simulated,
            RunEvent::ReferenceChecked(device, None) => self.known_references.retain(|known| *known != device),
            RunEvent::FinishConfirmed => self.finish(ws),
            RunEvent::NotClosed(error) => {
                self.busy = false;
                self.changed = error.is_none();
                self.save_error = error;
            }
        }
    }

    fn save(&mut self, ws: &mut Workspace) {
        self.changed = false;
        self.saving = true;
        let write = self.saver.write(&self.run, |run, store| {
            run.save(store)?;
            Ok(check_for_registry(store, &run.preview(Local::now().naive_local()))?)
        });
        let outbox = self.inbox.outbox();
        ws.off_thread(write, move |ws, result| outbox.post(ws, RunEvent::Saved(result)));
    }

    /// It blocks until the run is written.
    pub fn save_now(&mut self, store: &Store) {
        if let Some(Err(error)) = self.saver.write(&self.run, Run::save)(store) {
            tracing::error!("a verification was not saved: {error:?}");
        }
    }

    fn connected(&self, ws: &Workspace) -> Vec<DeviceId> {
        devices::of_run(ws, &self.run).iter().map(|view| view.id).collect()
    }

    /// Reads the connected devices. One that fails is reported, and the others still count.
    pub fn examine(&mut self, ws: &mut Workspace, purpose: ExamineFor) {
        self.busy = true;
        let outbox = self.inbox.outbox();
        devices::examine_all(ws, self.connected(ws), self.run.plan().clone(), move |ws, results| {
            let examinations = results.into_iter().filter_map(|result| ws.report_unless_cancelled(result)).collect();
            outbox.post(ws, RunEvent::Examined(examinations, Some(purpose)));
        });
    }

    /// It runs in the background, so that it never delays the Start of the next point.
    pub fn examine_after_point(&mut self, ws: &mut Workspace) {
        let plan = self.run.plan().clone();
        let outbox = self.inbox.outbox();
        let job = move |context: &mut Context| Ok(examine_between_points(&mut context.session, &plan)?);
        ws.run_in_turn(self.connected(ws), JobOptions::background, ws.t.get("verify-job"), job, move |ws, outcomes| {
            let examinations = outcomes.into_iter().filter_map(|(_, result)| result.ok()).collect();
            outbox.post(ws, RunEvent::Examined(examinations, None));
        });
    }

    /// A run with a simulated reference counts as simulated.
    pub fn check_reference(&mut self, ws: &mut Workspace, device: DeviceId) {
        if self.run.simulated || self.known_references.contains(&device) {
            return;
        }
        self.known_references.push(device);
        let outbox = self.inbox.outbox();
        let job = |context: &mut Context| Ok::<_, crate::job::JobError>(context.session.is_simulated()?);
        ws.run(device, JobOptions::background(ws.t.get("verify-job")), job, move |ws, simulated| {
            outbox.post(ws, RunEvent::ReferenceChecked(device, simulated.ok()));
        });
    }

    /// The run stays open if it cannot be saved, unless another copy of the program has taken it over.
    pub fn suspend(&mut self, ws: &mut Workspace) {
        self.busy = true;
        let outbox = self.inbox.outbox();
        let events = self.events.clone();
        ws.off_thread(self.saver.write(&self.run, Run::save), move |ws, saved| match saved.and_then(Result::err) {
            None | Some(VerifyError::ChangedElsewhere) => events.post(ws, ScreenEvent::RunSuspended),
            error => outbox.post(ws, RunEvent::NotClosed(error)),
        });
    }

    fn ask_to_finish(&mut self, ws: &mut Workspace) {
        let t = ws.t;
        let mut lines = Vec::new();
        let mut is_refused = self.paperwork.iter().any(|check| !check.clone().before_run().errors.is_empty());
        for device in &self.run.devices {
            let conclusion = self.run.conclusion(device);
            is_refused |= !conclusion.is_decided();
            lines.push(format!("{}: {}.", t.tested_device(device), conclusion.tell(t)));
        }
        if is_refused {
            lines.push(t.get("registry-will-refuse"));
        }
        if self.paperwork.iter().any(|check| !check.warnings.is_empty()) {
            lines.push(t.get("verify-has-warnings"));
        }
        lines.push(t.get("verify-finish-final"));
        let outbox = self.inbox.outbox();
        let confirmed = move |ws: &mut Workspace| outbox.post(ws, RunEvent::FinishConfirmed);
        ws.confirm(t.get("verify-finish"), lines.join("\n"), t.get("verify-issue"), confirmed);
    }

    fn finish(&mut self, ws: &mut Workspace) {
        let t = ws.t;
        self.busy = true;
        let issue = self.saver.write(&self.run, move |run, store| {
            run.finish(store, Local::now().naive_local(), |report| print(t, &store.data_dir, report))
        });
        let outbox = self.inbox.outbox();
        let events = self.events.clone();
        ws.off_thread(issue, move |ws, issued| match issued.and_then(|issued| ws.report_err(issued)) {
            Some(reports) => {
                events.post(ws, ScreenEvent::Issued(reports.into_iter().map(|report| report.number).collect()))
            }
            None => outbox.post(ws, RunEvent::NotClosed(None)),
        });
    }
}
