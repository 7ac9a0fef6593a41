//! Tests values, typed input and faulty profiles.

use super::*;
use crate::tests::at;

const SAMPLE: &str = include_str!("../../tests/formats/profile-2.ron");

fn sample() -> Profile {
    Profile::parse(SAMPLE).unwrap()
}

fn profile(params: &str) -> Result<Profile, SourceError> {
    Profile::parse(&format!(
        "(version: 1, id: \"t\", name: \"T\", groups: [(id: \"g\", name: \"G\", kind: Live, table: Holding, params: [\n{params}\n])])"
    ))
}

fn param(rest: &str) -> Param {
    profile(&format!("(id: \"x\", name: \"X\", address: 0, {rest})")).unwrap().params[0].clone()
}

#[test]
fn all_four_byte_orders() {
    for (order, cells) in
        [("Abcd", [0xC145, 0x851F]), ("Cdab", [0x851F, 0xC145]), ("Badc", [0x45C1, 0x1F85]), ("Dcba", [0x1F85, 0x45C1])]
    {
        let float = param(&format!("type: F32, order: {order}"));
        assert_eq!(float.decode(&cells), Reading::Good(Value::F32(-12.345)));
        assert_eq!(float.encode(&Value::F32(-12.345), &[]).unwrap(), cells);
    }
}

#[test]
fn a_packed_field_keeps_its_neighbours() {
    let field = param("type: U16, bits: (4, 7)");
    assert_eq!(field.encode(&Value::Int(3), &[0xABCD]).unwrap(), [0xAB3D]);
    assert_eq!(field.parse("16"), Err(BadValue::OutOfRange));
}

#[test]
fn a_variant_cannot_give_a_packed_field_a_type_that_has_no_bits() {
    let varied = |bits: &str, kind: &str| {
        let variants = format!("variants: [(when: [AtLeast(\"x\", 1)], type: {kind})]");
        profile(&format!("(id: \"x\", name: \"X\", address: 0, type: U32, {bits} {variants})"))
    };
    for kind in ["F32", "I32", "Text(4)"] {
        assert!(matches!(
            varied("bits: (1, 9),", kind),
            Err(SourceError::Invalid { reason: ValidationError::BadBits, .. })
        ));
        assert!(varied("", kind).is_ok());
    }
}

#[test]
fn a_scaled_value_is_the_decimal_that_it_looks_like() {
    let hundredths = param("type: I16, scale: 0.01");
    assert_eq!(hundredths.decode(&[7023]).number(), Some(70.23));
    assert_eq!(hundredths.encode(&hundredths.parse("−0,07").unwrap(), &[]).unwrap(), [0xFFF9]);
    assert_eq!(hundredths.parse("0.075"), Err(BadValue::NotWhole));
}

#[test]
fn a_whole_and_its_fraction_add_up_in_f64() {
    assert_eq!(param("type: F32, fraction: 2").decode(&[0x4B80, 0x0000, 0x3E80, 0x0000]).number(), Some(16_777_216.25));
}

#[test]
fn an_impossible_date_is_marked() {
    assert!(matches!(
        param("type: Time(BcdSmhDmy)").decode(&[0x0000, 0x0031, 0x0225]),
        Reading::Suspect(_, SuspectReason::Malformed)
    ));
}

#[test]
fn numbers_as_people_type_them() {
    assert_eq!(
        ["0,25", " 0.25 ", "1 234,5", "0x1F", "1e3"].map(parse_number),
        [0.25, 0.25, 1234.5, 31.0, 1000.0].map(Some)
    );
    assert_eq!(["", "NaN", "inf", "1,2,3", "1 2", "1e999", "12abc"].map(parse_number), [None; 7]);
}

#[test]
fn a_faulty_profile_names_its_line_and_reason() {
    let overlapping =
        profile("(id: \"a\", name: \"A\", address: 0, type: F32),\n(id: \"b\", name: \"B\", address: 1, type: U16),");
    assert_eq!(
        overlapping.unwrap_err(),
        SourceError::Invalid { line: Some(3), id: "b".into(), reason: ValidationError::Overlaps("a".into()) }
    );
    assert!(
        matches!(profile("(id: \"a\", name: \"A\", adress: 0)"), Err(SourceError::Syntax { line: 2, reason: super::SyntaxError::UnknownMember { found, .. } }) if found == "adress")
    );
    assert_eq!(
        Profile::parse("(version: 3, shape: Unheard(of: 1))").unwrap_err(),
        SourceError::Newer { found: 3, known: 2 }
    );
    assert_eq!(Profile::parse(&"(".repeat(100_000)).unwrap_err(), SourceError::TooDeep { line: 1 });
}

