//! Tests the command line against frames from a real ТВ7, on a pseudo-terminal.

#![cfg(unix)]

#[path = "../frames/real_tv7.rs"]
mod real_tv7;

use std::io::{ErrorKind, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use real_tv7::RealTv7;
use serde_json::json;
use serialport::{SerialPort, TTYPort};

use crate::support::Sandbox;

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

/// Answers RTU requests to address 1 until `done` is set.
fn serve(meter: &mut RealTv7, mut port: TTYPort, done: &AtomicBool) {
    let mut request = Vec::new();
    let mut chunk = [0; 256];
    while !done.load(Ordering::Relaxed) {
        match port.read(&mut chunk) {
            Ok(count) => request.extend(&chunk[..count]),
            Err(error) if error.kind() == ErrorKind::TimedOut => request.clear(),
            Err(_) => return,
        }
        // The checksum of a whole frame, with its own checksum, is 0.
        if request.len() >= 4 && request[0] == 1 && CRC.checksum(&request) == 0 {
            let mut reply = [vec![1], meter.answer(&request[1..request.len() - 2])].concat();
            reply.extend(CRC.checksum(&reply).to_le_bytes());
            port.write_all(&reply).unwrap();
            request.clear();
        }
    }
}

#[test]
fn a_tv7_of_real_frames_is_recognised_and_gives_its_day() {
    let sandbox = Sandbox::new();
    let (mut master, slave) = TTYPort::pair().unwrap();
    master.set_timeout(Duration::from_millis(50)).unwrap();
    let link = format!("--port {} --json", slave.name().unwrap());
    let mut meter = RealTv7::new();
    let done = AtomicBool::new(false);
    let runs = std::thread::scope(|scope| {
        scope.spawn(|| serve(&mut meter, master, &done));
        let run_both = || ["identify", "archive daily"].map(|command| sandbox.run(&format!("{command} {link}")));
        let runs = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run_both));
        done.store(true, Ordering::Relaxed);
        runs.unwrap()
    });
    let [found, archive] = runs.map(|ran| ran.json());

    assert_eq!([&found["device"], &found["serial"]], [&json!("tv7"), &json!(15_024_375)]);
    let records = archive["records"].as_array().unwrap();
    let days: Vec<_> = records.iter().map(|record| json!([record["time"], record["in1_heat_delta"]])).collect();
    assert_eq!(days, [json!(["2018-01-09T23:00:00", 14.81008]), json!(["2018-01-12T23:00:00", 19.929768])]);
    assert_eq!(records[1]["in2_heat_delta"], json!(null));
    assert!(meter.written.iter().all(|address| (99..=104).contains(address)), "{:?}", meter.written);
}
