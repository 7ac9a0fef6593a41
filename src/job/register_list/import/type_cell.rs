//! Parses a type as a list writes it: `UI_16`, `floatbe`, `INT(4 byte)`, `>f` or `string[6]`.

use super::mapping::LengthUnit;
use super::sheet::{bare, is_one_of, look_up};
use crate::job::register_list::words::{NUMBER_TYPES, type_word};
use crate::profile::{Order, Type, parse_number};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TypeCell {
    pub shape: TypeShape,
    pub order: Option<Order>,
    /// Some makers number their types, and one number stands for a type with a scale: `i16*0.1`.
    pub scale: Option<f64>,
    /// The word says "reversed". Most makers mean the word order by that, and some mean all the bytes.
    pub is_reversed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TypeShape {
    Exact(Type),
    /// For a word such as `int`, a column of lengths may give the size. The variant holds the usual size.
    Unsized(Type),
    /// The value takes this number of bits within a register.
    Bits(u8),
    /// The length of this text is given elsewhere, or in a unit that is not stated.
    Text(Option<u16>),
}

/// These words state the size.
const EXACT: [(Type, &str); 11] = [
    (Type::U16, "word uword ushort unsignedshort unsignedshortint слово"),
    (Type::I16, "short sword signedshort shortint smallint sunssf"),
    (Type::U32, "udint dword udword ulong unsignedlong unsignedlongint doubleword двойноеслово"),
    (Type::I32, "dint sdword long signedlong longint"),
    (Type::U64, "ulint qword uqword ulonglong unsignedlonglong"),
    (Type::I64, "lint sqword longlong"),
    (Type::F32, "single"),
    (Type::F64, "double lreal"),
    (Type::U8, "byte usint uchar unsignedchar байт"),
    (Type::I8, "sint sbyte signedchar"),
    (Type::Bool, "bool boolean bit бит логический логическое"),
];

/// A size may follow or precede these words. Alone, `int` and `uint` have 16 bits, as in IEC 61131-3.
const FAMILIES: [(Type, &str); 5] = [
    (
        Type::U16,
        "uint unsigned unsignedint unsignedinteger uinteger bitmap bitfield bitmask enum беззнаковое беззнаковый \
         беззнаковоецелое целоебеззнака целоебеззнаковое битоваямаска",
    ),
    (Type::I16, "int integer signed signedint signedinteger целое целый целоесознаком знаковое знаковоецелое"),
    (Type::F32, "float real floatingpoint вещественный вещественное"),
    (Type::Bcd16, "bcd"),
    (Type::SignMag16, "signmag signmagnitude signandmagnitude"),
];

/// These are types only together with a size.
const ABBREVIATIONS: [(Type, &str); 4] = [
    (Type::U16, "u ui un intu uintt word acc hex"),
    (Type::I16, "i s si sint ints intt"),
    (Type::F32, "f fp flt"),
    (Type::SignMag16, "sm"),
];

const SIZES: [&[Type]; 5] = [
    &[Type::U16, Type::U8, Type::U32, Type::U48, Type::U64],
    &[Type::I16, Type::I8, Type::I32, Type::I48, Type::I64],
    &[Type::F32, Type::F64],
    &[Type::Bcd16, Type::Bcd32],
    &[Type::SignMag16, Type::SignMag32, Type::SignMag64],
];

const TEXT_WORDS: &str = "text string str char chars ascii utf8 asciistring строка текст";

/// A longer word is listed before any word that it ends with.
const ORDER_ENDINGS: [(Order, &str); 4] = [
    (Order::Cdab, "cdab wordswapped wordswap sw"),
    (Order::Badc, "badc byteswapped byteswap"),
    (Order::Abcd, "abcd bigendian be"),
    (Order::Dcba, "dcba littleendian le"),
];

const REVERSED_ENDINGS: &str = "reversed reverse inverse inverted swapped swap rev r";

/// Returns the type of the same family as `usual` that has this number of bytes.
pub(super) fn resized(usual: Type, bytes: usize) -> Option<Type> {
    SIZES.iter().find(|family| family[0] == usual)?.iter().copied().find(|kind| kind.bytes() == bytes)
}

impl TypeCell {
    pub fn parse(cell: &str) -> Option<Self> {
        if let Some((kind, scale)) = cell.split_once('*') {
            let scale = parse_number(scale).filter(|scale| scale.is_normal())?;
            let number = Self::parse(kind).filter(|kind| !matches!(kind.shape, TypeShape::Text(_)))?;
            return Some(Self { scale: Some(scale), ..number });
        }
        if let Some(coded) = Self::of_struct_code(cell) {
            return Some(coded);
        }
        let word = bare(cell).replace("ieee754", "");
        let is_array = cell.contains('[');
        let with_order = |word: &str, order: Option<Order>| {
            let shape = text_shape(word).or_else(|| number_shape(word).filter(|_| !is_array))?;
            Some(Self { shape, order, scale: None, is_reversed: false })
        };
        let mut endings =
            ORDER_ENDINGS.iter().flat_map(|(order, words)| words.split(' ').map(move |end| (*order, end)));
        let reversed = || {
            let cell =
                REVERSED_ENDINGS.split(' ').find_map(|end| with_order(word.strip_suffix(end)?, Some(Order::Cdab)))?;
            let is_wide = matches!(cell.shape, TypeShape::Exact(kind) | TypeShape::Unsized(kind) if kind.bytes() > 2 && kind.is_number());
            is_wide.then_some(Self { is_reversed: true, ..cell })
        };
        with_order(&word, None)
            .or_else(|| endings.find_map(|(order, end)| with_order(word.strip_suffix(end)?, Some(order))))
            .or_else(reversed)
    }

    /// Reads a format of Python's `struct` module. With `<` its users differ on the order, so that is left to the user.
    fn of_struct_code(cell: &str) -> Option<Self> {
        let kind = match cell.strip_prefix(['>', '!'])? {
            "H" => Type::U16,
            "h" => Type::I16,
            "I" | "L" => Type::U32,
            "i" | "l" => Type::I32,
            "Q" => Type::U64,
            "q" => Type::I64,
            "f" => Type::F32,
            "d" => Type::F64,
            _ => return None,
        };
        Some(Self { shape: TypeShape::Exact(kind), order: Some(Order::Abcd), scale: None, is_reversed: false })
    }
}

/// This is a word split at its number: `unsigned16bitint` gives `unsignedint`, 16 and `bit`.
struct SizedWord {
    stem: String,
    size: Option<u16>,
    unit: Option<SizeUnit>,
}

#[derive(Clone, Copy)]
enum SizeUnit {
    Bit,
    Byte,
    Register,
}

fn cut_size(word: &str) -> Option<SizedWord> {
    const UNITS: [(SizeUnit, &str); 3] = [
        (SizeUnit::Bit, "bits bit битное битный бита бит"),
        (SizeUnit::Byte, "bytes byte байтов байта байт characters chars символов"),
        (SizeUnit::Register, "registers register regs words word регистров регистра"),
    ];
    let Some(start) = word.find(|c: char| c.is_ascii_digit()) else {
        return Some(SizedWord { stem: word.to_owned(), size: None, unit: None });
    };
    let rest = word[start..].trim_start_matches(|c: char| c.is_ascii_digit());
    let size = word[start..word.len() - rest.len()].parse().ok()?;
    let mut spellings = UNITS.iter().flat_map(|(unit, words)| words.split(' ').map(move |spelling| (*unit, spelling)));
    let (unit, rest) =
        spellings.find_map(|(unit, spelling)| Some((Some(unit), rest.strip_prefix(spelling)?))).unwrap_or((None, rest));
    Some(SizedWord { stem: format!("{}{rest}", &word[..start]), size: Some(size), unit })
}

fn text_shape(word: &str) -> Option<TypeShape> {
    let SizedWord { stem, size, unit } = cut_size(&word.replace("utf8", "string"))?;
    if !is_one_of(&stem, TEXT_WORDS) {
        return None;
    }
    // Our own `text(16)` and C's `char[16]` count bytes.
    let unit = match unit {
        Some(SizeUnit::Register) => Some(LengthUnit::Registers),
        Some(SizeUnit::Byte) => Some(LengthUnit::Bytes),
        None => is_one_of(&stem, "text текст char chars").then_some(LengthUnit::Bytes),
        _ => return None,
    };
    Some(match size.zip(unit) {
        Some((size, unit)) => TypeShape::Exact(Type::Text(unit.bytes(size))),
        None => TypeShape::Text(size),
    })
}

fn number_shape(word: &str) -> Option<TypeShape> {
    let own = NUMBER_TYPES.into_iter().find(|kind| type_word(*kind) == word);
    if let Some(kind) = own.or_else(|| look_up(&EXACT, word)) {
        return Some(TypeShape::Exact(kind));
    }
    let SizedWord { stem, size, unit } = cut_size(word)?;
    let Some(size) = size.map(usize::from) else { return look_up(&FAMILIES, &stem).map(TypeShape::Unsized) };
    let bytes = match (stem.as_str(), unit, size) {
        ("", Some(SizeUnit::Bit), 1) => return Some(TypeShape::Exact(Type::Bool)),
        ("", Some(SizeUnit::Bit), 8) => return Some(TypeShape::Exact(Type::U8)),
        ("", Some(SizeUnit::Bit), 2..16) => return Some(TypeShape::Bits(size as u8)),
        (_, Some(SizeUnit::Byte), _) => size,
        (_, Some(SizeUnit::Register), _) => 2 * size,
        _ if size % 8 == 0 => size / 8,
        _ => return None,
    };
    let sized =
        look_up(&FAMILIES, &stem).or_else(|| look_up(&ABBREVIATIONS, &stem)).and_then(|usual| resized(usual, bytes));
    sized.or_else(|| look_up(&EXACT, &stem).filter(|kind| kind.bytes() == bytes)).map(TypeShape::Exact)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_writing_a_type() {
        use TypeShape::{Bits, Exact, Text, Unsized};
        for (cell, shape, order) in [
            ("UI_16", Exact(Type::U16), None),
            ("INT32U", Exact(Type::U32), None),
            ("uint16_t", Exact(Type::U16), None),
            ("INT(4 byte)", Exact(Type::I32), None),
            ("16-bit unsigned integer", Exact(Type::U16), None),
            ("IEEE 754 float", Unsized(Type::F32), None),
            ("floatbe", Unsized(Type::F32), Some(Order::Abcd)),
            ("uint32sw", Exact(Type::U32), Some(Order::Cdab)),
            ("double", Exact(Type::F64), None),
            ("i32 cdab", Exact(Type::I32), Some(Order::Cdab)),
            (">h", Exact(Type::I16), Some(Order::Abcd)),
            ("uint48", Exact(Type::U48), None),
            ("u32mod10k", Exact(Type::U32Mod10k), None),
            ("4bit", Bits(4), None),
            ("text(16)", Exact(Type::Text(16)), None),
            ("String[8]", Text(Some(8)), None),
            ("string (8 registers)", Exact(Type::Text(16)), None),
        ] {
            assert_eq!(
                TypeCell::parse(cell),
                Some(TypeCell { shape, order, scale: None, is_reversed: false }),
                "{cell}"
            );
        }
        assert_eq!(TypeCell::parse("i16*0,1").unwrap().scale, Some(0.1));
        assert_eq!(
            ["unit32", "2", "16 bit", "u17", "int4", "uint16[4]", "INT16R", "s"].map(TypeCell::parse),
            [None; 8]
        );
    }
}
