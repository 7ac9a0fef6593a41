//! Replies that come late or twice, when the next request's reply has the same size.

use super::{Master, TIME_OUT, ms, no_retries, rtu};
use crate::link::{LinkError, Retries};
use crate::modbus::{Effect, FileGroup, Framing, NoReplyCause, Request, UnitId, parse_hex};
use crate::tests::script::frame;

/// The request for a register, and a reply with this value.
fn ask(address: u16) -> String {
    format!("> {}", rtu(&format!("04 {address:04X} 0001")))
}

fn holds(value: u16) -> String {
    format!("< {}", rtu(&format!("04 02 {value:04X}")))
}

fn play(steps: &[&str]) -> Master {
    Master::rtu(&steps.join("|"))
}

#[test]
fn a_late_reply_is_not_taken_for_the_next_ones() {
    for framing in Framing::ALL {
        for late in [530, 750, 990] {
            let [first, one] = ["04 0001 0001", "04 02 0001"].map(|pdu| frame(framing, 1, UnitId(1), pdu));
            let [second, two] = ["04 0002 0001", "04 02 0002"].map(|pdu| frame(framing, 2, UnitId(1), pdu));
            let transcript = format!("> {first} | ~ {} | < {one} | > {second} | < {two}", late + 20);
            let mut master = Master::scripted(framing, no_retries(), &transcript);
            assert!(master.read(1).is_err());
            assert_eq!(master.read(2), Ok(2));
        }
    }
}

#[test]
fn a_late_reply_holds_up_no_other_unit_and_is_not_taken_for_its_reply() {
    let [ask_other, other] = ["04 0001 0001", "04 02 0002"].map(|pdu| frame(Framing::Rtu, 0, UnitId(2), pdu));
    let mut master = play(&[&ask(1), "~ 560", &format!("> {ask_other}"), &holds(1), &format!("< {other}")]);
    master.target.retries = Retries::NONE;
    assert!(master.read(1).is_err());
    master.target.unit = UnitId(2);
    assert_eq!(master.read(1), Ok(2));
    assert!(master.now() < TIME_OUT + ms(100));
}

#[test]
fn a_copy_is_not_taken_for_the_next_reply() {
    for gap in ["~ 0", "~ 40"] {
        let mut master = play(&[&ask(1), &holds(1), &ask(2), &holds(1), gap, &holds(2)]);
        assert_eq!([master.read(1), master.read(2)], [Ok(1), Ok(2)]);
    }
}

#[test]
fn a_copy_from_several_exchanges_back_is_not_taken_for_a_reply() {
    let mut master = play(&[&ask(1), &holds(1), &ask(2), &holds(2), &ask(3), &holds(1), "~ 20", &holds(3)]);
    assert_eq!([master.read(1), master.read(2), master.read(3)], [Ok(1), Ok(2), Ok(3)]);
}

#[test]
fn a_copy_taken_for_the_same_read_does_not_shift_the_replies_after_it() {
    let mut master = play(&[&ask(1), &holds(1), &ask(1), &holds(1), "~ 20", &holds(11), &ask(2), &holds(2)]);
    assert_eq!([master.read(1), master.read(1), master.read(2)], [Ok(1), Ok(1), Ok(2)]);
}

#[test]
fn registers_that_truly_hold_the_same_cost_a_short_wait_that_does_not_grow() {
    let steps: Vec<String> = (1..=20).flat_map(|address| [ask(address), holds(0)]).collect();
    let mut master = Master::rtu(&steps.join("|"));
    assert!((1..=20).all(|address| master.read(address) == Ok(0)));
    assert!(master.now() < 20 * ms(75));
}

#[test]
fn once_a_line_has_repeated_a_copy_with_the_true_reply_lost_is_not_believed() {
    let mut master = play(&[&ask(1), &holds(1), &holds(1), &ask(2), &holds(2), &ask(3), &holds(2), &ask(3), &holds(3)]);
    assert_eq!([master.read(1), master.read(2), master.read(3)], [Ok(1), Ok(2), Ok(3)]);
}

#[test]
fn a_copy_of_an_acknowledgement_does_not_confirm_a_later_command() {
    let send = format!("> {}", rtu("10 0020 0001 02 000D"));
    let taken = format!("< {}", rtu("10 0020 0001"));
    let mut master = play(&[&ask(1), &holds(1), &holds(1), &send, &taken, "~ 300", &taken, &send]);
    let command = Request::write_registers(32, &[13]).with_effect(Effect::Command);
    assert!(master.read(1).is_ok() && master.ask(&command).is_ok());
    assert!(matches!(master.ask(&command), Err(LinkError::Unconfirmed(_))));
}

#[test]
fn of_two_different_replies_to_one_request_neither_is_believed() {
    let both = format!("{}{}", holds(7), &holds(8)[1..]);
    let mut master = play(&[&ask(1), &both]);
    master.target.retries = Retries::NONE;
    assert_eq!(master.read(1), Err(LinkError::NoReply { unit: UnitId(1), heard: NoReplyCause::OtherRequest }));
}

#[test]
fn the_echo_of_a_file_request_is_not_its_reply_after_a_copy_noise_or_another_echo() {
    let request = |record| Request::read_file(&[FileGroup { file: 1, record, registers: 1 }]);
    let [first, second] = ["14 07 06 0001 0001 0001", "14 07 06 0001 0002 0001"].map(rtu);
    let [one, two] = ["14 04 03 06 0001", "14 04 03 06 0002"].map(rtu);
    for before in [one.as_str(), "FF 12 34 56 78", second.as_str()] {
        let mut master =
            Master::rtu(&format!("> {first} | < {one} | > {second} | < {before} {second} | ~ 20 | < {two}"));
        assert!(master.ask(&request(1)).is_ok());
        assert_eq!(master.ask(&request(2)).ok(), parse_hex("14 04 03 06 0002"));
    }
}

#[test]
fn a_damaged_frame_that_was_not_the_reply_does_not_shift_the_replies_after_it() {
    let damaged = holds(0x2A).replace("2A", "2B");
    let mut master = play(&[&ask(1), &damaged, &ask(1), &holds(1), "~ 20", &holds(11), &ask(2), &holds(2)]);
    assert_eq!([master.read(1), master.read(2)], [Ok(1), Ok(2)]);
}
