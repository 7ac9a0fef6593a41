//! Tests raw requests and pasted frames.

use proptest::prelude::*;

use crate::job::JobError;
use crate::job::raw::{BadFrame, BadPdu, Caution, Envelope, RawReply, RawRequest, decode_frame, parse_pdu, send_raw};
use crate::modbus::{Framing, UnitId, spaced_hex};
use crate::store::{Action, Outcome};
use crate::tests::{EN, Rig, model};
use crate::text::{Localize, MASK};

fn request(id: &str, pdu: &str) -> RawRequest {
    RawRequest::new(parse_pdu(pdu).unwrap(), [&*model(id)])
}

fn send(rig: &mut Rig, pdu: &str) -> Result<RawReply, JobError> {
    let request = RawRequest::new(parse_pdu(pdu).unwrap(), [&*rig.device().profile]);
    rig.run(|context| send_raw(context, &request))
}

#[test]
fn only_known_reads_go_without_asking() {
    for pdu in ["01 0000 0008", "03 0000 0002", "04 0000 0001", "11", "08 0000 1234", "2B 0E 01 00"] {
        assert_eq!(request("adi", pdu).caution, None, "{pdu}");
    }
    for pdu in ["05 0000 FF00", "06 0040 0001", "08 0001 0000", "41 00", "03 0000"] {
        assert_eq!(request("adi", pdu).caution, Some(Caution::NotARead), "{pdu}");
    }
    assert!(matches!(request("sipu", "03 2110 0002").caution, Some(Caution::Service(_))));
    assert_eq!(
        ["", "0", "83 02", "00"].map(|typed| parse_pdu(typed).unwrap_err()),
        [BadPdu::Empty, BadPdu::NotHex, BadPdu::Function(0x83), BadPdu::Function(0)]
    );
}

#[test]
fn a_reply_is_decoded_by_the_profile_and_a_read_leaves_no_history() {
    let mut rig = Rig::connected("adi", Rig::START);
    let reply = send(&mut rig, "04 0047 0002").unwrap();
    assert_eq!(EN.explained_values(&reply.explanation), [["Pulse weight V1", "10 l/pulse"]]);
    let table = EN.explained_cells(reply.explanation.cells.as_ref().unwrap());
    assert_eq!([&table[0][5], &table[1][0], &table[1][5], &table[2][1]], ["f32 CDAB", "71", "10", "4120"]);
    assert!(rig.history().is_empty());
}

#[test]
fn anything_else_is_sent_once_and_recorded_with_its_outcome() {
    let transcript = "> 0F 0000 0003 01 05 \n < 0F 0000 0003 \n > 64 01 \n < E4 01
        > 48 0000 0000 0200 0001 0002 0008 001B \n < C8 00 83 0008 \n > 65";
    let mut rig = Rig::scripted_pdus("generic", transcript);
    assert_eq!(send(&mut rig, "0F 0000 0003 01 05").unwrap().explanation.tell(EN), "Reply: written 0–2");
    let refused = send(&mut rig, "64 01").unwrap();
    assert_eq!((refused.pdu, refused.refusal.unwrap().refusal()), (vec![0xE4, 1], Some(1)));
    assert_eq!(spaced_hex(&send(&mut rig, "48 0000 0000 0200 0001 0002 0008 001B").unwrap().pdu), "C8 00 83 00 08");
    assert!(matches!(send(&mut rig, "65"), Err(JobError::Device(error)) if error.is_unconfirmed()));
    let outcomes: Vec<_> = rig.history().into_iter().map(|entry| entry.outcome).collect();
    assert_eq!(outcomes, [Outcome::Done, Outcome::Refused(1), Outcome::Refused(0x83), Outcome::Unknown]);
}

#[test]
fn passwords_stay_out_of_the_prompt_the_history_the_traffic_and_the_reply() {
    let write = "10 07A0 0003 06 727172717271";
    assert_eq!(request("ast", write).tell(EN), format!("10 07 A0 00 03 {MASK}"));
    let mut rig = Rig::connected("ast", Rig::START);
    send(&mut rig, write).unwrap();
    assert_eq!(rig.history()[0].action, Action::Raw { pdu: vec![0x10, 0x07, 0xA0, 0, 3] });
    let mut frames = rig.traffic().into_iter().filter_map(|entry| entry.bytes);
    assert!(frames.all(|bytes| !spaced_hex(&bytes).contains("72 71")));
    let stored = send(&mut rig, "03 03B8 0006").unwrap();
    assert_eq!(EN.raw_reply(&stored, false), format!("03 {MASK}"));
    assert!(EN.raw_reply(&stored, true).starts_with("03 0C "));
}

#[test]
fn pasted_frames_in_each_framing() {
    let whole = |framing, transaction| Envelope::Whole { framing, unit: UnitId(1), transaction };
    for (pasted, envelope) in [
        ("01 03 00 00 00 02 C4 0B", whole(Framing::Rtu, 0)),
        ("[01][03][00][00][00][02][C4][0B]", whole(Framing::Rtu, 0)),
        (":010300000002FA\r\n", whole(Framing::Ascii, 0)),
        ("0007 0000 0006 01 03 0000 0002", whole(Framing::Tcp, 7)),
        ("0300000002", Envelope::Bare),
        (
            "01 03 00 00 00 02 C4 0C",
            Envelope::Damaged { framing: Framing::Rtu, unit: UnitId(1), expected: vec![0xC4, 0x0B] },
        ),
        (":010300000002FB", Envelope::Damaged { framing: Framing::Ascii, unit: UnitId(1), expected: vec![0xFA] }),
    ] {
        let decoded = decode_frame(pasted).unwrap();
        assert_eq!((decoded.envelope, decoded.pdu), (envelope, vec![3, 0, 0, 0, 2]), "{pasted}");
        assert_eq!(decoded.explanations[0].tell(EN), "Request: read holding registers 0–1");
    }
    assert!(decode_frame("01 94 02 CF 01").unwrap().explanations[0].tell(EN).contains("code 2"));
    assert_eq!(decode_frame("03 04 0001 FFFF").unwrap().explanations[0].cells.as_ref().unwrap().values, [1, 0xFFFF]);
    assert_eq!(
        ["hello", "FF FF FF"].map(|text| decode_frame(text).unwrap_err()),
        [BadFrame::NotHex, BadFrame::NotAFrame]
    );
}

proptest! {
    #[test]
    fn no_bytes_break_the_decoder(function in prop::sample::select(vec![1u8, 3, 5, 6, 15, 16, 17, 20, 23, 72, 0x83]), data in prop::collection::vec(prop_oneof![0u8..4, any::<u8>()], 0..16)) {
        let pdu = [vec![function], data].concat();
        let frame = Framing::Rtu.encode(&crate::modbus::Frame { transaction: 0, unit: UnitId(1), pdu: pdu.clone() });
        let decoded = decode_frame(&spaced_hex(&frame)).unwrap();
        prop_assert_eq!(&decoded.pdu, &pdu);
        for explanation in decoded.explanations {
            for cells in explanation.cells.iter() { _ = EN.explained_cells(cells); }
        }
        prop_assert!(!RawRequest::new(pdu, [&*model("ast")]).tell(EN).is_empty());
    }
}
