//! Tests faults of bytes and timing, over loopback TCP and a pseudo-terminal.

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::Stdio;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::Value;
use serialport::{SerialPort, TTYPort};

use crate::support::{Ran, Sandbox, Simulator};

const MONTHS: &str = "archive monthly --device adi --json";
/// A slow machine must not turn a reply into a retry.
const NO_RETRY: &str = "--retries 0 --timeout 20000";
const RETRIES: &str = "--retries 20 --timeout 600";

static CLEAN: LazyLock<Value> = LazyLock::new(|| {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi");
    records(&sandbox.run(&format!("{MONTHS} --tcp {}", adi.address)))
});

fn records(ran: &Ran) -> Value {
    let records = ran.json()["records"].take();
    assert!(records.as_array().unwrap().len() > 2);
    records
}

fn copy(mut from: impl Read, mut to: impl Write, done: &AtomicBool) {
    let mut chunk = [0; 512];
    while !done.load(Ordering::Relaxed) {
        match from.read(&mut chunk) {
            Ok(count @ 1..) => _ = to.write_all(&chunk[..count]),
            Err(error) if error.kind() == ErrorKind::TimedOut => {}
            _ => return,
        }
    }
}

/// Gives `work` the name of a pseudo-terminal that leads to the simulator.
fn through_port<T>(simulator: &Simulator, work: impl FnOnce(&str) -> T) -> T {
    let (mut master, slave) = TTYPort::pair().unwrap();
    let socket = TcpStream::connect(&simulator.address).unwrap();
    master.set_timeout(Duration::from_millis(50)).unwrap();
    socket.set_nodelay(true).unwrap();
    let back = master.try_clone_native().unwrap();
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| copy(master, &socket, &done));
        scope.spawn(|| copy(&socket, back, &done));
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&slave.name().unwrap())));
        done.store(true, Ordering::Relaxed);
        _ = socket.shutdown(Shutdown::Both);
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs the command over TCP and over a port at the same time, each against an АДИ of its own with these faults.
fn both_ways(faults: &str, command: &str, framings: [&str; 2]) -> [Ran; 2] {
    let run = |by_port: bool, framing: &str| {
        let sandbox = Sandbox::new();
        let adi = sandbox.simulate(&format!("adi --unlocked --faults {faults}"));
        let run = |link: &str| sandbox.run(&format!("{command} {link} --framing {framing}"));
        if by_port {
            through_port(&adi, |port| run(&format!("--port {port}")))
        } else {
            run(&format!("--tcp {}", adi.address))
        }
    };
    std::thread::scope(|scope| {
        let over_tcp = scope.spawn(|| run(false, framings[0]));
        let over_port = run(true, framings[1]);
        [over_tcp.join().unwrap(), over_port]
    })
}

fn downloads_as_on_a_clean_line(faults: &str, options: &str, framings: [&str; 2]) {
    for ran in both_ways(faults, &format!("{MONTHS} {options}"), framings) {
        assert_eq!(records(&ran), *CLEAN);
    }
}

fn fails_with(faults: &str, command: &str, words: &str) {
    for ran in both_ways(faults, command, ["rtu"; 2]) {
        assert!(ran.code == 1 && ran.err.contains(words) && ran.out.is_empty(), "{}: {}", ran.code, ran.err);
    }
}

#[test]
fn an_echo_whole_or_in_pieces_needs_no_setting() {
    downloads_as_on_a_clean_line("echo,pieces=20", NO_RETRY, ["ascii", "rtu"]);
}

#[test]
fn an_echo_alone_never_confirms_a_write() {
    fails_with("echo,deaf=100", "raw 0600410005 --unit 1 --echo --yes --timeout 1000", "Only the echo");
}

#[test]
fn stray_bytes_cost_no_retry() {
    downloads_as_on_a_clean_line("stray=100", NO_RETRY, ["rtu"; 2]);
}

#[test]
fn a_frame_in_pieces_is_one_frame() {
    downloads_as_on_a_clean_line("pieces=50", NO_RETRY, ["tcp", "rtu"]);
}

#[test]
fn a_late_reply_is_not_taken_for_the_next() {
    downloads_as_on_a_clean_line("late=8,late-ms=700,seed=1", RETRIES, ["rtu"; 2]);
}

#[test]
fn a_copy_is_not_taken_for_the_next_reply() {
    downloads_as_on_a_clean_line("twice=50", RETRIES, ["rtu"; 2]);
}

#[test]
fn busy_is_retried_and_another_exception_is_told_in_the_devices_words() {
    downloads_as_on_a_clean_line("busy=15", NO_RETRY, ["tcp", "rtu"]);
    fails_with("busy=100", "read flow --device adi", "the device is busy (code 6)");
}

#[test]
fn stale_transactions_other_units_and_keep_alive_bytes_are_skipped() {
    downloads_as_on_a_clean_line("foreign=100,twice=30,stray=50", NO_RETRY, ["tcp"; 2]);
}

#[test]
fn flipped_bits_and_broken_frames_change_nothing() {
    downloads_as_on_a_clean_line("flip=10,cut=3,seed=2", RETRIES, ["ascii", "rtu"]);
}

#[test]
fn noise_in_place_of_every_reply_ends_with_its_cause() {
    fails_with("noise=100", "read --device adi --unit 1 --timeout 1000 --retries 0", "Garbage comes back");
}

#[test]
fn a_dropped_connection_is_made_again() {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi --faults drop=15");
    assert_eq!(records(&sandbox.run(&format!("{MONTHS} --retries 20 --tcp {} --framing tcp", adi.address))), *CLEAN);
}

#[test]
fn the_demo_takes_faults_and_a_real_line_does_not() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("read --demo --device adi --unit 1 --framing rtu --timeout 50 --faults flip=100");
    ran.assert_exit(1, "No reply from unit 1");
    sandbox.run("read --demo --faults fire").assert_exit(2, "echo, stray");
    assert_eq!(sandbox.run("read --port no-such-port --faults echo").code, 2);
}

#[test]
fn a_second_copy_is_told_that_the_port_is_busy_and_the_first_goes_on() {
    let sandbox = Sandbox::new();
    let adi = sandbox.simulate("adi");
    through_port(&adi, |port| {
        let watch = format!("watch v1_weight --every 20 --count 3000 --json --device adi --port {port}");
        let mut first = sandbox.command(&watch).stdout(Stdio::piped()).spawn().unwrap();
        let mut samples = std::io::BufRead::lines(std::io::BufReader::new(first.stdout.take().unwrap()));
        samples.next().unwrap().unwrap();
        let second = sandbox.run(&format!("read --port {port}"));
        let going_on = first.try_wait().unwrap().is_none();
        first.kill().unwrap();
        first.wait().unwrap();
        assert!(going_on && samples.all(|sample| sample.unwrap().contains("\"v1_weight\":10")));
        second.assert_exit(1, "is busy. Close the program");
    });
}
