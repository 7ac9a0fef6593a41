//! Tests echoes, stray bytes, split frames, exceptions, noise and timing.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{Cable, Master, Step, TIME_OUT, english, ms, no_retries, rtu};
use crate::link::{Direction, Line, LineSettings, LinkError, LinkProperties, SerialSettings, TimeSource, Transport};
use crate::modbus::{
    Effect, FileGroup, Framing, NoReplyCause, ReplyShape, Request, Table, UnitId, parse_hex, spaced_hex,
};
use crate::sim::faults::Rng;
use crate::sim::{Loopback, Pace, SimBus};
use crate::tests::script::frame;
use crate::tests::{EN, Rig, model};

fn tcp(transaction: u16, pdu: &str) -> String {
    frame(Framing::Tcp, transaction, UnitId(1), pdu)
}

/// Makes an АДИ that works at this speed, and the settings of a line to it.
fn adi_at(baud: u32) -> (SimBus, LineSettings) {
    let bus = SimBus::of([&model("adi")], Rig::clock());
    bus.with(0, |adi: &mut crate::sim::AdiSim| {
        adi.memory.poke("baud", &[9]);
        adi.memory.baud = baud;
    });
    (bus, LineSettings { wire: SerialSettings { baud, ..SerialSettings::default() }, ..LineSettings::default() })
}

/// Gives the same bytes as two steps, once for each place at which they can be split.
fn splits(hex: &str, pause_ms: u64) -> impl Iterator<Item = String> {
    (2..hex.len()).step_by(3).map(move |at| format!("< {} | ~ {pause_ms} | <{}", &hex[..at], &hex[at..]))
}

#[test]
fn an_echo_whole_or_in_pieces_needs_no_setting() {
    for framing in Framing::ALL {
        let [ask, reply] = ["04 0007 0001", "04 02 002A"].map(|pdu| frame(framing, 1, UnitId(1), pdu));
        for echo in splits(&ask, 25).chain([format!("< {ask}"), format!("< 00 {ask}")]) {
            let mut master = Master::framed(framing, &format!("> {ask} | {echo} | < {reply}"));
            assert_eq!(master.read(7), Ok(42), "{echo}");
            assert!(master.now() < ms(40));
        }
    }
}

#[test]
fn the_echo_of_a_file_request_is_not_its_reply() {
    let ask = rtu("14 07 06 0001 0001 0001");
    let reply = rtu("14 04 03 06 002A");
    for echo in splits(&ask, 25) {
        let request = Request::read_file(&[FileGroup { file: 1, record: 1, registers: 1 }]);
        assert_eq!(Master::rtu(&format!("> {ask} | {echo} | < {reply}")).ask(&request).ok(), parse_hex("14040306002A"));
    }
}

#[test]
fn an_echo_alone_never_confirms_function_5_6_or_8() {
    let settings = LineSettings { echo: true, ..no_retries() };
    for request in [Request::write_coil(3, 0xFF00), Request::write_register(3, 9), Request::loop_back(9)] {
        let own = rtu(&spaced_hex(&request.pdu));
        for before in ["", "00", "FF 12 34 56 78"] {
            let ask = |rest: &str| {
                Master::scripted(Framing::Rtu, settings.clone(), &format!("> {own} | < {before} {own} {rest}"))
                    .ask(&request)
            };
            assert!(english(&ask("").unwrap_err()).contains("Only the echo"));
            assert_eq!(ask(&format!("| ~ 30 | < {own}")), Ok(request.pdu.clone()));
        }
    }
}

#[test]
fn an_echo_is_learned_from_reads_and_forgotten_when_the_adapter_is_changed() {
    let ask = rtu("04 0007 0001");
    let reply = rtu("04 02 002A");
    let own = rtu("06 0003 0009");
    let plain = format!("> {ask} | < {reply}");
    let mut master =
        Master::rtu(&format!("> {ask} | < {ask} {reply} | > {own} | < {own} | {plain} | {plain} | > {own} | < {own}"));
    assert_eq!(master.read(7), Ok(42));
    assert!(matches!(master.ask(&Request::write_register(3, 9)), Err(LinkError::Unconfirmed(_))));
    assert_eq!([master.read(7), master.read(7)], [Ok(42), Ok(42)]);
    assert!(master.ask(&Request::write_register(3, 9)).is_ok());
}

#[test]
fn a_stray_byte_before_a_reply_or_junk_after_it_costs_no_retry() {
    for framing in Framing::ALL {
        for (before, after) in
            [("00", ""), ("FF", ""), ("", "00"), ("01", "01 04 02"), ("", "| ~ 10 | < 3A 30 FF 00 01")]
        {
            let [first, one] = ["04 0007 0001", "04 02 0001"].map(|pdu| frame(framing, 1, UnitId(1), pdu));
            let [second, two] = ["04 0008 0001", "04 02 0002"].map(|pdu| frame(framing, 2, UnitId(1), pdu));
            let transcript = format!("> {first} | < {before} {one} {after} | > {second} | < {before} {two}");
            let mut master = Master::framed(framing, &transcript);
            assert_eq!([master.read(7), master.read(8)], [Ok(1), Ok(2)], "{transcript}");
            assert!(master.now() < ms(100));
        }
    }
}

