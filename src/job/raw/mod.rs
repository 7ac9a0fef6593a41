//! Sends any request that the user types, and decodes any frame that the user pastes.

mod decode;
mod request;

pub use decode::{BadFrame, Cells, DecodedFrame, Envelope, Explanation, FrameDirection, decode_frame};
pub use request::{
    BadPdu, Caution, RawReply, RawRequest, RawTarget, assume, find_raw_target, parse_pdu, send_broadcast, send_raw,
};

/// These functions read one run of registers and write another.
const READ_WRITE: u8 = 23;
const READ_WRITE_NUMBERED: u8 = 72;
