//! Recognises the headings that register lists give their columns.

use super::mapping::{AddressForm, ColumnRole, LengthUnit, ScaleMeaning};
use super::sheet::{ListRow, bare, has_one_of, is_one_of};

pub(super) const MAX_TITLE_ROWS: usize = 100;

/// These are whole headings. If a file has two for one role, the one that is earlier here is used.
const NAMES: [(ColumnRole, &str); 15] = [
    (
        ColumnRole::Address,
        "address адрес addr wireaddress registeraddress адресрегистра modbusaddress адресmodbus register регистр reg \
         registernumber номеррегистра reference registers регистры adress adresse adr startaddress начальныйадрес \
         modbusregister regaddr regno registerno pointaddress startregister start",
    ),
    (
        ColumnRole::Name,
        "name имя название наименование parametername имяпараметра названиепараметра наименованиепараметра \
         registername parameter параметр signalname label tag тег title signal сигнал variable переменная \
         bezeichnung nom nombre nome measurement item",
    ),
    (
        ColumnRole::Table,
        "table таблица registertype типрегистра area область областьпамяти regtype modbustype objecttype",
    ),
    (ColumnRole::Function, "function функция functioncode кодфункции fc functions функции functioncodes func"),
    (ColumnRole::Type, "datatype типданных type тип format формат форматданных dtype dataformat datentyp typ tipo"),
    (ColumnRole::Order, "byteorder порядокбайт порядокбайтов order порядок endianness endian wordorder порядокслов"),
    (
        ColumnRole::Scale,
        "scale масштаб множитель коэффициент коэф коэфф multiplier factor scalefactor scaling gain divisor divider \
         делитель exponent transform sf faktor scalingfactor coefficient коэффпреобразования \
         коэффициентпреобразования масштабныйкоэффициент",
    ),
    (ColumnRole::Offset, "offset смещение valueoffset"),
    (
        ColumnRole::Unit,
        "unit units единица единицы едизм ед единицаизмерения единицыизмерения едизмерения размерность uom einheit",
    ),
    (
        ColumnRole::Access,
        "access доступ rw типдоступа чтениезапись readwrite writeread writable writeable readonly write запись \
         толькочтение zugriff",
    ),
    (
        ColumnRole::Length,
        "length len size quantity count registercount numberofregisters words bytes registers длина размер \
         количестворегистров колворегистров числорегистров",
    ),
    (ColumnRole::Bit, "bit бит bitnumber bitno номербита bitoffset bitposition bitindex bits биты"),
    (ColumnRole::Range, "range диапазон valuerange диапазонзначений max maximum"),
    (ColumnRole::Id, "id идентификатор"),
    (
        ColumnRole::Note,
        "note notes примечание примечания comment комментарий description описание comments remarks remark info",
    ),
];

/// These are parts of headings. They count only if the cells suit the role.
const PARTS: [(ColumnRole, &str); 10] = [
    (ColumnRole::Address, "addr adres адрес regist регистр"),
    (ColumnRole::Name, "name наименован назван designation descri описан beschreibung paramet параметр"),
    (ColumnRole::Table, "table таблиц"),
    (ColumnRole::Function, "function функци"),
    (ColumnRole::Type, "type тип format формат"),
    (ColumnRole::Order, "endian byteorder wordorder swap порядокбайт порядокслов"),
    (
        ColumnRole::Scale,
        "scal factor faktor multipl divis divid gain coef ratio resolution precision decimal exponent formula \
         conver transform множит делит коэф масштаб дискретност ценамладш ценаделения формул запятой",
    ),
    (ColumnRole::Offset, "offset смещени"),
    (ColumnRole::Unit, "unit едизм единиц"),
    (ColumnRole::Access, "access доступ writ запис readonly permission"),
];

/// With these parts a heading is not about the register's own address.
const OTHER_ADDRESSES: &str = "slave device end last count quantity length size прибор устройств конеч колич колво";
/// Columns with these headings often hold 1, 10 or 100, but are not scales.
const PLAIN_NUMBERS: &str = "min max default value slave device poll interval мин макс умолчан значени опрос";

/// Removes a remark from a heading, so that "Address (hex)" and "Scale, x" match "Address" and "Scale".
fn stem(heading: &str) -> String {
    let word = bare(heading.split(['(', '[', ',']).next().unwrap_or_default());
    word.strip_suffix("hex").or(word.strip_suffix("dec")).unwrap_or(&word).to_owned()
}

/// Returns the index of the heading among the names for the role. A lower index is a better match.
pub(super) fn rank(role: ColumnRole, heading: &str) -> Option<usize> {
    let stem = stem(heading);
    NAMES.iter().find(|(known, _)| *known == role)?.1.split(' ').position(|name| name == stem)
}

