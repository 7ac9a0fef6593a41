//! Runs a search on one line and collects its events.

use std::sync::mpsc::{self, Receiver};

use super::state::release;
use super::target::ScanTarget;
use crate::job::JobError;
use crate::job::scan::{FoundDevice, ScanEvent, ScanPlan, ScanProgress, ScanSummary, scan};
use crate::link::{Endpoint, LinkProperties};
use crate::text::tr;
use crate::ui::shell::{JobId, JobOptions, Workspace};
use crate::worker::LineContext;

pub struct LineSearch {
    pub target: ScanTarget,
    pub name: String,
    pub found: Vec<FoundDevice>,
    pub progress: Option<ScanProgress>,
    /// This is `None` while the search runs.
    pub outcome: Option<Result<ScanSummary, JobError>>,
    job: JobId,
    event: Receiver<ScanEvent>,
    end: Receiver<Result<ScanSummary, JobError>>,
}

impl LineSearch {
    /// The search shares the line, so devices that are connected there go on being polled.
    pub fn start(ws: &mut Workspace, target: ScanTarget, plan: &ScanPlan) -> Option<Self> {
        let id = target.open(ws)?;
        let t = ws.t;
        let view = ws.line(id)?;
        let catalog = ws.catalog.clone();
        let wake = ws.wake();
        let name = view.name(t);
        let settings = view.settings.clone();
        let plan =
            ScanPlan { likely_framing: view.endpoint.as_ref().and_then(Endpoint::likely_framing), ..plan.clone() };
        let (event_sender, event) = mpsc::channel();
        let (end_sender, end) = mpsc::channel();
        let job = move |LineContext { line, observer, cancel }: LineContext| {
            line.configure(settings, &cancel)?;
            scan(line, observer, &cancel, &catalog, &plan, &mut |event| {
                _ = event_sender.send(event);
                wake();
            })
        };
        let own = target.clone();
        let then = move |ws: &mut Workspace, outcome: Result<ScanSummary, JobError>| {
            let offers = outcome.as_ref().is_ok_and(|summary| !summary.found.is_empty());
            let dialog_closed = end_sender.send(outcome).is_err();
            if !offers || dialog_closed {
                release(ws, own);
            }
        };
        let job = ws.run_on_line(id, JobOptions::background(tr!(t, "scan-job", line = name.as_str())), job, then)?;
        Some(Self { target, name, found: Vec::new(), progress: None, outcome: None, job, event, end })
    }

    pub fn properties(&self) -> LinkProperties {
        if self.target.is_serial() { LinkProperties::SERIAL } else { LinkProperties::NETWORK }
    }

    pub fn take_events(&mut self) {
        for event in self.event.try_iter() {
            match event {
                ScanEvent::Found(found) => self.found.push(found),
                ScanEvent::Progress(progress) => self.progress = Some(progress),
            }
        }
        self.outcome = self.outcome.take().or_else(|| self.end.try_recv().ok());
    }

    pub fn stop(&self, ws: &Workspace) {
        ws.work.cancel(self.job);
    }
}
