//! Many callers at once, over loopback.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::device::DeviceQuery;
use crate::link::{Cancel, LineSettings, Listener, TimeSource};
use crate::profile::Catalog;
use crate::sim::SimBus;
use crate::sim::ast::{CallEnding, call_in};
use crate::tests::rig::model;
use crate::worker::calls::{InboundEvent, InboundServer, MAX_CALLERS};

fn switchboard(timeout_ms: u64) -> InboundServer {
    let settings = LineSettings { timeout_ms: Some(timeout_ms), ..LineSettings::default() };
    let listener = Listener::bind("127.0.0.1:0").unwrap();
    InboundServer::start(listener, settings, Catalog::shipped(), DeviceQuery::default(), Arc::new(|| ()))
}

fn news(switchboard: &InboundServer, count: usize) -> Vec<InboundEvent> {
    let mut news = Vec::new();
    let started = Instant::now();
    while news.len() < count {
        assert!(started.elapsed() < Duration::from_secs(60));
        news.extend(switchboard.news().filter(|news| !matches!(news, InboundEvent::Traffic(..))));
        std::thread::sleep(Duration::from_millis(10));
    }
    news
}

#[test]
fn twenty_terminals_are_served_at_once_while_a_silent_caller_waits() {
    // The silent one's first time-out never comes, so nobody can have waited for it.
    let switchboard = switchboard(600_000);
    let _silent = TcpStream::connect(switchboard.address).unwrap();
    let call = |serial: u32| {
        let bench = SimBus::of([&model("ast")], TimeSource::Real);
        let address = switchboard.address.to_string();
        bench.devices()[0].memory().set("serial", serial.into());
        std::thread::spawn(move || call_in(&address, &bench, None, &Cancel::default()))
    };
    let terminals: Vec<_> = (1..=20).map(call).collect();

    let calls = news(&switchboard, 20);
    let serial = |news: &InboundEvent| {
        if let InboundEvent::Call(call) = news { call.caller.as_ref().ok()?.device.identity.serial } else { None }
    };
    assert!(calls.iter().filter_map(serial).collect::<std::collections::BTreeSet<_>>().into_iter().eq(1..=20));
    drop(calls);
    assert!(terminals.into_iter().all(|terminal| terminal.join().unwrap() == Ok(CallEnding::Finished)));
}

#[test]
fn past_the_limit_a_caller_is_turned_away_until_another_leaves() {
    let switchboard = switchboard(600_000);
    let connect = || TcpStream::connect(switchboard.address).unwrap();
    let mut seated: Vec<_> = (0..MAX_CALLERS).map(|_| connect()).collect();
    assert_eq!(connect().read(&mut [0]).unwrap(), 0);
    assert!(matches!(news(&switchboard, 1)[..], [InboundEvent::TurnedAway]));

    seated.pop();
    assert!(matches!(news(&switchboard, 1)[..], [InboundEvent::Dropped(..)]));
    assert_eq!(connect().read(&mut [0]).unwrap(), 1);
}

#[test]
fn silent_and_babbling_callers_are_dropped() {
    let switchboard = switchboard(20);
    let [mut silent, mut babbling] = [(); 2].map(|()| TcpStream::connect(switchboard.address).unwrap());
    let babbler = std::thread::spawn(move || {
        while babbling.write_all(b"RING RING ").is_ok() {
            std::thread::sleep(Duration::from_millis(2));
        }
    });
    assert!(matches!(news(&switchboard, 2)[..], [InboundEvent::Dropped(..), InboundEvent::Dropped(..)]));
    assert!(silent.read_to_end(&mut Vec::new()).is_ok());
    babbler.join().unwrap();
}
