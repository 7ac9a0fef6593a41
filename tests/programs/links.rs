//! Tests modems, converters, named callers, a project with every kind of link, and captures.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::support::{Listening, Sandbox};

const IMEI: &str = "861234567890123";
/// This model needs few requests for its records, which keeps these tests quick.
const METER: &str = "ursv-020";

#[cfg(unix)]
mod dial_up {
    use std::io::{BufRead, BufReader};
    use std::process::{Child, Stdio};
    use std::time::Duration;

    use serialport::{SerialPort, TTYPort};

    use super::*;
    use crate::support::{forward, send_signal};

    /// The simulated modem is at the far end of two joined pseudo-terminals.
    pub struct SimulatedModem {
        child: Child,
        pub port: String,
        _ports: [TTYPort; 2],
    }

    impl SimulatedModem {
        pub fn start(sandbox: &Sandbox, arguments: &str) -> Self {
            let (our_master, ours) = TTYPort::pair().unwrap();
            let (its_master, its) = TTYPort::pair().unwrap();
            for (from, to) in [(&our_master, &its_master), (&its_master, &our_master)] {
                let mut from = from.try_clone_native().unwrap();
                from.set_timeout(Duration::from_millis(100)).unwrap();
                forward(from, to.try_clone_native().unwrap());
            }
            let mut command = sandbox.command(&format!("simulate {arguments} --port {}", its.name().unwrap()));
            let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
            Self { child, port: ours.name().unwrap(), _ports: [ours, its] }
        }

        /// Returns the dial and hang-up commands that the modem has received.
        pub fn calls(mut self) -> Vec<String> {
            self.child.kill().unwrap();
            let lines = BufReader::new(self.child.stderr.take().unwrap()).lines().map(Result::unwrap);
            lines.filter(|line| line.starts_with("ATD") || line.starts_with("ATH")).collect()
        }
    }

    impl Drop for SimulatedModem {
        fn drop(&mut self) {
            _ = self.child.kill();
            _ = self.child.wait();
        }
    }

    #[test]
    fn a_lost_call_is_redialled_and_the_download_is_whole() {
        let sandbox = Sandbox::new();
        let modem = SimulatedModem::start(&sandbox, &format!("{METER} --modem --lose-call-at 12"));
        let link = format!("--device {METER} --port {} --modem +7(900)123 --redials 1 --retries 0", modem.port);
        let dialled = sandbox.json(&format!("archive hourly {link}"));
        assert_eq!(modem.calls(), ["ATD+7900123", "ATH0", "ATD+7900123", "ATH0"]);
        let direct = sandbox.json(&format!("archive hourly --device {METER} --demo"));
        assert_eq!(dialled["records"][100], direct["records"][100]);
        assert_eq!(dialled["missing"], direct["missing"]);
    }

    #[test]
    fn a_busy_number_is_named_and_a_bad_number_is_never_dialled() {
        let sandbox = Sandbox::new();
        let modem = SimulatedModem::start(&sandbox, "adi --modem=busy");
        let ran = sandbox.run(&format!("identify --port {} --modem 123 --redials 0", modem.port));
        ran.assert_exit(1, "BUSY");
        assert_eq!(sandbox.run(&format!("identify --port {} --modem 123;H", modem.port)).code, 2);
        assert_eq!(modem.calls(), ["ATD123"]);
    }

    #[test]
    fn ctrl_c_hangs_up() {
        let sandbox = Sandbox::new();
        let modem = SimulatedModem::start(&sandbox, "adi --modem");
        let mut command = sandbox.command(&format!("watch --device adi --port {} --modem 1", modem.port));
        let mut run = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        run.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        send_signal(&run, "INT");
        run.wait().unwrap();
        assert_eq!(modem.calls(), ["ATD1", "ATH0"]);
    }

