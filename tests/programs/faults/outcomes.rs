//! Tests what the program reports of servers that misbehave, with literal Modbus TCP frames.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::Sandbox;

const PROFILE: &str = r#"(version: 2, id: "box", name: "Box", groups: [(id: "all", name: "All", kind: Live, table: Holding, params: [
    (id: "level", name: ("Уровень", "Level"), address: 0, type: U16, access: Write),
    (id: "mode", name: "Mode", address: 1, type: U8, access: Write),
    (id: "spare", name: "Spare", address: 2, type: U16),
    (id: "reset", name: "Reset", address: 5, type: U16, access: WriteOnly),
])])"#;

/// Holds a request and the reply that a good device would give. A test may alter the reply.
struct Exchange {
    request: Vec<u8>,
    unit: u8,
    /// With no bytes, nothing is sent.
    reply: Vec<u8>,
    close: bool,
}

/// Serves six holding registers. The sandbox has a profile that describes them.
struct TestServer {
    sandbox: Sandbox,
    link: String,
    registers: Arc<Mutex<[u16; 6]>>,
}

impl TestServer {
    fn new(mut alter: impl FnMut(&mut Exchange) + Send + 'static) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("profiles/box.ron", PROFILE);
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let link = format!("--device box --framing tcp --tcp {} --yes", listener.local_addr().unwrap());
        let registers = Arc::new(Mutex::new([7, 0x1401, 9, 0, 0, 0]));
        let served = registers.clone();
        std::thread::spawn(move || {
            listener.incoming().flatten().for_each(|stream| _ = serve(stream, &served, &mut alter))
        });
        Self { sandbox, link, registers }
    }

    fn json(&self, line: &str) -> Value {
        self.sandbox.json(&format!("{line} {}", self.link))
    }
}

fn serve(
    mut stream: TcpStream,
    registers: &Mutex<[u16; 6]>,
    alter: &mut impl FnMut(&mut Exchange),
) -> std::io::Result<()> {
    loop {
        let mut frame = [0; 12];
        stream.read_exact(&mut frame)?;
        let request = frame[7..].to_vec();
        let address = usize::from(request[2]);
        let operand = u16::from_be_bytes([request[3], request[4]]);
        let reply = if request[0] == 6 {
            registers.lock().unwrap()[address] = operand;
            request.clone()
        } else {
            let cells = registers.lock().unwrap()[address..][..operand.into()].to_vec();
            [3, 2 * operand as u8].into_iter().chain(cells.iter().flat_map(|cell| cell.to_be_bytes())).collect()
        };
        let mut exchange = Exchange { request, unit: frame[6], reply, close: false };
        alter(&mut exchange);
        if !exchange.reply.is_empty() {
            let length = exchange.reply.len() as u8 + 1;
            stream.write_all(&[&frame[..5], &[length, exchange.unit], &exchange.reply].concat())?;
        }
        if exchange.close {
            // The server closes late, as over a real network, so a request that is sent too soon is lost.
            std::thread::sleep(Duration::from_millis(20));
            return Ok(());
        }
    }
}

#[test]
fn a_byte_write_keeps_the_other_byte_on_a_server_that_closes_after_each_reply() {
    let server = TestServer::new(|exchange| exchange.close = true);
    assert_eq!(server.json("write mode=5 --retries 0")["results"][0]["result"], "written");
    assert_eq!(server.registers.lock().unwrap()[1], 0x1405);
}

#[test]
fn a_value_that_shows_half_a_second_after_exception_5_is_written() {
    let mut written_at = None::<Instant>;
    let server = TestServer::new(move |exchange| {
        if exchange.request[0] == 6 {
            written_at = Some(Instant::now());
            exchange.reply = vec![0x86, 5];
        } else if written_at.is_some_and(|at| at.elapsed() < Duration::from_millis(500)) {
            exchange.reply = vec![3, 2, 0, 7];
        }
    });
    assert_eq!(server.json("write level=8")["results"][0]["result"], "written");
}

#[test]
fn a_write_only_register_takes_a_zero_and_is_never_read() {
    let server =
        TestServer::new(|exchange| assert!(exchange.request[0] == 6 || exchange.request[2] + exchange.request[4] <= 5));
    server.registers.lock().unwrap()[5] = 1;
    assert!(server.json("write reset=0")["results"][0]["text"].as_str().unwrap().contains("acknowledged"));
    assert_eq!(server.registers.lock().unwrap()[5], 0);
}

