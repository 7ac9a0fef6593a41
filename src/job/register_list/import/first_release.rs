//! Recognises a list that the first release imported.
//!
//! Scripts rely on such a list being imported, and on its ids. So its ambiguities are only warnings, and its ids stay.
//! The words and rules here are those of that release, and must not be extended.

use std::collections::HashMap;

use super::delimited::split;
use super::mapping::ColumnRole;
use super::sheet::{ListRow, bare, is_one_of, look_up};
use crate::job::register_list::address::is_digits;
use crate::job::register_list::list::{IdAllocator, RegisterDraft, check};
use crate::modbus::Table;
use crate::profile::{MAX_PARAMS, Order, Register, RegisterList, Type};

const MAX_TITLES: usize = 100;

const HEADINGS: [(ColumnRole, &str); 11] = [
    (
        ColumnRole::Address,
        "address адрес addr wireaddress registeraddress адресрегистра modbusaddress адресmodbus register регистр reg \
         registernumber номеррегистра reference",
    ),
    (
        ColumnRole::Name,
        "name имя название наименование parametername имяпараметра названиепараметра наименованиепараметра \
         registername parameter параметр label tag тег description описание",
    ),
    (ColumnRole::Table, "table таблица registertype типрегистра area область областьпамяти"),
    (ColumnRole::Function, "function функция functioncode кодфункции fc functions функции"),
    (ColumnRole::Type, "datatype типданных type тип format формат форматданных"),
    (ColumnRole::Order, "byteorder порядокбайт порядокбайтов order порядок endianness endian"),
    (ColumnRole::Scale, "scale масштаб множитель коэффициент коэф коэфф multiplier factor scalefactor scaling"),
    (ColumnRole::Unit, "unit units единица единицы едизм ед единицаизмерения единицыизмерения едизмерения размерность"),
    (ColumnRole::Access, "access доступ rw типдоступа чтениезапись"),
    (ColumnRole::Id, "id идентификатор"),
    (ColumnRole::Note, "note notes примечание примечания comment комментарий description описание"),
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

/// `true` means read-only.
const ACCESSES: [(bool, &str); 2] = [
    (true, "r ro read readonly ч чт чтение толькочтение"),
    (false, "rw wr w write readwrite чз чтзап з запись чтениезапись чтениеизапись"),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct FirstReleaseList {
    /// The key is the number of the register's row.
    pub registers: HashMap<usize, Register>,
    /// These columns gave the names and ids.
    pub naming: Vec<(ColumnRole, usize)>,
}

struct BasicHeader {
    row: ListRow,
    columns: Vec<(ColumnRole, usize)>,
    delimiter: u8,
}

/// Returns `None` if that release refused the text.
pub(super) fn read(text: &str) -> Option<FirstReleaseList> {
    let headers = [b';', b'\t', b','].into_iter().filter_map(|delimiter| BasicHeader::find(text, delimiter));
    let header = headers.max_by_key(|header| header.columns.len())?;
    let mut ids = IdAllocator::default();
    let mut rows = Vec::new();
    let mut list = RegisterList::default();
    let body =
        split(text, header.delimiter).filter(|row| row.number > header.row.number && row.cells != header.row.cells);
    for (count, row) in body.enumerate() {
        if count == MAX_PARAMS {
            return None;
        }
        if !header.skips(&row) {
            let draft = header.draft(&row)?;
            let given = Some(header.cell(&row, ColumnRole::Id)).filter(|id| id.contains(char::is_alphabetic));
            let register = draft.register(ids.fresh(given.unwrap_or(&draft.name))).ok()?;
            if register.table.holds_bits() != (register.kind == Type::Bool) {
                return None;
            }
            list.0.push(register);
            rows.push(row.number);
        }
    }
    if list.is_empty() || check(&list).is_some() {
        return None;
    }
    let naming = header.columns.into_iter().filter(|(role, _)| matches!(role, ColumnRole::Name | ColumnRole::Id));
    Some(FirstReleaseList { registers: rows.into_iter().zip(list.0).collect(), naming: naming.collect() })
}

impl BasicHeader {
    fn find(text: &str, delimiter: u8) -> Option<Self> {
        let mut candidates =
            split(text, delimiter).take(MAX_TITLES + 1).map(|row| Self { columns: columns(&row), row, delimiter });
        candidates.find(|header| header.index(ColumnRole::Address).and(header.index(ColumnRole::Name)).is_some())
    }

    fn index(&self, role: ColumnRole) -> Option<usize> {
        self.columns.iter().find(|(known, _)| *known == role).map(|(_, index)| *index)
    }

    fn cell<'a>(&self, row: &'a ListRow, role: ColumnRole) -> &'a str {
        self.index(role).map_or("", |index| row.cell(index))
    }

    fn skips(&self, row: &ListRow) -> bool {
        let lone = row.filled().count() == 1 && row.filled().all(|(_, cell)| cell.matches([';', ',']).count() < 2);
        let has_address = self.cell(row, ColumnRole::Address).starts_with(|c: char| c.is_ascii_digit());
        let untyped = self.index(ColumnRole::Type).is_some() && self.cell(row, ColumnRole::Type).is_empty();
        lone && !has_address && !row.unclosed_quote
            || untyped && is_one_of(&bare(self.cell(row, ColumnRole::Name)), "total итого всего")
    }

    fn draft(&self, row: &ListRow) -> Option<RegisterDraft> {
        /// The outer `None` is an unknown word, and the inner one is an empty cell.
        fn word<T>(cell: &str, read: impl Fn(&str) -> Option<T>) -> Option<Option<T>> {
            if cell.is_empty() { Some(None) } else { read(cell).map(Some) }
        }

        if self.has_shifted_cells(row) {
            return None;
        }
        let cell = |role| self.cell(row, role);
        let table_as_type = look_up(&TABLES, cell(ColumnRole::Type));
        let table = word(cell(ColumnRole::Table), |cell| look_up(&TABLES, cell))?;
        let by_function = word(cell(ColumnRole::Function), table_of_function)?;
        let read_only = word(cell(ColumnRole::Access), |cell| look_up(&ACCESSES, cell))?;
        let address = cell(ColumnRole::Address);
        let unmarked = !address.is_empty() && address.bytes().all(|byte| byte.is_ascii_hexdigit());
        let hex = unmarked && bare(self.cell(&self.row, ColumnRole::Address)).contains("hex");
        Some(RegisterDraft {
            name: cell(ColumnRole::Name).to_owned(),
            address: if hex { format!("0x{address}") } else { address.to_owned() },
            table: table.or(by_function).or(table_as_type),
            kind: if table_as_type.is_some() { None } else { word(cell(ColumnRole::Type), kind)? },
            order: word(cell(ColumnRole::Order), |cell| look_up(&ORDER_WORDS, cell))?.unwrap_or_default(),
            scale: cell(ColumnRole::Scale).to_owned(),
            unit: cell(ColumnRole::Unit).to_owned(),
            read_only: read_only.unwrap_or(self.index(ColumnRole::Access).is_some()),
            note: cell(ColumnRole::Note).to_owned(),
            ..RegisterDraft::default()
        })
    }

    fn has_shifted_cells(&self, row: &ListRow) -> bool {
        let width = self.row.cells.len();
        if row.unclosed_quote || row.filled().any(|(column, _)| column >= width) {
            return true;
        }
        let Some(index) = self.index(ColumnRole::Scale).filter(|_| self.delimiter == b',') else { return false };

        match row.cell(index).trim_start_matches('-').split_once(',') {
            Some((whole, rest)) => whole != "0" && rest.len() == 3 && is_digits(rest),
            None => is_digits(row.cell(index + 1)) && row.cells.len() > width,
        }
    }
}