#[test]
fn a_frame_split_anywhere_is_one_frame() {
    for framing in Framing::ALL {
        let [ask, reply] = ["04 0007 0001", "04 02 002A"].map(|pdu| frame(framing, 1, UnitId(1), pdu));
        for pause in [20, 300] {
            for pieces in splits(&reply, pause) {
                let mut master = Master::framed(framing, &format!("> {ask} | {pieces}"));
                assert_eq!(master.read(7), Ok(42), "{pieces}");
                assert!(master.now() < ms(pause + 10), "its length and checksum end it, and not silence");
            }
        }
    }
}

#[test]
fn a_reply_that_has_begun_in_time_may_end_after_the_time_out() {
    let pdu = format!("04 FA {}", "12 ".repeat(250));
    let dribble: String = rtu(&pdu).split(' ').map(|byte| format!("| ~ 20 | < {byte}")).collect();
    let mut master = Master::rtu(&format!("> {} {dribble}", rtu("04 0000 007D")));
    assert_eq!(master.ask(&Request::read(Table::Input, 0, 125)).ok(), parse_hex(&pdu));
}

#[test]
fn an_exception_is_reported_at_once_also_to_a_vendor_function() {
    let shapes = [ReplyShape::Counted, ReplyShape::Open, ReplyShape::Sized { head: vec![65, 200], len: 202 }];
    for shape in shapes {
        let mut master = Master::rtu(&format!("> {} | < {}", rtu("41 0001"), rtu("C1 05")));
        assert_eq!(master.ask(&Request::new(vec![65, 0, 1], shape, Effect::Read)), Err(LinkError::Exception(5)));
        assert!(master.now() < ms(10));
    }
}

#[test]
fn an_exception_is_told_in_the_familys_own_words() {
    let told = |id| {
        let mut rig = Rig::scripted_pdus(id, "> 03 0000 0001\n< 83 04");
        let refused = rig.ask(&Request::read(Table::Holding, 0, 1)).unwrap_err();
        let told = english(&refused);
        assert!(told.contains(EN.label(&model(id).spec.exceptions[&4])) && told.contains('4'), "{told}");
        told
    };
    assert_ne!(told("adi"), told("sipu"));
}

#[test]
fn busy_is_retried_but_not_for_ever_and_not_for_a_command() {
    let busy = format!("> {} | < {} |", rtu("04 0007 0001"), rtu("84 06"));
    let answered = format!("{busy} {busy} > {} | < {}", rtu("04 0007 0001"), rtu("04 02 002A"));
    assert_eq!(Master::rtu(&answered).read(7), Ok(42));
    assert_eq!(Master::rtu(&busy.repeat(6)).read(7), Err(LinkError::Exception(6)));
    let command = Request::write_register(3, 9).with_effect(Effect::Command);
    let refused = Master::rtu(&format!("> {} | < {}", rtu("06 0003 0009"), rtu("86 06"))).ask(&command);
    assert_eq!(refused, Err(LinkError::Exception(6)));
}

#[test]
fn over_tcp_what_is_not_our_reply_is_skipped() {
    let ask = tcp(2, "04 0007 0001");
    let reply = tcp(2, "04 02 002A");
    let stale = tcp(1, "04 02 0063");
    let half = &reply[..26];
    let other_unit = frame(Framing::Tcp, 2, UnitId(2), "04 02 0063");
    for first in [&stale, &other_unit, "00 00 00", "FF", half, &stale[..26], &format!("{half} {stale}")] {
        for between in ["", "| ~ 30 | <"] {
            let transcript = format!("> {ask} | < {first} {between} {reply}");
            let mut master = Master::framed(Framing::Tcp, &transcript);
            master.line.next_number();
            assert_eq!(master.read(7), Ok(42), "{transcript}");
        }
    }
}

#[test]
fn over_tcp_half_a_frame_is_not_filled_up_by_a_late_one_and_data_that_looks_so_is_still_read() {
    let read = |heard: &str| {
        let transcript = format!("> {} | < {heard}", tcp(2, "04 0000 0004"));
        let mut master = Master::scripted(Framing::Tcp, no_retries(), &transcript);
        master.line.next_number();
        master.ask(&Request::read(Table::Input, 0, 4)).ok()
    };
    let look_alike = "04 08 0001 0000 0005 0104";
    assert_eq!(read(&tcp(2, look_alike)), parse_hex(look_alike));
    assert_eq!(read(&format!("{} | ~ 20 | < 02 00 63", tcp(2, look_alike))), None);
}

