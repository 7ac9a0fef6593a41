//! Kills a process that records to the database. Only the window records there, so this test's own binary stands in for
//! it.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::job::measure::{MinValidPercent, Recorder, RecordingPlan, quantities};
use crate::sim::faults::Rng;
use crate::store::{DataDir, Store};
use crate::tests::Rig;

/// If this variable is set, the process is the one to be killed, and records into the folder that it names.
const FOLDER: &str = "METERBENCH_TEST_RECORD_INTO";
const SAVED: &str = "saved ";
/// Ends a recorder that nobody killed.
const MAX_ROWS: u32 = 100_000;

fn record(mut rig: Rig, store: &Store) {
    let profile = rig.device().profile.clone();
    let params = ["v1_weight", "p1_max"].map(|id| profile.param(id).unwrap());
    let plan = RecordingPlan {
        quantities: quantities(&params, &Default::default()),
        every: Duration::ZERO,
        period_s: None,
        min_valid: MinValidPercent::default(),
        reset_maxima: false,
    };
    let mut recorder = Recorder::start(store, rig.device(), plan).unwrap();
    while recorder.rows() < MAX_ROWS {
        let snapshot = rig.run(|context| context.session.read(params)).unwrap();
        recorder.take(snapshot.time, Some(&snapshot));
        recorder.save(store).unwrap();
        println!("{SAVED}{}", recorder.rows());
    }
}

fn kill_recorders(count: usize) {
    let rig = Rig::connected("adi", Rig::START);
    if let Some(folder) = std::env::var_os(FOLDER) {
        return record(rig, &Store::new(DataDir::at(folder.as_ref())));
    }
    let mut rng = Rng(7);
    let mut seen = Vec::new();
    for _ in 0..count {
        let mut child = Command::new(std::env::current_exe().unwrap())
            .args(["a_killed_recording_holds_all_that_was_saved", "--nocapture"])
            .env(FOLDER, rig.folder.path())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let mut reports = lines.filter_map(|line| line.rsplit_once(SAVED)?.1.parse::<u32>().ok());
        let mut reported = reports.nth(rng.below(100)).unwrap();
        std::thread::sleep(Duration::from_micros(rng.below(2000) as u64));
        child.kill().unwrap();
        child.wait().unwrap();
        reported = reports.fold(reported, u32::max);

        let store = rig.store.clone();
        let recordings = store.recordings(&rig.device().key()).unwrap();
        let new = recordings.iter().find(|recording| !seen.contains(&recording.id)).unwrap();
        seen.push(new.id);
        let rows = store.recorded(new, 0..new.rows).unwrap();
        assert!(recordings.len() == seen.len() && rows.len() >= reported as usize, "{} of {reported}", rows.len());
        assert!(rows.iter().all(|row| row.values == [Some(10.0), Some(1.6)]));
    }
}

#[test]
fn a_killed_recording_holds_all_that_was_saved() {
    kill_recorders(2);
}

#[test]
#[ignore = "takes minutes; .ci/run runs it"]
fn killing_a_recording_at_full_length() {
    kill_recorders(100);
}
