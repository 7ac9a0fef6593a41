//! Holds the state of the Plot tab.

use std::collections::HashMap;
use std::path::PathBuf;

use super::view::{LiveRange, PlotView};
use crate::device::DeviceKey;
use crate::job::measure::Traces;
use crate::store::Store;
use crate::store::measuring::Recording;
use crate::ui::shell::{Tab, Workspace};
use crate::worker::DeviceId;

pub const TAB: Tab = Tab { name: "tab-plot", help: "help-plot" };

#[derive(Default)]
pub struct PlotScreen {
    pub(super) views: HashMap<DeviceId, PlotView>,
    /// An opened recording replaces its device's live plot until it is closed.
    pub(super) opened: Option<OpenedRecording>,
    /// The next frame is saved to this file as a picture.
    pub(super) picture: Option<PathBuf>,
}

pub(super) struct OpenedRecording {
    pub(super) device: DeviceKey,
    pub(super) recording: Recording,
    pub(super) part: usize,
    /// This is `None` while the samples are being read.
    pub(super) traces: Option<Traces>,
    pub(super) view: PlotView,
}

pub fn open_recording(ws: &mut Workspace, device: DeviceKey, recording: Recording, part: usize) {
    let Some(rows) = Traces::parts(&recording).into_iter().nth(part) else { return };
    ws.later_for(move |plot: &mut PlotScreen, ws| {
        let id = recording.id;
        let view = PlotView::of(LiveRange::All);
        plot.opened = Some(OpenedRecording { device, recording: recording.clone(), part, traces: None, view });
        ws.tab = TAB;
        let load = move |store: &Store| Traces::load(store, &recording, rows);
        ws.off_thread_for(load, move |plot: &mut PlotScreen, ws, traces| {
            let awaited = plot.opened.take_if(|opened| opened.recording.id == id && opened.part == part);
            if let Some((opened, traces)) = awaited.zip(ws.report_err(traces)) {
                plot.opened = Some(OpenedRecording { traces: Some(traces), ..opened });
            }
        });
    });
}