/// Works like [`rank`], for a heading that only contains a word for the role.
pub(super) fn hint_rank(role: ColumnRole, heading: &str) -> Option<usize> {
    let word = bare(heading);
    let misleads = match role {
        ColumnRole::Address => has_one_of(&word, OTHER_ADDRESSES),
        ColumnRole::Unit => word.ends_with("id"),
        ColumnRole::Scale => has_one_of(&word, "factory ration"),
        _ => false,
    };
    PARTS.iter().find(|(known, _)| *known == role && !misleads)?.1.split(' ').position(|part| word.contains(part))
}

pub(super) fn holds_plain_numbers(heading: &str) -> bool {
    has_one_of(&bare(heading), PLAIN_NUMBERS)
}

/// Returns the number of roles that a row names. A row with fewer than 2 is not a header.
pub(super) fn header_score(row: &ListRow) -> usize {
    const MAX_HEADING_CHARS: usize = 60;

    let role_of = |cell: &str| {
        let roles = || NAMES.iter().map(|(role, _)| *role);
        let named = roles().find(|role| rank(*role, cell).is_some());
        named.or_else(|| roles().find(|role| hint_rank(*role, cell).is_some()))
    };
    let short = row.filled().filter(|(_, cell)| cell.chars().count() <= MAX_HEADING_CHARS);
    let roles: std::collections::BTreeSet<ColumnRole> = short.filter_map(|(_, cell)| role_of(cell)).collect();
    let has_number = row.filled().any(|(_, cell)| cell.starts_with(|c: char| c.is_ascii_digit()));

    // A row of data may hold words such as "Address" and "RW", but a header has numbers only where it lists bits.
    if has_number && (roles.len() < 3 || !names_address(row)) { 0 } else { roles.len() }
}

pub(super) fn names_address(row: &ListRow) -> bool {
    row.filled().any(|(_, cell)| rank(ColumnRole::Address, cell).is_some())
}

pub(super) fn speaks_of_words(heading: &str) -> bool {
    let word = bare(heading);
    has_one_of(&word, "word слов") && !has_one_of(&word, "byte байт")
}

pub(super) fn speaks_of_sign(heading: &str) -> bool {
    let word = bare(heading);
    word.contains("signed") || is_one_of(&word, "sign знак знаковое знаковый сознаком")
}

pub(super) fn says_hex(heading: &str) -> bool {
    let word = bare(heading);
    has_one_of(&word, "hex шестнадцат") && !word.replace("hexadec", "").contains("dec")
}

/// Returns how addresses are counted, if a heading or a title states it.
pub(super) fn address_form(text: &str) -> Option<AddressForm> {
    let word = bare(text);
    if has_one_of(&word, "1based onebased base1 from1 startingat1 1indexed сединицы отединицы начинаяс1")
        || word.ends_with("с1")
    {
        Some(AddressForm::FromOne)
    } else if has_one_of(&word, "0based zerobased base0 from0 startingat0 0indexed wireaddr pdu снуля отнуля")
    {
        Some(AddressForm::Wire)
    } else {
        None
    }
}

pub(super) fn scale_meaning(heading: &str) -> Option<ScaleMeaning> {
    let word = bare(heading);
    if has_one_of(&word, "divis divid делит") || heading.contains('÷') {
        Some(ScaleMeaning::Divisor)
    } else if has_one_of(&word, "exponent powerof степень") || heading.contains("10^") {
        Some(ScaleMeaning::Exponent)
    } else if has_one_of(&word, "decimal запятой") {
        Some(ScaleMeaning::Decimals)
    } else {
        has_one_of(&word, "multipl множит").then_some(ScaleMeaning::Multiplier)
    }
}

pub(super) fn length_unit(heading: &str) -> Option<LengthUnit> {
    let word = bare(heading);
    if has_one_of(&word, "byte байт") {
        Some(LengthUnit::Bytes)
    } else {
        has_one_of(&word, "reg word регистр слов quantity").then_some(LengthUnit::Registers)
    }
}

/// Returns what "yes" means under this heading: `true` that the row may be written, `false` that it may not.
pub(super) fn yes_is_writable(heading: &str) -> Option<bool> {
    let word = bare(heading);
    if has_one_of(&word, "readonly толькочтение protect защит") || is_one_of(&word, "ro") {
        return Some(false);
    }
    let names_both = has_one_of(&word, "read чтени");
    (has_one_of(&word, "writ запис editable") && !names_both).then_some(true)
}
