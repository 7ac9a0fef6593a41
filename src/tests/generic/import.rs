//! Register lists as people save them.

use encoding_rs::WINDOWS_1251;

use crate::job::register_list::{BadRegister, BadRow, ImportFault, Imported, import};
use crate::modbus::Table;
use crate::profile::{MAX_PARAMS, Order, Type, ValidationError};

const CLEAN: &str = "name,address,type,order,scale,unit
Расход,40001,f32,CDAB,1,м3/ч
\"Температура, подача\",30011,i16,,0.1,°C
Насос,00004,bool,,,
";

const RUSSIAN: &str = "Карта регистров, ред. 2;;;;;\r
;;;;;\r
НАИМЕНОВАНИЕ;Адрес регистра;Тип данных;Порядок байт;Множитель;Ед. изм.\r
 Расход ;40\u{a0}001;FLOAT;cd ab;1,000;м3/ч\r
\r
Температура, подача;30011;Int16;-;0,1;°C\r
Насос;3;бит\r
";

fn read(bytes: impl AsRef<[u8]>) -> Result<Imported, ImportFault> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    import(file.path()).map_err(|error| error.fault)
}

#[test]
fn a_clean_file() {
    let list = read(CLEAN).unwrap().list.0;
    let told: Vec<_> =
        list.iter().map(|r| (&*r.id, r.table, r.address, r.kind, r.order, r.scale, r.writable)).collect();
    assert_eq!(
        told,
        [
            ("rashod", Table::Holding, 0, Type::F32, Order::Cdab, None, true),
            ("temperatura_podacha", Table::Input, 10, Type::I16, Order::Abcd, Some(0.1), false),
            ("nasos", Table::Coil, 3, Type::Bool, Order::Abcd, None, true),
        ]
    );
}

#[test]
fn every_way_of_saving_it_gives_the_same() {
    let utf16 = |text: &str| [0xFF, 0xFE].into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    let forms: [Vec<u8>; 5] = [
        RUSSIAN.into(),
        WINDOWS_1251.encode(RUSSIAN).0.into_owned(),
        utf16(&RUSSIAN.replace(';', "\t")),
        format!("\u{feff}sep=,\n{}", CLEAN.replace("0.1", "\"0,1\"")).into(),
        CLEAN.replace('\n', ",,\r").into(),
    ];
    for (index, bytes) in forms.into_iter().enumerate() {
        assert_eq!(read(bytes), read(CLEAN), "form {index}");
    }
}

#[test]
fn tables_by_function_hex_columns_access_and_what_was_left_out() {
    let imported = read(
        "№;Адрес (hex);Функция;Параметр;Доступ;Смещение\n;;;Измерения\n1;0010;04;A;R\n2;001A;03, 06;B;R/W\n3;1B;3;C;",
    )
    .unwrap();
    let told: Vec<_> = imported.list.0.iter().map(|r| (r.table, r.address, r.writable)).collect();
    assert_eq!(told, [(Table::Input, 16, false), (Table::Holding, 26, true), (Table::Holding, 27, false)]);
    assert_eq!((imported.unused_columns, imported.skipped_rows), (vec!["№".into(), "Смещение".into()], vec![2]));
}

#[test]
fn a_total_is_no_register_and_damaged_utf8_is_not_taken_for_1251() {
    let totalled = read(format!("{CLEAN}Итого:,10016,,,1.1,\n")).unwrap();
    assert_eq!((totalled.list, totalled.skipped_rows), (read(CLEAN).unwrap().list, vec![5]));
    assert_eq!(read([CLEAN.as_bytes(), b"X\xE9,7\n"].concat()), Err(ImportFault::File(crate::store::Fault::NotText)));
}

#[test]
fn a_bad_row_is_named_with_its_cause() {
    for (row, why) in [
        ("B,5,flaot,1,V", BadRow::Kind("flaot".into())),
        ("B,x5,u16,1,V", BadRow::Register(BadRegister::Address("x5".into()))),
        ("B,,u16,1,V", BadRow::Register(BadRegister::Address(String::new()))),
        (",5,,,", BadRow::Register(BadRegister::NoName)),
        ("B,1,u16,1,V", BadRow::Register(BadRegister::Overlaps("A".into()))),
        ("B,65535,f32,1,V", BadRow::Register(BadRegister::Flawed(ValidationError::BeyondLastAddress))),
        ("B,5,u16,2,5,V", BadRow::ExtraCell("V".into())),
        ("B,5,u16,2,5,", BadRow::ExtraCell("5".into())),
        ("B,5,u16,\"1,000\",V", BadRow::AmbiguousScale("1,000".into())),
        ("B,5,u16,1,\"V\nC,6,u16,1,V", BadRow::UnclosedQuote),
    ] {
        let text = format!("Title\nname,address,type,scale,unit\nA,0,f32,1,V\n\n\n{row}\n");
        assert_eq!(read(text), Err(ImportFault::Row(6, why)), "{row}");
    }
    assert_eq!(read("A,0,f32\n"), Err(ImportFault::NoHeader));
    assert_eq!(read("name;address\n"), Err(ImportFault::NoRows));
}

#[test]
fn a_list_past_the_limit_is_refused_at_its_row() {
    let rows: String = (0..=MAX_PARAMS).map(|address| format!("R,{address:#x}\n")).collect();
    let why = BadRow::Register(BadRegister::Flawed(ValidationError::TooMany));
    assert_eq!(read(format!("name,address\n{rows}")), Err(ImportFault::Row(MAX_PARAMS + 2, why)));
}
