//! Encodes and decodes PDUs and the RTU, ASCII and TCP framings. It does no I/O.

mod address;
pub mod exception;
mod framing;
mod request;
mod search;
mod shape;
mod summary;

pub use address::{RegisterAddress, UnitId};
pub use exception::{ExceptionKind, ExceptionRules};
pub use framing::{Frame, Framing};
pub use request::{Effect, FileGroup, Request, Table, pack_bits, unpack_bits, words};
pub use search::{Certainty, FoundFrame, FrameFilter, NoReplyCause, search};
pub use shape::{PduLength, ReplyShape, request_length};
pub use summary::PduSummary;

/// No supported device sends a longer PDU. The standard's limit is 253.
pub const MAX_PDU: usize = 360;

/// Returns the big-endian word at `at`.
pub fn word_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes([*bytes.get(at)?, *bytes.get(at + 1)?]))
}

/// Converts words to big-endian bytes.
pub fn wire_bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// Formats bytes as `01 03 FF`.
pub fn spaced_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

/// Parses hex digits as people paste them: in either case, with spaces, commas, dashes or `0x` between bytes.
pub fn parse_hex(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for piece in text.split(|c: char| c.is_whitespace() || ",;-".contains(c)) {
        let digits = piece.strip_prefix("0x").or_else(|| piece.strip_prefix("0X")).unwrap_or(piece);
        bytes.extend(hex::decode(digits).ok()?);
    }
    Some(bytes)
}
