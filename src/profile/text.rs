//! Converts text as devices store it: in Windows-1251, padded with 00 or FF, and sometimes with one letter in a
//! register.

use encoding_rs::WINDOWS_1251;

/// Erased flash memory reads as this byte. In Windows-1251 it is also the letter «я».
const ERASED: u8 = 0xFF;
/// Russian words often have «я» after these letters.
const BEFORE_YA: &str = "аеиоьн";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TextLayout {
    #[default]
    Packed,
    /// Each letter is followed by a zero byte.
    LetterThenZero,
    /// Each letter follows a zero byte.
    ZeroThenLetter,
}

pub(super) struct DecodedText {
    pub text: String,
    /// The first byte of the padding may have been the last letter of the text.
    pub may_be_cut: bool,
}

impl TextLayout {
    pub(super) fn of(memory: &[u8]) -> Self {
        // One letter and a zero is an ordinary short text, so that layout needs two letters as proof.
        if Self::ZeroThenLetter.letters_in(memory).is_some_and(|letters| !letters.is_empty()) {
            Self::ZeroThenLetter
        } else if Self::LetterThenZero.letters_in(memory).is_some_and(|letters| letters.len() >= 2) {
            Self::LetterThenZero
        } else {
            Self::Packed
        }
    }

    /// Returns `None` unless the memory holds one printable letter in each pair of bytes, and then only padding.
    fn letters_in(self, memory: &[u8]) -> Option<Vec<u8>> {
        let letter_of = |pair: &[u8]| match (self, pair) {
            (Self::LetterThenZero, [letter, 0]) | (Self::ZeroThenLetter, [0, letter]) if *letter >= b' ' => {
                Some(*letter)
            }
            _ => None,
        };
        let letters: Vec<u8> = memory.chunks(2).map_while(letter_of).collect();
        memory[2 * letters.len()..].iter().all(|byte| [0, ERASED].contains(byte)).then_some(letters)
    }

    /// Returns `None` if the text is too long, or has a character that the device cannot hold.
    pub(super) fn encode(self, text: &str, length: usize) -> Option<Vec<u8>> {
        let (letters, _, lossy) = WINDOWS_1251.encode(text);
        let mut memory: Vec<u8> = match self {
            Self::Packed => letters.to_vec(),
            Self::LetterThenZero => letters.iter().flat_map(|letter| [*letter, 0]).collect(),
            Self::ZeroThenLetter => letters.iter().flat_map(|letter| [0, *letter]).collect(),
        };
        if lossy || letters.contains(&0) || memory.len() > length {
            return None;
        }
        memory.resize(length, 0);
        Some(memory)
    }
}

pub(super) fn decode(memory: &[u8]) -> DecodedText {
    let to_string = |bytes: &[u8]| WINDOWS_1251.decode_without_bom_handling(bytes).0.into_owned();
    let layout = TextLayout::of(memory);
    if layout != TextLayout::Packed {
        return DecodedText { text: to_string(&layout.letters_in(memory).unwrap_or_default()), may_be_cut: false };
    }
    let body = memory.split(|byte| *byte == 0).next().unwrap_or_default();
    let ends_with_zero = body.len() < memory.len();
    let erased = body.iter().rev().take_while(|byte| **byte == ERASED).count();
    let stem = to_string(&body[..body.len() - erased]).to_lowercase();
    let russian = stem.contains(|letter| ('а'..='я').contains(&letter));
    let is_padding = if russian { erased > 1 && !ends_with_zero } else { erased > 1 || !ends_with_zero };
    if !is_padding {
        return DecodedText { text: to_string(body), may_be_cut: false };
    }
    DecodedText {
        text: to_string(&body[..body.len() - erased]),
        may_be_cut: erased > 0 && stem.ends_with(|letter| BEFORE_YA.contains(letter)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn russian(text: &str, padding: &[u8]) -> DecodedText {
        decode(&[&WINDOWS_1251.encode(text).0, padding].concat())
    }

    #[test]
    fn padding_with_ff_is_dropped() {
        assert_eq!(decode(b"AB12\xFF\xFF\xFF\xFF").text, "AB12");
        assert_eq!(decode(b"AB123\xFF").text, "AB123");
        assert_eq!(decode(b"AB12\xFF\xFF\0\0").text, "AB12");
        assert_eq!(decode(b"\xFF\xFF").text, "");
        assert_eq!(russian("Ввод", b"\xFF\xFF").text, "Ввод");
    }

    #[test]
    fn the_last_russian_letter_is_kept_or_the_text_is_doubtful() {
        assert_eq!(russian("Версия", b"").text, "Версия");
        assert_eq!(russian("Синяя", b"\0").text, "Синяя");
        assert!(russian("Линия", b"\xFF\xFF\xFF").may_be_cut);
        assert!(!russian("Ввод", b"\xFF\xFF").may_be_cut);
    }

    #[test]
    fn one_letter_in_a_register_is_read_and_written_back_so() {
        for memory in [b"\0A\0B\x001\0\0", b"A\0B\x001\0\0\0"] {
            assert_eq!(decode(memory).text, "AB1");
            assert_eq!(TextLayout::of(memory).encode("AB1", 8).unwrap(), memory);
            assert_eq!(TextLayout::of(memory).encode("AB123", 8), None);
        }
        assert_eq!(decode(b"A\0old\0").text, "A");
    }
}
