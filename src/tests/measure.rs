//! Tests measuring together with the worker, the exports and the project file.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use chrono::TimeDelta;

use super::{RU, wait_for};
use crate::job::measure::tests::{SECOND, gauge, in_centimetres, level, on_disk, plan, reading, second};
use crate::job::measure::{Recorder, RecordingPlan, Traces, polled};
use crate::link::Direction;
use crate::modbus::UnitId;
use crate::report::measure::export_recording;
use crate::store::measuring::{Channel, Sound};
use crate::store::project::{Address, Project, ProjectDevice, ProjectLine};
use crate::worker::monitor::{Monitor, MonitorCommand, MonitorNotice};
use crate::worker::{Selection, Worker};

#[test]
fn a_recording_exports_while_it_runs_and_reopens_as_a_plot() {
    let rig = gauge();
    let channel = Channel { name: Some("=Створ".into()), ..in_centimetres() };
    let mut recorder = Recorder::start(&rig.store, rig.device(), plan(channel, 0)).unwrap();
    recorder.take(second(0), Some(&reading(1.25)));
    recorder.take(second(1) + TimeDelta::milliseconds(500), None);
    recorder.save(&rig.store).unwrap();
    let recording = rig.store.recordings(&rig.device().key()).unwrap().remove(0);
    recorder.take(second(2), Some(&reading(2.0)));
    recorder.save(&rig.store).unwrap();

    let t = RU;
    let path = rig.folder.path().join("recording.csv");
    export_recording(t, &rig.store, &recording, &path).unwrap();
    assert_eq!(
        std::fs::read_to_string(&path).unwrap(),
        "\u{feff}Время;От начала, с;'=Створ (с поправкой), cm;'=Створ (без поправки), м\r\n\
         14.03.2025 09:00:00;0;125;1,25\r\n14.03.2025 09:00:01;1,5;;\r\n"
    );
    let grown = rig.store.recordings(&rig.device().key()).unwrap().remove(0);
    let traces = Traces::load(&rig.store, &grown, Traces::parts(&grown).remove(0)).unwrap();
    assert_eq!(traces.rows(&traces.span().unwrap()).collect::<Vec<_>>(), on_disk(&rig));

    rig.store.delete_recording(recording.id).unwrap();
    assert!(export_recording(t, &rig.store, &recording, &path).is_err() && !path.exists());
}

#[test]
fn a_monitor_records_and_sounds_by_itself_and_resets_maxima_only_when_told_to() {
    for reset_maxima in [false, true] {
        let rig = gauge();
        let device = rig.device().clone();
        let store = rig.store.clone();
        let signals = Arc::new(AtomicUsize::new(0));
        let worker = Worker::start(rig.line, store.clone(), Arc::new(|| ()));
        let id = worker.adopt(device.clone());
        let signal = signals.clone();
        let monitor = Monitor::start(
            store.clone(),
            device.clone(),
            Arc::new(|| ()),
            Arc::new(move || _ = signal.fetch_add(1, Ordering::SeqCst)),
        );
        let plan = RecordingPlan { reset_maxima, ..plan(Channel { upper: Some(1.0), ..level() }, 5) };
        let selection = Selection::Ids(polled(plan.quantities.iter()));
        monitor.command(MonitorCommand::Measure(plan.quantities.clone(), plan.min_valid, Sound::Once));
        monitor.command(MonitorCommand::StartRecording(Box::new(device.clone()), plan));
        monitor.command(MonitorCommand::Watch(Some((worker.watch(id, selection, SECOND), worker.device_handle(id)))));
        wait_for(|| monitor.updates().readout?.recording.filter(|(_, rows)| *rows >= 3));
        worker.forget(id);
        wait_for(|| {
            monitor.updates().notices.into_iter().find(|notice| matches!(notice, MonitorNotice::WatchEnded(1)))
        });

        assert_eq!(signals.load(Ordering::SeqCst), 1);
        assert!(store.recordings(&device.key()).unwrap()[0].rows >= 3);
        let is_reset = |event| match event {
            crate::worker::WorkerEvent::Traffic(entry, _) if matches!(entry.direction, Direction::Sent(_)) => {
                entry.bytes.is_some_and(|bytes| bytes[1..6] == [5, 0, 0, 0xFF, 0])
            }
            _ => false,
        };
        assert_eq!(worker.events().any(is_reset), reset_maxima);
    }
}

#[test]
fn the_config_is_saved_in_the_project() {
    let folder = tempfile::tempdir().unwrap();
    let mut device = ProjectDevice::new("piu-1c".into(), Address::Unit(UnitId(1)));
    device.measuring.chosen = Some(vec!["level".into()]);
    device.measuring.set_channel(Channel { lower: Some(-0.1), decimals: Some(1), window_s: 30, ..in_centimetres() });
    let endpoint = crate::link::Endpoint::Port("COM4".into());
    let line = ProjectLine { endpoint, usb: None, settings: Default::default(), devices: vec![device] };
    let project = Project { lines: vec![line], ..Project::default() };
    let path = folder.path().join("site.ron");
    project.save(&path).unwrap();
    assert_eq!(Project::load(&path).unwrap(), project);
}
