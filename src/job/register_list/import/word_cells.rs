//! Parses tables, functions, byte orders and access as a list writes them.

use super::sheet::{bare, has_one_of, is_one_of, look_up};
use crate::modbus::Table;
use crate::profile::Order;

const TABLES: [(Table, &str); 4] = [
    (Table::Coil, "coil coils 0x 0xxxx coilstatus катушка катушки флаг флаги дискретныйвыход дискретныевыходы"),
    (Table::Discrete, "discrete discretes di 1x 1xxxx дискретныйвход дискретныевходы"),
    (Table::Holding, "holding hold hr hreg holdingreg 4x 4xxxx хранения"),
    (Table::Input, "input inputs ir ireg inputreg 3x 3xxxx входной входные ввода"),
];

/// These phrases name a table even within a longer text.
const TABLE_PHRASES: [(Table, &str); 4] = [
    (Table::Coil, "coils readcoil singlecoil регистрыфлагов"),
    (Table::Discrete, "discreteinput inputstatus"),
    (Table::Holding, "holdingreg readholding регистрхранения регистрыхранения регистровхранения"),
    (Table::Input, "inputreg входнойрегистр входныерегистры входныхрегистров регистрввода регистрыввода"),
];

const ORDERS: [(Order, &str); 4] = [
    (Order::Abcd, "abcd ab big bigendian be msblsb msb hilo highlow 3210 highwordfirst msw mswfirst abcdefgh"),
    (Order::Cdab, "cdab wordswap wordswapped 1032 lowwordfirst lsw lswfirst ghefcdab littleendianbyteswap"),
    (Order::Badc, "badc ba byteswap byteswapped 2301 badcfehg bigendianbyteswap"),
    (Order::Dcba, "dcba little littleendian le hgfedcba"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessCell {
    Read,
    ReadWrite,
    WriteOnly,
}

const ACCESSES: [(AccessCell, &str); 3] = [
    (AccessCell::Read, "r ro rd read readonly onlyread ч чт чтение толькочтение"),
    (
        AccessCell::ReadWrite,
        "rw wr rdwr readwrite writeread readandwrite rorw чз чтзап чтзп чтениезапись чтениеизапись записьчтение",
    ),
    (AccessCell::WriteOnly, "w wo write writeonly з зап запись толькозапись"),
];

const YES: &str = "yes y true 1 x да д истина ja";
const NO: &str = "no n false 0 нет н ложь nein";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionCell {
    /// This is the table of the first function.
    pub table: Table,
    /// It lists function 5 or 6.
    pub writes_one: bool,
    /// It lists function 15 or 16.
    pub writes_many: bool,
}

pub fn table(cell: &str) -> Option<Table> {
    const MAX_WORDS: usize = 5;
    let before_remark = || look_up(&TABLES, cell.split('(').next()?);
    let in_phrase = || table_in_text(cell).filter(|_| cell.split(' ').count() <= MAX_WORDS);
    look_up(&TABLES, cell).or_else(before_remark).or_else(in_phrase)
}

/// Returns the table that a title or a subheading names, if it names exactly one.
pub(super) fn table_in_text(text: &str) -> Option<Table> {
    let word = bare(text);
    let mut named = TABLE_PHRASES.iter().filter(|(_, phrases)| has_one_of(&word, phrases)).map(|(table, _)| *table);
    named.next().filter(|_| named.next().is_none())
}

impl FunctionCell {
    /// Reads `03, 06, 16`, `0x04`, `FC3` or `read_holding_registers`.
    pub fn parse(cell: &str) -> Option<Self> {
        let text = cell.to_lowercase().replace('х', "x");
        let codes: Vec<u8> = text.split(|c: char| !c.is_alphanumeric()).filter_map(function_code).collect();
        let table = match codes.first() {
            None => table(cell)?,
            Some(5 | 15) => Table::Coil,
            Some(6 | 16 | 23) => Table::Holding,
            Some(code) => Table::read_by(*code)?,
        };
        let lists =
            |wanted: &[u8], phrase: &str| codes.iter().any(|code| wanted.contains(code)) || bare(cell).contains(phrase);
        Some(Self {
            table,
            writes_one: lists(&[5, 6], "writesingle"),
            writes_many: lists(&[15, 16, 23], "writemultiple"),
        })
    }

    pub fn writes(self) -> bool {
        self.writes_one || self.writes_many
    }
}

fn function_code(word: &str) -> Option<u8> {
    let word = word.strip_prefix("fc").unwrap_or(word);
    let code = match word.strip_prefix("0x").or(word.strip_suffix('h')) {
        Some(digits) => u8::from_str_radix(digits, 16).ok()?,
        None if word == "0f" => 15,
        None => word.parse().ok()?,
    };
    // Lists mix up the two ways of writing function 16. The 0 comes from a number that was saved as 3.0.
    Some(if code == 10 || code == 0x16 { 16 } else { code }).filter(|code| *code != 0)
}

pub fn order(cell: &str) -> Option<Order> {
    look_up(&ORDERS, cell).or_else(|| look_up(&ORDERS, cell.split('(').next()?))
}

impl AccessCell {
    pub fn word(self) -> &'static str {
        match self {
            Self::Read => "R",
            Self::ReadWrite => "RW",
            Self::WriteOnly => "WO",
        }
    }

    /// `yes_is_writable` tells what the heading asks, if it is a question such as "Writable".
    pub fn parse(cell: &str, yes_is_writable: Option<bool>) -> Option<Self> {
        let named = look_up(&ACCESSES, cell);
        let Some(yes_is_writable) = yes_is_writable else { return named };
        let word = bare(cell);
        let yes = is_one_of(&word, YES) || ["+", "✓", "✔", "√", "●", "•"].contains(&cell);
        if yes || is_one_of(&word, NO) {
            return Some(if yes == yes_is_writable { Self::ReadWrite } else { Self::Read });
        }
        // Under "Writable", a W or a function says that the row can be written, and not that it cannot be read.
        let marked = word == "w" || FunctionCell::parse(cell).is_some_and(FunctionCell::writes);
        if marked && yes_is_writable { Some(Self::ReadWrite) } else { named }
    }
}

pub(super) fn is_no(cell: &str) -> bool {
    is_one_of(&bare(cell), NO)
}

/// Returns whether the cell stands for nothing, as "n/a" does.
pub(super) fn is_placeholder(cell: &str) -> bool {
    ["n/a", "na", "n.a.", "none", "null", "nan", "н/д", "нет", "/"].contains(&cell.to_lowercase().as_str())
}

pub(super) fn says_reserved(cell: &str) -> bool {
    const WORDS: &str = "reserved reserve spare unused notused pad резерв зарезервировано зарезервирован резервный \
                         неиспользуется reserviert";
    is_one_of(bare(cell).trim_end_matches(|c: char| c.is_ascii_digit()), WORDS)
}

pub(super) fn says_total(name: &str) -> bool {
    is_one_of(&bare(name), "total итого всего")
}