#[test]
fn an_acknowledgement_from_a_new_address_names_that_unit() {
    let mut moved = false;
    let server = TestServer::new(move |exchange| match (exchange.request[0], moved) {
        (6, _) => {
            moved = true;
            exchange.unit = 17;
        }
        (_, true) => exchange.reply.clear(),
        _ => {}
    });
    let ran = server.sandbox.run(&format!("write level=17 --timeout 700 --retries 0 {}", server.link));
    ran.assert_exit(1, "Unit 17 answered");
}

#[test]
fn a_broadcast_is_announced_and_its_silence_is_no_fault() {
    let server = TestServer::new(|exchange| exchange.reply.clear());
    let link = server.link.replace("box", "generic");
    let ran = server.sandbox.run(&format!("raw 06 0000 0003 --unit 0 --timeout 500 {link}"));
    assert!(ran.code == 0 && ran.err.contains("broadcast") && !ran.err.contains("silent"), "{}", ran.err);
    assert_eq!(server.registers.lock().unwrap()[0], 3);
}

#[test]
fn a_reply_with_a_spare_byte_gives_its_values_and_an_ignored_register_is_named() {
    let server = TestServer::new(|exchange| match exchange.request[2] + exchange.request[4] {
        3 => exchange.reply.clear(),
        _ => exchange.reply.push(0),
    });
    let ran = server.sandbox.run(&format!("read --json --timeout 500 --retries 1 {}", server.link));
    let values = ran.parsed()["values"].take();
    assert_eq!([&values[0]["value"], &values[1]["value"], &values[2]["value"]], [&7.into(), &1.into(), &Value::Null]);
    assert!(ran.err.contains("\"spare\" at address 2"), "{}", ran.err);
}

#[test]
fn a_gateway_with_nothing_behind_it_fails_and_raw_shows_its_exception() {
    let server = TestServer::new(|exchange| exchange.reply = vec![0x83, 11]);
    let link = server.link.replace("box", "generic");
    assert_eq!(server.sandbox.run(&format!("identify {link}")).code, 1);
    let ran = server.sandbox.run(&format!("raw 03 0000 0001 --json {link}"));
    assert!(ran.code == 1 && ran.out.contains("\"exception\":11"), "{}", ran.out);
}

#[cfg(target_os = "linux")]
mod signals {
    use std::process::Stdio;

    use super::*;
    use crate::support::send_signal;

    fn wait_until(done: impl Fn() -> bool) {
        let started = Instant::now();
        while !done() {
            assert!(started.elapsed() < Duration::from_secs(120));
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    #[test]
    fn a_recording_goes_on_while_nobody_reads_the_console_and_ends_cleanly_when_it_closes() {
        let server = TestServer::new(|_| ());
        let mut command = server.sandbox.command(&format!("watch --every 0 --json --out a.csv {}", server.link));
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        // A pipe holds 64 KiB, which is less than a thousand of these lines.
        wait_until(|| {
            std::fs::read_to_string(server.sandbox.path("a.csv")).is_ok_and(|text| text.lines().count() > 2000)
        });
        send_signal(&child, "TERM");
        assert_eq!(child.wait().unwrap().code(), Some(0));
    }

    #[test]
    fn time_in_which_the_program_was_stopped_is_missing_from_an_average() {
        let requests = Arc::new(Mutex::new(0));
        let counted = requests.clone();
        let server = TestServer::new(move |_| *counted.lock().unwrap() += 1);
        let mut command = server.sandbox.command(&format!("average level --every 100 --json {}", server.link));
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        wait_until(|| *requests.lock().unwrap() > 5);
        send_signal(&child, "STOP");
        std::thread::sleep(Duration::from_secs(2));
        let before = *requests.lock().unwrap();
        send_signal(&child, "CONT");
        wait_until(|| *requests.lock().unwrap() > before + 3);
        send_signal(&child, "TERM");
        let average: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
        assert!(average["values"]["level"]["missing"].as_u64().unwrap() >= 2, "{average}");
    }
}
