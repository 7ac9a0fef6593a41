//! Decodes a reply or a pasted frame.

use super::READ_WRITE_NUMBERED;
use crate::modbus::{
    Frame, Framing, MAX_PDU, PduLength, PduSummary, Table, UnitId, parse_hex, request_length, word_at, words,
};
use crate::profile::{Addressing, Param, Profile, Reading, RegisterImage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameDirection {
    Request,
    Reply,
    /// The function's formats are not known.
    Either,
}

/// Holds the registers or bits that a PDU carries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cells {
    pub table: Table,
    /// A reply does not say where they begin; only its request does.
    pub address: Option<u16>,
    pub values: Vec<u16>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    pub side: FrameDirection,
    pub meaning: PduSummary,
    pub cells: Option<Cells>,
    /// This is the data of a function that carries no cells.
    pub data: Vec<u8>,
    /// These parameters of the profile lie wholly within the cells.
    pub named: Vec<(Param, Reading)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Envelope {
    Whole {
        framing: Framing,
        unit: UnitId,
        transaction: u16,
    },
    /// The checksum should have been `expected`.
    Damaged {
        framing: Framing,
        unit: UnitId,
        expected: Vec<u8>,
    },
    /// The PDU has no frame around it.
    Bare,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DecodedFrame {
    pub envelope: Envelope,
    pub pdu: Vec<u8>,
    /// There are two if the frame can be either a request or a reply.
    pub explanations: Vec<Explanation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadFrame {
    NotHex,
    /// No checksum or length is right, and no standard function has this form.
    NotAFrame,
}

/// Takes an RTU or Modbus TCP frame in hex, an ASCII frame as its characters or in hex, or a PDU alone.
pub fn decode_frame(pasted: &str) -> Result<DecodedFrame, BadFrame> {
    let text = pasted.trim().trim_end_matches("\\r\\n").trim_end_matches("<CR><LF>");
    let bytes = match text.strip_prefix(':') {
        Some(digits) => format!(":{}\r\n", digits.split_whitespace().collect::<String>()).into_bytes(),
        // Other programs' logs print [01][03], <01><03> or 01:03.
        None => parse_hex(&text.replace(['[', ']', '<', '>', ':'], " ")).ok_or(BadFrame::NotHex)?,
    };
    if bytes.len() > Framing::Ascii.frame_len(MAX_PDU) {
        return Err(BadFrame::NotAFrame);
    }
    let (envelope, pdu) = unframe(&bytes).ok_or(BadFrame::NotAFrame)?;
    let mut directions = directions(&pdu);
    if directions.is_empty() {
        directions.push(FrameDirection::Either);
    }
    Ok(DecodedFrame {
        envelope,
        explanations: directions.into_iter().map(|side| Explanation::new(side, &pdu)).collect(),
        pdu,
    })
}

fn unframe(bytes: &[u8]) -> Option<(Envelope, Vec<u8>)> {
    let whole = |framing: Framing| {
        let Frame { transaction, unit, pdu } = framing.decode(bytes)?;
        Some((Envelope::Whole { framing, unit, transaction }, pdu))
    };
    let is_standard = |pdu: &[u8]| !directions(pdu).is_empty();
    // RTU comes before Modbus TCP, which has no checksum: an RTU read of two registers from 0 looks like a TCP header.
    let best_first = [
        whole(Framing::Ascii),
        whole(Framing::Rtu),
        whole(Framing::Tcp).filter(|(_, pdu)| is_standard(pdu)),
        damaged(bytes),
        whole(Framing::Tcp),
        is_standard(bytes).then(|| (Envelope::Bare, bytes.to_vec())),
    ];
    best_first.into_iter().flatten().next()
}

/// Decodes a frame in which only the checksum is wrong.
fn damaged(bytes: &[u8]) -> Option<(Envelope, Vec<u8>)> {
    let ascii = bytes.strip_prefix(b":").and_then(|rest| hex::decode(rest.trim_ascii_end()).ok());
    let (framing, body) = match &ascii {
        Some(body) => (Framing::Ascii, body.split_last()?.1),
        None => (Framing::Rtu, bytes.split_last_chunk::<2>()?.0),
    };
    let (&unit, pdu) = body.split_first().filter(|(_, pdu)| !directions(pdu).is_empty())?;
    let right = framing.encode(&Frame { transaction: 0, unit: UnitId(unit), pdu: pdu.to_vec() });
    let expected = match framing {
        Framing::Ascii => hex::decode(right.trim_ascii_end().last_chunk::<2>()?).ok()?,
        _ => right.last_chunk::<2>()?.to_vec(),
    };
    Some((Envelope::Damaged { framing, unit: UnitId(unit), expected }, pdu.to_vec()))
}

/// Returns the directions for which the PDU has the right length. The replies to 5, 6 and 8 only repeat their requests.
fn directions(pdu: &[u8]) -> Vec<FrameDirection> {
    let counted = pdu.get(1).is_some_and(|count| pdu.len() == 2 + usize::from(*count));
    let reply = match pdu.first() {
        Some(1 | 2 | 17 | 20) => counted,
        Some(3 | 4) => counted && pdu.len().is_multiple_of(2),
        Some(15 | 16) => pdu.len() == 5,
        Some(&READ_WRITE_NUMBERED) => word_at(pdu, 1).is_some_and(|bytes| pdu.len() == 5 + usize::from(bytes)),
        Some(0x81..) => pdu.len() == 2 || pdu.len() == 5,
        _ => false,
    };
    let request = request_length(pdu) == PduLength::Is(pdu.len());
    request.then_some(FrameDirection::Request).into_iter().chain(reply.then_some(FrameDirection::Reply)).collect()
}

impl Explanation {
    fn new(side: FrameDirection, pdu: &[u8]) -> Self {
        let function = pdu.first().copied().unwrap_or(0);
        let from = |at: usize| pdu.get(at..).unwrap_or_default();
        let meaning = match side {
            FrameDirection::Request => PduSummary::of_request(pdu),
            FrameDirection::Reply => PduSummary::of_reply(pdu),
            FrameDirection::Either => PduSummary::Other { function },
        };
        let cells = match (meaning, Table::read_by(function)) {
            (PduSummary::Data { .. }, Some(table)) => {
                Some(Cells { table, address: None, values: table.unpack(from(2), usize::MAX) })
            }
            (PduSummary::Data { .. }, None) if function == READ_WRITE_NUMBERED => {
                Some(Cells { table: Table::Holding, address: None, values: words(from(5)) })
            }
            (PduSummary::Write { table, address, count }, _) => {
                let values = match function {
                    5 => vec![u16::from(word_at(pdu, 3) != Some(0))],
                    6 => words(from(3)),
                    READ_WRITE_NUMBERED => words(from(13)),
                    _ => table.unpack(from(6), count.into()),
                };
                Some(Cells { table, address: Some(address), values })
            }
            _ => None,
        };
        let data = match meaning {
            PduSummary::Data { .. } if cells.is_none() => from(2),
            PduSummary::Other { .. } => from(1),
            _ => &[],
        };
        Self { side, meaning, cells, data: data.to_vec(), named: Vec::new() }
    }

    /// The request says where the cells are, and the profile what they mean.
    pub(super) fn of_answer(request: &[u8], reply: &[u8], profile: &Profile) -> Self {
        let mut explanation = Self::new(FrameDirection::Reply, reply);
        if let (Some(cells), PduSummary::Read { table, address, count }) =
            (&mut explanation.cells, PduSummary::of_request(request))
            && profile.spec.addressing == Addressing::Registers
            // In a reply of another length, it is not known which register a word belongs to.
            && reply.len() == 2 + table.data_len(count)
        {
            cells.address = Some(address);
            cells.values.truncate(count.into());
            let mut image = RegisterImage::default();
            image.put(table, address, &cells.values);
            let within = profile.readable().filter(|param| image.cells(param).is_some());
            explanation.named = within.map(|param| (param.clone(), param.read(&image))).collect();
        }
        explanation
    }
}
