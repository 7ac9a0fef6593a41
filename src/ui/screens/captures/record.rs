//! Starts and stops the capture.

use crate::job::{self, Context};
use crate::text::tr;
use crate::ui::shell::{JobOptions, Workspace};
use crate::ui::widgets::Tone;

pub fn start(ws: &mut Workspace) {
    ws.pick_new_file("capture", "ron", |ws, path| {
        let recorder = ws.recorder.clone();
        ws.off_thread(
            move |_| (recorder.start(&path), path),
            |ws, (started, path)| match started {
                Ok(()) => {
                    ws.capture_path = Some(path);
                    introduce_devices(ws);
                }
                Err(error) => ws.notify(Tone::Bad, ws.t.capture_error(&path, &error)),
            },
        );
    });
}

pub fn stop(ws: &mut Workspace) {
    let Some(path) = ws.capture_path.clone() else { return };
    let recorder = ws.recorder.clone();
    ws.off_thread(
        move |_| recorder.stop(),
        move |ws, stopped| match stopped {
            Ok(count) => {
                ws.notify(Tone::Good, tr!(ws.t, "capture-saved", path = path.display().to_string(), count = count))
            }
            Err(error) => ws.notify(Tone::Bad, ws.t.capture_error(&path, &error)),
        },
    );
}

fn introduce_devices(ws: &mut Workspace) {
    let online: Vec<_> = ws.devices.iter().filter(|view| view.is_online()).map(|view| view.id).collect();
    for id in online {
        let catalog = ws.catalog.clone();
        let introduce = move |context: &mut Context| job::diagnostics::introduce_device(context, &catalog);
        ws.run(id, JobOptions::reading(ws.t.get("job-reading")), introduce, |ws, done| {
            _ = ws.report_unless_cancelled(done)
        });
    }
}
