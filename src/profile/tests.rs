//! Tests values, typed input and faulty profiles.

use super::*;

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
            Err(SourceError::Flawed { flaw: ValidationError::BadBits, .. })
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
        SourceError::Flawed { line: Some(3), id: "b".into(), flaw: ValidationError::Overlaps("a".into()) }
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
