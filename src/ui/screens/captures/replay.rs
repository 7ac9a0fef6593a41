//! A replay has a window of its own, whose data is temporary and counts as simulated.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};

use crate::job::JobError;
use crate::job::replay::find_replayed_devices;
use crate::link::{Capture, CapturedLine, MissingRequest};
use crate::store::Store;
use crate::ui::shell::{JobOptions, Workspace, open_window};
use crate::worker::LineContext;

pub fn pick_and_open_window(ws: &mut Workspace) {
    ws.pick_file(&["ron"], |ws, path| {
        let t = ws.t;
        let open = move |store: &Store| {
            Capture::load(&path).map_err(|error| t.capture_error(&path, &error))?;
            open_window(t.0, &store.data_dir, &["--replay".as_ref(), path.as_ref()]).map_err(|error| error.to_string())
        };
        ws.try_off_thread(open, |_, ()| {});
    });
}

/// Connects the devices of every captured line. The returned channel reports the requests that the capture lacks.
pub fn open(ws: &mut Workspace, path: PathBuf) -> Receiver<MissingRequest> {
    let (sender, missing) = mpsc::channel();
    let t = ws.t;
    let load = move |_: &_| Capture::load(&path).map_err(|error| t.capture_error(&path, &error));
    ws.try_off_thread(load, move |ws, capture| {
        capture.lines().iter().for_each(|line| connect(ws, line, sender.clone()))
    });
    missing
}

fn connect(ws: &mut Workspace, captured: &CapturedLine, missing: Sender<MissingRequest>) {
    let line = ws.start_line(None, None, captured.replay(move |request| _ = missing.send(request)));
    let captured = captured.clone();
    let catalog = ws.catalog.clone();
    let find = move |LineContext { line, cancel, .. }: LineContext| {
        Ok::<_, JobError>(find_replayed_devices(line, &captured, &catalog, &cancel))
    };
    ws.run_on_line(line, JobOptions::reading(ws.t.get("job-reading")), find, move |ws, found| {
        for device in ws.report_unless_cancelled(found).into_iter().flatten() {
            ws.adopt(line, device);
        }
    });
}
