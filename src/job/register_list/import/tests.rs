//! Tests the import of register lists in the forms that people save.

use encoding_rs::{IBM866, KOI8_R, WINDOWS_1251, WINDOWS_1252};

use crate::job::register_list::{
    AddressForm, AmbiguityKind, BadRegister, BadRow, ColumnRole, ImportFault, ImportRemark, Interpretation, ListFile,
    Mapping, NewProfile, RememberedMappings, RowSkipReason, ScaleMeaning, order_word, type_word,
};
use crate::profile::{MAX_PARAMS, Register, ValidationError};
use crate::store::{DataDir, StoreFault};
use crate::text::{Lang, Localize, Localizer};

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

fn read_with(bytes: impl AsRef<[u8]>, mapping: &Mapping) -> Interpretation {
    let list = ListFile::of_bytes(bytes.as_ref()).unwrap().interpret(0, mapping);
    for t in [Lang::Ru, Lang::En].map(Localizer) {
        list.remarks.iter().for_each(|remark| assert!(!remark.tell(t).is_empty()));
        list.fault(false).iter().for_each(|fault| assert!(!fault.tell(t).is_empty()));
    }
    assert!(list.registers().is_empty() || NewProfile::named("List", list.registers()).text().is_ok());
    list
}

fn read(bytes: impl AsRef<[u8]>) -> Interpretation {
    read_with(bytes, &Mapping::default())
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/lists/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Describes each register as `holding 20 u16 ×0.1 rw`.
fn summary(list: &Interpretation) -> String {
    let one = |register: &Register| {
        let parts = [
            Some(format!("{} {} {}", register.table.id(), register.address, type_word(register.kind))),
            (register.order != Default::default()).then(|| order_word(register.order)),
            register.bits.map(|(low, high)| format!("{low}-{high}")),
            register.scale.map(|scale| format!("×{scale}")),
            register.scale_from.as_ref().map(|id| format!("^{id}")),
            register.offset.map(|offset| format!("{offset:+}")),
            register.writable.then(|| if register.write_only { "wo" } else { "rw" }.to_owned()),
            register.no_single_write.then(|| "fc16".to_owned()),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    };
    list.registers().0.iter().map(one).collect::<Vec<_>>().join("; ")
}

fn ambiguities(list: &Interpretation) -> Vec<AmbiguityKind> {
    list.ambiguities.iter().map(|ambiguity| ambiguity.kind.clone()).collect()
}

#[test]
fn ordinary_lists_need_no_answers() {
    for (name, expected) in [
        ("address-under-registers.csv", "holding 20 u16 rw"),
        ("bit-address.csv", "holding 7 u16 0-0"),
        ("function-in-words.csv", "holding 20 u16 rw"),
        ("heading-says-1-based.csv", "holding 500 u16 rw"),
        ("name-under-signal-name.csv", "holding 20 u16 rw"),
        ("no-header.csv", "holding 20 u16 rw; holding 21 u16 rw"),
        ("offset-column.csv", "holding 0 u16 ×0.1 -100 rw"),
        ("only-function-16.csv", "holding 0 u16 rw fc16"),
        ("reserved-range.csv", "holding 20 u16 rw"),
        ("scale-as-fraction.csv", "holding 20 i16 ×0.1 rw"),
        ("string-in-registers.csv", "holding 700 text(12) rw; holding 706 u16 rw"),
        ("table-under-type.csv", "holding 0 bool rw; input 2 u16"),
        ("two-row-header.csv", "holding 20 u16 rw"),
        ("type-ui16.csv", "holding 20 u16 rw"),
        ("type-under-dtype.csv", "input 4 i16 ×0.1"),
        ("type-with-order.tsv", "holding 20 f32 rw"),
        ("writable-no.csv", "holding 840 u16"),
    ] {
        let list = read(sample(name));
        assert_eq!((summary(&list).as_str(), list.fault(false)), (expected, None), "{name}");
    }
    assert!(
        read(sample("reserved-range.csv")).remarks.contains(&ImportRemark::Skipped(RowSkipReason::Reserved, vec![3]))
    );
    assert_eq!(read(sample("row-number.csv")).bad_rows().map(|(row, _)| row).collect::<Vec<_>>(), [3]);
}

#[test]
fn other_kinds_of_list() {
    for (text, expected) in [
        ("Signal,Address,Type,SF\nA,0,uint16,A_SF\nA_SF,1,sunssf,", "holding 0 u16 ^a_sf rw; holding 1 i16 rw"),
        ("Signal;Address;Type\nLow;3;byte\nHigh;3.b8;4bit", "holding 3 u16 0-7 rw; holding 3 u16 8-11 rw"),
        ("Signal;Address;Bit;Type\nA;3;0;bool\nB;3;4-7;u16", "holding 3 u16 0-0 rw; holding 3 u16 4-7 rw"),
        ("Signal;Address;Unit\nI;8;0.01A", "holding 8 u16 ×0.01 rw"),
        (
            "Signal;Address;Type;Words\nA;0;int;2\nB;2;int;1\nC;3;string;4",
            "holding 0 i32 rw; holding 2 i16 rw; holding 3 text(8) rw",
        ),
        ("Signal;Address\nInput registers\nA;1\nHolding registers\nB;1", "input 1 u16; holding 1 u16 rw"),
        ("Signal;Address;Register\nA;10;30011\nB;11;30012", "input 10 u16; input 11 u16"),
        ("Signal;Address;Function\nA;1;03\nB;2;03, 06", "holding 1 u16; holding 2 u16 rw"),
        ("Signal;Address;Access\nA;1;W\nB;2;R/W", "holding 1 u16 wo; holding 2 u16 rw"),
        ("Signal;Address;Read only\nA;1;yes\nB;2;no", "holding 1 u16; holding 2 u16 rw"),
        (
            "Signal;Address;Type;Word order\nA;0F;U_DWORD;little\nB;1A;S_WORD;",
            "holding 15 u32 CDAB rw; holding 26 i16 rw",
        ),
        ("Signal;Address\nA;0009\nB;000A", "holding 9 u16 rw; holding 10 u16 rw"),
        ("Signal;Address;Type\n1;2;3\nA;40001;bool", "holding 0 bool rw"),
        ("Signal;Address;Type;Order\nA;0;text(6);CDAB", "holding 0 text(6) rw"),
        ("Signal;Address;Type;Transform\nA;0;int32;mod10k(True)", "holding 0 i32mod10k CDAB rw"),
    ] {
        let list = read(text);
        assert_eq!((summary(&list).as_str(), list.fault(false)), (expected, None), "{text}");
    }
}

#[test]
fn a_list_with_two_readings_asks() {
    let divides = read(sample("scale-divides.csv"));
    assert_eq!(ambiguities(&divides), [AmbiguityKind::ScaleIs(ScaleMeaning::Divisor)]);
    assert_eq!(summary(&divides), "holding 840 u16 ×0.1 rw");
    assert!(divides.imported_before);

    assert_eq!(read(sample("scale-is-exponent.csv")).ambiguities[0].cell, "-3");
    let exponent = Mapping { scale_is: Some(ScaleMeaning::Exponent), ..Mapping::default() };
    assert_eq!(summary(&read_with(sample("scale-is-exponent.csv"), &exponent)), "holding 2000 u32 ×0.001 rw");

    assert_eq!(ambiguities(&read(sample("wire-address-3xxxx.csv"))), [AmbiguityKind::Addresses(AddressForm::Mixed)]);
    let wire = Mapping { addresses: Some(AddressForm::Wire), ..Mapping::default() };
    assert_eq!(summary(&read_with(sample("wire-address-3xxxx.csv"), &wire)), "holding 32100 u32 rw");
}

#[test]
fn each_answer_resolves_its_ambiguity() {
    for text in [
        "Signal;Address;Resolution\nA;1;0.1",
        "Signal;Address;Type;Gain\nA;1;u16;10",
        "Signal;Address;Type\nA;1;string[6]",
        "Signal;ID;Unit\nA;7;V",
        "Signal;Address;Table\nA;1;input\nB;2;",
        "0x0000;v1\n0x0002;v2\n0x0004;v3",
        "Signal;Address;Type\nA;32100;u16",
        "Signal;Address;Type\nA;0;INT32R",
        "Signal;Address\nA;501\nB;502\nC;1501",
        "Signal;Address;Type;Format\nA;1;S32;FIX2",
        "Low word first\nSignal;Address;Type\nA;1;f32",
        "Only Command is writable\nSignal;Address\nA;1",
    ] {
        let list = read(text);
        assert!(!list.imported_before && list.ambiguities.len() == 1, "{text}: {:?}", list.ambiguities);
        for answer in list.ambiguities[0].answers() {
            let mut mapping = Mapping::default();
            answer.apply(&mut mapping);
            assert_eq!(read_with(text, &mapping).ambiguities, [], "{text}: {}", answer.option());
        }
    }
}

#[test]
fn a_list_of_the_first_release_keeps_its_ids_and_is_never_refused_for_a_new_column() {
    let ids =
        |list: &Interpretation| list.registers().0.iter().map(|register| register.id.to_string()).collect::<Vec<_>>();
    assert_eq!(ids(&read(CLEAN)), ["rashod", "temperatura_podacha", "nasos"]);
    assert_eq!(summary(&read(CLEAN)), "holding 0 f32 CDAB rw; input 10 i16 ×0.1; coil 3 bool rw");
    let list = read("Signal name,Description,Address,Writable\nA,Flow,1,maybe\nB,Reserved,2,no\nC,Flow,3,yes");
    assert_eq!(ids(&list), ["flow", "reserved", "flow_3"]);
    assert_eq!((summary(&list).as_str(), list.fault(true)), ("holding 1 u16; holding 2 u16; holding 3 u16 rw", None));
}

#[test]
fn every_way_of_saving_it_gives_the_same() {
    let utf16 = |text: &str| [0xFF, 0xFE].into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    let forms: [Vec<u8>; 7] = [
        RUSSIAN.into(),
        WINDOWS_1251.encode(RUSSIAN).0.into_owned(),
        IBM866.encode(RUSSIAN).0.into_owned(),
        KOI8_R.encode(RUSSIAN).0.into_owned(),
        utf16(&RUSSIAN.replace(';', "\t")),
        format!("\u{feff}sep=,\n{}", CLEAN.replace("0.1", "\"0,1\"")).into(),
        CLEAN.replace('\n', ",,\r").into(),
    ];
    for (index, bytes) in forms.into_iter().enumerate() {
        assert_eq!(read(bytes).registers(), read(CLEAN).registers(), "form {index}");
    }
    assert_eq!(read(WINDOWS_1252.encode("Signal;Address\nKühlen;1").0).registers().0[0].name, "Kühlen");
}

#[test]
fn tables_by_function_hex_columns_access_and_what_was_left_out() {
    let list = read(
        "№;Адрес (hex);Функция;Параметр;Доступ;Смещение\n;;;Измерения\n1;0010;04;A;R\n2;001A;03, 06;B;R/W\n3;1B;3;C;",
    );
    assert_eq!(summary(&list), "input 16 u16; holding 26 u16 rw; holding 27 u16");
    assert!(list.remarks.contains(&ImportRemark::Skipped(RowSkipReason::NoRegister, vec![2])));
}

#[test]
fn a_total_is_no_register_and_damaged_utf8_is_not_taken_for_1251() {
    assert_eq!(read(format!("{CLEAN}Итого:,10016,,,1.1,\n")).registers(), read(CLEAN).registers());
    assert_eq!(
        ListFile::of_bytes(&[CLEAN.as_bytes(), b"X\xE9,7\n"].concat()),
        Err(ImportFault::File(StoreFault::NotText))
    );
}

#[test]
fn a_bad_row_is_named_with_its_cause() {
    for (row, why) in [
        ("B,5,flaot,1,V", BadRow::UnknownWord(ColumnRole::Type, "flaot".into())),
        ("B,x5,u16,1,V", BadRegister::Address("x5".into()).into()),
        ("B,,u16,1,V", BadRegister::Address(String::new()).into()),
        (",5,,,", BadRegister::NoName.into()),
        ("B,1,u16,1,V", BadRegister::Overlaps("A".into()).into()),
        ("B,65535,f32,1,V", BadRegister::Invalid(ValidationError::BeyondLastAddress).into()),
        ("B,5-9,f32,1,V", BadRow::Length("5-9".into())),
        ("B,5.3,f32,1,V", BadRow::Bits("5.3".into())),
        ("B,5,u16,much,V", BadRegister::Scale("much".into()).into()),
        ("B,5,u16,2,5,V", BadRow::ExtraCell("V".into())),
        ("B,5,u16,2,5,", BadRow::ExtraCell("5".into())),
        ("B,5,u16,\"1,000\",V", BadRow::AmbiguousScale("1,000".into())),
        ("B,5,u16,1,\"V\nC,6,u16,1,V", BadRow::UnclosedQuote),
    ] {
        let text = format!("Title\nname,address,type,scale,unit\nA,0,f32,1,V\n\n\n{row}\n");
        assert_eq!(read(&text).bad_rows().collect::<Vec<_>>(), [(6, &why)], "{row}");
        assert_eq!(read_with(&text, &Mapping { skip_bad_rows: true, ..Mapping::default() }).fault(true), None);
    }
    assert_eq!(read("name;address\n").fault(false), Some(ImportFault::NoRows));
}

#[test]
fn a_list_past_the_limit_is_refused() {
    let rows: String = (0..=MAX_PARAMS).map(|address| format!("R,{address:#x}\n")).collect();
    let file = ListFile::of_bytes(format!("name,address\n{rows}").as_bytes()).unwrap();
    assert_eq!(file.interpret(0, &Mapping::default()).fault(true), Some(ImportFault::TooManyRows));
}

#[test]
fn a_workbook_has_sheets_merged_cells_and_its_own_row_numbers() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().set_name("Cover").unwrap().write(0, 0, "Pump").unwrap();
    let sheet = book.add_worksheet().set_name("Map").unwrap();
    sheet.write_row(2, 1, ["Name", "Address", "Table", "Scale"]).unwrap();
    sheet.write_column(3, 1, ["A", "B", "C"]).unwrap().write_column(3, 2, [1, 2, -3]).unwrap();
    sheet.merge_range(3, 3, 5, 3, "input", &Default::default()).unwrap().write(4, 4, 0.1).unwrap();
    // A whole range up to this cell would take gigabytes.
    sheet.write(1_000_000, 16_000, "far").unwrap();
    let file = ListFile::of_bytes(&book.save_to_buffer().unwrap()).unwrap();
    assert_eq!([None, Some("cover"), Some("2")].map(|name| file.choose_sheet(name)), [Ok(1), Ok(0), Ok(1)]);
    let list = file.interpret(1, &Mapping::default());
    assert_eq!(summary(&list), "input 1 u16; input 2 u16 ×0.1");
    assert_eq!(list.bad_rows().map(|(row, _)| row).collect::<Vec<_>>(), [6]);
}

#[test]
fn a_small_workbook_that_expands_without_end_is_refused() {
    use std::io::Write;

    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    let cell = r#"<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="90"/>"#;
    write!(
        archive,
        r#"<table:table><table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row></table:table>"#
    )
    .unwrap();
    assert_eq!(ListFile::of_bytes(archive.finish().unwrap().get_ref()), Err(ImportFault::WorkbookTooLarge));
    assert!(matches!(ListFile::of_bytes(b"PK\x03\x04cut"), Err(ImportFault::DamagedWorkbook(_))));
}

#[test]
fn a_remembered_mapping_serves_the_next_list_of_its_shape() {
    let folder = crate::tests::folder_with(&[("list-mappings-1.ron", "list-mappings.ron")]);
    let folder = DataDir::at(folder.path());
    let find = |text: &str| {
        let file = ListFile::of_bytes(text.as_bytes()).unwrap();
        RememberedMappings::load(&folder).unwrap().find(|rows| file.header(0, rows))
    };
    let text = "Another title\nName;ID;Size;Factor\nA;40004;2;10";
    let mut mapping = find(text).unwrap();
    mapping.set_column(2, Some(ColumnRole::Type));
    assert_eq!(summary(&read_with(text, &mapping)), "holding 40004 i16 ×0.1 rw");
    assert_eq!(find("Name;ID;Factor\nA;1;1"), None);
    RememberedMappings::remember(&folder, read(text).header.shape().unwrap(), &mapping).unwrap();
    assert_eq!(find(text), Some(mapping));
}
