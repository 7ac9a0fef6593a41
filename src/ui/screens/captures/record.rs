//! Starts and stops the capture.

use crate::job::{self, Context};
use crate::text::tr;
use crate::ui::shell::{DeviceView, Workspace};
use crate::ui::widgets::Tone;

pub fn start(ws: &mut Workspace) {
    ws.pick_new_file("capture", "ron", |ws, path| {
        let recorder = ws.recorder.clone();
        let t = ws.t;
        let start = move |_: &_| recorder.start(&path).map_err(|error| t.capture_error(&path, &error)).map(|()| path);
        ws.try_off_thread(start, |ws, path| {
            ws.capture_path = Some(path);
            introduce_devices(ws);
        });
    });
}

pub fn stop(ws: &mut Workspace) {
    let Some(path) = ws.capture_path.clone() else { return };
    let recorder = ws.recorder.clone();
    let stop = move |_: &_| recorder.stop();
    ws.off_thread(stop, move |ws, stopped| match stopped {
        Ok(count) => {
            ws.notify(Tone::Good, tr!(ws.t, "capture-saved", path = path.display().to_string(), count = count))
        }
        Err(error) => ws.notify(Tone::Bad, ws.t.capture_error(&path, &error)),
    });
}

fn introduce_devices(ws: &mut Workspace) {
    for id in ws.device_ids(DeviceView::is_online) {
        let catalog = ws.catalog.clone();
        let introduce = move |context: &mut Context| job::diagnostics::reidentify_device(context, &catalog);
        ws.read_device(id, introduce, |_, _| {});
    }
}
