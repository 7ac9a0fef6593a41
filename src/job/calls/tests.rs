//! Tests many callers at once, over loopback.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::time::Duration;

use super::{CallerFilter, DropReason, InboundEvent, InboundOptions, InboundServer, MAX_UNIDENTIFIED};
use crate::device::DeviceQuery;
use crate::link::{Cancel, LineSettings, Listener, TimeSource};
use crate::profile::Catalog;
use crate::sim::SimBus;
use crate::sim::ast::{CallEnding, call_in};
use crate::tests::{model, wait_for};

const IMEI: &str = "861234567890123";

fn server(timeout_ms: u64, name: Option<&str>, query: &DeviceQuery) -> InboundServer {
    let options = InboundOptions {
        settings: LineSettings { timeout_ms: Some(timeout_ms), ..LineSettings::default() },
        catalog: Catalog::shipped(),
        filter: CallerFilter::for_device(name.map(|name| name.parse().unwrap()), query),
        recorder: Default::default(),
        wake: Arc::new(|| ()),
    };
    InboundServer::start(Listener::bind("127.0.0.1:0").unwrap(), options)
}

fn events(server: &InboundServer, count: usize) -> Vec<InboundEvent> {
    let next = || server.next_event().filter(|event| !matches!(event, InboundEvent::Traffic(..)));
    (0..count).map(|_| wait_for(next)).collect()
}

fn terminal_calls(server: &InboundServer, serial: u32) -> std::thread::JoinHandle<Option<CallEnding>> {
    let bus = SimBus::of([&model("ast")], TimeSource::Real);
    bus.set_value(0, "serial", serial.into());
    let address = server.address.to_string();
    std::thread::spawn(move || call_in(&address, &bus, None, &Cancel::default()).ok())
}

#[test]
fn twenty_terminals_are_served_at_once_while_a_silent_caller_waits() {
    // The silent caller's first time-out never comes, so nobody can have waited for it.
    let server = server(600_000, None, &DeviceQuery::default());
    let _silent = TcpStream::connect(server.address).unwrap();
    let terminals: Vec<_> = (1..=20).map(|serial| terminal_calls(&server, serial)).collect();

    let calls = events(&server, 20);
    let serial = |event: &InboundEvent| match event {
        InboundEvent::Call(call) => call.recognised()?.device.identity.serial,
        _ => None,
    };
    assert!(calls.iter().filter_map(serial).collect::<BTreeSet<_>>().into_iter().eq(1..=20));
    drop(calls);
    assert!(terminals.into_iter().all(|terminal| terminal.join().unwrap() == Some(CallEnding::Finished)));
}

#[test]
fn a_serial_number_chooses_one_terminal_and_the_other_gets_no_command() {
    let server = server(600_000, None, &DeviceQuery { serial: Some(2), ..DeviceQuery::default() });
    let other = terminal_calls(&server, 1);
    assert!(matches!(events(&server, 1)[..], [InboundEvent::Dropped(_, DropReason::Stranger(_))]));
    assert_eq!(other.join().unwrap(), None);

    terminal_calls(&server, 2);
    let [InboundEvent::Call(call)] = &events(&server, 1)[..] else { panic!("no call") };
    assert_eq!(call.line.check_accepted(), Ok(()));
}

#[test]
fn a_crowd_of_silent_callers_does_not_keep_the_named_one_out_and_a_stranger_gets_no_byte() {
    let server = server(600_000, Some(IMEI), &DeviceQuery::default());
    let connect = || TcpStream::connect(server.address).unwrap();
    let mut silent: Vec<_> = (0..MAX_UNIDENTIFIED).map(|_| connect()).collect();
    let mut stranger = connect();
    stranger.write_all(format!("AT$IMEI=860000000000001,PSW={IMEI}\n").as_bytes()).unwrap();
    assert_eq!(stranger.read(&mut [0]).unwrap(), 0);
    assert_eq!(silent[0].read(&mut [0]).unwrap(), 0);

    let mut named = connect();
    for piece in ["AT$IM", "EI=8612345", "67890123,PSW=1", ",TYP=ATM\n"] {
        named.write_all(piece.as_bytes()).unwrap();
        std::thread::sleep(Duration::from_millis(60));
    }
    let call = server.first_call(Duration::from_secs(20), &Cancel::default(), |_, _| ()).unwrap();
    assert_eq!(call.id().unwrap().to_string(), IMEI);
}

#[test]
fn silent_and_endless_callers_are_dropped() {
    let server = server(20, None, &DeviceQuery::default());
    let [mut silent, mut endless] = [(); 2].map(|()| TcpStream::connect(server.address).unwrap());
    let talker = std::thread::spawn(move || {
        while endless.write_all(b"RING RING ").is_ok() {
            std::thread::sleep(Duration::from_millis(2));
        }
    });
    assert!(matches!(events(&server, 2)[..], [InboundEvent::Dropped(..), InboundEvent::Dropped(..)]));
    assert!(silent.read_to_end(&mut Vec::new()).is_ok());
    talker.join().unwrap();
}
