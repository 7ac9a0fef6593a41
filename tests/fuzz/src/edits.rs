//! Edits that keep a file well formed. Random bytes nearly always end at a syntax error, and never reach validation.

const NUMBERS: &str = "0 1 2 7 8 15 16 31 32 63 64 123 125 127 128 255 256 9999 32768 65534 65535 65536 4294967295 \
    9223372036854775807 18446744073709551615 170141183460469231731687303715884105727 \
    -1 -9223372036854775808 -170141183460469231731687303715884105728 0.5 -0.0 1e-300 1e308 inf -inf NaN";
const WORDS: &str = "Bool U8 I8 U16 I16 U32 I32 U64 I64 F32 F64 Bcd32 Text(4) Bytes(4) Time(Unix) Time(HmsDmYear) \
    Bytes Coil Service Monthly Adi Ast Vzljot UrsvV1 VzljotRt Sipu Piu";

/// Makes a number extreme, changes a word, or moves, doubles or drops a member or a line.
pub fn edit(file: &[u8], seed: u32) -> Option<Vec<u8>> {
    let mut state = u64::from(seed);
    let mut roll = |sides: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) as usize).checked_rem(sides)
    };
    let (kind, text) = file.split_first()?;
    let text = str::from_utf8(text).ok()?;
    let words = text.split_inclusive(|c: char| !c.is_alphanumeric() && !"_-.".contains(c));
    let way = roll(5)?;
    let mut pieces: Vec<&str> = match way {
        0..=2 => words.flat_map(split_last).collect(),
        3 => text.split_inclusive([',', '(', ';']).collect(),
        _ => text.split_inclusive('\n').collect(),
    };
    let suits = |piece: &str| match way {
        0 | 1 => piece.starts_with(|c: char| c.is_ascii_digit()),
        2 => piece.starts_with(char::is_uppercase) && piece.is_ascii(),
        _ => true,
    };
    let places: Vec<usize> = (0..pieces.len()).filter(|at| suits(pieces[*at])).collect();
    let at = places[roll(places.len())?];
    let other = pieces[places[roll(places.len())?]];
    match (way, roll(3)?) {
        (0 | 1, _) => pieces[at] = NUMBERS.split(' ').nth(roll(NUMBERS.split(' ').count())?)?,
        (2, 1 | 2) => pieces[at] = WORDS.split(' ').nth(roll(WORDS.split(' ').count())?)?,
        (2, _) | (_, 0) => pieces[at] = other,
        (_, 1) => pieces.insert(at, other),
        _ => pieces[at] = "",
    }
    Some([&[*kind], pieces.concat().as_bytes()].concat())
}

fn split_last(piece: &str) -> [&str; 2] {
    piece.split_at(piece.char_indices().last().map_or(0, |(at, _)| at)).into()
}
