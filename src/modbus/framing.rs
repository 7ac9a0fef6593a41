//! Encodes and decodes the three framings of a PDU: RTU, ASCII and Modbus TCP.

use super::UnitId;
use serde::{Deserialize, Serialize};

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, Hash)]
pub enum Framing {
    Rtu,
    Ascii,
    Tcp,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// Only Modbus TCP carries this number. It is 0 in the other framings.
    pub transaction: u16,
    pub unit: UnitId,
    pub pdu: Vec<u8>,
}

impl Framing {
    pub const ALL: [Self; 3] = [Self::Rtu, Self::Ascii, Self::Tcp];

    /// Returns the spelling on the command line and in JSON.
    pub fn id(self) -> &'static str {
        match self {
            Self::Rtu => "rtu",
            Self::Ascii => "ascii",
            Self::Tcp => "tcp",
        }
    }

    pub fn encode(self, frame: &Frame) -> Vec<u8> {
        let mut body = vec![frame.unit.0];
        body.extend(&frame.pdu);
        match self {
            Self::Rtu => {
                body.extend(CRC.checksum(&body).to_le_bytes());
                body
            }
            Self::Ascii => {
                body.push(lrc(&body));
                format!(":{}\r\n", hex::encode_upper(body)).into_bytes()
            }
            Self::Tcp => [super::wire_bytes(&[frame.transaction, 0, body.len() as u16]), body].concat(),
        }
    }

    /// Decodes exactly one whole frame, if its length and checksum are right.
    pub fn decode(self, bytes: &[u8]) -> Option<Frame> {
        let (transaction, body) = match self {
            Self::Rtu => {
                let (body, crc) = bytes.split_last_chunk::<2>()?;
                (CRC.checksum(body).to_le_bytes() == *crc).then(|| (0, body.to_vec()))?
            }
            Self::Ascii => {
                let mut body = hex::decode(bytes.strip_prefix(b":")?.strip_suffix(b"\r\n")?).ok()?;
                (body.pop()? == lrc(&body)).then_some((0, body))?
            }
            Self::Tcp => {
                let (head, body) = bytes.split_at_checked(6)?;
                let [transaction, 0, length] = super::words(head)[..] else { return None };
                (usize::from(length) == body.len()).then(|| (transaction, body.to_vec()))?
            }
        };
        let (&unit, pdu) = body.split_first()?;
        (!pdu.is_empty()).then(|| Frame { transaction, unit: UnitId(unit), pdu: pdu.to_vec() })
    }

    /// Returns the length of the frame that carries a PDU of this length.
    pub fn frame_len(self, pdu: usize) -> usize {
        match self {
            Self::Rtu => pdu + 3,
            Self::Ascii => 2 * pdu + 7,
            Self::Tcp => pdu + 7,
        }
    }
}

fn lrc(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte)).wrapping_neg()
}
