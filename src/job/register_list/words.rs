//! What register lists call their columns, tables, types and byte orders, in Russian and in English.

use crate::modbus::Table;
use crate::profile::{Order, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ImportColumn {
    Address,
    Name,
    Table,
    Function,
    Kind,
    Order,
    Scale,
    Unit,
    Access,
    Id,
    Note,
}

/// Where a file has two headings for one column, the earlier here wins.
const HEADINGS: [(ImportColumn, &str); 11] = [
    (
        ImportColumn::Address,
        "address адрес addr wireaddress registeraddress адресрегистра modbusaddress адресmodbus register регистр reg \
         registernumber номеррегистра reference",
    ),
    (
        ImportColumn::Name,
        "name имя название наименование parametername имяпараметра названиепараметра наименованиепараметра \
         registername parameter параметр label tag тег description описание",
    ),
    (ImportColumn::Table, "table таблица registertype типрегистра area область областьпамяти"),
    (ImportColumn::Function, "function функция functioncode кодфункции fc functions функции"),
    (ImportColumn::Kind, "datatype типданных type тип format формат форматданных"),
    (ImportColumn::Order, "byteorder порядокбайт порядокбайтов order порядок endianness endian"),
    (ImportColumn::Scale, "scale масштаб множитель коэффициент коэф коэфф multiplier factor scalefactor scaling"),
    (
        ImportColumn::Unit,
        "unit units единица единицы едизм ед единицаизмерения единицыизмерения едизмерения размерность",
    ),
    (ImportColumn::Access, "access доступ rw типдоступа чтениезапись"),
    (ImportColumn::Id, "id идентификатор"),
    (ImportColumn::Note, "note notes примечание примечания comment комментарий description описание"),
];

/// `int` and `uint` have 16 bits, as in IEC 61131-3.
const TYPES: [(Type, &str); 12] = [
    (Type::U16, "u16 uint16 uint16t uint word ushort unsignedshort unsigned16 слово"),
    (Type::I16, "i16 int16 int16t s16 sint16 int short signedshort signed16"),
    (Type::U32, "u32 uint32 uint32t udint dword ulong unsignedlong unsigned32"),
    (Type::I32, "i32 int32 int32t s32 sint32 dint long signedlong signed32"),
    (Type::F32, "f32 float float32 real single вещественный вещественное"),
    (Type::U64, "u64 uint64 uint64t ulint qword"),
    (Type::I64, "i64 int64 int64t s64 lint"),
    (Type::F64, "f64 double float64 lreal"),
    (Type::U8, "u8 uint8 uint8t byte usint uchar unsignedchar байт"),
    (Type::I8, "i8 int8 int8t s8 sint"),
    (Type::Bcd32, "bcd32"),
    (Type::Bool, "bool boolean bit бит логический"),
];

const TABLES: [(Table, &str); 4] = [
    (Table::Coil, "coil coils 0x катушка катушки флаг флаги дискретныйвыход дискретныевыходы"),
    (Table::Discrete, "discrete discreteinput discreteinputs di 1x дискретныйвход дискретныевходы"),
    (Table::Holding, "holding holdingregister holdingregisters hr 4x хранения регистрхранения регистрыхранения"),
    (
        Table::Input,
        "input inputregister inputregisters ir 3x входной входные входнойрегистр входныерегистры регистрввода",
    ),
];

const ORDER_WORDS: [(Order, &str); 4] = [
    (Order::Abcd, "abcd ab big bigendian be"),
    (Order::Cdab, "cdab wordswap wordswapped"),
    (Order::Badc, "badc ba byteswap byteswapped"),
    (Order::Dcba, "dcba little littleendian le"),
];

/// Whether it is read-only.
const ACCESSES: [(bool, &str); 2] = [
    (true, "r ro read readonly ч чт чтение толькочтение"),
    (false, "rw wr w write readwrite чз чтзап з запись чтениезапись чтениеизапись"),
];

/// The types of a register that holds a number, the commonest first.
pub const NUMBER_TYPES: [Type; 11] = {
    use Type::*;
    [U16, I16, U32, I32, F32, U64, I64, F64, U8, I8, Bcd32]
};

pub const ORDERS: [Order; 4] = [Order::Abcd, Order::Cdab, Order::Badc, Order::Dcba];

/// Only its letters and digits, in lower case.
fn bare(cell: &str) -> String {
    cell.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

fn look_up<T: Copy>(all: &[(T, &str)], cell: &str) -> Option<T> {
    let word = bare(cell);
    all.iter().find(|(_, words)| words.split(' ').any(|known| known == word)).map(|(found, _)| *found)
}

/// The index of each column that the header has. No cell serves two.
pub(super) fn columns(header: &[String]) -> Vec<(ImportColumn, usize)> {
    // "Address (hex)" and "Scale, x" are the same columns as without their remarks.
    let stem = |cell: &String| {
        let word = bare(cell.split(['(', '[', ',']).next().unwrap_or_default());
        word.strip_suffix("hex").or(word.strip_suffix("dec")).unwrap_or(&word).to_owned()
    };
    let stems: Vec<String> = header.iter().map(stem).collect();
    let mut found: Vec<(ImportColumn, usize)> = Vec::new();
    for (column, words) in HEADINGS {
        let free = |index: &usize| found.iter().all(|(_, taken)| taken != index);
        let index = words.split(' ').find_map(|word| (0..stems.len()).filter(|at| stems[*at] == word).find(free));
        found.extend(index.map(|index| (column, index)));
    }
    found
}

pub(super) fn says_hex(heading: &str) -> bool {
    bare(heading).contains("hex")
}

pub(super) fn says_total(name: &str) -> bool {
    ["total", "итого", "всего"].contains(&bare(name).as_str())
}

/// Text is `text(16)`, `string[16]` or `char16`, with its length in bytes.
pub(super) fn kind(cell: &str) -> Option<Type> {
    let word = bare(cell);
    let length = ["text", "string", "char", "ascii", "строка", "текст"].iter().find_map(|name| word.strip_prefix(name));
    look_up(&TYPES, cell).or_else(|| length?.parse().ok().map(Type::Text))
}

pub(super) fn table(cell: &str) -> Option<Table> {
    look_up(&TABLES, cell)
}

/// The table of the first function in a cell such as `03, 06, 16` or `0x04`.
pub(super) fn table_of_function(cell: &str) -> Option<Table> {
    let first = cell.split([',', ';', '/', ' ', '.']).next()?.to_lowercase();
    let number = match first.strip_prefix("0x").or_else(|| first.strip_suffix('h')) {
        Some(digits) => u8::from_str_radix(digits, 16),
        None => first.trim_start_matches("fc").parse(),
    };
    match number {
        Ok(5 | 15) => Some(Table::Coil),
        Ok(6 | 16) => Some(Table::Holding),
        Ok(function) => Table::read_by(function),
        Err(_) => table(cell),
    }
}

pub(super) fn order(cell: &str) -> Option<Order> {
    look_up(&ORDER_WORDS, cell)
}

pub(super) fn read_only(cell: &str) -> Option<bool> {
    look_up(&ACCESSES, cell)
}

/// `f32` or `text(16)`.
pub fn type_word(kind: Type) -> String {
    format!("{kind:?}").to_lowercase()
}

/// `CDAB`.
pub fn order_word(order: Order) -> String {
    format!("{order:?}").to_uppercase()
}