fn columns(header: &ListRow) -> Vec<(ColumnRole, usize)> {
    let stem = |cell: &String| {
        let word = bare(cell.split(['(', '[', ',']).next().unwrap_or_default());
        word.strip_suffix("hex").or(word.strip_suffix("dec")).unwrap_or(&word).to_owned()
    };
    let stems: Vec<String> = header.cells.iter().map(stem).collect();
    let mut found: Vec<(ColumnRole, usize)> = Vec::new();
    for (role, words) in HEADINGS {
        let free = |index: &usize| found.iter().all(|(_, taken)| taken != index);
        let index = words.split(' ').find_map(|word| (0..stems.len()).filter(|at| stems[*at] == word).find(free));
        found.extend(index.map(|index| (role, index)));
    }
    found
}

fn kind(cell: &str) -> Option<Type> {
    let word = bare(cell);
    let length = ["text", "string", "char", "ascii", "строка", "текст"].iter().find_map(|name| word.strip_prefix(name));
    look_up(&TYPES, cell).or_else(|| length?.parse().ok().map(Type::Text))
}

fn table_of_function(cell: &str) -> Option<Table> {
    let first = cell.split([',', ';', '/', ' ', '.']).next()?.to_lowercase();
    let number = match first.strip_prefix("0x").or_else(|| first.strip_suffix('h')) {
        Some(digits) => u8::from_str_radix(digits, 16),
        None => first.trim_start_matches("fc").parse(),
    };
    match number {
        Ok(5 | 15) => Some(Table::Coil),
        Ok(6 | 16) => Some(Table::Holding),
        Ok(function) => Table::read_by(function),
        Err(_) => look_up(&TABLES, cell),
    }
}
