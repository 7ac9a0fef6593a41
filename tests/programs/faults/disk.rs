//! Tests a full disk, a read-only folder, a damaged and a newer database, and two copies of the program.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::Command;

use rusqlite::Connection;

use super::{DATABASE, daily, stored_records};
use crate::support::{Ran, Sandbox};

/// Runs the command at the end of a shell's `script`.
fn run_in_shell(sandbox: &Sandbox, script: &str, line: &str) -> Ran {
    let inner = sandbox.command(line);
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("{script} \"$0\" \"$@\"")).arg(inner.get_program()).args(inner.get_args());
    Ran::of(shell.current_dir(sandbox.path("")))
}

/// Limits the size of files, as on a disk with this amount of free space.
fn with_free_space(sandbox: &Sandbox, kilobytes: u32, line: &str) -> Ran {
    run_in_shell(sandbox, &format!("trap '' XFSZ; ulimit -f {}; exec", 2 * kilobytes), line)
}

#[track_caller]
fn assert_fails(ran: &Ran, file: &str, words: &str) {
    let is_named = ran.err.contains(file) && ran.err.contains(words);
    assert!(ran.code != 0 && ran.code <= 2 && is_named, "{}: {}", ran.code, ran.err);
}

#[test]
fn a_full_disk_stops_a_download_which_resumes_when_there_is_room() {
    let sandbox = Sandbox::new();
    let other = Sandbox::new();
    let adi = sandbox.simulate("adi");
    assert_fails(&with_free_space(&sandbox, 350, &daily(&adi)), DATABASE, "free space");
    assert!(stored_records(&sandbox) > 0);
    assert_eq!(sandbox.json(&daily(&adi))["records"], other.json(&daily(&adi))["records"]);
}

#[test]
fn a_full_disk_fails_a_save_and_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi");
    sandbox.json(&daily(&adi));
    for name in ["out/days.csv", "out/days.xlsx"] {
        sandbox.write(name, "old");
        assert_fails(&with_free_space(&sandbox, 48, &format!("{} --out {name}", daily(&adi))), name, "disk is full");
        assert_eq!(sandbox.read(name), "old");
    }
    assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), 2);
}

#[test]
fn a_full_disk_ends_a_recording_that_holds_all_that_was_shown() {
    let sandbox = Sandbox::new();
    let ran =
        with_free_space(&sandbox, 1, "watch p1_max --every 0 --count 1000 --out log.csv --json --demo --device adi");
    assert_fails(&ran, "log.csv", "disk is full");
    let csv = sandbox.read("log.csv");
    assert!(csv.ends_with(",1.6\r\n"), "half a row would be read as a wrong value: {csv}");
    assert_eq!(csv.lines().count(), 1 + ran.out.lines().count());
}

#[test]
fn in_a_read_only_folder_reading_works_and_nothing_is_written_to_the_device() {
    let sandbox = Sandbox::new();
    let elsewhere = Sandbox::new();
    let adi = elsewhere.simulate("adi --unlocked");
    let link = format!("--device adi --tcp {}", adi.address);
    // Permissions do not restrict root, so under root the program drops that privilege.
    let is_root = fs::metadata(sandbox.path("")).unwrap().uid() == 0;
    let script = if is_root { "exec setpriv --inh-caps -dac_override --bounding-set -dac_override" } else { "exec" };
    fs::set_permissions(sandbox.path(""), Permissions::from_mode(0o555)).unwrap();
    let [read, download, write, record] =
        ["read", "archive monthly", "write report_hour=5 --yes", "watch --count 1 --out log.csv"]
            .map(|command| run_in_shell(&sandbox, script, &format!("{command} {link}")));
    fs::set_permissions(sandbox.path(""), Permissions::from_mode(0o755)).unwrap();

    assert_eq!(read.code, 0, "{}", read.err);
    assert_fails(&download, DATABASE, "access is denied");
    assert_fails(&write, DATABASE, "access is denied");
    assert_fails(&record, "log.csv", "access is denied");
    assert_eq!(sandbox.json(&format!("read report_hour {link}"))["values"][0]["value"], 0);
}

#[test]
fn a_damaged_or_newer_database_is_named_and_left_untouched() {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi");
    let command = format!("archive monthly --device adi --tcp {}", adi.address);
    let path = sandbox.path(DATABASE);
    sandbox.json(&command);
    let sound = fs::read(&path).unwrap();
    Connection::open(&path).unwrap().pragma_update(None, "user_version", 99).unwrap();
    let newer = fs::read(&path).unwrap();
    let cut_short = sound[..sound.len() / 2].to_vec();
    let overwritten = [&sound[..4096], &vec![0x5A; sound.len() - 4096]].concat();
    for (bytes, words) in [
        (newer, "a newer Meterbench made this"),
        (b"this is no database".repeat(100), "is damaged"),
        (cut_short, "is damaged"),
        (overwritten, "is damaged"),
    ] {
        fs::write(&path, &bytes).unwrap();
        assert_fails(&sandbox.run(&command), DATABASE, words);
        assert!(fs::read(&path).unwrap() == bytes, "{words}");
    }
}

#[test]
fn two_copies_download_into_one_new_database_and_double_nothing() {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi");
    let [one, other] = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| sandbox.json(&daily(&adi)))).map(|copy| copy.join().unwrap())
    });
    assert_eq!(one["records"], other["records"]);
    assert_eq!(one["new"].as_i64().unwrap() + other["new"].as_i64().unwrap(), stored_records(&sandbox));
}
