//! A long recording in the Plot tab.

use std::time::Duration;

use super::support::{noise, show_frames, show_memory, show_time, simulated, timed};
use crate::job::measure::{chosen, quantities};
use crate::sim::EPOCH;
use crate::store::measuring::{MonitorConfig, RecordedRow, SeriesColumn};
use crate::ui::bench::{HeadlessApp, MIDDLE, open_recording};

const SERIES: u32 = 8;
const STEP: Duration = Duration::from_secs(1);
const ROWS_AT_ONCE: u32 = 10_000;

pub fn pan_and_zoom(points: u32) {
    let mut stage = HeadlessApp::new();
    let device = stage.connect(simulated("piu-1c"));
    let setup = MonitorConfig::default();
    let measured = quantities(&chosen(&device.profile, &setup), &setup);
    let columns: Vec<_> =
        measured.iter().map(|quantity| SeriesColumn { quantity: quantity.clone(), figure: None }).collect();
    assert_eq!(columns.len(), SERIES as usize);
    let value = |row, series| if (row, series) == (points / 3, 0) { 20.0 } else { noise(row * SERIES + series) };
    let row =
        |row| RecordedRow { time: EPOCH + STEP * row, values: (0..SERIES).map(|at| Some(value(row, at))).collect() };
    let store = stage.ws().store.clone();
    let id = store.start_recording(&device, &columns, STEP).unwrap();
    for first in (0..points).step_by(ROWS_AT_ONCE as usize) {
        store.record(id, first, &(first..points.min(first + ROWS_AT_ONCE)).map(row).collect::<Vec<_>>()).unwrap();
    }

    open_recording(stage.ws(), device.key(), store.recordings(&device.key()).unwrap().remove(0), 0);
    show_time("opening", timed(|| stage.settle()));
    let spike = stage.draws_a_spike();
    show_frames("panning", stage.drag(MIDDLE, (0..300).map(|frame| (frame as f32 / 20.0).sin() * 150.0)).into_iter());
    let before = stage.texts();
    show_frames("zooming in", (0..200).map(|_| stage.wheel(MIDDLE, 10.0)));
    let moved = stage.texts() != before;
    show_frames("zooming out", (0..200).map(|_| stage.wheel(MIDDLE, -10.0)));
    show_memory("memory");
    assert!(moved, "the view has not moved");
    assert!(spike, "the one-sample spike is lost");
}
