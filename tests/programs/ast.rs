//! Tests the password of the АСТ, and calls to `--listen`.

use std::io::Read;
use std::net::TcpStream;
use std::process::Child;

use crate::support::{Listening, Ran, Sandbox};

fn was_told_to_end(mut terminal: Child) -> bool {
    for _ in 0..400 {
        if let Some(status) = terminal.try_wait().unwrap() {
            return status.success();
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    _ = terminal.kill();
    false
}

#[test]
fn the_password_comes_from_the_environment_and_is_shown_nowhere() {
    let sandbox = Sandbox::new();
    let terminal = sandbox.simulate("ast");
    let link = format!("--device ast --tcp {}", terminal.address);
    let write = format!("write sim1_password=s3cr3t --yes --json {link}");
    let stored = || sandbox.json(&format!("read sim1_password --show-passwords {link}"))["values"][0]["value"].clone();

    assert_eq!(sandbox.run(&write).code, 1);
    Ran::of(sandbox.command(&write).env("METERBENCH_PASSWORD", "000000")).assert_exit(1, "password is wrong");
    assert_eq!(stored(), "apn-pass-1");

    let right = Ran::of(sandbox.command(&write).env("METERBENCH_PASSWORD", "123456"));
    assert_eq!(right.json()["results"][0]["result"], "written");
    assert_eq!(stored(), "s3cr3t");
    let log = std::fs::read_to_string(sandbox.path("meterbench.log")).unwrap_or_default();
    let [text, as_json] = ["", "--json"].map(|form| sandbox.run(&format!("read {form} {link}")).out);
    let shown = [right.out, right.err, text, as_json, log].concat();
    assert!(["s3cr3t", "123456", "apn-pass", "ftp-pass"].iter().all(|secret| !shown.contains(secret)));
}

#[test]
fn an_archive_downloads_through_a_terminal_in_both_modes() {
    for mode in ["", "--transparent"] {
        let sandbox = Sandbox::new();
        let run = Listening::start(&sandbox, "archive monthly --unit 1");
        let terminal = run.call(&sandbox, &format!("ast {mode}"));
        let archive = run.finish().json();
        assert_eq!(archive["device"], "adi");
        assert!(!archive["records"].as_array().unwrap().is_empty());
        assert!(was_told_to_end(terminal));
    }
}

#[test]
fn collect_waits_for_a_terminal_to_call_and_takes_the_meter_behind_it() {
    let sandbox = Sandbox::new();
    let devices = r#"[(model: "adi", address: Unit(1))]"#;
    let line = format!(r#"(endpoint: Listen("127.0.0.1:0"), settings: (timeout_ms: 500), devices: {devices})"#);
    sandbox.write("site.ron", format!("(version: 1, lines: [{line}])"));
    assert_eq!(sandbox.run("collect site.ron --wait 0").code, 1);

    let run = Listening::of(sandbox.command("collect site.ron --json"));
    let terminal = run.call(&sandbox, "ast");
    let meter = &run.finish().json()["devices"][0];
    assert!(meter["complete"] == true && meter["new"].as_u64() > Some(100), "{meter}");
    assert!(was_told_to_end(terminal));
}

#[test]
fn a_serial_number_reaches_past_the_terminal() {
    let sandbox = Sandbox::new();
    let run = Listening::start(&sandbox, "identify --serial 20210178");
    let terminal = run.call(&sandbox, "ast sipu");
    assert_eq!(run.finish().json()["device"], "sipu");
    assert!(was_told_to_end(terminal));
}

#[test]
fn a_silent_caller_does_not_keep_the_terminal_out() {
    let sandbox = Sandbox::new();
    let run = Listening::start(&sandbox, "identify");
    let _silent = TcpStream::connect(&run.address).unwrap();
    let terminal = run.call(&sandbox, "ast --serial 77");
    assert_eq!(run.finish().json()["serial"], 77);
    assert!(was_told_to_end(terminal));
}

#[test]
fn a_run_that_fails_still_ends_the_call() {
    let sandbox = Sandbox::new();
    let run = Listening::start(&sandbox, "write time_zone=5 --yes");
    let terminal = run.call(&sandbox, "ast");
    assert_eq!(run.finish().code, 1);
    assert!(was_told_to_end(terminal));
}

#[cfg(unix)]
#[test]
fn ctrl_c_or_a_kill_ends_the_call() {
    for signal in ["INT", "TERM"] {
        let sandbox = Sandbox::new();
        let mut run = Listening::start(&sandbox, "watch --unit 1 --every 100");
        let terminal = run.call(&sandbox, "ast --transparent");
        run.child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        crate::support::send_signal(&run.child, signal);
        assert_eq!(run.finish().code, 0);
        assert!(was_told_to_end(terminal));
    }
}

#[test]
fn a_meter_may_call_by_itself() {
    let sandbox = Sandbox::new();
    let run = Listening::start(&sandbox, "identify");
    let mut meter = run.call(&sandbox, "adi --unit 17");
    let ran = run.finish();
    meter.kill().unwrap();
    meter.wait().unwrap();
    assert_eq!((&ran.json()["device"], &ran.json()["unit"]), (&"adi".into(), &17.into()));
}