#[test]
fn each_form_of_number_is_read_and_written() {
    let cases: [(&str, &[u16], &str); 14] = [
        ("type: U48", &[0x0001, 0x0002, 0x0003], "4295098371"),
        ("type: U48, order: Cdab", &[0x0003, 0x0002, 0x0001], "4295098371"),
        ("type: I48", &[0xFFFF, 0xFFFF, 0xFFFE], "-2"),
        ("type: U32Mod10k", &[1234, 5678], "12345678"),
        ("type: U32Mod10k, order: Cdab", &[5678, 1234], "12345678"),
        ("type: I32Mod10k", &[0xFB2E, 0xE9D2], "-12345678"),
        ("type: SignMag16", &[0x8034], "-52"),
        ("type: SignMag32", &[0x8001, 0x0000], "-65536"),
        ("type: Bcd16", &[0x2025], "2025"),
        ("type: U16, scale: 0.1, offset: -100", &[1253], "25.3"),
        ("type: U16, scale: 0.1, offset: -273.15", &[2981], "24.95"),
        ("type: U16, offset: -40", &[15], "-25"),
        ("type: I16, bits: (8, 15)", &[0xFB00], "-5"),
        ("type: Bool", &[1], "1"),
    ];
    for (members, cells, typed) in cases {
        let param = param(members);
        assert_eq!(param.decode(cells).number(), typed.parse().ok(), "{members}");
        assert_eq!(param.encode(&param.parse(typed).unwrap(), &[0]).unwrap(), cells, "{members}");
    }
    assert_eq!(param("type: Bool").decode(&[0xFF00]).code(), Some(1));
    assert_eq!(param("type: Bcd16").parse("10000"), Err(BadValue::OutOfRange));
    assert!(matches!(param("type: U32Mod10k").decode(&[0, 10_000]), Reading::Suspect(_, SuspectReason::Malformed)));
}

#[test]
fn except_matches_the_stored_number_and_the_scaled_one() {
    let tenths = param("type: I16, scale: 0.1, except: [-32768, 7]");
    assert_eq!([0x8000, 70, 71].map(|cell| tenths.decode(&[cell]).number()), [None, None, Some(7.1)]);
}

#[test]
fn text_follows_the_order_of_numbers_unless_it_has_its_own() {
    let cells = [0x504D, 0x3533, 0x3130];
    assert_eq!(sample().param("model").unwrap().decode(&cells), Reading::Good(Value::Text("PM5310".into())));
    assert_eq!(param("type: Text(6), order: Cdab").decode(&cells), Reading::Good(Value::Text("MP3501".into())));
}

#[test]
fn absent_values_an_hour_and_a_negative_total() {
    let profile = sample();
    let decode = |id: &str, cells: &[u16]| profile.param(id).unwrap().decode(cells);
    assert_eq!(decode("flow1", &[0x0000, 0x7FF0]), Reading::Absent(Absence::NoData));
    assert_eq!(decode("reset", &[0xFFFF, 0xFFFF]), Reading::Absent(Absence::NoData));
    assert_eq!(decode("reset", &[0x030E, 0x0919]).time(), Some(at("2025-03-14 09:00")));
    assert_eq!(decode("mass1", &[0xFFFE, 0xFFFF, 0x0000, 0xBE80]).number(), Some(-2.25));
}

#[test]
fn reads_are_not_merged_where_the_profile_forbids_it() {
    let blocks = |profile: &Profile| -> Vec<(u16, u16)> {
        let wanted = ["mass1", "flow1", "mass2", "flow2"].map(|id| profile.param(id).unwrap());
        let runs = plan(profile, wanted, 125, &ReadBoundaries::new());
        runs.iter().filter_map(|run| Block::around(run)).map(|block| (block.address, block.count)).collect()
    };
    assert_eq!(blocks(&sample()), [(0, 6), (6, 6)]);
    assert_eq!(blocks(&Profile::parse(&SAMPLE.replace("apart: true,", "")).unwrap()), [(0, 12)]);
    let unmerged = SAMPLE.replace("order: Cdab,", "order: Cdab, line: (merge_reads: false),");
    assert_eq!(blocks(&Profile::parse(&unmerged).unwrap()), [(0, 4), (4, 2), (6, 4), (10, 2)]);
}

#[test]
fn the_tsp_6s_groups_stand_together_by_heat_system() {
    let profile = crate::tests::model("tsp-6");
    let ids: Vec<&str> = profile.groups.iter().skip(3).take(6).map(|group| &*group.id).collect();
    assert_eq!(ids, ["system1", "system1_formulas", "system1_rule1", "system1_rule2", "system1_rule3", "system2"]);
}
