//! Whatever a line delivers, and whatever frame a user pastes.

use libfuzzer_sys::arbitrary::{Result, Unstructured};

use crate::MODELS;
use crate::job::raw::{RawRequest, decode_frame, parse_pdu};
use crate::modbus::{UnitId, 
    Frame, FrameFilter, Framing, PduLength, PduSummary, ReplyShape, Request, request_length, search, spaced_hex,
};
use crate::text::{Localize, Localizer};

pub fn run(t: Localizer, mut input: Unstructured) -> Result<()> {
    let framing = *input.choose(&Framing::ALL)?;
    let (unit, transaction, framed): (Option<u8>, Option<u16>, bool) = input.arbitrary()?;
    let unit = unit.map(UnitId);
    let model = input.choose(&MODELS)?;
    let asked = input.int_in_range(0..=24)?;
    let junk = input.int_in_range(0..=12)?;
    let asked = input.bytes(asked)?;
    let junk = input.bytes(junk)?;
    let rest = input.take_rest();

    // Chance alone would hardly ever get a checksum right.
    let frame = Frame { transaction: transaction.unwrap_or(1), unit: unit.unwrap_or(UnitId(1)), pdu: rest.to_vec() };
    let wire = if framed { framing.encode(&frame) } else { frame.pdu };
    let heard = [junk, &wire].concat();
    let look = |fit: &dyn Fn(&[u8]) -> PduLength| {
        if let Ok(found) = search(framing, &heard, &FrameFilter { unit, transaction, fit }) {
            assert!(fit(&found.frame.pdu).allows(found.frame.pdu.len()));
            assert!(unit.is_none_or(|unit| unit == found.frame.unit));
            assert_eq!(framing.decode(&heard[found.at]), Some(found.frame));
        }
    };
    look(&request_length);
    let numbered = ReplyShape::Numbered { head: asked.iter().take(5).copied().collect(), len: 5 + 2 * junk.len() };
    look(&|pdu| numbered.fit(72, pdu));
    // A raw request takes each of the other shapes, by its function.
    if let Ok(pdu) = parse_pdu(&spaced_hex(asked)) {
        let request = Request::raw(pdu.clone());
        _ = (RawRequest::new(pdu, [&**model]).tell(t), request.longest_reply());
        look(&|pdu| request.reply.fit(request.function(), pdu));
    }
    _ = (PduSummary::of_request(rest).tell(t), PduSummary::of_reply(rest).tell(t));

    for pasted in [spaced_hex(&wire), String::from_utf8_lossy(&wire).into_owned()] {
        let Ok(pasted) = decode_frame(&pasted) else { continue };
        _ = pasted.envelope.tell(t);
        for one in &pasted.explanations {
            _ = (one.tell(t), t.explained_values(one), one.cells.as_ref().map(|cells| t.explained_cells(cells)));
        }
    }
    Ok(())
}
