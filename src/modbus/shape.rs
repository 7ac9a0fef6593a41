//! Finds a PDU's length from its first bytes. In RTU, only the length and the checksum show where a frame ends.

use super::word_at;

/// Gives a PDU's length, as far as its first bytes show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PduLength {
    /// This is not the PDU that is looked for.
    No,
    /// There are too few bytes to tell.
    More,
    Is(usize),
    /// The PDU has one of two lengths. The longer comes first.
    Either(usize, usize),
    /// Only the checksum and the silence after it can tell.
    Open,
}

impl PduLength {
    pub fn allows(self, len: usize) -> bool {
        match self {
            Self::No | Self::More => false,
            Self::Is(only) => len == only,
            Self::Either(long, short) => len == long || len == short,
            Self::Open => true,
        }
    }
}

/// Describes the reply that a request expects. An exception fits any of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReplyShape {
    /// The reply has `len` bytes and begins with `head`.
    Sized {
        head: Vec<u8>,
        len: usize,
    },
    /// This is like `Sized`, but the request's number ends `head`, and also ends a five-byte exception.
    Numbered {
        head: Vec<u8>,
        len: usize,
    },
    /// The reply has the function, a byte count and that number of bytes.
    Counted,
    /// This is like `Counted`, but "no record" has four bytes, whatever its count says.
    FileRecord,
    Open,
}

impl ReplyShape {
    pub fn fit(&self, function: u8, pdu: &[u8]) -> PduLength {
        let Some(&first) = pdu.first() else { return PduLength::More };
        if first == function | 0x80 && first != function {
            return match (self, pdu.get(3..5)) {
                (Self::Numbered { head, .. }, Some(number)) if !head.ends_with(number) => PduLength::Is(2),
                (Self::Numbered { .. }, _) => PduLength::Either(5, 2),
                _ => PduLength::Is(2),
            };
        }
        if first != function {
            return PduLength::No;
        }
        match (self, pdu.get(1).map(|count| 2 + usize::from(*count))) {
            (Self::Sized { head, len } | Self::Numbered { head, len }, _) => {
                if head.iter().zip(pdu).all(|(a, b)| a == b) { PduLength::Is(*len) } else { PduLength::No }
            }
            (Self::Open, _) => PduLength::Open,
            (_, None) => PduLength::More,
            (Self::FileRecord, Some(len)) if len > 4 => PduLength::Either(len, 4),
            (Self::FileRecord, Some(_)) => PduLength::Is(4),
            (Self::Counted, Some(len)) => PduLength::Is(len),
        }
    }

    /// Returns whether every byte of the reply is known beforehand, as in a write's acknowledgement.
    pub fn is_known_in_advance(&self) -> bool {
        matches!(self, Self::Sized { head, len } if head.len() == *len)
    }
}

/// Returns the length of a request, for the side that serves it.
pub fn request_length(pdu: &[u8]) -> PduLength {
    let counted = |at: usize| pdu.get(at).map_or(PduLength::More, |count| PduLength::Is(at + 1 + usize::from(*count)));
    match pdu.first() {
        None => PduLength::More,
        Some(1..=6 | 8) => PduLength::Is(5),
        Some(7 | 17) => PduLength::Is(1),
        Some(15 | 16) => counted(5),
        Some(20) => counted(1),
        Some(72) => word_at(pdu, 9).map_or(PduLength::More, |count| PduLength::Is(13 + usize::from(count))),
        Some(1..=127) => PduLength::Open,
        Some(_) => PduLength::No,
    }
}