    #[test]
    fn a_district_is_collected_in_one_run_and_a_second_run_resumes() {
        let sandbox = Sandbox::new();
        let modem = SimulatedModem::start(&sandbox, &format!("{METER} --modem --serial 11 --unit 1"));
        let converter = sandbox.serve(&format!("{METER} --serial 12 --unit 1 --rfc2217 127.0.0.1:0"));
        let dead = TcpListener::bind("127.0.0.1:0").unwrap();
        let meter = |more: &str| format!(r#"(model: "{METER}", address: Unit(1), {more})"#);
        let terminal = |serial| format!(r#"(model: "ast", address: Unit(245), serial: {serial})"#);
        let baud = sandbox.json(&format!("scan --device {METER} --unit 1 --first --rfc2217 {}", converter.address));
        let callers =
            [terminal(20), meter("serial: 21"), terminal(30), meter(""), meter(&format!(r#"caller: "{IMEI}""#))];
        let lines = [
            format!(
                r#"(endpoint: Tcp("{}"), settings: (timeout_ms: 100), devices: [{}])"#,
                dead.local_addr().unwrap(),
                meter("")
            ),
            format!(r#"(endpoint: Modem((port: "{}", number: "5")), devices: [{}])"#, modem.port, meter("")),
            format!(
                r#"(endpoint: Rfc2217("{}"), settings: (wire: (baud: {})), devices: [{}])"#,
                converter.address,
                baud["devices"][0]["baud"],
                meter("")
            ),
            format!(r#"(endpoint: Listen("127.0.0.1:0"), devices: [{}])"#, callers.join(", ")),
        ];
        sandbox.write("site.ron", format!("(version: 2, lines: [{}])", lines.join(", ")));

        let collect = || {
            let run = Listening::of(sandbox.command("collect site.ron --json"));
            let _callers = [
                format!("ast {METER} --serial 90"),
                format!("{METER} --serial 41 --imei {IMEI}"),
                format!("ast {METER} --serial 30"),
                format!("ast {METER} --serial 20"),
            ]
            .map(|caller| run.keep_calling(&sandbox, &format!("{caller} --unit 1")));
            let ran = run.finish();
            assert_eq!(ran.code, 1, "the dead line fails the run: {}", ran.err);
            ran.parsed()["devices"].as_array().unwrap()[1..].to_vec()
        };
        let first = collect();
        assert!(first.iter().all(|device| device["complete"] == true), "{first:?}");
        let serials: Vec<_> = first.iter().map(|device| device["serial"].clone()).collect();
        assert_eq!(serials, [11, 12, 20, 21, 30, 31, 41]);
        assert!(first[0]["new"].as_u64() > Some(500));
        assert!(collect().iter().all(|device| device["complete"] == true && device["new"].as_u64() < Some(10)));
        assert_eq!(modem.calls(), ["ATD5", "ATH0", "ATD5", "ATH0"]);
    }
}

#[test]
fn a_server_that_is_no_converter_and_seven_bit_rtu_are_refused() {
    let sandbox = Sandbox::new();
    let plain = sandbox.simulate("adi");
    sandbox.run(&format!("identify --rfc2217 {}", plain.address)).assert_exit(1, "does not speak RFC 2217");
    assert_eq!(sandbox.run(&format!("identify --rfc2217 {} --data-bits 7 --framing rtu", plain.address)).code, 2);
}

#[test]
fn only_the_named_modem_is_served_and_its_heartbeats_cost_no_reply() {
    for (name, modem) in
        [(IMEI, format!("--imei {IMEI}")), ("boiler-7", "--registration boiler-7 --framing tcp".to_owned())]
    {
        let sandbox = Sandbox::new();
        let line =
            format!("archive hourly --device {METER} --listen 127.0.0.1:0 --caller {name} --timeout 1000 --retries 0");
        let run = Listening::of(sandbox.command(&format!("{line} --json")));
        let mut stranger = TcpStream::connect(&run.address).unwrap();
        stranger.write_all(b"boiler-77").unwrap();
        assert_eq!(stranger.read(&mut [0]).unwrap(), 0);
        let _modem = run.keep_calling(&sandbox, &format!("{METER} {modem}"));
        let direct = sandbox.json(&format!("archive hourly --device {METER} --demo"));
        assert_eq!(run.finish().json()["records"][100], direct["records"][100]);
    }
}

#[test]
fn a_write_goes_only_to_a_caller_that_is_named_or_accepted() {
    let sandbox = Sandbox::new();
    sandbox.write("answers", "y\n");
    let write = |options: &str| {
        let mut command = sandbox.command(&format!("write v1_weight=2 --listen 127.0.0.1:0 --capture c.ron {options}"));
        command.stdin(std::fs::File::open(sandbox.path("answers")).unwrap());
        let run = Listening::of(command);
        let _meter = run.keep_calling(&sandbox, &format!("adi --unlocked --imei {IMEI}"));
        let ran = run.finish();
        let capture = sandbox.read("c.ron");
        assert!(!capture.contains("PSW") && !ran.err.contains("PSW"));
        (ran.code, capture.contains("request:\"10 "), ran.err.contains("Warning"))
    };
    assert_eq!(write(""), (2, false, false));
    assert_eq!(write("--yes"), (0, true, true));
    assert_eq!(write(&format!("--caller {IMEI}")), (0, true, false));
}

#[test]
fn a_download_replays_from_its_capture_and_a_request_that_it_lacks_is_named() {
    let sandbox = Sandbox::new();
    for model in ["sipu", "adi"] {
        let meter = sandbox.simulate(model);
        let live = sandbox.json(&format!("archive monthly --tcp {} --capture {model}.ron", meter.address));
        assert!(live["new"].as_u64() > Some(10));
        for _ in 0..2 {
            assert_eq!(sandbox.json(&format!("archive monthly --replay {model}.ron")), live);
        }
        // A download that resumed is replayed from the same place.
        let resumed = sandbox.json(&format!("archive monthly --tcp {} --capture resumed.ron", meter.address));
        let replayed = sandbox.run("archive monthly --replay resumed.ron");
        assert!(resumed["new"] == 0 && replayed.code == 0 && !replayed.err.contains("lacks"), "{}", replayed.err);
    }
    sandbox.run("archive daily --replay adi.ron").assert_exit(1, "The capture lacks this request");
    assert_eq!(sandbox.run("identify --replay absent.ron").code, 2);
}

#[test]
fn a_call_is_captured_without_its_passwords_and_replays() {
    let sandbox = Sandbox::new();
    let session = |line: &str| {
        let mut command = sandbox.command(&format!("{line} --listen 127.0.0.1:0 --capture call.ron --yes --json"));
        command.env("METERBENCH_PASSWORD", "123456");
        let run = Listening::of(command);
        let _terminal = run.keep_calling(&sandbox, "ast");
        let live = run.finish().json();
        let capture = sandbox.read("call.ron");
        // A text has its bytes swapped in each register: these are 123456 and apn-pass.
        assert!(capture.contains("**") && !capture.contains("32 31 34 33") && !capture.contains("70 61 2D 6E"));
        live
    };
    session("write time_zone=5");
    let live = session("read");
    assert_eq!(sandbox.json("read --replay call.ron")["values"], live["values"]);
}

#[test]
fn the_diagnostic_report_is_listed_before_it_is_saved_and_its_capture_replays() {
    let sandbox = Sandbox::new();
    let line = format!("diagnose daily --demo --device {METER} --out report.zip");
    let asked = sandbox.run(&line);
    assert!(asked.code == 2 && asked.err.contains("capture.ron") && !sandbox.path("report.zip").exists());
    sandbox.json(&format!("{line} --yes"));
    let mut zip = zip::ZipArchive::new(std::fs::File::open(sandbox.path("report.zip")).unwrap()).unwrap();
    let mut part = |name| std::io::read_to_string(zip.by_name(name).unwrap()).unwrap();
    assert!(part("archive-check.txt").contains("== daily ==") && part("profile.ron").contains(METER));
    sandbox.write("sent.ron", part("capture.ron"));
    assert!(sandbox.json("archive daily --replay sent.ron")["new"].as_u64() > Some(10));
}