#[test]
fn a_mismatch_that_persists_is_named() {
    let other_unit = frame(Framing::Tcp, 1, UnitId(2), "04 02 002A");
    for (reply, heard, words) in [
        (tcp(9, "04 02 002A"), NoReplyCause::OtherRequest, "another transaction id"),
        (other_unit, NoReplyCause::OtherUnit(UnitId(2)), "Unit 2 answers instead"),
        (tcp(1, "04 02 002A")[..26].to_owned(), NoReplyCause::Incomplete, "breaks off"),
    ] {
        let transcript = format!("> {} | < {reply}", tcp(1, "04 0007 0001"));
        let error = Master::scripted(Framing::Tcp, no_retries(), &transcript).read(7);
        assert_eq!(error, Err(LinkError::NoReply { unit: UnitId(1), heard }));
        assert!(english(&error.unwrap_err()).contains(words));
    }
}

#[test]
fn a_damaged_reply_is_asked_for_again_without_waiting_for_the_time_out() {
    let ask = rtu("04 0007 0001");
    let reply = rtu("04 02 002A");
    let mut master = Master::rtu(&format!("> {ask} | < {} | > {ask} | < {reply}", reply.replace("2A", "2B")));
    assert_eq!(master.read(7), Ok(42));
    assert!(master.now() < TIME_OUT / 2);
}

/// This transport always delivers bytes, and never a frame.
struct Noise(TimeSource, Rng);

impl Transport for Noise {
    fn properties(&self) -> LinkProperties {
        LinkProperties::SERIAL
    }

    fn send(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn receive(&mut self, into: &mut [u8], _: Duration) -> io::Result<usize> {
        self.0.sleep(ms(10));
        into.copy_from_slice(&self.1.bytes(into.len()));
        Ok(into.len())
    }
}

#[test]
fn endless_noise_ends_at_the_deadline_in_bounded_memory() {
    for framing in Framing::ALL {
        let clock = Rig::clock();
        let longest = Arc::new(Mutex::new(0));
        let mut line = Line::new(Box::new(Noise(clock.clone(), Rng(1))), no_retries(), clock);
        let seen = longest.clone();
        line.set_traffic_listener(move |entry, _| {
            let mut seen = seen.lock().unwrap();
            *seen = entry.bytes.map_or(0, |bytes| bytes.len()).max(*seen);
        });
        let mut master = Master::over(line, framing);
        assert!(matches!(master.read(7), Err(LinkError::NoReply { heard, .. }) if heard >= NoReplyCause::Garbage));
        assert!(master.now() < 2 * TIME_OUT + ms(100), "one time-out for silence and one for the reply");
        assert!((1..=2048).contains(&*longest.lock().unwrap()));
    }
}

#[test]
fn the_deadline_includes_the_time_on_the_wire() {
    let (bus, settings) = adi_at(1200);
    let line = Line::new(Box::new(Loopback::new(bus.clone(), Pace::Wire)), settings, bus.clock.clone());
    let mut master = Master::over(line, Framing::Rtu);
    let reply = master.ask(&Request::read_file(&[FileGroup { file: 3, record: 1, registers: 124 }])).unwrap();
    assert!(reply.len() == 252 && master.now() > ms(2000) && master.line.counters().requests == 1);
}

#[test]
fn frames_are_parted_by_the_standard_silence_or_the_users_and_by_no_more() {
    for (baud, pause_ms, micros) in [(9600, 0, 3645), (19200, 0, 1822), (115_200, 0, 1750), (9600, 50, 50_000)] {
        let (bus, settings) = adi_at(baud);
        let sent_at = Arc::new(Mutex::new(Duration::ZERO));
        let clock = bus.clock.clone();
        let noted = sent_at.clone();
        let cable = Cable::new(&bus, move |_: Step| {
            *noted.lock().unwrap() = clock.now();
            Ok(())
        });
        let settings = LineSettings { pause_ms, ..settings };
        let mut master = Master::over(Line::new(Box::new(cable), settings, bus.clock.clone()), Framing::Rtu);
        master.read(0).unwrap();
        for address in [1, 2, 0, 1, 2, 2, 2] {
            let ended = master.now();
            master.read(address).unwrap();
            assert_eq!((*sent_at.lock().unwrap() - ended).as_micros(), micros);
        }
    }
}

#[test]
fn a_clean_line_is_never_idle() {
    let mut rig = Rig::connected("adi", "2025-03-10");
    // The values are made to differ, since equal replies to two different requests make even a clean line wait.
    rig.set("v2_weight", 1.0);
    rig.bus.press_buttons();
    rig.traffic();
    let started = rig.clock.now();
    for _ in 0..3 {
        rig.read_all();
    }
    rig.write(&[("report_hour", "5"), ("report_day", "6")]).unwrap();
    rig.download("hourly");
    let wire = rig.line.settings().wire;
    let traffic = rig.traffic();
    assert!(traffic.iter().all(|entry| matches!(entry.direction, Direction::Sent(_) | Direction::Received(_))));
    let bytes = traffic.iter().map(|entry| entry.bytes.as_ref().unwrap().len()).sum();
    let needed = wire.time_of(bytes) + (wire.silence() + ms(1)) * (traffic.len() as u32 / 2);
    assert!(rig.clock.now() - started <= needed + ms(1), "{:?} idle", rig.clock.now() - started - needed);
}
