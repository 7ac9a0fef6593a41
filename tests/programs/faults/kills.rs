//! Kills the program during a download, a recording and a save.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use calamine::Reader;

use super::{daily, stored_records};
use crate::support::Sandbox;

/// Returns fractions from 0 to 1. They are multiples of the golden ratio, so they never repeat and cover the range
/// evenly.
fn moments(count: u32) -> impl Iterator<Item = f64> {
    (1..=count).map(|turn| (f64::from(turn) * 0.618_033_988_75).fract())
}

/// Returns whether it was still running.
fn kill_after(child: &mut Child, time: Duration) -> bool {
    std::thread::sleep(time);
    let running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    running
}

fn kill_downloads(count: u32) {
    let first = Sandbox::new();
    let adi = first.simulate("adi");
    let command = daily(&adi);
    let began = Instant::now();
    let clean = first.json(&command);
    let takes = began.elapsed();
    let mut in_the_middle = 0;
    for moment in moments(count) {
        let sandbox = Sandbox::new();
        let mut child = sandbox.command(&command).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        kill_after(&mut child, takes.mul_f64(moment));
        let reported = std::io::read_to_string(child.stderr.take().unwrap()).unwrap().contains("New records");
        let kept = stored_records(&sandbox);
        let resumed = sandbox.json(&command);
        assert_eq!(resumed["records"], clean["records"]);
        let new = resumed["new"].as_i64().unwrap();
        assert!(kept + new == stored_records(&sandbox) && (!reported || new <= 1), "{kept} kept, then {new} new");
        in_the_middle += u32::from(kept > 0 && new > 0);
    }
    println!("{in_the_middle} of {count} kills left part of a download");
    assert!(in_the_middle >= count / 10);
}

fn kill_recordings(count: u32) {
    let sandbox = Sandbox::new();
    for moment in moments(count) {
        let watch = "watch v1_weight p1_max --every 0 --out log.csv --json --demo --device adi";
        let mut child = sandbox.command(watch).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut samples = BufReader::new(child.stdout.take().unwrap()).lines();
        samples.next().unwrap().unwrap();
        assert!(kill_after(&mut child, Duration::from_millis(100).mul_f64(moment)));
        let reported = 1 + samples.count();
        let csv = sandbox.read("log.csv");
        let rows: Vec<&str> = csv.split_inclusive('\n').skip(1).collect();
        assert!(rows.len() >= reported && rows.iter().all(|row| row.ends_with(",10,1.6\r\n")), "{reported}: {csv}");
    }
}

fn kill_saves(count: u32) {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi");
    let command = format!("{} --out book.xlsx", daily(&adi));
    let start_saving = || {
        let mut child = sandbox.command(&command).stderr(Stdio::piped()).spawn().unwrap();
        // The save begins once the download has been reported.
        let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(notes.any(|note| note.unwrap().contains("New records")));
        child
    };
    let sheet =
        || calamine::open_workbook_auto(sandbox.path("book.xlsx")).unwrap().worksheet_range_at(0).unwrap().unwrap();
    let mut child = start_saving();
    let began = Instant::now();
    assert!(child.wait().unwrap().success());
    let takes = began.elapsed();
    let whole = sheet();
    let mut killed = 0;
    for moment in moments(count) {
        killed += u32::from(kill_after(&mut start_saving(), takes.mul_f64(moment)));
        assert!(sheet() == whole && whole.height() > 2);
    }
    println!("{killed} of {count} kills came before the save's end");
    assert!(killed >= count / 10);
}

#[test]
fn a_killed_download_leaves_a_whole_database_and_resumes() {
    kill_downloads(2);
}

#[test]
fn a_killed_recording_holds_every_sample_that_was_shown() {
    kill_recordings(2);
}

#[test]
fn a_killed_save_leaves_the_old_file_or_the_new() {
    kill_saves(2);
}

#[test]
#[ignore = "takes minutes; .ci/run runs it"]
fn killing_the_program_at_full_length() {
    kill_downloads(100);
    kill_recordings(100);
    kill_saves(100);
}
