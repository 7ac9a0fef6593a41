//! Starts a run. A line that the window has open uses its own worker, and all other lines go to [`SiteRun`].

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::progress::SiteProgressDialog;
use super::state::{DeviceStage, RunProgress, SiteRunScreen};
use crate::device::{Progress, Session};
use crate::job::collect::{DEFAULT_CALL_WAIT, DeviceConnector, DeviceIndex, DeviceResult, SiteEvent, SiteRun};
use crate::job::{self, Context, DeviceQueue, JobError};
use crate::link::{self, Endpoint, list_ports};
use crate::store::Store;
use crate::store::project::{Project, ProjectLine};
use crate::text::tr;
use crate::ui::screens::calls;
use crate::ui::screens::project::{self, Reachability, SiteListing};
use crate::ui::shell::{JobOptions, LineId, Workspace};
use crate::ui::widgets::Tone;
use crate::worker::{DeviceId, LineContext};

type DeviceWork<T> = Arc<dyn Fn(&mut Context) -> job::Result<T> + Send + Sync>;
type OnFinish<T> = Box<dyn FnOnce(&mut Workspace, Vec<DeviceResult<T>>)>;

struct ActiveRun<T> {
    progress: Arc<RunProgress>,
    work: DeviceWork<T>,
    /// The key is the position of the device in the project.
    outcomes: RefCell<BTreeMap<usize, job::Result<T>>>,
    then: RefCell<Option<OnFinish<T>>>,
}

/// Describes how a device on one of the window's lines is reached.
#[derive(Clone)]
enum DeviceAccess {
    Connected(DeviceId),
    Listed(Box<DeviceConnector>),
}

/// Does the work on every device of the project. `then` receives a result for each, in the project's order.
pub fn run_site<T: Send + 'static>(
    ws: &mut Workspace,
    title: String,
    work: impl Fn(&mut Context) -> job::Result<T> + Send + Sync + 'static,
    then: impl FnOnce(&mut Workspace, Vec<DeviceResult<T>>) + 'static,
) {
    project::list_site(ws, move |ws, listing| {
        let t = ws.t;
        // A project from someone else must not open a port without a question.
        let new_addresses: Vec<_> = closed_lines(&listing)
            .filter_map(|line| match &line.endpoint {
                Endpoint::Listen(address) => Some(address.clone()),
                _ => None,
            })
            .filter(|address| ws.listeners.iter().all(|listening| listening.plan.address != *address))
            .collect();
        let start = move |ws: &mut Workspace| {
            ws.later_for(move |screen: &mut SiteRunScreen, ws| {
                begin(screen, ws, title, listing, Arc::new(work), Box::new(then))
            });
        };
        if new_addresses.is_empty() {
            return start(ws);
        }
        let question = tr!(t, "project-listen-text", address = new_addresses.join(", "));
        ws.confirm(t.get("project-listen-title"), question, t.get("project-listen-go"), start);
    });
}

fn closed_lines(listing: &SiteListing) -> impl Iterator<Item = &ProjectLine> {
    let closed = listing.devices.iter().filter(|device| matches!(device.reach, Reachability::ClosedLine));
    let mut lines: Vec<_> = closed.map(|device| &listing.project.lines[device.index.line]).collect();
    lines.dedup_by(|one, other| one.endpoint == other.endpoint);
    lines.into_iter()
}

fn begin<T: Send + 'static>(
    screen: &mut SiteRunScreen,
    ws: &mut Workspace,
    title: String,
    listing: SiteListing,
    work: DeviceWork<T>,
    then: OnFinish<T>,
) {
    if screen.running.is_some() {
        return ws.notify(Tone::Warning, ws.t.get("site-already-running"));
    }
    let progress = Arc::new(RunProgress::new(title, listing.devices.iter().map(|listed| listed.device.clone())));
    screen.running = Some(progress.clone());
    let run = Rc::new(ActiveRun { progress, work, outcomes: RefCell::default(), then: RefCell::new(Some(then)) });
    let mut by_line: HashMap<LineId, Vec<(usize, DeviceAccess)>> = HashMap::new();
    let mut rest = Project { lines: Vec::new(), ..listing.project.clone() };
    let mut row_of = HashMap::new();
    let mut last_line = None;
    for (row, listed) in listing.devices.into_iter().enumerate() {
        match listed.reach {
            Reachability::Connected(line, id) => {
                by_line.entry(line).or_default().push((row, DeviceAccess::Connected(id)))
            }
            Reachability::OpenLine(line, connector) => {
                by_line.entry(line).or_default().push((row, DeviceAccess::Listed(connector)))
            }
            Reachability::Impossible(error) => run.record(row, Err(error)),
            Reachability::ClosedLine => {
                let line = &listing.project.lines[listed.index.line];
                if last_line.replace(listed.index.line) != Some(listed.index.line) {
                    rest.lines.push(ProjectLine { devices: Vec::new(), ..line.clone() });
                }
                let at = rest.lines.len() - 1;
                row_of.insert(DeviceIndex { line: at, device: rest.lines[at].devices.len() }, row);
                rest.lines[at].devices.push(line.devices[listed.index.device].clone());
            }
        }
    }
    for (line, targets) in by_line {
        next_on_line(run.clone(), ws, line, DeviceQueue::new(targets));
    }
    if !rest.lines.is_empty() {
        run_closed_lines(run.clone(), ws, rest, row_of);
    }
    run.finish_if_done(ws);
}

