//! Numbers, times, addresses and lists from a keyboard.

use libfuzzer_sys::arbitrary::{Result, Unstructured};

use crate::MODELS;
use crate::job::raw::parse_pdu;
use crate::job::register_list::{NUMBER_TYPES, parse_address};
use crate::job::{parse_arguments, scan};
use crate::modbus::Table;
use crate::profile::{Param, Type, parse_number, parse_time};
use crate::store::Period;
use crate::text::{Localize, Localizer};

pub fn run(t: Localizer, mut input: Unstructured) -> Result<()> {
    let [model, high, low]: [u8; 3] = input.arbitrary()?;
    let model = &MODELS[usize::from(model) % MODELS.len()];
    let index = usize::from(u16::from_be_bytes([high, low]));
    let text = String::from_utf8_lossy(input.take_rest());
    let (first, second) = text.split_once('|').unwrap_or((&text, ""));

    if let Some(number) = parse_number(first) {
        assert!(number.is_finite());
        assert_eq!(parse_number(&t.number(number)), Some(number));
        _ = t.brief(number);
    }
    if let Some((time, _)) = parse_time(first) {
        assert_eq!(parse_time(&t.time(time)), Some((time, true)));
    }
    let table = Table::ALL.get(index % 5);
    let kind = NUMBER_TYPES.get(index / 5 % 12);
    match parse_address(first, table.copied(), kind.copied()) {
        Ok(place) => assert!(table.is_none_or(|table| *table == place.table)),
        Err(why) => _ = why.tell(t),
    }
    _ = Period::parse(first, second).map_err(|why| why.tell(t));
    _ = scan::ScanPlan::parse(first, second).map_err(|why| why.tell(t));
    _ = parse_pdu(first).map_err(|why| why.tell(t));
    if let Some(param) = pick(&model.params, index) {
        value(t, param, first);
    }
    if let Some(command) = pick(&model.commands, index) {
        let typed: Vec<String> = text.split('|').map(str::to_owned).collect();
        _ = parse_arguments(command, &typed).map_err(|why| why.tell(t));
    }
    Ok(())
}

/// What is accepted is accepted again as it will read back, and is not far from the number that was typed.
pub fn value(t: Localizer, param: &Param, typed: &str) {
    match param.parse(typed) {
        Err(why) => _ = t.bad_value(param, why),
        Ok(value) => {
            assert!(param.check(&value).is_ok(), "{}: {typed:?} gave {value:?}", param.id);
            _ = t.revealed(param, &value);
            if let (Some(meant), Some(got), None) = (parse_number(typed), value.number(), &param.choices) {
                let step = param.scale.filter(|_| !matches!(param.kind, Type::F32 | Type::F64)).unwrap_or(0.0);
                let near = (meant - got).abs() <= 1e-6 * (meant.abs() + step.abs()) + 1e-37;
                assert!(near, "{}: {typed:?} gave {value:?}", param.id);
            }
        }
    }
}

fn pick<T>(all: &[T], index: usize) -> Option<&T> {
    all.get(index.checked_rem(all.len())?)
}