fn next_on_line<T: Send + 'static>(
    run: Rc<ActiveRun<T>>,
    ws: &mut Workspace,
    line: LineId,
    mut queue: DeviceQueue<(usize, DeviceAccess), ()>,
) {
    let Some((row, target)) = queue.current().cloned() else {
        for ((row, _), _) in queue.into_outcomes().filter(|(_, outcome)| outcome.is_none()) {
            run.record(row, Err(crate::device::DeviceError::CANCELLED.into()));
        }
        return run.finish_if_done(ws);
    };
    let is_present = match &target {
        DeviceAccess::Connected(id) => ws.worker_of(*id).is_some(),
        DeviceAccess::Listed(_) => ws.line(line).is_some(),
    };
    if !is_present {
        run.record(row, Err(job::InputError::NotConnected.into()));
        queue.record((), run.progress.cancel.is_cancelled());
        return next_on_line(run, ws, line, queue);
    }
    let progress = run.progress.clone();
    let work = run.work.clone();
    // A cancelled job may return `Ok` with partial results, so the cancel is reported separately.
    let work = move |context: &mut Context| Ok((work(context), context.session.cancel.is_cancelled()));
    let then = move |ws: &mut Workspace, ended: job::Result<(job::Result<T>, bool)>| {
        let (outcome, cancelled) = ended.unwrap_or_else(|error| (Err(error.clone()), error.is_cancel()));
        run.record(row, outcome);
        queue.record((), cancelled || run.progress.cancel.is_cancelled());
        next_on_line(run, ws, line, queue);
    };
    let options = JobOptions::background(progress.title.clone());
    let job = match target {
        DeviceAccess::Connected(id) => ws.run(id, options, work, then),
        DeviceAccess::Listed(connector) => {
            let store = ws.store.clone();
            let connect_and_work = move |LineContext { line, observer, cancel }: LineContext| {
                let device = connector.find(line, None, observer, &cancel)?;
                connector.check(&device)?;
                work(&mut Context { session: Session::fresh(line, observer, device, cancel), store: &store })
            };
            ws.run_on_line(line, options, connect_and_work, then)
        }
    };
    if let Some(job) = job {
        progress.set_stage(row, DeviceStage::InJob(job));
    }
}

/// The window stops listening at these lines' addresses for the time of the run.
fn run_closed_lines<T: Send + 'static>(
    run: Rc<ActiveRun<T>>,
    ws: &mut Workspace,
    project: Project,
    row_of: HashMap<DeviceIndex, usize>,
) {
    let is_needed =
        |address: &str| project.lines.iter().any(|line| line.endpoint == Endpoint::Listen(address.to_owned()));
    let paused = ws.listeners.extract_if(.., |listening| is_needed(&listening.plan.address));
    let (plans, servers): (Vec<_>, Vec<_>) = paused.map(|listening| (listening.plan, listening.server)).unzip();
    let progress = run.progress.clone();
    let work = run.work.clone();
    let catalog = ws.catalog.clone();
    let recorder = ws.recorder.clone();
    let wake = ws.wake();
    progress.has_own_lines.store(true, Ordering::Relaxed);
    let run_lines = move |store: &Store| {
        servers.into_iter().for_each(|server| server.close());
        let site = SiteRun {
            project: &project,
            path: project.name.as_ref(),
            ports: &list_ports(),
            catalog: &catalog,
            data_dir: &store.data_dir,
            cancel: &progress.cancel,
            call_wait: DEFAULT_CALL_WAIT,
            accepts_callers: false,
            recorder: &recorder,
            open: &link::open,
        };
        let show = |event: SiteEvent<T>| {
            if let Some((index, stage)) = stage_of(event) {
                progress.set_stage(row_of[&index], stage);
                wake();
            }
        };
        let results = site.run(|context| work(context), show);
        progress.has_own_lines.store(false, Ordering::Relaxed);
        let mut rows: Vec<usize> = row_of.values().copied().collect();
        rows.sort_unstable();
        rows.into_iter().zip(results).collect::<Vec<_>>()
    };
    ws.off_thread(run_lines, move |ws, results| {
        plans.into_iter().for_each(|plan| calls::listen(ws, plan));
        for (row, result) in results {
            run.record(row, result.outcome);
        }
        run.finish_if_done(ws);
    });
}

fn stage_of<T>(event: SiteEvent<T>) -> Option<(DeviceIndex, DeviceStage)> {
    match event {
        SiteEvent::Started(index) => Some((index, DeviceStage::Working(None))),
        SiteEvent::Progress(index, Progress::Steps { done, total }) => {
            Some((index, DeviceStage::Working(Some(done as f32 / total.max(1) as f32))))
        }
        SiteEvent::Finished(index, result) => {
            Some((index, DeviceStage::Finished(result.outcome.as_ref().err().cloned())))
        }
        _ => None,
    }
}

impl<T: 'static> ActiveRun<T> {
    fn record(&self, row: usize, outcome: Result<T, JobError>) {
        self.progress.set_stage(row, DeviceStage::Finished(outcome.as_ref().err().cloned()));
        self.outcomes.borrow_mut().insert(row, outcome);
    }

    fn finish_if_done(&self, ws: &mut Workspace) {
        if self.outcomes.borrow().len() < self.progress.rows().len() {
            return;
        }
        let Some(then) = self.then.take() else { return };
        let devices: Vec<_> = self.progress.rows().iter().map(|row| row.device.clone()).collect();
        let outcomes = self.outcomes.take().into_values();
        let results = devices
            .into_iter()
            .zip(outcomes)
            .map(|(site_device, outcome)| DeviceResult { site_device, outcome })
            .collect();
        ws.later_for(|screen: &mut SiteRunScreen, ws| {
            screen.running = None;
            ws.remove_dialogs::<SiteProgressDialog>();
            then(ws, results);
        });
    }
}
